//! Second-order filters for a pair of channels.

use std::f64::consts::PI;

use super::block::PROGRESS;
use super::{Block, Ramp, Span, Step};

/// A state-variable filter by the trapezoidal rule (Simper, 2013), whose corner may move while it runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoPoles {
    gains: [Ramp; 3],
    damping: f32,
    /// The two integrators, each for both channels.
    states: [[f32; 2]; 2],
}

/// For each channel, the weights of `s²`, `s` and 1 above the fraction line.
pub type Numerators = [[f32; 2]; 3];

impl TwoPoles {
    pub const HIGH_PASS: Numerators = [[1.0; 2], [0.0; 2], [0.0; 2]];

    /// Begins a tick that ends at the poles of `s² + damping · s + 1`, with `s` in units of the corner.
    pub fn set(&mut self, step: Step, corner_hz: f64, damping: f64, rate_hz: f64) {
        let corner = (PI * (corner_hz / rate_hz).min(0.45)).tan();
        let gain = (1.0 + corner * (corner + damping)).recip();
        step.glide(
            &mut self.gains,
            Some([gain, gain * corner, gain * corner * corner].map(|gain| gain as f32)),
        );
        self.damping = damping as f32;
    }

    /// Begins a span without a change.
    pub fn hold(&mut self, step: Step) {
        step.glide(&mut self.gains, None);
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    #[inline(always)]
    pub fn process(&mut self, span: Span, [high, band, low]: Numerators, channels: &mut [Block; 2]) {
        let [mut first, mut second] = self.states;
        for at in span.range() {
            let [keep, pass, reach] = self.gains.map(|gain| gain.at(PROGRESS[at]));
            for (side, channel) in channels.iter_mut().enumerate() {
                let (sample, ahead) = (channel[at], channel[at] - second[side]);
                let band_passed = keep * first[side] + pass * ahead;
                let low_passed = (second[side] + pass * first[side]) + reach * ahead;
                (first[side], second[side]) =
                    (2.0 * band_passed - first[side], 2.0 * low_passed - second[side]);
                channel[at] = high[side] * sample
                    + (band[side] - self.damping * high[side]) * band_passed
                    + (low[side] - high[side]) * low_passed;
            }
        }
        self.states =
            [first, second].map(|pair| pair.map(|state| if state.abs() < 1e-20 { 0.0 } else { state }));
    }
}
