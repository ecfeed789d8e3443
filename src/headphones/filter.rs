//! The correction as biquads, by the formulas of Bristow-Johnson's Audio EQ Cookbook.

use realfft::num_complex::Complex64;

use super::{Band, Headphones, Shape};
use crate::dsp::math::{db_to_gain, smoothstep};

const FADE_S: f64 = 0.03;
/// Below this the filters rest, so that silence stays silence.
const QUIETEST: f64 = 1e-12;

const LOUDEST_DB: f64 = 24.0;
/// Boosts that later cuts take back still amplify rounding errors, which no cut takes back.
const LOUDEST_BOOSTS_DB: f64 = 96.0;

/// Why a correction is not played.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum TooLoud {
    #[error(
        "it peaks at +{peak_db:.1} dB, {:.1} dB above the limit of +{LOUDEST_DB} dB; lower its Preamp by that much",
        peak_db - LOUDEST_DB
    )]
    Response { peak_db: f64 },
    #[error(
        "its boosts add up to +{peak_db:.1} dB before its cuts, {:.1} dB above the limit; remove those that cancel",
        peak_db - LOUDEST_BOOSTS_DB
    )]
    Boosts { peak_db: f64 },
}

struct Biquad {
    zeros: [f64; 3],
    poles: [f64; 2],
    /// Two states, each for both ears.
    states: [[f64; 2]; 2],
}

impl Biquad {
    fn new(&Band { shape, hz, gain_db, q }: &Band, rate_hz: f64) -> Self {
        let (gain, (sin, cos)) =
            (db_to_gain(gain_db / 2.0), (std::f64::consts::TAU * hz / rate_hz).sin_cos());
        let (alpha, (more, less)) = (sin / (2.0 * q), (gain + 1.0, gain - 1.0));
        let (slope, side) = (2.0 * gain.sqrt() * alpha, if shape == Shape::LowShelf { 1.0 } else { -1.0 });
        let (zeros, poles) = match shape {
            // All that the rate can hold lies below such a band.
            _ if hz >= 0.499 * rate_hz => {
                ([if shape == Shape::LowShelf { gain * gain } else { 1.0 }, 0.0, 0.0], [1.0, 0.0, 0.0])
            }
            Shape::Peak => (
                [1.0 + alpha * gain, -2.0 * cos, 1.0 - alpha * gain],
                [1.0 + alpha / gain, -2.0 * cos, 1.0 - alpha / gain],
            ),
            _ => (
                [
                    more - side * less * cos + slope,
                    2.0 * (side * less - more * cos),
                    more - side * less * cos - slope,
                ]
                .map(|zero| gain * zero),
                [
                    more + side * less * cos + slope,
                    -2.0 * (side * less + more * cos),
                    more + side * less * cos - slope,
                ],
            ),
        };
        Self {
            zeros: zeros.map(|zero| zero / poles[0]),
            poles: [poles[1] / poles[0], poles[2] / poles[0]],
            states: Default::default(),
        }
    }

    /// At an angle in radians a sample.
    fn gain_db(&self, angle: f64) -> f64 {
        let delay = Complex64::cis(-angle);
        let above = self.zeros[0] + delay * (self.zeros[1] + delay * self.zeros[2]);
        let below = 1.0 + delay * (self.poles[0] + delay * self.poles[1]);
        10.0 * (above.norm_sqr() / below.norm_sqr()).log10()
    }

    /// Angles that lie ever closer round its resonance, where a grid would miss a narrow peak.
    fn angles_near_its_poles(&self) -> impl Iterator<Item = f64> {
        let [first, second] = self.poles;
        let resonance = 2.0 * ((1.0 + first + second) / (1.0 - first + second)).abs().sqrt().atan();
        let offsets = (8..80).map(|step| 0.5f64.powf(f64::from(step) / 4.0));
        offsets.flat_map(move |offset| [1.0 - offset, 1.0 + offset].map(|ratio| ratio * resonance))
    }

    #[inline]
    fn take(&mut self, input: [f64; 2]) -> [f64; 2] {
        let [first, second] = self.states;
        let output = [0, 1].map(|ear| self.zeros[0] * input[ear] + first[ear]);
        self.states = [
            [0, 1].map(|ear| self.zeros[1] * input[ear] - self.poles[0] * output[ear] + second[ear]),
            [0, 1].map(|ear| self.zeros[2] * input[ear] - self.poles[1] * output[ear]),
        ];
        output
    }
}

/// The highest gain of all the filters together, each counted as at least `floor_db`, up to the next tenth.
fn peak_db(biquads: &[Biquad], preamp_db: f64, floor_db: f64) -> f64 {
    let grid = (0..20 * 48).map(|step| std::f64::consts::PI * 0.5f64.powf(f64::from(step) / 48.0));
    let gain_db = |angle: f64| biquads.iter().map(|biquad| biquad.gain_db(angle).max(floor_db)).sum::<f64>();
    let angles = grid.chain(biquads.iter().flat_map(Biquad::angles_near_its_poles));
    (10.0 * (preamp_db + angles.map(gain_db).fold(f64::NEG_INFINITY, f64::max)) - 0.01).ceil() / 10.0
}

pub struct Correction {
    preamp: f64,
    biquads: Vec<Biquad>,
    /// How far it is faded in.
    level: f64,
    per_sample: f64,
    is_resting: bool,
}

impl Correction {
    /// It is silent after this long, for any band that a headphone needs.
    pub const TAIL_S: f64 = 0.5;

    /// The response depends on the rate, so it is checked for each.
    pub fn new(headphones: &Headphones, rate_hz: f64) -> Result<Self, TooLoud> {
        let biquads: Vec<Biquad> = headphones.bands.iter().map(|band| Biquad::new(band, rate_hz)).collect();
        let peak_db = peak_db(&biquads, headphones.preamp_db, f64::NEG_INFINITY);
        if peak_db > LOUDEST_DB {
            return Err(TooLoud::Response { peak_db });
        }
        let peak_db = self::peak_db(&biquads, 0.0, 0.0);
        if peak_db > LOUDEST_BOOSTS_DB {
            return Err(TooLoud::Boosts { peak_db });
        }
        Ok(Self {
            preamp: db_to_gain(headphones.preamp_db),
            biquads,
            level: 0.0,
            per_sample: (FADE_S * rate_hz).recip(),
            is_resting: true,
        })
    }

    pub fn is_heard(&self) -> bool {
        self.level > 0.0
    }

    /// Forgets all past sound, and is on or off without a fade.
    pub fn start(&mut self, is_on: bool) {
        self.biquads.iter_mut().for_each(|biquad| biquad.states = Default::default());
        (self.level, self.is_resting) = (f64::from(u8::from(is_on)), true);
    }

    pub fn process(&mut self, is_on: bool, left: &mut [f32], right: &mut [f32]) {
        let step = if is_on { self.per_sample } else { -self.per_sample };
        for (left, right) in left.iter_mut().zip(right) {
            self.level = (self.level + step).clamp(0.0, 1.0);
            let dry = [f64::from(*left), f64::from(*right)];
            if self.is_resting && dry == [0.0; 2] {
                continue;
            }
            let wet = self
                .biquads
                .iter_mut()
                .fold(dry.map(|sample| self.preamp * sample), |sound, biquad| biquad.take(sound));
            [*left, *right] =
                [0, 1].map(|ear| (dry[ear] + (wet[ear] - dry[ear]) * smoothstep(self.level)) as f32);
            self.is_resting = false;
        }
        let is_silent = self
            .biquads
            .iter()
            .all(|biquad| biquad.states.as_flattened().iter().all(|state| state.abs() < QUIETEST));
        if !self.is_heard() || (is_silent && self.level == 1.0) {
            self.start(self.is_heard());
        }
    }
}
