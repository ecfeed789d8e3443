//! A first-order low-pass, from which all our shelves are mixed.

use std::f64::consts::PI;

use pulp::{Simd, WithSimd, bytemuck};

use super::simd::{Fastest, load, store};
use super::{Block, Span, TICK};

const MOST_LANES: usize = 16;
/// A vector read from this, so many places before the ones, has that many lanes of 0 first.
const STEP: [f32; 2 * MOST_LANES] = {
    let mut step = [1.0; 2 * MOST_LANES];
    let mut index = 0;
    while index < MOST_LANES {
        step[index] = 0.0;
        index += 1;
    }
    step
};

/// The bilinear transform of `w / (s + w)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct OnePole {
    /// The pole to the power of 0 to 16.
    powers: [f32; MOST_LANES + 1],
    feed: f32,
    state: f32,
}

impl OnePole {
    /// Puts its −3 dB point at `hz`, or as near as the rate allows.
    pub fn set_corner(&mut self, hz: f64, rate_hz: f64) {
        self.set_warped((PI * (hz / rate_hz).min(0.45)).tan());
    }

    /// With the corner as `w T / 2`, for the sample period `T`.
    pub fn warped(corner: f64) -> Self {
        let (pole, mut power) = ((1.0 - corner) / (1.0 + corner), 1.0);
        let powers = std::array::from_fn(|_| {
            // Products with smaller numbers could be denormal, which is slow.
            let kept = if f64::abs(power) < 1e-10 { 0.0 } else { power as f32 };
            power *= pole;
            kept
        });
        Self { powers, feed: (corner / (1.0 + corner)) as f32, state: 0.0 }
    }

    pub fn set_warped(&mut self, corner: f64) {
        self.tune_like(&Self::warped(corner));
    }

    /// Keeps the state's meaning, so that the corner can move without a step in the output.
    pub fn tune_like(&mut self, model: &Self) {
        *self = Self { state: self.state * ((1.0 - model.feed) / (1.0 - self.feed)), ..*model };
    }

    pub fn clear(&mut self) {
        self.state = 0.0;
    }

    #[inline(always)]
    pub fn process(&mut self, span: Span, input: &[f32; TICK], output: &mut Block) {
        Self::process_all(std::array::from_mut(self), span, input, std::array::from_mut(output));
    }

    /// Passes one sound through several filters, which is faster than through one after the other.
    #[inline(always)]
    pub fn process_all<const N: usize>(
        filters: &mut [Self; N],
        span: Span,
        input: &[f32; TICK],
        outputs: &mut [Block; N],
    ) {
        Fastest.dispatch(LowPass { filters, span, input, outputs });
    }
}

struct LowPass<'a, const N: usize> {
    filters: &'a mut [OnePole; N],
    span: Span,
    input: &'a [f32; TICK],
    outputs: &'a mut [Block; N],
}

/// `gain` in the lanes from this one on, and 0 before.
#[inline(always)]
fn from_lane<S: Simd>(simd: S, lane: usize, gain: f32) -> S::f32s {
    simd.mul_f32s(simd.splat_f32s(gain), load::<S>(&STEP, MOST_LANES - lane))
}

/// The compiler makes one instruction of this. pulp's own rotation takes six with AVX2.
#[inline(always)]
fn rotated<S: Simd, const SHIFT: usize>(vector: S::f32s) -> S::f32s {
    let (before, mut after) = ([vector], [vector]);
    let (from, to) =
        (bytemuck::cast_slice::<_, f32>(&before), bytemuck::cast_slice_mut::<_, f32>(&mut after));
    for lane in 0..S::F32_LANES {
        to[(lane + SHIFT) % S::F32_LANES] = from[lane];
    }
    after[0]
}

#[inline(always)]
fn add_along<S: Simd, const SHIFT: usize>(simd: S, sums: &mut [S::f32s], filter: &OnePole) {
    if SHIFT < S::F32_LANES {
        let gain = from_lane(simd, SHIFT, filter.powers[SHIFT]);
        for sum in sums {
            *sum = simd.mul_add_e_f32s(rotated::<S, SHIFT>(*sum), gain, *sum);
        }
    }
}

impl<const N: usize> LowPass<'_, N> {
    /// Each vector is filtered from rest, by adding it to itself ever further along. Only the state then
    /// has to wait for the vector before, so `VECTORS` of them from sample `at` go side by side.
    #[inline(always)]
    fn run<S: Simd, const VECTORS: usize>(&mut self, simd: S, at: usize) {
        let (lanes, mut samples) = (S::F32_LANES, [simd.splat_f32s(0.0); VECTORS]);
        for (vector, samples) in samples.iter_mut().enumerate() {
            *samples = load::<S>(self.input, at + vector * lanes);
        }
        let mut sums = [samples; N];
        for (sums, filter) in sums.iter_mut().zip(&*self.filters) {
            add_along::<S, 1>(simd, sums, filter);
            add_along::<S, 2>(simd, sums, filter);
            add_along::<S, 4>(simd, sums, filter);
            add_along::<S, 8>(simd, sums, filter);
        }
        for ((filter, output), sums) in self.filters.iter_mut().zip(&mut *self.outputs).zip(sums) {
            let (scale, mut state) = (filter.feed * (1.0 + filter.powers[1]), filter.state);
            let (feed, fading, later) =
                (simd.splat_f32s(filter.feed), load::<S>(&filter.powers, 0), from_lane(simd, 1, scale));
            let kept = filter.powers[lanes];
            for vector in 0..VECTORS {
                let earlier = rotated::<S, 1>(sums[vector]);
                let sum = simd.mul_add_e_f32s(earlier, later, simd.mul_f32s(samples[vector], feed));
                let sum = simd.mul_add_e_f32s(fading, simd.splat_f32s(state), sum);
                store::<S>(&mut output.0, at + vector * lanes, sum);
                state = state * kept + scale * bytemuck::cast_slice::<S::f32s, f32>(&[earlier])[0];
            }
            filter.state = state;
        }
    }
}

impl<const N: usize> WithSimd for LowPass<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (lanes, Span { start: mut at, end }) = (S::F32_LANES, self.span);
        while lanes > 1 && at + 4 * lanes <= end.min(TICK) {
            self.run::<S, 4>(simd, at);
            at += 4 * lanes;
        }
        while lanes > 1 && at + lanes <= end.min(TICK) {
            self.run::<S, 1>(simd, at);
            at += lanes;
        }
        for (filter, output) in self.filters.iter_mut().zip(self.outputs) {
            let mut state = filter.state;
            for at in at..end {
                output[at] = filter.feed * self.input[at] + state;
                state = filter.feed * self.input[at] + filter.powers[1] * output[at];
            }
            filter.state = if state.abs() < 1e-20 { 0.0 } else { state };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;
    use crate::dsp::simd::on_every_instruction_set;

    #[test]
    fn every_kernel_matches_the_difference_equation_across_uneven_spans() {
        on_every_instruction_set!(|simd| {
            let (input, mut outputs) = (Block(noise(1, 64).try_into().unwrap()), [Block::SILENT; 2]);
            let corners = [900.0, 15_000.0].map(|hz| (PI * hz / 48_000.0).tan());
            let (mut filters, mut last_input, mut expected) = (corners.map(OnePole::warped), 0.0, [0.0; 2]);
            for span in [(0, 3), (3, 30), (30, 64), (0, 64)].map(|(start, end)| Span { start, end }) {
                LowPass { filters: &mut filters, span, input: &input, outputs: &mut outputs }.with_simd(simd);
                for at in span.range() {
                    let sample = f64::from(input[at]);
                    for ((expected, corner), output) in expected.iter_mut().zip(corners).zip(&outputs) {
                        *expected =
                            (corner * (sample + last_input) + (1.0 - corner) * *expected) / (1.0 + corner);
                        assert!((f64::from(output[at]) - *expected).abs() < 1e-6, "{simd:?}");
                    }
                    last_input = sample;
                }
            }
        });
    }
}
