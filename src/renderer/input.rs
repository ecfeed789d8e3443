//! A span of input, made safe to compute with.

use crate::dsp::kernels::vectorised;
use crate::dsp::math::peak;
use crate::dsp::{Block, Span};

/// Quieter samples (−400 dB) count as silence, because what filters make of them is slow to compute.
const QUIETEST: f32 = 1e-20;
/// Louder samples (+120 dB) are held there, so that no sum can overflow.
const LOUDEST: f32 = 1e6;

pub struct Input {
    pub span: Span,
    pub channels: [Block; 2],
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
    pub const SILENT: Self = Self { span: Span::WHOLE, channels: [Block::SILENT; 2], is_live: false };

    /// Both slices are as long as the span.
    #[inline]
    pub fn read(&mut self, span: Span, channels: [&[f32]; 2]) {
        self.span = span;
        self.is_live = vectorised(
            #[inline(always)]
            || {
                let mut bits = 0;
                for (block, samples) in self.channels.iter_mut().zip(channels) {
                    for (kept, &sample) in block[span.range()].iter_mut().zip(samples) {
                        *kept = safe(sample);
                        bits |= kept.to_bits();
                    }
                }
                bits != 0
            },
        );
    }
}

/// How many frames of silence the two channels begin with. They are left as true zeros.
#[inline]
pub fn take_silence(left: &mut [f32], right: &mut [f32]) -> usize {
    let (left_peak, right_peak) = vectorised(
        #[inline(always)]
        || (peak(left), peak(right)),
    );
    if left_peak == 0.0 && right_peak == 0.0 {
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
