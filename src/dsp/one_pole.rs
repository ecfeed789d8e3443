//! A first-order low-pass, from which all our shelves are mixed.

use std::f64::consts::PI;

use super::kernels::vectorised;
use super::{Block, Span};

const STRIDE: usize = 8;

/// The bilinear transform of `w / (s + w)`. It computes eight samples at once from the state before
/// them, so that the recursion does not stall the processor on every sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct OnePole {
    /// The impulse response, after `STRIDE` zeros.
    response: [f32; 2 * STRIDE],
    /// How the state shows in the next outputs.
    decay: [f32; STRIDE],
    pole: f32,
    state: f32,
}

impl OnePole {
    /// With its −3 dB point at `hz`, or as near as the rate allows.
    pub fn new(hz: f64, rate_hz: f64) -> Self {
        let mut filter = Self::default();
        filter.set_corner(hz, rate_hz);
        filter
    }

    pub fn set_corner(&mut self, hz: f64, rate_hz: f64) {
        self.set_warped((PI * (hz / rate_hz).min(0.45)).tan());
    }

    /// Sets the corner as `w T / 2`, for the sample period `T`.
    pub fn set_warped(&mut self, corner: f64) {
        let (feed, pole) = (corner / (1.0 + corner), (1.0 - corner) / (1.0 + corner));
        // Keeps the state's meaning, so that the corner can move without a step in the output.
        self.state *= (1.0 - feed as f32) / (1.0 - self.response[STRIDE]);
        self.pole = pole as f32;
        self.response[STRIDE] = feed as f32;
        let mut power = 1.0;
        for index in 0..STRIDE {
            self.decay[index] = power as f32;
            if let Some(later) = self.response.get_mut(STRIDE + 1 + index) {
                *later = (feed * (1.0 + pole) * power) as f32;
            }
            power *= pole;
        }
    }

    pub fn clear(&mut self) {
        self.state = 0.0;
    }

    #[inline]
    pub fn process(&mut self, span: Span, input: &Block) -> Block {
        let mut output = Block::SILENT;
        vectorised(
            #[inline(always)]
            || self.run(&input[span.range()], &mut output[span.range()]),
        );
        output
    }

    #[inline(always)]
    fn run(&mut self, input: &[f32], output: &mut [f32]) {
        let mut state = self.state;
        let stride_decay = self.decay[STRIDE - 1] * self.pole;
        let (inputs, last_inputs) = input.as_chunks::<STRIDE>();
        let (outputs, last_outputs) = output.as_chunks_mut::<STRIDE>();
        for (input, output) in inputs.iter().zip(outputs) {
            let mut sums = [0.0; STRIDE];
            for (index, sample) in input.iter().enumerate() {
                for (sum, response) in sums.iter_mut().zip(&self.response[STRIDE - index..]) {
                    *sum += sample * response;
                }
            }
            for index in 0..STRIDE {
                output[index] = sums[index] + state * self.decay[index];
            }
            let last = input[STRIDE - 1];
            state = state * stride_decay + (self.pole * sums[STRIDE - 1] + self.response[STRIDE] * last);
        }
        for (input, output) in last_inputs.iter().zip(last_outputs) {
            *output = self.response[STRIDE] * input + state;
            state = self.response[STRIDE] * input + self.pole * *output;
        }
        // Denormal numbers are slow.
        self.state = if state.abs() < 1e-20 { 0.0 } else { state };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;

    #[test]
    fn matches_the_difference_equation_across_uneven_spans() {
        let input = Block(noise(1, 64).try_into().unwrap());
        let corner = (PI * 900.0 / 48_000.0).tan();
        let (mut filter, mut last_input, mut expected) = (OnePole::new(900.0, 48_000.0), 0.0, 0.0);
        for span in [(0, 3), (3, 30), (30, 64)].map(|(start, end)| Span { start, end }) {
            let output = filter.process(span, &input);
            for at in span.range() {
                let sample = f64::from(input[at]);
                expected = (corner * (sample + last_input) + (1.0 - corner) * expected) / (1.0 + corner);
                last_input = sample;
                assert!((f64::from(output[at]) - expected).abs() < 1e-6);
            }
        }
    }
}
