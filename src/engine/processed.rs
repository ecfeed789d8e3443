//! Processed HRIR: a short filter for each ear, with the fraction of its delay folded in.

use super::distance::Distances;
use super::interaural::LONGEST_DELAY_S;
use super::shaper::Shaper;
use super::{Feed, Inlet, Placement, USUAL_HEAD_RADIUS_M};
use crate::dsp::kernels::{convolve, convolve_fading, prefetch, vectorised};
use crate::dsp::{Aligned, Block, Line, Ramp, Span, Step, TICK, glide};
use crate::hrtf::ProcessedTable;

/// Zeros before the filters, which keep them aligned.
const PADDING: usize = 16;

/// Both ears' filters after the padding, and the whole samples of delay before each.
struct Filters {
    taps: Aligned,
    delays: [usize; 2],
}

impl Filters {
    #[inline(always)]
    fn ear(&self, ear: usize) -> EarFilter<'_> {
        let len = (self.taps.len() - PADDING) / 2;
        EarFilter { delay: self.delays[ear], taps: &self.taps[PADDING + ear * len..][..len] }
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

pub struct ProcessedHrir {
    pub inlet: Inlet,
    rate_hz: f32,
    placement: Placement,
    shaper: Shaper,
    previous: Filters,
    current: Filters,
    is_fading: bool,
}

impl ProcessedHrir {
    pub fn new(table: &ProcessedTable, rate_hz: f64) -> Self {
        let filters = || Filters { taps: Aligned::zeros(PADDING + 2 * table.taps), delays: [0; 2] };
        Self {
            inlet: Inlet::new(glide::line_for_filter((LONGEST_DELAY_S * rate_hz) as usize, table.taps), 0),
            rate_hz: rate_hz as f32,
            placement: Placement::default(),
            shaper: Shaper::new(table, rate_hz),
            previous: filters(),
            current: filters(),
            is_fading: false,
        }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.inlet.line.prefetch_all();
        prefetch(&*self.current.taps);
        if self.is_fading {
            prefetch(&*self.previous.taps);
            self.shaper.prefetch();
        }
    }

    #[inline(always)]
    pub fn render(
        &mut self,
        feed: Feed,
        table: &ProcessedTable,
        distances: &Distances,
        placement: &Placement,
        ears: &mut [Block; 2],
    ) {
        let Some(step) = self.inlet.admit(feed) else { return };
        let changed = self.placement.follow(step, placement);
        if step != Step::Continue {
            self.is_fading = changed && step == Step::Advance;
        }
        if step == Step::Wake {
            // Even its rounding must not depend on what was played before.
            self.shaper.forget();
        }
        if changed {
            vectorised(
                #[inline(always)]
                || self.design(table, distances),
            );
        }
        for (ear, output) in ears.iter_mut().enumerate() {
            let (line, old, new) = (&self.inlet.line, self.previous.ear(ear), self.current.ear(ear));
            match (self.is_fading, old.delay == new.delay) {
                (false, _) => convolve(feed.span, new.window(line), new.taps, output),
                (true, true) => convolve_fading(feed.span, new.window(line), [old.taps, new.taps], output),
                (true, false) => fade_between_delays(feed.span, line, [old, new], output),
            }
        }
    }

    #[inline(always)]
    fn design(&mut self, table: &ProcessedTable, distances: &Distances) {
        std::mem::swap(&mut self.previous, &mut self.current);
        let Placement { head_radius_m, early_s, .. } = self.placement;
        let delays = self.shaper.shape(table, distances, &self.placement, &mut self.current.taps[PADDING..]);
        // The left filter ends in the zeros that the right one needs before it, until it is delayed itself.
        for (ear, delay_s) in table
            .ear_delays_s(delays, head_radius_m * USUAL_HEAD_RADIUS_M.recip())
            .into_iter()
            .enumerate()
            .rev()
        {
            let delay = (delay_s - early_s).max(0.0).min(LONGEST_DELAY_S as f32 * 0.99) * self.rate_hz;
            self.current.delays[ear] = delay as u32 as usize;
            let padded = &mut self.current.taps[PADDING + ear * table.taps - glide::TAPS..]
                [..glide::TAPS + table.taps];
            glide::delay_filter(padded, delay - delay as u32 as f32);
        }
    }
}

fn fade_between_delays(span: Span, line: &Line, filters: [EarFilter; 2], output: &mut Block) {
    let rising = Ramp { from: 0.0, to: 1.0 };
    for (filter, share) in filters.into_iter().zip([rising.complement(), rising]) {
        let mut sound = Block::SILENT;
        convolve(span, filter.window(line), filter.taps, &mut sound);
        output.mix(&sound, share);
    }
}
