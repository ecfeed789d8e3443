//! Fractional delays with a flat passband, still or gliding.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use pulp::{Arch, Simd, WithSimd};

use super::kernels::{load, store};
use super::math::least_squares;
use super::{Block, Line, Ramp, Span, TICK};

pub const TAPS: usize = 12;
/// Samples that the interpolator adds to every delay.
pub const LATENCY: usize = TAPS / 2 - 1;
const PHASES: usize = 128;
/// The passband's edge as a share of the sample rate: 19.7 kHz at 48 kHz.
const PASSBAND: f64 = 0.41;

/// Oldest sample first, padded to a whole vector.
type Taps = [f32; 16];

/// Least-squares interpolators for delays of 0 to 1 sample. Low frequencies weigh most, because
/// their error is what would be heard as a whistle on a moving tone.
static TABLE: LazyLock<[Taps; PHASES + 1]> = LazyLock::new(|| {
    const POINTS: usize = 48;
    let points = || {
        (0..POINTS).flat_map(|point| {
            let cycles = PASSBAND * (point as f64 + 0.5) / POINTS as f64;
            [0.0, TAU / 4.0].map(|quadrature| (TAU * cycles, quadrature, (0.03 + cycles).powi(-2)))
        })
    };
    let basis: Vec<[f64; TAPS]> = points()
        .map(|(omega, quadrature, weight)| {
            std::array::from_fn(|tap| weight * (omega * (TAPS - 1 - tap) as f64 + quadrature).cos())
        })
        .collect();
    std::array::from_fn(|phase| {
        let delay = LATENCY as f64 + phase as f64 / PHASES as f64;
        let wanted = points().map(|(omega, quadrature, weight)| weight * (omega * delay + quadrature).cos());
        let solved = least_squares(&basis, wanted);
        // Rounding makes whole delays exact.
        std::array::from_fn(|tap| solved.get(tap).map_or(0.0, |value| ((value * 1e7).round() / 1e7) as f32))
    })
});

/// A line that can be read at delays of up to `longest` samples.
pub fn line(longest: usize) -> Line {
    // Designing the table is no work for the audio thread.
    LazyLock::force(&TABLE);
    Line::new(longest + TAPS, TICK + 16)
}

/// The taps for a delay of [`LATENCY`] plus `fraction` samples, oldest sample first.
#[inline(always)]
pub fn interpolator(fraction: f32, gain: f32) -> Taps {
    let position = fraction * PHASES as f32;
    let phase = (position as u32 as usize).min(PHASES - 1);
    let share = position - phase as f32;
    let table = &*TABLE;
    let mut taps = table[phase];
    for (tap, next) in taps.iter_mut().zip(&table[phase + 1]) {
        *tap = gain * (*tap + (next - *tap) * share);
    }
    taps
}

/// Sets `output` to the line, delayed by [`LATENCY`] plus `delay` samples and scaled by `gain`.
///
/// A moving delay is exact every `CELL` samples and fades from one such point to the next, which
/// keeps the work in vectors.
#[inline]
pub fn read<const CELL: usize>(span: Span, line: &Line, delay: Ramp, gain: Ramp, output: &mut Block) {
    Arch::new().dispatch(Read::<CELL> { span, line, delay, gain, output });
}

struct Read<'a, const CELL: usize> {
    span: Span,
    line: &'a Line,
    delay: Ramp,
    gain: Ramp,
    output: &'a mut Block,
}

impl<'a, const CELL: usize> Read<'a, CELL> {
    const CELL_PROGRESS: [f32; CELL] = {
        let mut progress = [0.0; CELL];
        let mut index = 0;
        while index < CELL {
            progress[index] = (index + 1) as f32 / CELL as f32;
            index += 1;
        }
        progress
    };

    /// The samples and taps for the delay as it is `at` samples into the tick.
    #[inline(always)]
    fn point(&self, at: usize) -> (&'a [f32], Taps) {
        let progress = at as f32 / TICK as f32;
        let delay = self.delay.at(progress).max(0.0).min((self.line.history() - TAPS) as f32);
        let whole = delay as u32;
        let window = self.line.window(whole as usize + TAPS - 1, TICK + TAPS - 1);
        (window, interpolator(delay - whole as f32, self.gain.at(progress)))
    }
}

#[inline(always)]
fn interpolate<S: Simd>(simd: S, window: &[f32], taps: &Taps, at: usize) -> S::f32s {
    let window = &window[at..at + S::F32_LANES + TAPS - 1];
    let mut sum = simd.splat_f32s(0.0);
    for (offset, &tap) in taps[..TAPS].iter().enumerate() {
        sum = simd.mul_add_e_f32s(simd.splat_f32s(tap), load::<S>(window, offset), sum);
    }
    sum
}

impl<const CELL: usize> WithSimd for Read<'_, CELL> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let lanes = S::F32_LANES;
        let cells = self.span.start / CELL..self.span.end.div_ceil(CELL);
        let mut from = self.point(cells.start * CELL);
        if self.delay.from == self.delay.to && self.gain.from == self.gain.to {
            for vector in self.span.start / lanes..self.span.end.div_ceil(lanes) {
                let sum = interpolate(simd, from.0, &from.1, vector * lanes);
                store::<S>(&mut self.output.0, vector * lanes, sum);
            }
            return;
        }
        for cell in cells {
            let to = self.point((cell + 1) * CELL);
            for vector in 0..CELL / lanes {
                let at = cell * CELL + vector * lanes;
                let old = interpolate(simd, from.0, &from.1, at);
                let new = interpolate(simd, to.0, &to.1, at);
                let progress = load::<S>(&Self::CELL_PROGRESS, vector * lanes);
                store::<S>(
                    &mut self.output.0,
                    at,
                    simd.mul_add_e_f32s(simd.sub_f32s(new, old), progress, old),
                );
            }
            from = to;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::kernels::available;

    #[test]
    fn whole_delays_are_exact() {
        let mut expected = [0.0; 16];
        expected[TAPS - 1 - LATENCY] = 1.0;
        assert_eq!(interpolator(0.0, 1.0), expected);
    }

    #[test]
    fn the_passband_is_flat_and_nothing_is_boosted() {
        for (phase, percent) in (0..20).flat_map(|phase| (0..=50).map(move |percent| (phase, percent))) {
            let omega = TAU * f64::from(percent) / 100.0;
            let taps = interpolator(phase as f32 / 20.0, 1.0);
            let part = |wave: fn(f64) -> f64| -> f64 {
                taps.iter().enumerate().map(|(at, &tap)| f64::from(tap) * wave(omega * at as f64)).sum()
            };
            let level_db = 20.0 * part(f64::cos).hypot(part(f64::sin)).log10();
            assert!(level_db < 0.2 && (percent > 39 || level_db > -0.2), "{level_db} dB at {percent} %");
        }
    }

    #[test]
    fn every_kernel_delays_a_sine_as_the_formula_says() {
        let wave = |time: f64| (time * 0.2).sin() as f32;
        let mut line = line(200);
        for tick in 0..6 {
            line.write(Span::WHOLE, &Block(std::array::from_fn(|at| wave((tick * TICK + at) as f64))));
        }
        for arch in available() {
            for delay in [Ramp::steady(17.3), Ramp { from: 99.9, to: 100.1 }] {
                let (span, mut output) = (Span { start: 3, end: 61 }, Block::SILENT);
                arch.dispatch(Read::<16> { span, line: &line, delay, gain: Ramp::ONE, output: &mut output });
                for at in span.range() {
                    let delay = f64::from(delay.at((at + 1) as f32 / TICK as f32));
                    let expected = wave((5 * TICK + at - LATENCY) as f64 - delay);
                    assert!((output[at] - expected).abs() < 2e-4, "{arch:?}: {} {expected}", output[at]);
                }
            }
        }
    }
}
