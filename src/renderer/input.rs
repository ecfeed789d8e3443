//! A span of input, made safe to compute with.

use crate::dsp::kernels::vectorised;
use crate::dsp::math::peak;
use crate::dsp::{Block, Span, TICK};

/// Quieter samples (−400 dB) count as silence, because what filters make of them is slow to compute.
const QUIETEST: f32 = 1e-20;
/// Louder samples (+120 dB) are held there, so that no sum can overflow.
const LOUDEST: f32 = 1e6;

pub struct Input {
    pub span: Span,
    pub channels: [Block; 2],
    pub mean: Block,
    /// Whether any sample is not 0.
    pub is_live: bool,
}

#[inline(always)]
fn safe(sample: f32) -> f32 {
    // NaN fails both tests.
    if (sample.abs() >= QUIETEST) & (sample.abs() < f32::INFINITY) {
        sample.clamp(-LOUDEST, LOUDEST)
    } else {
        0.0
    }
}

impl Input {
    pub const SILENT: Self =
        Self { span: Span::WHOLE, channels: [Block::SILENT; 2], mean: Block::SILENT, is_live: false };

    /// Both slices are as long as the span.
    #[inline(always)]
    pub fn read(&mut self, span: Span, channels: [&[f32]; 2]) {
        self.span = span;
        match (channels[0].first_chunk::<TICK>(), channels[1].first_chunk::<TICK>()) {
            // A whole tick has a known length, and so needs no loop.
            (Some(left), Some(right)) => self.take(0, left, right),
            _ => self.take(span.start, channels[0], channels[1]),
        }
    }

    #[inline(always)]
    fn take(&mut self, start: usize, left: &[f32], right: &[f32]) {
        let (mut bits, len) = (0, left.len().min(right.len()).min(TICK - start));
        for index in 0..len {
            let (left, right) = (safe(left[index]), safe(right[index]));
            (self.channels[0][start + index], self.channels[1][start + index]) = (left, right);
            self.mean[start + index] = 0.5 * (left + right);
            bits |= left.to_bits() | right.to_bits();
        }
        self.is_live = bits != 0;
    }
}

/// How many frames of silence the two channels begin with. They are left as true zeros.
#[inline(always)]
pub fn take_silence(left: &mut [f32], right: &mut [f32]) -> usize {
    let (left_peak, right_peak) = vectorised(
        #[inline(always)]
        || (peak(left), peak(right)),
    );
    if left_peak.max(right_peak) < QUIETEST && !(left_peak + right_peak).is_nan() {
        if left_peak + right_peak > 0.0 {
            left.fill(0.0);
            right.fill(0.0);
        }
        return left.len();
    }
    let frames = left
        .iter()
        .zip(&*right)
        .take_while(|(left, right)| safe(**left) == 0.0 && safe(**right) == 0.0)
        .count();
    left[..frames].fill(0.0);
    right[..frames].fill(0.0);
    frames
}
