//! How the reverberation fades, and what a delay has to lose for that.

use std::f64::consts::PI;

use realfft::num_complex::Complex32;

use super::Shape;
use crate::dsp::math::smoothstep;
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::params::Param;

const BASS_HZ: f64 = 200.0;
/// Decay holds exactly here.
const MIDDLE_HZ: f64 = 1000.0;
/// The tail is cut when it has fallen by twice 60 dB.
const DECAYS_TO_SILENCE: f64 = 2.0;
/// One trip round the network, on average.
pub const TRIP_S: f64 = 0.09;
/// A tail shorter than the first of these ends before its modes can be told apart, and so needs no drift.
const DRIFT_FROM_S: [f64; 2] = [0.6, 1.4];
/// The energy of a tail that ends within this time has the same tone, whatever each band's decay.
const TONE_S: f64 = 0.068;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decay {
    pub time_s: f64,
    /// Where the decay time is about halved.
    pub high_cut_hz: f64,
    /// The decay time in the bass, over that in the middle.
    pub bass: f64,
    pub pre_delay_s: f64,
}

impl Decay {
    pub fn new(value: impl Fn(Param) -> f64) -> Self {
        let natural_s =
            (value(Param::Natural) != 0.0).then(|| Shape::new(&value).onset_m() / SPEED_OF_SOUND_M_PER_S);
        Self {
            time_s: value(Param::Decay),
            high_cut_hz: value(Param::HighCut),
            bass: value(Param::BassDecay) / 100.0,
            pre_delay_s: (value(Param::PreDelay) / 1e3).max(natural_s.unwrap_or(0.0)),
        }
    }

    /// The decay time that the shelves start from, so that with them it is right in the middle.
    fn unshelved_s(&self) -> f64 {
        let above = |corner_hz: f64| 1.0 / (1.0 + (corner_hz / MIDDLE_HZ).powi(2));
        self.time_s
            * (1.0 + (self.bass.recip() - 1.0) * (1.0 - above(BASS_HZ)) + 2.0 * above(self.high_cut_hz))
    }

    fn slowest_s(&self) -> f64 {
        self.unshelved_s() * self.bass.max(1.0)
    }

    pub fn tail_s(&self) -> f64 {
        self.pre_delay_s + 1.5 * TRIP_S + DECAYS_TO_SILENCE * self.slowest_s()
    }

    /// From 0 to 1.
    pub fn drift(&self) -> f64 {
        smoothstep((self.time_s - DRIFT_FROM_S[0]) / (DRIFT_FROM_S[1] - DRIFT_FROM_S[0]))
    }
}

/// The weights of a sound, of its bass and of what lies below High Cut.
pub type Weights = [f32; 3];

/// The losses of delays. All share two low-passes, so that many can be summed before those.
pub struct Losses {
    /// The low-passes' corners as `ω T / 2`, and what they leave in the middle.
    pub corners: [f64; 2],
    in_the_middle: [Complex32; 2],
    /// Nepers a sample: in the middle, between the shelves, in the bass and at the least.
    middle: f32,
    plain: f32,
    bass: f32,
    least: f32,
    rate_hz: f32,
}

impl Losses {
    pub fn new(decay: &Decay, rate_hz: f64) -> Self {
        let nepers = |time_s: f64| (1000f64.ln() / (time_s * rate_hz)) as f32;
        let (plain, bass) = (nepers(decay.unshelved_s()), nepers(decay.unshelved_s() * decay.bass));
        let warp = |hz: f64| (PI * (hz / rate_hz).min(0.45)).tan();
        // Half of a shelf's decibels lie at the geometric mean of its pole and its zero.
        let centred =
            |gain_nepers: f32| (-0.5 * f64::from(gain_nepers) * TRIP_S * rate_hz).clamp(-0.5, 0.5).exp();
        let corners = [warp(BASS_HZ * centred(plain - bass)), warp(decay.high_cut_hz * centred(plain))];
        Self {
            corners,
            in_the_middle: corners.map(|corner| Complex32::new(1.0, (warp(MIDDLE_HZ) / corner) as f32).inv()),
            middle: nepers(decay.time_s),
            plain,
            bass,
            least: nepers(decay.slowest_s()),
            rate_hz: rate_hz as f32,
        }
    }

    /// What is left in the middle after a delay.
    pub fn kept(&self, samples: usize) -> f32 {
        (-self.middle * samples as f32).exp()
    }

    /// Weights with these gains in the bass and the treble, and with `gain` in the middle.
    fn shelves(&self, [bass, treble]: [f32; 2], gain: f32) -> Weights {
        let middle = treble + (bass - 1.0) * self.in_the_middle[0] + (1.0 - treble) * self.in_the_middle[1];
        [treble, bass - 1.0, 1.0 - treble].map(|weight| weight * gain / middle.norm_sqr().sqrt())
    }

    fn tilts(&self, samples: usize) -> [f32; 2] {
        [self.plain - self.bass, -2.0 * self.plain].map(|nepers| (nepers * samples as f32).exp())
    }

    /// For a delay that sound passes again and again.
    pub fn of_loop(&self, samples: usize) -> Weights {
        let weights = self.shelves(self.tilts(samples), self.kept(samples));
        // No frequency may ring for longer than the tail that the host is told of.
        let highest = weights[0] + weights[1].max(0.0) + weights[2];
        let limit = ((-self.least * samples as f32).exp() / highest).min(1.0);
        weights.map(|weight| weight * limit)
    }

    /// A band that fades sooner has less energy. These gains give some back, so that a short tail is not dull.
    pub fn tone(&self) -> [f32; 2] {
        let energy = |nepers: f32| -(-2.0 * nepers * TONE_S as f32 * self.rate_hz).exp_m1() / nepers;
        [self.bass, 3.0 * self.plain].map(|nepers| (energy(self.plain) / energy(nepers)).sqrt())
    }

    /// For a delay on the way to the ears.
    pub fn of_tap(&self, samples: usize, tone: [f32; 2]) -> Weights {
        let [bass, treble] = self.tilts(samples);
        self.shelves([bass * tone[0], treble * tone[1]], self.kept(samples))
    }
}
