//! What being near to the head does to each ear.

use std::f32::consts::FRAC_PI_2;

use super::sphere::{SphereTable, warped_corners};
use crate::dsp::{Activity, Block, OnePole, Ramp, Span, Step, Weights};
use crate::engine::interaural::lateral_angle_rad;
use crate::engine::{Nearness, Track};

const NEUTRAL: [f32; 4] = [1.0, 0.0, 0.0, 0.0];
/// The lowest pole is 120 dB down by then.
const TAIL_S: f64 = 0.0065;

impl Nearness {
    pub fn weights(&self, table: &SphereTable) -> [[f32; 4]; 2] {
        let angle = lateral_angle_rad(self.direction);
        let at = |distance_m: f32| {
            [FRAC_PI_2 + angle, FRAC_PI_2 - angle]
                .map(|angle| table.weights(distance_m, self.head_radius_m, angle))
        };
        let bass_power = |ears: [[f32; 4]; 2]| -> f32 {
            ears.iter().map(|weights| weights.iter().sum::<f32>().powi(2)).sum()
        };
        let ears = at(self.distance_m);
        let is_held = self.level_distance_m > 1.000_01 * self.distance_m;
        let gain =
            if is_held { (bass_power(at(self.level_distance_m)) / bass_power(ears)).sqrt() } else { 1.0 };
        ears.map(|weights| weights.map(|weight| gain * weight))
    }
}

#[repr(C)]
pub struct NearField {
    pub activity: Activity,
    is_neutral: bool,
    /// Whether the weights are those of three equal knots.
    has_settled: bool,
    head_radius_m: f32,
    rate_hz: f64,
    /// Each ear's weights at the knots of the source's spline, oldest first, and in this tick.
    knots: [[[f32; 4]; 2]; 3],
    weights: [[Ramp; 4]; 2],
    low_passes: [[OnePole; 3]; 2],
}

impl NearField {
    pub fn new(rate_hz: f64) -> Self {
        let (activity, knots, weights, low_passes) = Default::default();
        Self {
            activity,
            is_neutral: true,
            has_settled: false,
            head_radius_m: 0.0,
            rate_hz,
            knots,
            weights,
            low_passes,
        }
    }

    pub fn tail_samples(&self) -> usize {
        (TAIL_S * self.rate_hz) as usize
    }

    /// Begins a span. Returns whether [`Self::add`] has to be used, which it need not at 1 m.
    #[inline(always)]
    pub fn begin(&mut self, span: Span, has_input: bool, table: &SphereTable, track: &impl Track) -> bool {
        let Some(step) = self.activity.step(span, has_input, self.tail_samples()) else { return false };
        if step == Step::Wake {
            self.has_settled = false;
            Weights::KNOTS.into_iter().for_each(|weights| self.take_knot(table, track.nearness(weights)));
        } else if step == Step::Advance && track.is_moving() && track.phase().begins_period() {
            self.take_knot(table, track.nearness(Weights::KNOTS[2]));
        }
        if step != Step::Continue && !self.has_settled {
            self.follow(step, track.phase().at_end());
        }
        !self.is_neutral
    }

    #[inline(always)]
    fn take_knot(&mut self, table: &SphereTable, nearness: Option<Nearness>) {
        if nearness.is_none() && self.has_settled && self.is_neutral {
            return;
        }
        if let Some(Nearness { head_radius_m, .. }) = nearness
            && std::mem::replace(&mut self.head_radius_m, head_radius_m) != head_radius_m
        {
            let models = warped_corners(head_radius_m.into(), self.rate_hz).map(OnePole::warped);
            for (filter, model) in self.low_passes.iter_mut().flat_map(|ear| ear.iter_mut().zip(&models)) {
                filter.tune_like(model);
            }
        }
        self.knots =
            [self.knots[1], self.knots[2], nearness.map_or([NEUTRAL; 2], |nearness| nearness.weights(table))];
        self.has_settled = false;
    }

    fn follow(&mut self, step: Step, weights: Weights) {
        if step == Step::Wake || self.is_neutral {
            self.low_passes.as_flattened_mut().iter_mut().for_each(OnePole::clear);
        }
        for (ear, ramps) in self.weights.iter_mut().enumerate() {
            let mixed = |item: usize| weights.mix(self.knots.map(|knot| f64::from(knot[ear][item]))) as f32;
            step.glide(ramps, Some(std::array::from_fn(mixed)));
        }
        let is_at = |knot: [[f32; 4]; 2]| self.weights == knot.map(|ear| ear.map(Ramp::steady));
        (self.is_neutral, self.has_settled) = (is_at([NEUTRAL; 2]), self.knots.into_iter().all(is_at));
    }

    /// Adds one ear's sound, filtered, to `output`.
    #[inline(always)]
    pub fn add(&mut self, span: Span, ear: usize, sound: &Block, output: &mut Block) {
        output.mix(sound, self.weights[ear][0]);
        let mut low = Block::SILENT;
        for (filter, &weight) in self.low_passes[ear].iter_mut().zip(&self.weights[ear][1..]) {
            filter.process(span, sound, &mut low);
            output.mix(&low, weight);
        }
    }
}
