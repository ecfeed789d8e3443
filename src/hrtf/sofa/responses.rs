//! Turns each of SOFA's data types into plain impulse responses, with their delays in place.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::{Complex32, Complex64};

use super::Layout;
use super::container::{Container, Variable};
use crate::dsp::math::dot;
use crate::dsp::resample::{HALF_WIDTH, windowed_sinc};
use crate::dsp::spectrum::Fft;
use crate::hrtf::measurements::check_size;
use crate::hrtf::{HeadError, HeadInfo};

/// Returns `[pair][ear][tap]`, and fills in the rate and the length.
pub fn read(file: &Container, info: &mut HeadInfo) -> Result<(Layout, Vec<f32>), HeadError> {
    if file.optional("EmitterPosition")?.is_some_and(|emitters| emitters.text("Type").contains("harmonics")) {
        return Err(HeadError::Unusable("it holds spherical harmonics; export it as directions".into()));
    }
    if file.has("Data.Real") && !file.has("Data.IR") {
        return from_spectra(file, info);
    }
    let is_recursive = file.has("Data.SOS") && !file.has("Data.IR");
    let data = Data::new(file, if is_recursive { "Data.SOS" } else { "Data.IR" })?;
    info.rate_hz = sample_rate(file)?;
    info.taps = if is_recursive { (0.01 * info.rate_hz) as usize } else { data.columns };
    check_size(data.layout.pairs(), info.taps, info.rate_hz)?;
    let responses =
        if is_recursive { from_sections(&data, info)? } else { data.rows(|sample| sample as f32)? };
    Ok((data.layout, with_delays(file, data.layout, responses, info)?))
}

/// A variable with a row of `columns` numbers for each measurement, ear and emitter.
struct Data {
    variable: Variable,
    layout: Layout,
    columns: usize,
    emitters_last: bool,
}

impl Data {
    fn new(file: &Container, name: &'static str) -> Result<Self, HeadError> {
        let variable = file.variable(name)?;
        let listed_emitters =
            file.optional("EmitterPosition")?.and_then(|emitters| emitters.shape.first().copied());
        let (measurements, receivers, emitters, columns, emitters_last) = match variable.shape[..] {
            [measurements, receivers, columns] => (measurements, receivers, 1, columns, false),
            [measurements, receivers, third, fourth] => {
                // SOFA 1 (FIRE) puts the emitters third and SOFA 2 (FIR-E) last, but files mix them up.
                let last = match listed_emitters {
                    Some(count) if (count == third) != (count == fourth) => count == fourth,
                    _ => !file.text("DataType").eq_ignore_ascii_case("FIRE"),
                };
                let (emitters, columns) = if last { (fourth, third) } else { (third, fourth) };
                (measurements, receivers, emitters, columns, last)
            }
            _ => return Err(variable.wrong_shape("measurements, receivers and samples are needed")),
        };
        if receivers != 2 {
            let plural = if receivers == 1 { "" } else { "s" };
            return Err(HeadError::Unusable(format!(
                "it has {receivers} receiver{plural}, and a head needs two ears"
            )));
        }
        Ok(Self { variable, layout: Layout { measurements, emitters }, columns, emitters_last })
    }

    /// The rows in the order `[measurement][emitter][ear]`.
    fn rows<T: Copy>(&self, convert: impl Fn(f64) -> T) -> Result<Vec<T>, HeadError> {
        // netCDF fills what was never written with 9.97e36.
        let stored =
            self.variable.numbers(|number| convert(if number.abs() > 9e36 { f64::NAN } else { number }))?;
        let (emitters, columns) = (self.layout.emitters, self.columns);
        if emitters == 1 {
            return Ok(stored);
        }
        let (emitter_step, column_step) = if self.emitters_last { (1, emitters) } else { (columns, 1) };
        let mut rows = Vec::with_capacity(stored.len());
        for measurement in stored.chunks_exact(2 * emitters * columns) {
            for emitter in 0..emitters {
                for ear in measurement.chunks_exact(emitters * columns) {
                    rows.extend(ear[emitter * emitter_step..].iter().step_by(column_step).take(columns));
                }
            }
        }
        Ok(rows)
    }
}

fn sample_rate(file: &Container) -> Result<f64, HeadError> {
    match file.variable("Data.SamplingRate")?.numbers(|rate| rate)?[..] {
        [first, ref others @ ..] if first.is_nan() || others.iter().all(|&rate| rate == first) => Ok(first),
        _ => Err(HeadError::Unusable("it does not have one sample rate for all measurements".into())),
    }
}

/// Moves each response by its `Data.Delay`, less the delay that all have in common.
fn with_delays(
    file: &Container,
    layout: Layout,
    responses: Vec<f32>,
    info: &mut HeadInfo,
) -> Result<Vec<f32>, HeadError> {
    let Some(variable) = file.optional("Data.Delay")? else { return Ok(responses) };
    let delays = variable.finite_numbers()?;
    let (least, most) =
        delays.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (at.min(low), at.max(high)));
    if least >= most {
        return Ok(responses);
    }
    let (rows, emitters) = match variable.shape[..] {
        [2] => (1, 1),
        [rows, 2] => (rows, 1),
        [rows, 2, emitters] => (rows, emitters),
        _ => (0, 0),
    };
    if ![1, layout.measurements].contains(&rows) || ![1, layout.emitters].contains(&emitters) {
        return Err(
            variable.wrong_shape(&format!("there are {} measurements of 2 ears", layout.measurements))
        );
    }
    let margin = if delays.iter().all(|delay| (delay - least).fract() == 0.0) { 0 } else { HALF_WIDTH };
    let taps = info.taps.saturating_add((most - least).ceil() as usize).saturating_add(2 * margin);
    check_size(layout.pairs(), taps, info.rate_hz)?;
    let mut moved = vec![0.0; layout.pairs() * 2 * taps];
    for (index, (old, new)) in responses.chunks_exact(info.taps).zip(moved.chunks_exact_mut(taps)).enumerate()
    {
        let (measurement, emitter, ear) =
            (index / 2 / layout.emitters, index / 2 % layout.emitters, index % 2);
        let delay = delays[(measurement % rows * 2 + ear) * emitters + emitter % emitters] - least;
        for shift in 0..=2 * margin {
            let weight = windowed_sinc(shift as f64 - margin as f64 - delay.fract()) as f32;
            new[delay as usize + shift..].iter_mut().zip(old).for_each(|(new, old)| *new += weight * old);
        }
    }
    info.taps = taps;
    info.repairs.push("The delays in Data.Delay were added to the responses.".into());
    Ok(moved)
}

/// Runs a click through second-order sections, each stored as b0 b1 b2 a0 a1 a2.
fn from_sections(data: &Data, info: &mut HeadInfo) -> Result<Vec<f32>, HeadError> {
    if data.columns == 0 || !data.columns.is_multiple_of(6) || data.columns > 6 * 256 {
        return Err(data.variable.wrong_shape("up to 256 sections of six numbers are needed"));
    }
    let mut responses = Vec::new();
    for sections in data.rows(|number| number)?.chunks_exact(data.columns) {
        let mut signal = vec![0.0; info.taps];
        signal[0] = 1.0;
        for &[b0, b1, b2, a0, a1, a2] in sections.as_chunks().0 {
            let mut state = [0.0; 2];
            for sample in &mut signal {
                let output = (b0 * *sample + state[0]) / a0;
                state = [b1 * *sample - a1 * output + state[1], b2 * *sample - a2 * output];
                *sample = output;
            }
        }
        responses.extend(signal.iter().map(|&sample| sample as f32));
    }
    info.repairs.push("Recursive filters were turned into impulse responses of 10 ms.".into());
    Ok(responses)
}

fn from_spectra(file: &Container, info: &mut HeadInfo) -> Result<(Layout, Vec<f32>), HeadError> {
    let (real, imaginary) = (Data::new(file, "Data.Real")?, Data::new(file, "Data.Imag")?);
    if imaginary.variable.shape != real.variable.shape {
        return Err(imaginary.variable.wrong_shape(&format!("Data.Real has {:?}", real.variable.shape)));
    }
    let hz = file.variable("N")?.finite_numbers()?;
    if hz.len() != real.columns
        || hz.len() < 2
        || hz[0] < 0.0
        || !hz.is_sorted_by(|lower, higher| lower < higher)
    {
        return Err(HeadError::Unusable(
            "N does not list a rising frequency for each value of the spectra".into(),
        ));
    }
    let top_hz = hz[hz.len() - 1];
    let finest_hz = hz.windows(2).map(|two| two[1] - two[0]).fold(f64::MAX, f64::min);
    let bins = ((top_hz / finest_hz).round() as usize).clamp(2, (2 * hz.len()).max(512));
    (info.rate_hz, info.taps) = (2.0 * top_hz, 2 * bins);
    check_size(real.layout.pairs(), info.taps, info.rate_hz)?;
    let mut fft = Fft::new(info.taps);
    let mut responses = Vec::with_capacity(real.layout.pairs() * 2 * info.taps);
    let (reals, mut imaginaries) = (real.rows(|part| part as f32)?, imaginary.rows(|part| part as f32)?);
    if louder_ear_lags(&hz, &reals, &imaginaries) {
        imaginaries.iter_mut().for_each(|part| *part = -*part);
        info.repairs.push("The phases ran backwards in time, and were reversed.".into());
    }
    for (real, imaginary) in reals.chunks_exact(hz.len()).zip(imaginaries.chunks_exact(hz.len())) {
        let values = real.iter().zip(imaginary).map(|(&re, &im)| Complex64::new(re.into(), im.into()));
        fill_evenly(&hz, values, &mut fft.bins);
        responses.extend_from_slice(fft.inverse());
    }
    make_causal(&mut responses, info.taps);
    info.repairs.push("Spectra were turned into impulse responses.".into());
    Ok((real.layout, responses))
}

/// Simulators often use the physicist's sign of phase, which would put the ITD on the wrong side.
fn louder_ear_lags(hz: &[f64], reals: &[f32], imaginaries: &[f32]) -> bool {
    // Above this, the phase between the ears can pass half a turn.
    let bass = hz.partition_point(|&hz| hz <= 500.0);
    let agreement = |(real, imaginary): (&[f32], &[f32])| {
        let [left, right] = [0, hz.len()].map(|ear| {
            (ear..ear + hz.len()).map(|bin| Complex64::new(real[bin].into(), imaginary[bin].into()))
        });
        let [left_energy, right_energy] =
            [&left, &right].map(|ear| ear.clone().map(|bin| bin.norm_sqr()).sum::<f64>());
        let right_lead: f64 = left.zip(right).take(bass).map(|(left, right)| (right * left.conj()).im).sum();
        right_lead * (right_energy - left_energy)
    };
    reals.chunks_exact(2 * hz.len()).zip(imaginaries.chunks_exact(2 * hz.len())).map(agreement).sum::<f64>()
        < 0.0
}

/// Joins magnitudes and unwrapped phases by straight lines, down to a real value at 0 Hz.
fn fill_evenly(hz: &[f64], values: impl Iterator<Item = Complex64>, bins: &mut [Complex32]) {
    let mut points: Vec<(f64, f64, f64)> = Vec::with_capacity(hz.len() + 1);
    for (&hz, value) in hz.iter().zip(values) {
        if points.is_empty() && hz > 0.0 {
            points.push((0.0, value.norm(), 0.0));
        }
        let before = points.last().map_or(0.0, |point| point.2);
        points.push((hz, value.norm(), before + (value.arg() - before + PI).rem_euclid(TAU) - PI));
    }
    let step_hz = hz[hz.len() - 1] / (bins.len() - 1) as f64;
    for (index, bin) in bins.iter_mut().enumerate() {
        let hz = index as f64 * step_hz;
        let next = points.partition_point(|point| point.0 < hz).clamp(1, points.len() - 1);
        let (low, high) = (points[next - 1], points[next]);
        let between = |low_value: f64, high_value: f64| {
            (low_value + (high_value - low_value) * (hz - low.0) / (high.0 - low.0)) as f32
        };
        *bin = Complex32::from_polar(between(low.1, high.1), between(low.2, high.2));
    }
}

/// Spectra measured against the head's centre put the near ear's sound before time 0, where it wraps
/// round to the end. Turning every response alike brings it back to the start.
fn make_causal(responses: &mut [f32], taps: usize) {
    let quarter = taps / 4;
    let energy = |range: std::ops::Range<usize>| -> f32 {
        responses
            .chunks_exact(taps)
            .map(|response| dot(&response[range.clone()], &response[range.clone()]))
            .sum()
    };
    if energy(taps - quarter..taps) > 0.01 * energy(0..taps) {
        responses.chunks_exact_mut(taps).for_each(|response| response.rotate_right(quarter));
    }
}
