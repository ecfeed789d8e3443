//! What distance does beyond 1 m, done once to a pair of short filters and not to every sample.

use super::Distances;
use super::sphere::warped_corners;
use crate::dsp::kernels::convolve;
use crate::dsp::{Aligned, Block, OnePole, Ramp, Span, TICK, glide};
use crate::engine::Nearness;

pub struct Folder {
    rate_hz: f64,
    /// As many zeros as a filter is long, and then the filter.
    window: Aligned,
    air: Aligned,
    low_passes: [OnePole; 3],
    head_radius_m: f32,
}

impl Folder {
    pub fn new(taps: usize, rate_hz: f64) -> Self {
        let [window, air] = [2 * taps, taps].map(Aligned::zeros);
        Self { rate_hz, window, air, low_passes: Default::default(), head_radius_m: 0.0 }
    }

    /// The filters still end in the zeros that a delay needs.
    #[inline(always)]
    pub fn fold(&mut self, distances: &Distances, nearness: &Nearness, air_m: f32, filters: &mut [f32]) {
        if std::mem::replace(&mut self.head_radius_m, nearness.head_radius_m) != nearness.head_radius_m {
            self.low_passes =
                warped_corners(nearness.head_radius_m.into(), self.rate_hz).map(OnePole::warped);
        }
        distances.air.write_filter(air_m, &mut self.air);
        let taps = self.air.len();
        for (filter, weights) in filters.chunks_exact_mut(taps).zip(nearness.weights(&distances.sphere)) {
            self.window[taps..].copy_from_slice(filter);
            self.low_passes.iter_mut().for_each(OnePole::clear);
            for (index, cell) in filter.as_chunks_mut::<TICK>().0.iter_mut().enumerate() {
                let ([mut absorbed, mut low, mut sum], reach) = ([Block::SILENT; 3], (index + 1) * TICK);
                convolve(
                    Span::WHOLE,
                    &self.window[taps - TICK..][..reach + TICK],
                    &self.air[..reach],
                    &mut absorbed,
                );
                sum.set(&absorbed, Ramp::steady(weights[0]));
                for (low_pass, &weight) in self.low_passes.iter_mut().zip(&weights[1..]) {
                    low_pass.process(Span::WHOLE, &absorbed, &mut low);
                    sum.mix(&low, Ramp::steady(weight));
                }
                *cell = sum.0;
            }
            filter[taps + 1 - glide::TAPS..].fill(0.0);
        }
    }
}
