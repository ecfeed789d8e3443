//! A head's Ambisonic decoder: one fixed filter for each channel and ear.
//!
//! Below 2 kHz the filters are the least-squares fit to the processed responses. Above, third order
//! cannot follow their phase, so only magnitudes are fitted (Schörkhuber, Zaunschirm and Höldrich, 2018).

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::processed::CENTRE_DELAY_S;
use super::{GridPoint, ProcessedTable};
use crate::dsp::bank::Pairs;
use crate::dsp::harmonics::{CHANNELS, Gains, LATERAL_CHANNELS, harmonics, lateral_harmonics};
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::{Fft, taper};
use crate::dsp::{Aligned, glide};
use crate::geometry::{Vector, even_sphere};

const DIRECTIONS: usize = 256;
const BIN_HZ: f64 = 375.0;
const PHASE_LIMIT_HZ: f32 = 2000.0;

/// One bin of one ear's filters.
#[derive(Clone, Copy, Default)]
struct Bin {
    re: Gains,
    im: Gains,
}

pub struct Decoder {
    pub taps: usize,
    /// Of a sound from the median plane.
    pub delay_samples: usize,
    pub rate_hz: f32,
    /// `[ear][channel][tap]`
    filters: Aligned,
    /// For the lateral harmonics: the mean of the left ear and the mirrored right one.
    pub symmetric: Pairs,
}

impl Decoder {
    /// How much later than the other engines it is. The filters ring before their peak, and need the same
    /// time for that at every rate.
    pub fn lateness_samples(rate_hz: f64) -> f64 {
        glide::LATENCY as f64 * (rate_hz / 48_000.0 - 1.0).max(0.0)
    }

    /// `[channel][tap]`
    #[inline(always)]
    pub fn ear(&self, ear: usize) -> &[f32] {
        &self.filters[ear * CHANNELS * self.taps..][..CHANNELS * self.taps]
    }

    pub fn new(table: &ProcessedTable, rate_hz: f64) -> Self {
        Self::of_order(table, rate_hz, 3)
    }

    /// A lower order is fitted by itself, because leaving channels out would dull it.
    pub fn of_order(table: &ProcessedTable, rate_hz: f64, order: usize) -> Self {
        let taps = table.taps;
        // The same bins at every rate give the same decoder at every rate.
        let size = (2 * (rate_hz / BIN_HZ / 2.0).round() as usize).max(taps);
        let mut fft = Fft::new(size);
        let mut gains: Vec<Gains> =
            even_sphere(DIRECTIONS).map(|direction| harmonics(direction.single(), 1.0)).collect();
        gains.iter_mut().for_each(|gains| gains[(order + 1).pow(2)..].fill(0.0));
        let padded = |direction: Vector| {
            let lateral = lateral_harmonics(direction.single(), 1.0);
            std::array::from_fn(|channel| lateral.get(channel).copied().unwrap_or(0.0))
        };
        let lateral: Vec<Gains> = even_sphere(DIRECTIONS).map(padded).collect();
        let bin_hz = rate_hz as f32 / size as f32;
        let latency_s = ((glide::LATENCY as f64 + Self::lateness_samples(rate_hz)) / rate_hz) as f32;
        let delay_of = |delay_s: f32| Complex32::cis(-TAU * bin_hz * (delay_s + latency_s));

        // `[bin][direction]`
        let mut responses = |ear: usize, side: f64| {
            let (mut wanted, mut pair) =
                (vec![[Complex32::ZERO; DIRECTIONS]; fft.bins.len()], vec![0.0; 2 * taps]);
            for (index, direction) in even_sphere(DIRECTIONS).enumerate() {
                let point = GridPoint::new(Vector { x: side * direction.x, ..direction });
                let delays_s = table.ear_delays_s(table.read(&point, 1.0, &mut pair), 1.0);
                let (step, mut turn) = (delay_of(delays_s[ear]), Complex32::ONE);
                for (directions, bin) in wanted.iter_mut().zip(fft.spectrum(&pair[ear * taps..][..taps])) {
                    directions[index] = bin * turn;
                    turn *= step;
                }
            }
            wanted
        };
        let [left, right, mut mean] = [responses(0, 1.0), responses(1, 1.0), responses(1, -1.0)];
        for (mirrored, left) in mean.as_flattened_mut().iter_mut().zip(left.as_flattened()) {
            let (sum, power) = (*mirrored + left, 0.5 * (mirrored.norm_sqr() + left.norm_sqr()));
            *mirrored = sum * (power / sum.norm_sqr().max(1e-20)).sqrt();
        }

        let [mut both_ears, mut symmetric] = [2, 1].map(|ears| Aligned::zeros(ears * CHANNELS * taps));
        let banks = both_ears.chunks_exact_mut(CHANNELS * taps).chain([&mut *symmetric]);
        for (bank, (wanted, filters)) in [left, right, mean].iter().zip(banks).enumerate() {
            let mut bins: Vec<Bin> = Vec::with_capacity(wanted.len());
            for (index, wanted) in wanted.iter().enumerate() {
                let before =
                    bins.last().filter(|_| index as f32 * bin_hz > PHASE_LIMIT_HZ * order as f32 / 3.0);
                bins.push(vectorised(
                    #[inline(always)]
                    || fit(&gains, wanted, before.map(|bin| (bin, &gains[..])), delay_of(CENTRE_DELAY_S)),
                ));
            }
            // Reflections keep the phases of third order, and so its timing.
            for (bin, wanted) in bins.iter_mut().zip(wanted).filter(|_| bank == 2) {
                *bin = vectorised(
                    #[inline(always)]
                    || fit(&lateral, wanted, Some((bin, &gains)), Complex32::ONE),
                );
            }
            for (channel, filter) in filters.chunks_exact_mut(taps).enumerate() {
                fft.bins
                    .iter_mut()
                    .zip(&bins)
                    .for_each(|(value, bin)| *value = Complex32::new(bin.re[channel], bin.im[channel]));
                filter.iter_mut().zip(fft.inverse()).for_each(|(tap, value)| *tap = value / size as f32);
            }
        }
        // The second round mends what the window did to the first.
        let length = (0.5 * size as f64).max(0.5 * taps as f64 + 8.0).min(taps as f64);
        for _ in 0..2 {
            flatten_diffuse_field(&mut both_ears, taps, length);
            flatten_diffuse_field(&mut symmetric, taps, length);
        }
        Self {
            taps,
            rate_hz: rate_hz as f32,
            delay_samples: ((CENTRE_DELAY_S + latency_s) * rate_hz as f32).round() as usize,
            filters: both_ears,
            symmetric: Pairs::of_filters(&symmetric[..LATERAL_CHANNELS * taps], taps),
        }
    }
}

/// The harmonics are orthonormal, so the mean power over all directions is the sum over channels.
fn flatten_diffuse_field(filters: &mut [f32], taps: usize, length: f64) {
    let (mut fft, window) = (Fft::new(4 * taps), taper(taps, length));
    let (mut powers, share) = (vec![1e-6; fft.bins.len()], (CHANNELS * taps) as f32 / filters.len() as f32);
    for filter in filters.chunks_exact_mut(taps) {
        filter.iter_mut().zip(&window).for_each(|(tap, weight)| *tap *= weight);
        powers.iter_mut().zip(fft.spectrum(filter)).for_each(|(power, bin)| *power += share * bin.norm_sqr());
    }
    let equaliser = fft.minimum_phase(powers.iter().map(|power| -power.max(0.05).ln()), taps);
    let equaliser: Vec<Complex32> =
        fft.spectrum(&equaliser).iter().map(|bin| bin / (4 * taps) as f32).collect();
    for filter in filters.chunks_exact_mut(taps) {
        fft.spectrum(filter);
        fft.bins.iter_mut().zip(&equaliser).for_each(|(bin, gain)| *bin *= gain);
        filter.copy_from_slice(&fft.inverse()[..taps]);
    }
}

/// With a `model`, which is a bin and its harmonics, each direction takes its phase from there, one `step` of
/// delay on.
#[inline(always)]
fn fit(
    gains: &[Gains],
    wanted: &[Complex32; DIRECTIONS],
    model: Option<(&Bin, &[Gains])>,
    step: Complex32,
) -> Bin {
    use crate::dsp::math::dot;
    let mut bin = Bin::default();
    for (direction, (gains, &wanted)) in gains.iter().zip(wanted).enumerate() {
        let value = model.map_or(wanted, |(model, basis)| {
            let phase =
                Complex32::new(dot(&model.re, &basis[direction]), dot(&model.im, &basis[direction])) * step;
            phase * (wanted.norm_sqr() / phase.norm_sqr().max(1e-20)).sqrt()
        }) / DIRECTIONS as f32;
        for (channel, gain) in gains.iter().enumerate() {
            bin.re[channel] += gain * value.re;
            bin.im[channel] += gain * value.im;
        }
    }
    bin
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hrtf::BuiltIn;

    #[test]
    fn reflections_have_the_heads_spectrum_nearly_as_well_as_third_order_has() {
        for head in [BuiltIn::Ku100, BuiltIn::Kemar].map(|head| head.prepare(48_000.0).unwrap()) {
            let (decoder, mut fft, mut errors_db) = (head.decoder(), Fft::new(1024), [0.0; 2]);
            let mut levels_db = |filter: &[f32]| -> Vec<f32> {
                let (bins, edge) =
                    (fft.spectrum(filter), |step: i32| (19.0 * 2f32.powf(step as f32 / 3.0)) as usize);
                let band = |step: i32| {
                    bins[edge(step)..edge(step + 1)].iter().map(|bin| bin.norm_sqr()).sum::<f32>()
                };
                (-6..=12).map(|step| 10.0 * band(step).log10()).collect()
            };
            let mut pairs = decoder.symmetric.values().to_vec();
            rustfft::FftPlanner::new().plan_fft_inverse(128).process(&mut pairs);
            let symmetric: Vec<f32> = (pairs.chunks(128))
                .flat_map(|pair| {
                    pair[..64].iter().map(|tap| tap.re).chain(pair[..64].iter().map(|tap| -tap.im))
                })
                .collect();
            for direction in even_sphere(200) {
                let mut pair = [0.0; 128];
                head.processed().read(&GridPoint::new(direction), 1.0, &mut pair);
                let (wanted, place) = (levels_db(&pair[..64]), direction.single());
                let ways = [
                    (decoder.ear(0), &harmonics(place, 1.0)[..]),
                    (&symmetric, &lateral_harmonics(place, 1.0)),
                ];
                for ((filters, gains), error_db) in ways.into_iter().zip(&mut errors_db) {
                    let tap = |tap: usize| {
                        filters[tap..].iter().step_by(64).zip(gains).map(|(tap, gain)| tap * gain).sum()
                    };
                    let heard = levels_db(&std::array::from_fn::<f32, 64, _>(tap));
                    *error_db +=
                        heard.iter().zip(&wanted).map(|(heard, wanted)| (heard - wanted).abs()).sum::<f32>()
                            / 3800.0;
                }
            }
            println!("third order, and reflections: {errors_db:.2?} dB");
            assert!(errors_db[1] < errors_db[0] + 0.6);
        }
    }
}
