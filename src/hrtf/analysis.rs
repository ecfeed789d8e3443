//! What Processed HRIR keeps of a measurement: each ear's equalised spectrum, and the ITD.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::direct;
use super::measurements::{DIRECT_SOUND_S, Measurements};
use crate::dsp::math::{dot, smoothstep};
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::{Fft, taper};

/// The band in which the ITD is heard, and measured.
pub const ITD_BAND_HZ: Range<f64> = 200.0..1500.0;
const LAG_STEP_S: f32 = 25e-6;
/// Lags to each side: 1.2 ms.
const LAG_STEPS: usize = 48;
/// The diffuse-field equaliser boosts by at most 20 dB more than it does in the mid range.
const BOOST_LIMIT: f32 = 100.0;
/// Equalised spectra are held within −45 and +20 dB.
const POWER_LIMITS: (f32, f32) = (3e-5, 100.0);
/// No measurement is taken to fail above this. The tone at twice that stands for the mid range.
const HIGHEST_FAILURE_HZ: f64 = 600.0;

/// The level of each low bin, as the mean of the ears in dB: its sum and that of its square, over directions.
type Moments = [f32; 2];

/// The highest bin that the measurement could not hold. A head is too small to make its bass depend on
/// direction, so such a bin differs too much, and is either weak or more erratic than the mid range.
fn last_failing_bin(moments: &[Moments], diffuse: &[f32], bin_hz: f64) -> Option<usize> {
    let (spread_db, mid) =
        (|bin: usize| (moments[bin][1] - moments[bin][0].powi(2)).max(0.0).sqrt(), moments.len() - 1);
    (1..=mid / 2).rfind(|&bin| {
        let is_suspect = diffuse[bin] < 0.5 * diffuse[mid] || spread_db(bin) > 1.3 * spread_db(mid);
        is_suspect && f64::from(spread_db(bin)) > 1.0 + bin as f64 * bin_hz / 400.0
    })
}

/// The spectra of the direct sound, at the file's own rate.
struct Spectra<'a> {
    set: &'a Measurements,
    fft: Fft,
    window: Vec<f32>,
    ears: [Vec<Complex32>; 2],
}

impl<'a> Spectra<'a> {
    fn new(set: &'a Measurements) -> Self {
        let fft = Fft::new(((DIRECT_SOUND_S * set.info.rate_hz) as usize).next_power_of_two());
        let window = taper(fft.size(), fft.size() as f64);
        Self { set, window, ears: [fft.bins.clone(), fft.bins.clone()], fft }
    }

    fn bin_hz(&self) -> f64 {
        self.set.info.rate_hz / self.fft.size() as f64
    }

    fn measure(&mut self, index: usize) {
        let ears = self.set.ears(index);
        let (onset, echo) = direct::until_echo(self.set, index);
        let start = onset.saturating_sub(self.fft.size() / 16);
        let shortened = echo.map(|echo| taper(self.fft.size(), (echo - start).min(self.fft.size()) as f64));
        for (response, spectrum) in ears.into_iter().zip(&mut self.ears) {
            self.fft.samples.fill(0.0);
            for ((sample, value), weight) in self
                .fft
                .samples
                .iter_mut()
                .zip(&response[start..])
                .zip(shortened.as_ref().unwrap_or(&self.window))
            {
                *sample = value * weight;
            }
            spectrum.copy_from_slice(self.fft.forward());
        }
    }
}

pub struct Analyser<'a> {
    spectra: Spectra<'a>,
    /// The inverse of the diffuse-field power.
    equaliser: Vec<f32>,
    /// How far each of the lowest bins is believed. Without belief, it is even in every direction.
    trust: Vec<f32>,
    /// For each bin at the audio's rate, the file's bin below it and the share of the next.
    sources: Vec<(usize, f32)>,
    itd_bins: Range<usize>,
    /// For each lag, the cosine and sine of its phase in each of `itd_bins`.
    lag_phases: Vec<f32>,
    cross: Vec<f32>,
    powers: [Vec<f32>; 2],
    unsmoothed: Vec<f32>,
    levels: [Vec<f32>; 3],
    output: Fft,
}

impl<'a> Analyser<'a> {
    /// Prepares cepstra for `rate_hz`, with an FFT of `size`.
    pub fn new(set: &'a Measurements, solid_angles: &[(usize, f32)], rate_hz: f64, size: usize) -> Self {
        let mut spectra = Spectra::new(set);
        let bin_hz = spectra.bin_hz();
        let mut diffuse = vec![0.0; spectra.fft.bins.len()];
        let mut moments = vec![[0.0; 2]; (2.0 * HIGHEST_FAILURE_HZ / bin_hz) as usize + 1];
        for &(index, share) in solid_angles {
            spectra.measure(index);
            for (bin, [sum, squares]) in moments.iter_mut().enumerate() {
                let level_db: f32 =
                    spectra.ears.iter().map(|ear| 5.0 * ear[bin].norm_sqr().max(1e-12).log10()).sum();
                (*sum, *squares) = (*sum + share * level_db, *squares + share * level_db * level_db);
            }
            for ear in &spectra.ears {
                diffuse.iter_mut().zip(ear).for_each(|(sum, bin)| *sum += 0.5 * share * bin.norm_sqr());
            }
        }
        let trust = last_failing_bin(&moments, &diffuse, bin_hz)
            .map(|last| (0..2 * last).map(|bin| smoothstep(bin as f64 / last as f64 - 1.0) as f32).collect());
        let mid_range = &diffuse[(500.0 / bin_hz) as usize..diffuse.len().min((8000.0 / bin_hz) as usize)];
        let floor = (mid_range.iter().sum::<f32>() / mid_range.len() as f32 / BOOST_LIMIT).max(1e-20);
        // Outside the band that the loudspeaker reached, each response carries on level.
        let last = (f64::min(20_000.0, 0.46 * set.info.rate_hz) / bin_hz) as usize;
        let last = (1..=last).rfind(|&bin| diffuse[bin] > floor).unwrap_or(last);
        let first =
            ((150.0 / bin_hz).ceil() as usize..last).find(|&bin| diffuse[bin] > floor).unwrap_or(last);
        let source = |bin: usize| {
            let position = (bin as f64 * rate_hz / size as f64 / bin_hz).clamp(first as f64, last as f64);
            (position as usize, position.fract() as f32)
        };
        let itd_bins =
            (ITD_BAND_HZ.start / bin_hz).round() as usize..(ITD_BAND_HZ.end / bin_hz).round() as usize;
        let lag_phases = (0..=2 * LAG_STEPS).flat_map(|lag| {
            let lag_s = (lag as f32 - LAG_STEPS as f32) * LAG_STEP_S;
            itd_bins
                .clone()
                .map(move |bin| TAU * bin as f32 * bin_hz as f32 * lag_s)
                .flat_map(|at| [at.cos(), -at.sin()])
        });
        Self {
            trust: trust.unwrap_or_default(),
            equaliser: diffuse.iter().map(|power| power.max(floor).recip()).collect(),
            sources: (0..=size / 2).map(source).collect(),
            lag_phases: lag_phases.collect(),
            cross: vec![0.0; 2 * itd_bins.len()],
            itd_bins,
            powers: [diffuse.clone(), diffuse.clone()],
            unsmoothed: diffuse,
            levels: std::array::from_fn(|_| vec![0.0; size / 2 + 1]),
            output: Fft::new(size),
            spectra,
        }
    }

    /// Returns the ITD in seconds, positive when the right ear leads. The cepstra are the left ear's,
    /// the right ear's, and both again without the spectrum that they share.
    pub fn analyse(&mut self, index: usize, cepstra: &mut [[f32; 4]]) -> f32 {
        self.spectra.measure(index);
        vectorised(
            #[inline(always)]
            || self.equalise(),
        );
        for (lane, levels) in self.levels.iter().enumerate() {
            for (terms, &term) in cepstra.iter_mut().zip(self.output.cepstrum(levels.iter().copied())) {
                match lane {
                    2 => (terms[2], terms[3]) = (terms[0] - term, terms[1] - term),
                    _ => terms[lane] = term,
                }
            }
        }
        self.itd_s()
    }

    #[inline(always)]
    fn equalise(&mut self) {
        let [left, right, shared] = &mut self.levels;
        for ((ear, powers), levels) in
            self.spectra.ears.iter().zip(&mut self.powers).zip([&mut *left, &mut *right])
        {
            for ((power, bin), gain) in powers.iter_mut().zip(ear).zip(&self.equaliser) {
                *power = (bin.norm_sqr() * gain).clamp(POWER_LIMITS.0, POWER_LIMITS.1);
            }
            powers.iter_mut().zip(&self.trust).for_each(|(power, &trust)| *power = power.powf(trust));
            // Without this, whether a bin of the audio's rate falls into a narrow notch would show.
            self.unsmoothed.copy_from_slice(powers);
            for (power, around) in powers[1..].iter_mut().zip(self.unsmoothed.windows(3)) {
                *power = 0.5 * around[1] + 0.25 * (around[0] + around[2]);
            }
            for (level, &(bin, share)) in levels.iter_mut().zip(&self.sources) {
                *level = powers[bin] + (powers[bin + 1] - powers[bin]) * share;
            }
        }
        for ((left, right), shared) in left.iter_mut().zip(right.iter_mut()).zip(shared) {
            (*left, *right, *shared) = (quick_ln(*left), quick_ln(*right), quick_ln(0.5 * (*left + *right)));
        }
    }

    /// The peak of the band-limited cross-correlation, refined by a parabola.
    fn itd_s(&mut self) -> f32 {
        let [left, right] = &self.spectra.ears;
        for (cross, bin) in self.cross.as_chunks_mut().0.iter_mut().zip(self.itd_bins.clone()) {
            let product = left[bin] * right[bin].conj() * self.equaliser[bin].sqrt();
            *cross = [product.re, product.im];
        }
        let mut scores = [0.0; 2 * LAG_STEPS + 1];
        for (score, phases) in scores.iter_mut().zip(self.lag_phases.chunks_exact(self.cross.len())) {
            *score = dot(phases, &self.cross);
        }
        let best = (1..2 * LAG_STEPS)
            .fold(LAG_STEPS, |best, lag| if scores[lag] > scores[best] { lag } else { best });
        let curvature = 2.0 * scores[best] - scores[best - 1] - scores[best + 1];
        let offset =
            if curvature > 0.0 { 0.5 * (scores[best + 1] - scores[best - 1]) / curvature } else { 0.0 };
        (best as f32 - LAG_STEPS as f32 + offset.clamp(-1.0, 1.0)) * LAG_STEP_S
    }
}

/// The logarithm of a positive number to 2e-5, in a form that vectorises.
#[inline(always)]
fn quick_ln(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(value.to_bits() & 0x007f_ffff | 0x3f80_0000);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f32 * std::f32::consts::LN_2
        + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * 2.0 / 7.0)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_logarithm_matches_the_standard_one() {
        for value in (0..2000).map(|step| 1e-5 * 1.01f32.powi(step)) {
            assert!((super::quick_ln(value) - value.ln()).abs() < 2e-5);
        }
    }
}
