//! The table of Raw HRIR: a set's own responses, with one gain and one delay taken out of them all.

use super::HeadError;
use super::measurements::{DECODED_LIMIT_BYTES, Measurements, onset};
use super::mesh::Mesh;
use crate::dsp::convolver::{Mixture, Partitions, head_taps};
use crate::dsp::kernels::TAP_MULTIPLE;
use crate::dsp::math::dot;
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::Fft;
use crate::dsp::{glide, resample};
use crate::geometry::Vector;

/// No direction may be more than 15 dB above the input, and no frequency more than 30 dB.
const ENERGY_LIMIT: f32 = 31.6;
const RESONANCE_LIMIT: f32 = 1000.0;
/// Weights below this are dropped, so that a direction typed to two decimals is the measured one.
const NEGLIGIBLE_WEIGHT: f32 = 2e-3;

pub struct RawTable {
    mesh: Mesh,
    /// The one or two measurements that stand in for each filler.
    stand_ins: Vec<[(usize, f32); 2]>,
    /// `[measurement][ear][start_len]`: the start of each response, which is convolved directly.
    starts: Vec<f32>,
    start_len: usize,
    /// When each ear's sound arrives, in samples.
    arrivals: Vec<[f32; 2]>,
    pub head_taps: usize,
    pub taps: usize,
    /// All that comes after `head_taps`.
    pub partitions: Partitions,
}

impl RawTable {
    pub fn check_size(set: &Measurements, rate_hz: f64) -> Result<(), HeadError> {
        let bytes = (set.responses.len() * size_of::<f32>()) as f64 * rate_hz / set.info.rate_hz;
        if bytes <= DECODED_LIMIT_BYTES as f64 {
            return Ok(());
        }
        let gib = bytes / f64::from(1 << 30);
        Err(HeadError::PastLimit(format!(
            "at {rate_hz} Hz it would be {gib:.1} GiB of data; the limit is 1 GiB"
        )))
    }

    /// Takes the set's responses.
    pub fn new(set: &mut Measurements, mesh: Mesh, rate_hz: f64) -> Self {
        let ratio = rate_hz / set.info.rate_hz;
        let origin = common_delay(set, ratio);
        let ringing = if ratio == 1.0 { 0.0 } else { 8.0 * ratio.max(1.0) };
        let taps = (((set.info.taps as isize - origin) as f64 * ratio + ringing).ceil() as usize).max(1);
        // Found at the file's own rate, so that mixing is the same at every rate of the audio.
        let early =
            (origin + (head_taps(rate_hz) as f64 / ratio) as isize).clamp(1, set.info.taps as isize) as usize;
        let found = |response: &[f32]| (arrival(&response[..early]) - origin as f32).max(0.0) * ratio as f32;
        let arrivals: Vec<f32> = set.responses.chunks_exact(set.info.taps).map(found).collect();
        let mut responses =
            resample::responses(&std::mem::take(&mut set.responses), set.info.taps, ratio, origin, taps);
        let gain = normalising_gain(&responses, taps, &mesh, rate_hz);
        responses.iter_mut().for_each(|sample| *sample *= gain);

        let head_taps = head_taps(rate_hz).min(taps.next_multiple_of(TAP_MULTIPLE));
        let start_len = taps.min(head_taps + head_taps / 2);
        let rows = || responses.chunks_exact(taps);
        Self {
            stand_ins: mesh.fillers().iter().map(|&filler| stand_ins(mesh.measured(), filler)).collect(),
            mesh,
            arrivals: arrivals.as_chunks().0.to_vec(),
            partitions: Partitions::new(&responses, taps, head_taps),
            starts: if start_len == taps {
                responses
            } else {
                rows().flat_map(|row| &row[..start_len]).copied().collect()
            },
            start_len,
            head_taps,
            taps,
        }
    }

    /// The measurements around a direction.
    pub fn mixture(&self, direction: Vector) -> Mixture {
        let corners =
            self.mesh.locate(direction).map(|(at, weight)| (at, (weight - NEGLIGIBLE_WEIGHT).max(0.0)));
        let total: f32 = corners.iter().map(|corner| corner.1).sum();
        let mut mixture = Mixture::default();
        for (vertex, weight) in corners {
            let filler = vertex.checked_sub(self.arrivals.len());
            for (measurement, share) in filler.map_or([(vertex, 1.0), (vertex, 0.0)], |at| self.stand_ins[at])
            {
                mixture.add(measurement, share * weight / total);
            }
        }
        mixture
    }

    /// Writes the start of the left response and then the right, each moved to a common arrival first.
    pub fn write_head(&self, mixture: &Mixture, output: &mut [f32]) {
        output.fill(0.0);
        for (ear, output) in output.chunks_exact_mut(self.head_taps).enumerate() {
            let arrival: f32 = mixture.iter().map(|(at, weight)| weight * self.arrivals[at][ear]).sum();
            for (measurement, weight) in mixture.iter() {
                let response = &self.starts[(2 * measurement + ear) * self.start_len..][..self.start_len];
                vectorised(
                    #[inline(always)]
                    || add_delayed(response, arrival - self.arrivals[measurement][ear], weight, output),
                );
            }
        }
    }
}

#[inline(always)]
fn add_delayed(response: &[f32], delay: f32, gain: f32, output: &mut [f32]) {
    let taps = glide::interpolator(delay - delay.floor(), gain);
    for (index, &tap) in taps[..glide::TAPS].iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
        let shift = delay.floor() as isize + (glide::TAPS - 1 - glide::LATENCY) as isize - index as isize;
        let output = output.get_mut(shift.max(0) as usize..).unwrap_or_default();
        let response = response.get((-shift).max(0) as usize..).unwrap_or_default();
        output.iter_mut().zip(response).for_each(|(sum, sample)| *sum += tap * sample);
    }
}

/// The samples before the set's earliest sound. It is negative if resampling needs room to ring.
fn common_delay(set: &Measurements, ratio: f64) -> isize {
    let rows = || set.responses.chunks_exact(set.info.taps);
    let earliest = rows().map(onset).min().unwrap_or(0);
    let energy = |end: usize| -> f64 { rows().map(|row| f64::from(dot(&row[..end], &row[..end]))).sum() };
    let total = energy(set.info.taps);
    // What is cut lies 50 dB down, unless noise would then keep more than a millisecond of waiting.
    let mut cuts = (earliest.saturating_sub((1e-3 * set.info.rate_hz) as usize)..=earliest).rev();
    let in_noise = earliest.saturating_sub((2.5e-4 * set.info.rate_hz) as usize);
    let cut = cuts.find(|&cut| energy(cut) <= 1e-5 * total).unwrap_or(in_noise) as isize;
    if ratio == 1.0 { cut } else { cut.min(earliest as isize - (6.0 / ratio.min(1.0)) as isize) }
}

/// The gain that gives pink noise the same loudness at the ears, on average, within safe limits.
fn normalising_gain(responses: &[f32], taps: usize, mesh: &Mesh, rate_hz: f64) -> f32 {
    let rows = || responses.chunks_exact(taps);
    let energies: Vec<f32> = rows().map(|row| dot(row, row)).collect();
    let loudest =
        (0..energies.len()).max_by(|&one, &other| energies[one].total_cmp(&energies[other])).unwrap_or(0);
    let mut fft = Fft::new(taps.max((rate_hz / 200.0) as usize).next_power_of_two());
    let bin_hz = rate_hz / fft.size() as f64;
    // Each bin counts for the octaves that it spans between 100 Hz and 16 kHz.
    let edge =
        |bin: usize, side: f64| ((bin as f64 + side) * bin_hz).clamp(100.0, f64::min(16e3, 0.4 * rate_hz));
    let octaves: Vec<f32> =
        (0..fft.bins.len()).map(|bin| (edge(bin, 0.5) / edge(bin, -0.5)).log2() as f32).collect();
    let (mut loudness, mut resonance) = (0.0, 0.0f32);
    let mut powers = vec![0.0; fft.bins.len()];
    for (measurement, share) in mesh.solid_angles().into_iter().chain([(loudest / 2, 0.0)]) {
        for row in rows().skip(2 * measurement).take(2) {
            powers.iter_mut().zip(fft.spectrum(row)).for_each(|(power, bin)| *power = bin.norm_sqr());
            loudness += 0.5 * share * dot(&powers, &octaves);
            resonance = resonance.max(crate::dsp::math::peak(&powers));
        }
    }
    let loudness = loudness / octaves.iter().sum::<f32>();
    loudness.max(energies[loudest] / ENERGY_LIMIT).max(resonance / RESONANCE_LIMIT).max(1e-12).sqrt().recip()
}

/// When a tenth of the energy has come. Unlike a threshold, this varies smoothly with direction.
fn arrival(response: &[f32]) -> f32 {
    let mut missing = 0.1 * dot(response, response);
    for (index, sample) in response.iter().enumerate() {
        if sample * sample > missing {
            return index as f32 + missing / (sample * sample);
        }
        missing -= sample * sample;
    }
    0.0
}

/// The nearest measurement, and the nearest on the other side of the hole if there is one.
fn stand_ins(measured: &[Vector], filler: Vector) -> [(usize, f32); 2] {
    let nearest = |allowed: &dyn Fn(Vector) -> bool| {
        let candidates = (0..measured.len()).filter(|&index| allowed(measured[index]));
        candidates.max_by(|&one, &other| measured[one].dot(filler).total_cmp(&measured[other].dot(filler)))
    };
    let first = nearest(&|_| true).unwrap_or(0);
    let sideways =
        |direction: Vector| (direction - filler * direction.dot(filler)).unit().unwrap_or_default();
    let Some(second) = nearest(&|direction| sideways(direction).dot(sideways(measured[first])) < -0.9) else {
        return [(first, 1.0), (first, 0.0)];
    };
    let [near, far] = [first, second].map(|index| measured[index].angle_rad(filler).powi(-4) as f32);
    [(first, near / (near + far)), (second, far / (near + far))]
}
