//! Second-order filters for a pair of channels.

use std::f64::consts::PI;

use pulp::{Simd, bytemuck};

use super::block::PROGRESS;
use super::simd::{Fastest, load, store};
use super::{Block, Ramp, Span, Step, TICK};

const MOST_LANES: usize = 16;

/// For each channel, the weights of `s²`, `s` and 1 above the fraction line.
pub type Numerators = [[f32; 2]; 3];

/// What each of the two states is, so many samples after one thing alone was 1. With these, a filter that stands
/// still works out a vector of samples at once.
#[derive(Clone, Copy, Debug, Default)]
struct Responses {
    /// After as many zeros as a vector can have lanes.
    to_input: [[f32; 2 * MOST_LANES]; 2],
    to_states: [[[f32; MOST_LANES]; 2]; 2],
}

/// A state-variable filter by the trapezoidal rule (Simper, 2013), whose corner may move while it runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoPoles {
    gains: [Ramp; 3],
    damping: f32,
    /// The two integrators of each channel.
    states: [[f32; 2]; 2],
    responses: Option<Responses>,
}

/// Each state is three operations from the last, which is what sets the speed.
#[inline(always)]
fn advance([keep, pass, reach]: [f32; 3], [first, second]: [f32; 2], sample: f32) -> [f32; 2] {
    let ahead = sample - second;
    [(keep - 1.0) * first + pass * ahead, (second + pass * first) + reach * ahead]
}

impl TwoPoles {
    pub const HIGH_PASS: Numerators = [[1.0; 2], [0.0; 2], [0.0; 2]];

    /// Begins a tick that ends at the poles of `s² + damping · s + 1`, with `s` in units of the corner.
    pub fn set(&mut self, step: Step, corner_hz: f64, damping: f64, rate_hz: f64) {
        let corner = (PI * (corner_hz / rate_hz).min(0.45)).tan();
        let gain = 2.0 / (1.0 + corner * (corner + damping));
        step.glide(
            &mut self.gains,
            Some([gain, gain * corner, gain * corner * corner].map(|gain| gain as f32)),
        );
        (self.damping, self.responses) = (damping as f32, None);
    }

    /// Begins a span without a change.
    #[inline(always)]
    pub fn hold(&mut self, step: Step) {
        if step != Step::Continue && self.responses.is_none() {
            self.stand_still();
        }
    }

    fn stand_still(&mut self) {
        Step::Advance.glide(&mut self.gains, None);
        let (gains, responses) =
            (self.gains.map(|gain| gain.to), self.responses.insert(Responses::default()));
        let mut states = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
        for at in 0..MOST_LANES {
            for state in [0, 1] {
                responses.to_input[state][MOST_LANES + at] = states[0][state];
                (responses.to_states[state][0][at], responses.to_states[state][1][at]) =
                    (states[1][state], states[2][state]);
            }
            states = [0, 1, 2].map(|cause| advance(gains, states[cause], f32::from(cause == 0 && at == 0)));
        }
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    #[inline(always)]
    pub fn process(&mut self, span: Span, [high, band, low]: Numerators, channels: &mut [Block; 2]) {
        // Of the sound, and of each state's mean over a sample.
        let weights = [0, 1].map(|side| {
            [high[side], 0.5 * (band[side] - self.damping * high[side]), 0.5 * (low[side] - high[side])]
        });
        match &self.responses {
            Some(responses) if span == Span::WHOLE => {
                filter_still(responses, self.gains.map(|gain| gain.to), weights, &mut self.states, channels)
            }
            _ => {
                for at in span.range() {
                    let gains = self.gains.map(|gain| gain.at(PROGRESS[at]));
                    for ((channel, state), [plain, first, second]) in
                        channels.iter_mut().zip(&mut self.states).zip(weights)
                    {
                        let before = std::mem::replace(state, advance(gains, *state, channel[at]));
                        channel[at] = plain * channel[at]
                            + first * (before[0] + state[0])
                            + second * (before[1] + state[1]);
                    }
                }
            }
        }
        for state in self.states.as_flattened_mut() {
            *state = if state.abs() < 1e-20 { 0.0 } else { *state };
        }
    }
}

#[pulp::with_simd(filter_still = Fastest)]
#[inline(always)]
fn filter_still_with<S: Simd>(
    simd: S,
    responses: &Responses,
    gains: [f32; 3],
    weights: [[f32; 3]; 2],
    states: &mut [[f32; 2]; 2],
    channels: &mut [Block; 2],
) {
    let (lanes, [keep, pass, reach], mut running) = (S::F32_LANES, gains, *states);
    // The same output, from the sound and the states before it.
    let weights = weights.map(|[plain, first, second]| {
        [
            plain + first * pass + second * reach,
            first * keep + second * pass,
            second * (2.0 - reach) - first * pass,
        ]
    });
    for at in (0..TICK / lanes).map(|vector| vector * lanes) {
        for ((channel, state), weights) in channels.iter_mut().zip(&mut running).zip(weights) {
            let (mut output, mut last) =
                (simd.mul_f32s(load::<S>(&channel.0, at), simd.splat_f32s(weights[0])), [0.0; 2]);
            for which in 0..2 {
                let mut sum = simd.splat_f32s(0.0);
                for lane in 0..lanes - 1 {
                    let response = load::<S>(&responses.to_input[which], MOST_LANES - lane);
                    sum = simd.mul_add_e_f32s(response, simd.splat_f32s(channel[at + lane]), sum);
                }
                for (response, &state) in responses.to_states[which].iter().zip(&*state) {
                    sum = simd.mul_add_e_f32s(load::<S>(response, 0), simd.splat_f32s(state), sum);
                }
                output = simd.mul_add_e_f32s(sum, simd.splat_f32s(weights[1 + which]), output);
                last[which] = bytemuck::cast_slice::<S::f32s, f32>(&[sum])[lanes - 1];
            }
            *state = advance(gains, last, channel[at + lanes - 1]);
            store::<S>(&mut channel.0, at, output);
        }
    }
    *states = running;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;

    #[test]
    fn whole_ticks_are_filtered_as_single_samples_are() {
        let [mut whole, mut single] = [TwoPoles::default(); 2].map(|mut filter| {
            filter.set(Step::Wake, 290.0, 1.4, 48_000.0);
            filter.hold(Step::Advance);
            filter
        });
        for tick in 0..4 {
            let [mut one, mut other] =
                [[0, 9].map(|seed| Block(noise(seed + tick, TICK).try_into().unwrap())); 2];
            let numerators = [[1.0, 0.3], [1.7, 0.0], [1.4, -2.0]];
            whole.process(Span::WHOLE, numerators, &mut one);
            (0..TICK)
                .for_each(|start| single.process(Span { start, end: start + 1 }, numerators, &mut other));
            assert!((0..2 * TICK).all(|at| (one[at % 2][at / 2] - other[at % 2][at / 2]).abs() < 1e-5));
        }
    }
}
