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
            let gain = |which: usize| 2.0 * self.gains[which].at(PROGRESS[at]);
            let (keep, pass, reach) = (gain(0), gain(1), gain(2));
            for (side, channel) in channels.iter_mut().enumerate() {
                // Each state is three operations from the last, which is what sets the speed.
                let (sample, before) = (channel[at], (first[side], second[side]));
                let ahead = sample - before.1;
                first[side] = (keep - 1.0) * before.0 + pass * ahead;
                second[side] = (before.1 + pass * before.0) + reach * ahead;
                channel[at] = high[side] * sample
                    + 0.5 * (band[side] - self.damping * high[side]) * (before.0 + first[side])
                    + 0.5 * (low[side] - high[side]) * (before.1 + second[side]);
            }
        }
        self.states =
            [first, second].map(|pair| pair.map(|state| if state.abs() < 1e-20 { 0.0 } else { state }));
    }
}
