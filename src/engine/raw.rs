//! Raw HRIR: a set's own responses, whole.

use super::{Feed, Inlet, Placement, Track};
use crate::dsp::convolver::{Convolver, Mixture};
use crate::dsp::simd::vectorised;
use crate::dsp::{Activity, Aligned, Block, Line, MovingFilter, Step, TICK};
use crate::hrtf::RawTable;

/// Exact responses leave a corner at each measured direction. Three poles of this time constant round
/// the corners off while the source moves, and settle on the exact response when it stops.
const SMOOTHING_S: f64 = 0.0047;
const SETTLING_S: f64 = 20.0 * SMOOTHING_S;

pub struct RawHrir {
    pub inlet: Inlet,
    placement: Placement,
    mixture: Mixture,
    /// The exact head of the response, then its state after the first and second pole. The filter is the third.
    heads: [Aligned; 3],
    smoothing: f32,
    settling_ticks: usize,
    ticks_to_settle: usize,
    head: MovingFilter,
    /// The head of the response falls silent long before the rest, and is then free to jump.
    head_activity: Activity,
    rest: Convolver,
}

impl RawHrir {
    /// It can also play a table with shorter responses.
    pub fn new(table: &RawTable, rate_hz: f64) -> Self {
        let history = table.partitions.history();
        let line = Line::for_filter(history.max(table.head_taps));
        let tick_s = TICK as f64 / rate_hz;
        Self {
            inlet: Inlet::new(line, table.taps + history),
            placement: Placement::default(),
            mixture: Mixture::default(),
            heads: std::array::from_fn(|_| Aligned::zeros(2 * table.head_taps)),
            smoothing: 1.0 - (-tick_s / SMOOTHING_S).exp() as f32,
            settling_ticks: (SETTLING_S / tick_s) as usize,
            ticks_to_settle: 0,
            head: MovingFilter::new(2, table.head_taps),
            head_activity: Activity::default(),
            rest: Convolver::new(&table.partitions),
        }
    }

    pub fn tail_samples(table: &RawTable) -> usize {
        let history = table.partitions.history();
        history.max(table.head_taps).next_multiple_of(TICK) + table.taps + history
    }

    pub fn reset(&mut self) {
        if self.inlet.reset() {
            self.head_activity.stop();
            self.rest.clear();
        }
    }

    pub fn render(&mut self, feed: Feed, table: &RawTable, track: &impl Track, ears: &mut [Block; 2]) {
        let Some(rest_step) = self.inlet.admit_for(feed, Self::tail_samples(table)) else { return };
        let step = self.head_activity.step(feed.span, feed.is_live, table.head_taps).unwrap_or(rest_step);
        let len = 2 * table.head_taps;
        if self.placement.follow(step, track) {
            self.mixture = table.mixture(self.placement.direction);
            table.write_head(&self.mixture, &mut self.heads[0][..len]);
            self.ticks_to_settle = if step == Step::Wake { 1 } else { self.settling_ticks };
        }
        self.head.shorten(table.head_taps);
        self.head.update_from(step, self.ticks_to_settle > 0, |before, head| {
            self.ticks_to_settle -= 1;
            let share = if self.ticks_to_settle == 0 { 1.0 } else { self.smoothing };
            let [exact, first, second] = self.heads.each_mut().map(|head| &mut head[..len]);
            vectorised(
                #[inline(always)]
                || {
                    let smoothed = |state: f32, target: f32| {
                        let moved = state * (1.0 - share) + target * share;
                        if moved.abs() < 1e-15 { 0.0 } else { moved }
                    };
                    let (before, head) = (&before[..len], &mut head[..len]);
                    for tap in 0..len {
                        first[tap] = smoothed(first[tap], exact[tap]);
                        second[tap] = smoothed(second[tap], first[tap]);
                        head[tap] = smoothed(before[tap], second[tap]);
                    }
                },
            );
        });
        for (ear, output) in ears.iter_mut().enumerate() {
            self.head.apply(ear, feed.span, &self.inlet.line, output);
        }
        self.rest.process(feed.span, rest_step, &self.inlet.line, &table.partitions, &self.mixture, ears);
        if self.inlet.is_resting() {
            self.inlet.line.clear();
        }
    }
}
