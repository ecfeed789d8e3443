//! A first-order low-pass, from which all our shelves are mixed.

use std::f64::consts::PI;

use pulp::{Arch, Simd};

use super::kernels::{load, store};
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
        low_pass(self, span, input, output);
    }
}

#[pulp::with_simd(low_pass = Arch::new())]
#[inline(always)]
fn low_pass_with<S: Simd>(
    simd: S,
    filter: &mut OnePole,
    span: Span,
    input: &[f32; TICK],
    output: &mut Block,
) {
    let (lanes, feed, pole) = (S::F32_LANES, filter.feed, filter.powers[1]);
    let (mut at, mut state) = (span.start, filter.state);
    // Each vector is filtered from rest, by adding it to itself ever further along. Only the state then
    // has to wait for the vector before.
    while lanes > 1 && at + lanes <= span.end {
        let samples = load::<S>(input, at);
        let mut states = simd.mul_f32s(samples, simd.splat_f32s(feed * (1.0 + pole)));
        for doubling in 0..lanes.trailing_zeros() {
            let shift = 1 << doubling;
            let gain =
                simd.mul_f32s(simd.splat_f32s(filter.powers[shift]), load::<S>(&STEP, MOST_LANES - shift));
            states = simd.mul_add_e_f32s(simd.rotate_right_f32s(states, shift), gain, states);
        }
        let earlier = simd.rotate_right_f32s(states, 1);
        let sum = simd.mul_f32s(earlier, load::<S>(&STEP, MOST_LANES - 1));
        let sum = simd.mul_add_e_f32s(samples, simd.splat_f32s(feed), sum);
        store::<S>(
            &mut output.0,
            at,
            simd.mul_add_e_f32s(load::<S>(&filter.powers, 0), simd.splat_f32s(state), sum),
        );
        state = state * filter.powers[lanes] + pulp::bytemuck::cast_slice::<S::f32s, f32>(&[earlier])[0];
        at += lanes;
    }
    for at in at..span.end {
        output[at] = feed * input[at] + state;
        state = feed * input[at] + pole * output[at];
    }
    filter.state = if state.abs() < 1e-20 { 0.0 } else { state };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::kernels::on_every_instruction_set;
    use crate::dsp::math::noise;

    #[test]
    fn every_kernel_matches_the_difference_equation_across_uneven_spans() {
        on_every_instruction_set!(|simd| {
            let (input, mut output) = (Block(noise(1, 64).try_into().unwrap()), Block::SILENT);
            let corner = (PI * 900.0 / 48_000.0).tan();
            let (mut filter, mut last_input, mut expected) = (OnePole::warped(corner), 0.0, 0.0);
            for span in [(0, 3), (3, 30), (30, 64), (0, 64)].map(|(start, end)| Span { start, end }) {
                low_pass_with(simd, &mut filter, span, &input, &mut output);
                for at in span.range() {
                    let sample = f64::from(input[at]);
                    expected = (corner * (sample + last_input) + (1.0 - corner) * expected) / (1.0 + corner);
                    last_input = sample;
                    assert!((f64::from(output[at]) - expected).abs() < 1e-6, "{simd:?}");
                }
            }
        });
    }
}
