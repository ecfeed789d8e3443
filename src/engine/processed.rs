//! Processed HRIR: a gliding delay and a short filter for each ear.

use super::interaural::{EarDelays, delay_line};
use super::{Feed, Inlet, Placement, USUAL_HEAD_RADIUS_M};
use crate::dsp::{Block, Line, MovingFilter, Ramp};
use crate::hrtf::{GridPoint, ProcessedTable, ear_delays_s};

pub struct ProcessedHrir {
    pub inlet: Inlet,
    placement: Placement,
    delays: EarDelays,
    delayed: [Line; 2],
    filters: MovingFilter,
}

impl ProcessedHrir {
    pub fn new(table: &ProcessedTable, rate_hz: f64) -> Self {
        Self {
            inlet: Inlet::new(delay_line(rate_hz), table.taps),
            placement: Placement::default(),
            delays: EarDelays::new(rate_hz),
            delayed: [0, 1].map(|_| Line::for_filter(table.taps)),
            filters: MovingFilter::new(2, table.taps),
        }
    }

    pub fn reset(&mut self) {
        if self.inlet.reset() {
            self.delayed.iter_mut().for_each(Line::clear);
        }
    }

    pub fn render(
        &mut self,
        feed: Feed,
        table: &ProcessedTable,
        placement: &Placement,
        ears: &mut [Block; 2],
    ) {
        let Some(step) = self.inlet.admit(feed) else { return };
        let mut delays_s = None;
        self.filters.update(step, self.placement.follow(step, placement), |filters| {
            let point = GridPoint::new(placement.direction);
            table.filters(&point, placement.colour, filters);
            let (itd_s, largest_s) =
                table.interaural_delay_s(&point, placement.head_radius_m / USUAL_HEAD_RADIUS_M);
            delays_s = Some(ear_delays_s(itd_s, largest_s));
        });
        self.delays.update(step, delays_s);
        // Both lines are written before either is read, which gives the stores time to land.
        let mut delayed = Block::SILENT;
        for (ear, line) in self.delayed.iter_mut().enumerate() {
            self.delays.read(ear, feed.span, &self.inlet.line, Ramp::ONE, &mut delayed);
            line.write(feed.span, &delayed);
        }
        for (ear, output) in ears.iter_mut().enumerate() {
            self.filters.apply(ear, feed.span, &self.delayed[ear], output);
        }
    }
}
