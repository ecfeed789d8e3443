//! Processed HRIR: a short filter for each ear, with the fraction of its delay folded in.
//!
//! Filters are designed at the knots of the source's spline, and each tick's are mixed from three of those.
//! A mix of filters that lie far apart would be dull, so a fast source has them designed for every tick.

use super::distance::Distances;
use super::interaural::LONGEST_DELAY_S;
use super::shaper::Shaper;
use super::{Feed, Inlet, Placement, Track, USUAL_HEAD_RADIUS_M};
use crate::dsp::kernels::{convolve, convolve_fading};
use crate::dsp::simd::{prefetch, vectorised};
use crate::dsp::{Aligned, Block, Line, Ramp, Span, Step, TICK, Weights, glide};
use crate::hrtf::ProcessedTable;

/// Zeros before each pair of filters, so that it can be delayed, and stays aligned.
const PADDING: usize = 16;
/// Knots are mixed if they are within 2.1°, which is a little over 360° a second, and 1 mm of head radius.
const NEAR_COSINE: f64 = 0.999_33;
const NEAR_RADIUS_M: f32 = 1e-3;

/// Several pairs of filters, each left and then right, with the whole samples of delay before each ear's.
struct Pairs<const N: usize> {
    samples: Aligned,
    delays: [[usize; 2]; N],
    taps: usize,
}

impl<const N: usize> Pairs<N> {
    fn new(taps: usize) -> Self {
        Self { samples: Aligned::zeros(N * (PADDING + 2 * taps)), delays: [[0; 2]; N], taps }
    }

    #[inline(always)]
    fn start(&self, pair: usize, ear: usize) -> usize {
        pair * (PADDING + 2 * self.taps) + PADDING + ear * self.taps
    }

    #[inline(always)]
    fn ear(&self, pair: usize, ear: usize) -> EarFilter<'_> {
        EarFilter { delay: self.delays[pair][ear], taps: &self.samples[self.start(pair, ear)..][..self.taps] }
    }

    /// With its padding.
    #[inline(always)]
    fn pair_mut(&mut self, pair: usize) -> (&mut [f32], &mut [usize; 2]) {
        let len = PADDING + 2 * self.taps;
        (&mut self.samples[pair * len..][..len], &mut self.delays[pair])
    }
}

#[derive(Clone, Copy)]
struct EarFilter<'a> {
    delay: usize,
    taps: &'a [f32],
}

impl EarFilter<'_> {
    #[inline(always)]
    fn window(self, line: &Line) -> &[f32] {
        line.window(self.delay + self.taps.len(), self.taps.len() + TICK)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Still,
    Slow,
    Fast,
}

#[derive(Clone, Copy, Default)]
struct Knot {
    placement: Placement,
    /// Its place among the designs.
    pair: usize,
    is_designed: bool,
}

#[repr(C)]
pub struct ProcessedHrir {
    pub inlet: Inlet,
    /// The filters for the start of the tick and for its end. The latter are number `current`.
    playing: Pairs<2>,
    current: usize,
    is_fading: bool,
    pace: Pace,
    /// Oldest first.
    knots: [Knot; 3],
    designs: Pairs<3>,
    shaper: Shaper,
    rate_hz: f32,
}

impl ProcessedHrir {
    pub fn new(taps: usize, rate_hz: f64) -> Self {
        Self {
            inlet: Inlet::new(glide::line_for_filter((LONGEST_DELAY_S * rate_hz) as usize, taps), 0),
            playing: Pairs::new(taps),
            current: 0,
            is_fading: false,
            pace: Pace::Still,
            knots: std::array::from_fn(|pair| Knot { pair, ..Knot::default() }),
            designs: Pairs::new(taps),
            shaper: Shaper::new(taps, rate_hz),
            rate_hz: rate_hz as f32,
        }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.inlet.line.prefetch_all();
        if self.is_fading {
            prefetch(&*self.playing.samples);
            prefetch(&*self.designs.samples);
        } else {
            prefetch(&self.playing.samples[self.playing.start(self.current, 0)..][..2 * self.playing.taps]);
        }
    }

    #[inline(always)]
    pub fn render(
        &mut self,
        feed: Feed,
        table: &ProcessedTable,
        distances: &Distances,
        track: &impl Track,
        ears: &mut [Block; 2],
    ) {
        let Some(step) = self.inlet.admit(feed) else { return };
        if step == Step::Wake || (step == Step::Advance && track.is_moving()) {
            self.follow(step, table, distances, track);
        } else if step == Step::Advance {
            self.is_fading = false;
        }
        for (ear, output) in ears.iter_mut().enumerate() {
            let (line, new) = (&self.inlet.line, self.playing.ear(self.current, ear));
            if !self.is_fading {
                convolve(feed.span, new.window(line), new.taps, output);
                continue;
            }
            let old = self.playing.ear(1 - self.current, ear);
            if old.delay == new.delay {
                convolve_fading(feed.span, new.window(line), [old.taps, new.taps], output);
            } else {
                fade_between_delays(feed.span, line, [old, new], output);
            }
        }
    }

    /// Gets the filters for the end of a tick.
    #[inline(always)]
    fn follow(&mut self, step: Step, table: &ProcessedTable, distances: &Distances, track: &impl Track) {
        if step == Step::Wake {
            // Even its rounding must not depend on what was played before.
            self.shaper.forget();
            self.take_knots(3, track);
        } else if track.phase().begins_period() {
            self.take_knots(1, track);
        }
        self.is_fading = step == Step::Advance && self.pace != Pace::Still;
        self.current ^= usize::from(self.is_fading);
        let weights = track.phase().at_end();
        if step == Step::Wake || self.pace == Pace::Fast {
            let (placement, pair) = (track.placement(weights), self.playing.pair_mut(self.current));
            design(&mut self.shaper, table, distances, &placement, self.rate_hz, pair);
        } else if self.pace == Pace::Slow {
            for knot in self.knots.iter_mut().filter(|knot| !knot.is_designed) {
                let pair = self.designs.pair_mut(knot.pair);
                design(&mut self.shaper, table, distances, &knot.placement, self.rate_hz, pair);
                knot.is_designed = true;
            }
            self.mix(weights);
        }
    }

    /// Takes so many of the newest knots.
    #[inline(always)]
    fn take_knots(&mut self, count: usize, track: &impl Track) {
        for &weights in &Weights::KNOTS[3 - count..] {
            let [Knot { pair, .. }, middle, newest] = self.knots;
            self.knots =
                [middle, newest, Knot { placement: track.placement(weights), pair, is_designed: false }];
        }
        let [oldest, middle, newest] = self.knots.each_ref().map(|knot| &knot.placement);
        let is_near = |other: &Placement| {
            middle.direction.dot(other.direction) > NEAR_COSINE
                && (middle.head_radius_m - other.head_radius_m).abs() < NEAR_RADIUS_M
        };
        self.pace = match (newest == middle && middle == oldest, is_near(oldest) && is_near(newest)) {
            (true, _) => Pace::Still,
            (false, true) => Pace::Slow,
            (false, false) => Pace::Fast,
        };
    }

    /// The designs have to share their whole samples of delay. A later one loses its last taps, which are all but 0.
    #[inline(always)]
    fn mix(&mut self, weights: Weights) {
        let (designs, shares) = (&self.designs, weights.each());
        let (padded, delays) = self.playing.pair_mut(self.current);
        let (left, right) = padded[PADDING..].split_at_mut(designs.taps);
        for (ear, filter) in [(0, left), (1, right)] {
            let delay = designs.delays[0][ear].min(designs.delays[1][ear]).min(designs.delays[2][ear]);
            let [oldest, middle, newest] = [0, 1, 2].map(
                #[inline(always)]
                |age| {
                    let pair = self.knots[age].pair % 3;
                    let start = designs.start(pair, ear) - (designs.delays[pair][ear] - delay).min(PADDING);
                    designs.samples[start..][..designs.taps].as_chunks::<TICK>().0
                },
            );
            for (cell, filter) in filter.as_chunks_mut::<TICK>().0.iter_mut().enumerate() {
                *filter = mixed([&oldest[cell], &middle[cell], &newest[cell]], shares);
            }
            delays[ear] = delay;
        }
    }
}

#[inline(always)]
fn mixed([oldest, middle, newest]: [&[f32; TICK]; 3], shares: [f32; 3]) -> [f32; TICK] {
    let mut sum = [0.0; TICK];
    for tap in 0..TICK {
        sum[tap] = shares[0] * oldest[tap] + shares[1] * middle[tap] + shares[2] * newest[tap];
    }
    sum
}

#[inline(never)]
fn design(
    shaper: &mut Shaper,
    table: &ProcessedTable,
    distances: &Distances,
    placement: &Placement,
    rate_hz: f32,
    (padded, whole_delays): (&mut [f32], &mut [usize; 2]),
) {
    vectorised(
        #[inline(always)]
        || {
            let row = shaper.shape(table, distances, placement, &mut padded[PADDING..]);
            let delays_s = table.ear_delays_s(row, placement.head_radius_m * USUAL_HEAD_RADIUS_M.recip());
            // The left filter ends in the zeros that the right one needs before it, until it is delayed itself.
            for ear in [1, 0] {
                let delay =
                    (delays_s[ear] - placement.early_s).max(0.0).min(LONGEST_DELAY_S as f32 * 0.99) * rate_hz;
                whole_delays[ear] = delay as u32 as usize;
                let filter =
                    &mut padded[PADDING + ear * table.taps - glide::TAPS..][..glide::TAPS + table.taps];
                glide::delay_filter(filter, delay - delay as u32 as f32);
            }
        },
    );
}

fn fade_between_delays(span: Span, line: &Line, filters: [EarFilter; 2], output: &mut Block) {
    let rising = Ramp { from: 0.0, to: 1.0 };
    for (filter, share) in filters.into_iter().zip([rising.complement(), rising]) {
        let mut sound = Block::SILENT;
        convolve(span, filter.window(line), filter.taps, &mut sound);
        output.mix(&sound, share);
    }
}
