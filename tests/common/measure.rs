//! Measurements on binaural output. docs/measurements.md defines them.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

pub const RATE: f64 = 48_000.0;
pub type Stereo = [Vec<f32>; 2];

pub fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

pub fn energy(signal: &[f32]) -> f64 {
    signal.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().inspect(|value| assert!(!value.is_nan())).fold(f64::NEG_INFINITY, f64::max)
}

pub fn part(stereo: &Stereo, range: std::ops::Range<usize>) -> Stereo {
    [0, 1].map(|ear| stereo[ear][range.clone()].to_vec())
}

thread_local! {
    static PLANNER: std::cell::RefCell<RealFftPlanner<f64>> = RealFftPlanner::new().into();
}

pub fn spectrum(signal: impl IntoIterator<Item = impl Into<f64>>, size: usize) -> Vec<Complex64> {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size));
    let (mut input, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
    input.iter_mut().zip(signal).for_each(|(sample, value)| *sample = value.into());
    plan.process(&mut input, &mut bins).unwrap();
    bins
}

pub fn signal_of(mut bins: Vec<Complex64>) -> Vec<f64> {
    let size = 2 * (bins.len() - 1);
    let mut output = vec![0.0; size];
    _ = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size)).process(&mut bins, &mut output);
    output.iter().map(|sample| sample / size as f64).collect()
}

/// Convolution in 64 bits, cut to the length of the signal.
pub fn convolved(signal: &[f32], response: &[f32]) -> Vec<f64> {
    let size = (signal.len() + response.len()).next_power_of_two();
    let [first, second] = [signal, response].map(|samples| spectrum(samples.iter().copied(), size));
    signal_of(first.iter().zip(second).map(|(one, other)| one * other).collect())[..signal.len()].to_vec()
}

/// Keeps the band, with soft edges and no delay.
pub fn band_passed(signal: &[f32], rate: f64, low_hz: f64, high_hz: f64) -> Vec<f32> {
    let (lead, size) = (rate as usize / 10, (signal.len() + rate as usize / 5).next_power_of_two());
    let mut bins = spectrum(std::iter::repeat_n(0.0, lead).chain(signal.iter().copied()), size);
    for (index, bin) in bins.iter_mut().enumerate() {
        let hz = index as f64 * rate / size as f64;
        *bin /= ((1.0 + (low_hz / hz.max(1e-9)).powi(12)) * (1.0 + (hz / high_hz).powi(12))).sqrt();
    }
    signal_of(bins)[lead..][..signal.len()].iter().map(|&sample| sample as f32).collect()
}

pub fn response_at(signal: &[f32], hz: f64, rate: f64) -> Complex64 {
    let term =
        |(at, &sample): (usize, &f32)| Complex64::from_polar(sample.into(), -TAU * hz * at as f64 / rate);
    signal.iter().enumerate().map(term).sum()
}

pub fn level_db(signal: &[f32], hz: f64, rate: f64) -> f64 {
    db(response_at(signal, hz, rate).norm_sqr())
}

/// The power in each bin, over both ears, under a Kaiser window with β = 16.
pub fn windowed_power(stereo: &Stereo) -> Vec<f64> {
    let len = stereo[0].len();
    let bessel = |x: f64| {
        (1..40)
            .fold((1.0, 1.0), |(sum, term): (f64, f64), k| {
                let term = term * (x / 2.0 / f64::from(k)).powi(2);
                (sum + term, term)
            })
            .0
    };
    let window: Vec<f64> = (0..len)
        .map(|at| bessel(16.0 * (1.0 - (2.0 * at as f64 / len as f64 - 1.0).powi(2)).sqrt()))
        .collect();
    let [left, right] = [0, 1].map(|ear| {
        spectrum(stereo[ear].iter().zip(&window).map(|(&sample, weight)| f64::from(sample) * weight), len)
    });
    left.iter().zip(right).map(|(left, right)| left.norm_sqr() + right.norm_sqr()).collect()
}

/// Energy more than 60 Hz from a tone, against all energy. The first half second is skipped.
pub fn movement_noise_db(stereo: &Stereo, hz: f64) -> f64 {
    let steady = part(stereo, RATE as usize / 2..stereo[0].len());
    let (power, bin_hz) = (windowed_power(&steady), RATE / steady[0].len() as f64);
    let outside = power.iter().enumerate().filter(|(bin, _)| (*bin as f64 * bin_hz - hz).abs() > 60.0);
    db(outside.map(|(_, power)| power).sum::<f64>() / power.iter().sum::<f64>())
}

/// How loud a click is: the peak above 3 kHz, against the peak of a low tone. The ends are skipped.
pub fn click_db(stereo: &Stereo) -> f64 {
    let (len, edge) = (stereo[0].len(), RATE as usize / 10);
    let peak =
        |signal: &[f32]| largest(signal[edge..len - edge].iter().map(|sample| f64::from(sample.abs())));
    let clicks = largest(stereo.iter().map(|ear| peak(&band_passed(ear, RATE, 3000.0, 1e9))));
    2.0 * db(clicks / largest(stereo.iter().map(|ear| peak(ear))))
}

/// Third octaves, by their steps from 1 kHz: −15 is 31 Hz, −6 is 250 Hz and 12 is 16 kHz.
pub fn third_octaves(steps: std::ops::RangeInclusive<i32>) -> Vec<f64> {
    steps.map(|step| 1000.0 * 2f64.powf(f64::from(step) / 3.0)).collect()
}

pub fn powers(response: &[f32], rate: f64) -> Vec<f64> {
    let size = response.len().max(rate as usize / 3).next_power_of_two();
    spectrum(response.iter().copied(), size).iter().map(Complex64::norm_sqr).collect()
}

pub fn in_bands(powers: &[f64], rate: f64, centres: &[f64]) -> Vec<f64> {
    let bin = |hz: f64| (hz / rate * 2.0 * (powers.len() - 1) as f64).ceil() as usize;
    let edge = 2f64.powf(1.0 / 6.0);
    centres
        .iter()
        .map(|centre| mean(powers[bin(centre / edge)..bin(centre * edge)].iter().copied()))
        .collect()
}

pub fn band_powers(response: &[f32], rate: f64, centres: &[f64]) -> Vec<f64> {
    in_bands(&powers(response, rate), rate, centres)
}

/// The peak of the cross-correlation from 200 Hz to 1.5 kHz; positive when the right ear leads.
pub fn itd_us(response: &Stereo, rate: f64) -> f64 {
    let size = response[0].len().max(rate as usize / 6).next_power_of_two();
    let [left, right] = [0, 1].map(|ear| spectrum(response[ear].iter().copied(), size));
    let bins = (0..left.len()).map(|bin| (bin as f64 * rate / size as f64, left[bin] * right[bin].conj()));
    let band: Vec<_> = bins.filter(|(hz, _)| (200.0..1500.0).contains(hz)).collect();
    let score = |us: f64| {
        band.iter().map(|(hz, cross)| (cross * Complex64::cis(TAU * hz * us * 1e-6)).re).sum::<f64>()
    };
    [(40.0, 30), (4.0, 10), (0.25, 16)].into_iter().fold(0.0, |around, (step, steps)| {
        let scored = (-steps..=steps).map(|at| around + step * f64::from(at)).map(|us| (us, score(us)));
        scored.max_by(|one, other| one.1.total_cmp(&other.1)).unwrap().0
    })
}

/// Positive when the right ear is louder.
pub fn ild_db(stereo: &Stereo) -> f64 {
    db(energy(&stereo[1]) / energy(&stereo[0]))
}

pub fn peak(stereo: &Stereo) -> f64 {
    largest(stereo.iter().flatten().map(|sample| f64::from(sample.abs())))
}

/// The first sample within 20 dB of the peak, in either ear.
pub fn onset(response: &Stereo) -> usize {
    let threshold = 0.1 * peak(response) as f32;
    (0..).find(|&at| response.iter().any(|ear| ear[at].abs() > threshold)).unwrap()
}

/// The peak of the difference, against the peak of the first.
pub fn null_db(first: &Stereo, second: &Stereo) -> f64 {
    assert_eq!(first[0].len(), second[0].len());
    assert!(peak(first) > 0.0, "nothing to compare");
    let differences = first
        .iter()
        .flatten()
        .zip(second.iter().flatten())
        .map(|(one, other)| f64::from((one - other).abs()));
    2.0 * db(largest(differences) / peak(first))
}
