//! Short filters whose taps change from tick to tick.

use super::kernels::{convolve, convolve_fading};
use super::{Aligned, Block, Line, Span, Step};

/// Holds one filter per ear (or a single one), as it was at the last tick and as it is now.
pub struct MovingFilter {
    previous: Aligned,
    current: Aligned,
    taps: usize,
    fading: bool,
}

impl MovingFilter {
    pub fn new(filters: usize, taps: usize) -> Self {
        let zeros = || Aligned::zeros(filters * taps);
        Self { previous: zeros(), current: zeros(), taps, fading: false }
    }

    /// Uses only so many of the taps that it was made with, from the next waking on.
    #[inline(always)]
    pub fn shorten(&mut self, taps: usize) {
        self.taps = taps;
    }

    /// Begins a span. If a tick begins and the filters have `changed`, `design` writes the new ones.
    #[inline(always)]
    pub fn update(&mut self, step: Step, changed: bool, design: impl FnOnce(&mut [f32])) {
        self.update_from(
            step,
            changed,
            #[inline(always)]
            |_, filters| design(filters),
        );
    }

    /// As [`Self::update`], for a design that starts from the filters before.
    #[inline(always)]
    pub fn update_from(&mut self, step: Step, changed: bool, design: impl FnOnce(&[f32], &mut [f32])) {
        if step == Step::Continue {
            return;
        }
        self.fading = changed && step == Step::Advance;
        if changed || step == Step::Wake {
            std::mem::swap(&mut self.previous, &mut self.current);
            design(&self.previous, &mut self.current);
        }
    }

    /// Adds the line, through filter number `index`, to `output`.
    #[inline(always)]
    pub fn apply(&self, index: usize, span: Span, line: &Line, output: &mut Block) {
        let taps = index * self.taps..(index + 1) * self.taps;
        let window = line.filter_window(self.taps);
        if self.fading {
            convolve_fading(span, window, [&self.previous[taps.clone()], &self.current[taps]], output);
        } else {
            convolve(span, window, &self.current[taps], output);
        }
    }
}
