//! Fades a filter's cues for direction as a source spreads, and keeps its loudness.

use std::f32::consts::TAU;

/// Third octaves from 400 Hz. Below them every head is nearly flat.
const BANDS: usize = 16;
const LOWEST_HZ: f32 = 400.0;
/// What the bass counts for in pink noise by ITU-R BS.1770, in bands.
const BASS_WEIGHT: f32 = 7.5;
/// All round, a source keeps this share of the decibels that its direction gave it. It is then within 1 dB of the
/// point that it was, and near the input too.
const KEPT_SHARE: f32 = 0.87;
const SHELF_HZ: f32 = 700.0;

/// The power in each band.
pub type Powers = [f32; BANDS];

pub fn band_hz(band: usize) -> f32 {
    const THIRDS: [f32; 3] = [1.0, 1.259_921, 1.587_401];
    LOWEST_HZ * THIRDS[band % 3] * (1 << (band / 3)) as f32
}

/// Measures filters at one sample rate.
pub struct Meter {
    turns: Powers,
    weights: Powers,
    rate_hz: f32,
}

impl Meter {
    pub fn new(rate_hz: f32) -> Self {
        let weight = |band: usize| {
            let rise = (band_hz(band) / 1580.0).powi(4);
            // The last one stands for all above it too.
            let count = if band + 1 == BANDS { 2.5 } else { 1.0 };
            if band_hz(band) < 0.5 * rate_hz { count * (1.0 + 2.5 * rise) / (1.0 + rise) } else { 0.0 }
        };
        Self {
            turns: std::array::from_fn(|band| 2.0 * (TAU * band_hz(band) / rate_hz).cos()),
            weights: std::array::from_fn(weight),
            rate_hz,
        }
    }

    /// The mean of filters of so many taps, by Goertzel's recursion.
    #[inline(always)]
    pub fn powers(&self, filters: &[f32], taps: usize) -> Powers {
        let (mut powers, share) = ([0.0; BANDS], taps as f32 / filters.len() as f32);
        for filter in filters.chunks_exact(taps) {
            let (mut last, mut before) = ([0.0; BANDS], [0.0; BANDS]);
            for tap in filter {
                (last, before) =
                    (std::array::from_fn(|band| tap - before[band] + self.turns[band] * last[band]), last);
            }
            for (band, power) in powers.iter_mut().enumerate() {
                *power += share
                    * (last[band].powi(2) + before[band].powi(2)
                        - self.turns[band] * last[band] * before[band]);
            }
        }
        powers
    }

    fn treble(&self, powers: Powers) -> f32 {
        powers.iter().zip(self.weights).map(|(power, weight)| power.max(0.0) * weight).sum()
    }

    /// The gain for a response that had the powers of a `point`, and now has the `mixed` ones.
    pub fn gain(&self, point: Powers, mixed: Powers, focus: f32) -> f32 {
        let [point, mixed, flat] =
            [point, mixed, [1.0; BANDS]].map(|powers| BASS_WEIGHT + self.treble(powers));
        (flat * (point / flat).powf(KEPT_SHARE + (1.0 - KEPT_SHARE) * focus) / mixed).sqrt()
    }

    /// For a pair of filters that begin at once, and so mix with a single tap without cancelling.
    #[inline(always)]
    pub fn defocus(&self, pair: &mut [f32], focus: f32) {
        let taps = pair.len() / 2;
        let point = self.powers(pair, taps);
        pair.chunks_exact_mut(taps).for_each(|filter| mix_with_delay(filter, focus, 0));
        self.level(pair, point, focus);
    }

    /// For a pair whose treble has any phase. A shelf makes up for what cancels.
    #[inline(always)]
    pub fn defocus_delayed(&self, pair: &mut [f32], focus: f32, delay_samples: usize) {
        let taps = pair.len() / 2;
        let point = self.powers(pair, taps);
        pair.chunks_exact_mut(taps).for_each(|filter| mix_with_delay(filter, focus, delay_samples));
        let wanted = self.treble(point.map(|power| focus * power + 1.0 - focus));
        let (lift, share) = (
            (wanted / self.treble(self.powers(pair, taps))).sqrt().min(4.0) - 1.0,
            1.0 - (-TAU * SHELF_HZ / self.rate_hz).exp(),
        );
        for filter in pair.chunks_exact_mut(taps) {
            let mut bass = 0.0;
            for tap in filter {
                bass += share * (*tap - bass);
                *tap += lift * (*tap - bass);
            }
        }
        self.level(pair, point, focus);
    }

    #[inline(always)]
    fn level(&self, pair: &mut [f32], point: Powers, focus: f32) {
        let gain = self.gain(point, self.powers(pair, pair.len() / 2), focus);
        pair.iter_mut().for_each(|tap| *tap *= gain);
    }
}

/// Mixes a filter towards one that only delays.
#[inline(always)]
pub fn mix_with_delay(filter: &mut [f32], focus: f32, delay_samples: usize) {
    filter.iter_mut().for_each(|tap| *tap *= focus);
    filter[delay_samples.min(filter.len() - 1)] += 1.0 - focus;
}
