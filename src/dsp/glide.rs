//! Fractional delays with a flat passband, still or gliding.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use pulp::Simd;

use super::block::{PROGRESS, ramp_at};
use super::math::least_squares;
use super::simd::{Fastest, load, store};
use super::{Block, Line, Ramp, Span, Step, TICK};

pub const TAPS: usize = 12;
/// Samples that the interpolator adds to every delay.
pub const LATENCY: usize = TAPS / 2 - 1;
const PHASES: usize = 128;
/// The passband's edge as a share of the sample rate: 19.7 kHz at 48 kHz.
const PASSBAND: f64 = 0.41;
/// A cheaper interpolator, with more ripple. Its fit reaches further, to hold 18 kHz at 44.1 kHz.
pub const SHORT_TAPS: usize = 8;
const SHORT_PASSBAND: f64 = 0.44;

/// A cubic chooses its four samples anew after this many.
pub(super) const CUBIC_CELL: usize = 16;

/// Oldest sample first, padded to a whole vector.
type Taps = [f32; 16];

type Table = [Taps; PHASES + 1];

static TABLE: LazyLock<Table> = LazyLock::new(|| design::<TAPS>(PASSBAND));
static SHORT_TABLE: LazyLock<Table> = LazyLock::new(|| design::<SHORT_TAPS>(SHORT_PASSBAND));

/// The filter, oldest sample first, that is nearest to a delay up to `highest` cycles a sample.
pub(super) fn fit<const LEN: usize>(delay: f64, highest: f64, weight: impl Fn(f64) -> f64) -> [f64; LEN] {
    const POINTS: usize = 48;
    let cycles = (0..POINTS).map(|point| highest * (point as f64 + 0.5) / POINTS as f64);
    let points = cycles.flat_map(|cycles| [0.0, TAU / 4.0].map(|quadrature| (cycles, quadrature)));
    let wave = |(cycles, quadrature): (f64, f64), delay: f64| {
        weight(cycles) * (TAU * cycles * delay + quadrature).cos()
    };
    let basis: Vec<[f64; LEN]> =
        points.clone().map(|point| std::array::from_fn(|tap| wave(point, (LEN - 1 - tap) as f64))).collect();
    // Rounding makes whole delays exact.
    least_squares(&basis, points.map(|point| wave(point, delay))).map(|value| (value * 1e7).round() / 1e7)
}

/// Interpolators for delays of 0 to 1 sample. Low frequencies weigh most, because their error is what
/// would be heard as a whistle on a moving tone.
fn design<const LEN: usize>(passband: f64) -> Table {
    std::array::from_fn(|phase| {
        let solved = fit::<LEN>((LEN / 2 - 1) as f64 + phase as f64 / PHASES as f64, passband, |cycles| {
            (0.03 + cycles).powi(-2)
        });
        std::array::from_fn(|tap| solved.get(tap).map_or(0.0, |&value| value as f32))
    })
}

/// A line that can be read at delays of up to `longest` samples.
pub fn line(longest: usize) -> Line {
    line_for_filter(longest, 16)
}

/// A line that a filter of `taps` can read at delays of up to `longest` samples.
pub fn line_for_filter(longest: usize, taps: usize) -> Line {
    // Designing the table is no work for the audio thread.
    LazyLock::force(&TABLE);
    LazyLock::force(&SHORT_TABLE);
    Line::new(longest + taps, TICK + taps)
}

/// The taps for a delay of [`LATENCY`] plus `fraction` samples, oldest sample first.
#[inline(always)]
pub fn interpolator(fraction: f32, gain: f32) -> Taps {
    look_up(&TABLE, fraction, gain)
}

#[inline(always)]
fn look_up(table: &Table, fraction: f32, gain: f32) -> Taps {
    let mut taps = [0.0; 16];
    between_phases(table, fraction, gain, &mut taps);
    taps
}

#[pulp::with_simd(between_phases = Fastest)]
#[inline(always)]
fn between_phases_with<S: Simd>(simd: S, table: &Table, fraction: f32, gain: f32, taps: &mut Taps) {
    let position = fraction * PHASES as f32;
    let phase = (position as u32).min(PHASES as u32 - 1);
    let (share, phase) = (simd.splat_f32s(position - phase as f32), phase as usize);
    for vector in 0..16 / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let (low, high) = (load::<S>(&table[phase], at), load::<S>(&table[phase + 1], at));
        store::<S>(
            taps,
            at,
            simd.mul_f32s(simd.mul_add_e_f32s(simd.sub_f32s(high, low), share, low), simd.splat_f32s(gain)),
        );
    }
}

/// A delay that is exact at the end of each tick and fades from one such point to the next, which keeps
/// the work in vectors. It suits delays that move by a sample or less in a tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tap<const LEN: usize = TAPS> {
    /// The whole samples and the interpolator, at the start and at the end of the tick.
    ends: [(usize, Taps); 2],
    is_moving: bool,
}

impl<const LEN: usize> Tap<LEN> {
    /// Begins a span, with a new delay beyond [`LATENCY`] and a new gain if either has changed.
    #[inline(always)]
    pub fn update(&mut self, step: Step, target: Option<(f32, f32)>) {
        if step != Step::Continue {
            self.is_moving = step == Step::Advance && target.is_some();
        }
        if let Some((delay, gain)) = target {
            let whole = delay as u32;
            self.ends = [
                self.ends[1],
                (
                    whole as usize,
                    look_up(
                        if LEN == TAPS { &TABLE } else { &SHORT_TABLE },
                        (delay - whole as f32).max(0.0),
                        gain,
                    ),
                ),
            ];
        }
    }

    /// Adds the delayed line to `output`.
    #[inline(always)]
    pub fn add(&self, line: &Line, output: &mut Block) {
        Fastest.dispatch(AddTap(self, line, output));
    }
}

struct AddTap<'a, const LEN: usize>(&'a Tap<LEN>, &'a Line, &'a mut Block);

impl<const LEN: usize> pulp::WithSimd for AddTap<'_, LEN> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        add_tap_with(simd, self.0, self.1, self.2);
    }
}

#[inline(always)]
fn add_tap_with<S: Simd, const LEN: usize>(simd: S, tap: &Tap<LEN>, line: &Line, output: &mut Block) {
    let window =
        |whole: usize| line.window(whole.min(line.history() - TAPS) + LATENCY + LEN / 2, TICK + LEN - 1);
    let [(old_whole, old_taps), (whole, taps)] = &tap.ends;
    let (old_window, window) = (window(*old_whole), window(*whole));
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let mut sum = interpolate::<S, LEN>(simd, window, taps, at);
        if tap.is_moving {
            // With the same window, the compiler loads it once for both.
            let old = if old_whole == whole {
                interpolate::<S, LEN>(simd, window, old_taps, at)
            } else {
                interpolate::<S, LEN>(simd, old_window, old_taps, at)
            };
            sum = simd.mul_add_e_f32s(simd.sub_f32s(sum, old), load::<S>(&PROGRESS.0, at), old);
        }
        let sum = simd.add_f32s(sum, load::<S>(&output.0, at));
        store::<S>(&mut output.0, at, sum);
    }
}

/// Delays a filter in its place by [`LATENCY`] plus `fraction` samples. `padded` is [`TAPS`] zeros and then the
/// filter, whose last `TAPS - 1` are zeros too.
#[pulp::with_simd(delay_filter = Fastest)]
#[inline(always)]
pub fn delay_filter_with<S: Simd>(simd: S, padded: &mut [f32], fraction: f32) {
    let mut taps = [0.0; 16];
    between_phases_with(simd, &TABLE, fraction, 1.0, &mut taps);
    for cell in (0..padded.len() / TICK).rev() {
        let window = &mut padded[cell * TICK + 1..][..TICK + TAPS - 1];
        for at in (0..TICK / S::F32_LANES).rev().map(|vector| vector * S::F32_LANES) {
            let delayed = interpolate::<S, TAPS>(simd, window, &taps, at);
            store::<S>(window, at + TAPS - 1, delayed);
        }
    }
}

/// A cheap delay for sound without much treble: a cubic through four samples, with no latency but
/// a shortest delay of one sample.
#[pulp::with_simd(read_cubic = Fastest)]
#[inline(always)]
pub fn read_cubic_with<S: Simd>(simd: S, line: &Line, delay: Ramp, output: &mut Block) {
    for cell in (0..TICK).step_by(CUBIC_CELL) {
        let middle = (cell + CUBIC_CELL / 2) as f32 / TICK as f32;
        let whole = (delay.at(middle) as u32 as usize).clamp(1, line.history() - 2);
        let (window, fraction) = (line.window(whole + 2, TICK + 3), delay.map(|delay| delay - whole as f32));
        for at in (cell..cell + CUBIC_CELL).step_by(S::F32_LANES) {
            store::<S>(&mut output.0, at, cubic(simd, &window[at..], ramp_at(simd, fraction, at)));
        }
    }
}

/// The samples from `window[2]` on, each delayed by its `fraction` of a sample.
#[inline(always)]
pub(super) fn cubic<S: Simd>(simd: S, window: &[f32], fraction: S::f32s) -> S::f32s {
    let (window, splat) = (&window[..S::F32_LANES + 3], |value: f32| simd.splat_f32s(value));
    let (oldest, older) = (load::<S>(window, 0), load::<S>(window, 1));
    let (here, newer) = (load::<S>(window, 2), load::<S>(window, 3));
    // Newton's form: the slope, then the second and third differences.
    let slope = simd.sub_f32s(older, here);
    let bend = simd.add_f32s(slope, simd.sub_f32s(newer, here));
    let twist = simd.sub_f32s(simd.sub_f32s(simd.sub_f32s(oldest, older), slope), bend);
    let sum =
        simd.mul_add_e_f32s(twist, simd.mul_add_e_f32s(fraction, splat(1.0 / 3.0), splat(1.0 / 3.0)), bend);
    // Lagrange has a half here. A little more is 1.3 dB more exact at 8 kHz, and still exact enough below.
    let sum = simd.mul_add_e_f32s(sum, simd.mul_add_e_f32s(fraction, splat(0.515), splat(-0.515)), slope);
    simd.mul_add_e_f32s(sum, fraction, here)
}

/// The same cubic as a filter, oldest sample first.
pub(super) fn cubic_taps(fraction: f32) -> [f32; 4] {
    std::array::from_fn(|tap| {
        cubic(pulp::Scalar, &std::array::from_fn::<f32, 4, _>(|at| f32::from(at == tap)), fraction)
    })
}

/// A slower delay than a [`Tap`], but exact at every sample, however fast and long. `delay` is that of a tick
/// ago, of the start and of the end. It leaves the start at the speed that it came with, so it has no corners.
#[pulp::with_simd(read_exact = Fastest)]
#[inline(always)]
pub fn read_exact_with<S: Simd>(simd: S, span: Span, line: &Line, delay: [f64; 3], output: &mut Block) {
    let (table, way) = (&*TABLE, delay[2] - delay[1]);
    let bend = delay[1] - delay[0] - way;
    for at in span.range() {
        let share = (at + 1) as f64 / TICK as f64;
        let position =
            (delay[1] + share * (way + bend * (1.0 - share) * (1.0 - share))).max(0.0) * PHASES as f64;
        let (whole, phase) = (position as u32 as usize / PHASES, position as u32 as usize % PHASES);
        let share = simd.splat_f32s((position - f64::from(position as u32)) as f32);
        // The padding of the taps is 0, and the line holds only finite numbers.
        let window = &line.window((whole + TAPS - 1).min(line.history()), TICK + 16)[at..at + 16];
        let mut sum = simd.splat_f32s(0.0);
        for vector in 0..TAPS.div_ceil(S::F32_LANES) {
            let at = vector * S::F32_LANES;
            let (low, high) = (load::<S>(&table[phase], at), load::<S>(&table[phase + 1], at));
            sum = simd.mul_add_e_f32s(
                simd.mul_add_e_f32s(simd.sub_f32s(high, low), share, low),
                load::<S>(window, at),
                sum,
            );
        }
        output[at] = simd.reduce_sum_f32s(sum);
    }
}

#[inline(always)]
fn interpolate<S: Simd, const LEN: usize>(simd: S, window: &[f32], taps: &Taps, at: usize) -> S::f32s {
    let window = &window[at..at + S::F32_LANES + LEN - 1];
    // Two sums, so that each waits less for the step before.
    let (mut even, mut odd) = (simd.splat_f32s(0.0), simd.splat_f32s(0.0));
    for pair in 0..LEN / 2 {
        even = simd.mul_add_e_f32s(simd.splat_f32s(taps[2 * pair]), load::<S>(window, 2 * pair), even);
        odd = simd.mul_add_e_f32s(simd.splat_f32s(taps[2 * pair + 1]), load::<S>(window, 2 * pair + 1), odd);
    }
    simd.add_f32s(even, odd)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::on_every_instruction_set;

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
        on_every_instruction_set!(|simd| {
            let wave = |time: f64| (time * 0.2).sin() as f32;
            let mut line = line(200);
            for tick in 0..6 {
                line.write(Span::WHOLE, &Block(std::array::from_fn(|at| wave((tick * TICK + at) as f64))));
            }
            for delay in [Ramp::steady(17.3), Ramp { from: 99.95, to: 100.05 }, Ramp { from: 3.4, to: 3.3 }] {
                let (span, [mut faded, mut exact, mut cubic, mut cheap]) =
                    (Span { start: 3, end: 61 }, [Block::SILENT; 4]);
                let mut short = Tap::<SHORT_TAPS>::default();
                short.update(Step::Wake, Some((delay.from, 1.0)));
                short.update(Step::Advance, Some((delay.to, 1.0)));
                add_tap_with(simd, &short, &line, &mut cheap);
                let mut tap = Tap::<TAPS>::default();
                tap.update(Step::Wake, Some((delay.from, 1.0)));
                tap.update(Step::Advance, (delay.from != delay.to).then_some((delay.to, 1.0)));
                add_tap_with(simd, &tap, &line, &mut faded);
                read_exact_with(
                    simd,
                    span,
                    &line,
                    [-1.0, 0.0, 1.0].map(|at| delay.at(at).into()),
                    &mut exact,
                );
                read_cubic_with(simd, &line, delay.map(|delay| delay + LATENCY as f32), &mut cubic);
                for at in span.range() {
                    let delay = f64::from(delay.at((at + 1) as f32 / TICK as f32));
                    let expected = wave((5 * TICK + at - LATENCY) as f64 - delay);
                    assert!((cheap[at] - expected).abs() < 1e-3, "{simd:?}");
                    assert!(
                        [faded, exact, cubic].iter().all(|output| (output[at] - expected).abs() < 2e-4),
                        "{simd:?}"
                    );
                }
            }
            let mut padded: Vec<f32> = (0..TAPS + TICK).map(|at| wave(at as f64)).collect();
            delay_filter_with(simd, &mut padded, 0.4);
            let delayed = &padded[TAPS..];
            assert!(
                (0..TICK).all(|at| (delayed[at] - wave((at + TAPS - LATENCY) as f64 - 0.4)).abs() < 2e-4),
                "{simd:?}"
            );
        });
    }
}
