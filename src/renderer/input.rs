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
    pub peak: f32,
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
        Self { span: Span::WHOLE, channels: [Block::SILENT; 2], mean: Block::SILENT, peak: 0.0 };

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
            // Magnitudes sort like their bits.
            bits = left.abs().to_bits().max(right.abs().to_bits()).max(bits);
        }
        self.peak = f32::from_bits(bits);
    }

    #[inline(always)]
    pub fn is_live(&self) -> bool {
        self.peak != 0.0
    }

    /// With a gain for each sample.
    pub fn times(&self, gains: &Block) -> Self {
        let scaled = |channel: &Block| Block(std::array::from_fn(|at| channel[at] * gains[at]));
        let (mut input, [left, right]) = (Self::SILENT, self.channels.each_ref().map(scaled));
        input.read(self.span, [&left[self.span.range()], &right[self.span.range()]]);
        input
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
