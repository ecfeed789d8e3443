//! What being near to the head does to each ear.

use std::f32::consts::FRAC_PI_2;

use super::sphere::{SphereTable, warped_corners};
use crate::dsp::{Activity, Block, OnePole, Ramp, Span, Step};
use crate::engine::interaural::lateral_angle_rad;
use crate::geometry::Vector;

const NEUTRAL: [f32; 4] = [1.0, 0.0, 0.0, 0.0];
/// The lowest pole is 120 dB down by then.
const TAIL_S: f64 = 0.0065;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Nearness {
    pub direction: Vector,
    pub distance_m: f32,
    /// The distance that sets the level. Nearer than this, only the balance between the ears changes.
    pub level_distance_m: f32,
    pub head_radius_m: f32,
    /// From 0 to 1.
    pub amount: f32,
}

impl Nearness {
    pub fn weights(&self, table: &SphereTable) -> [[f32; 4]; 2] {
        if self.distance_m == 1.0 || self.amount <= 0.0 {
            return [NEUTRAL; 2];
        }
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
        ears.map(|weights| {
            std::array::from_fn(|item| NEUTRAL[item] + self.amount * (gain * weights[item] - NEUTRAL[item]))
        })
    }
}

pub struct NearField {
    pub activity: Activity,
    rate_hz: f64,
    nearness: Nearness,
    weights: [[Ramp; 4]; 2],
    low_passes: [[OnePole; 3]; 2],
    is_neutral: bool,
}

impl NearField {
    pub fn new(rate_hz: f64) -> Self {
        let (activity, nearness, weights, low_passes) = Default::default();
        Self { activity, rate_hz, nearness, weights, low_passes, is_neutral: true }
    }

    pub fn tail_samples(&self) -> usize {
        (TAIL_S * self.rate_hz) as usize
    }

    /// Begins a span. Returns whether [`Self::add`] has to be used, which it need not at 1 m.
    #[inline(always)]
    pub fn begin(&mut self, span: Span, has_input: bool, table: &SphereTable, nearness: &Nearness) -> bool {
        let Some(step) = self.activity.step(span, has_input, self.tail_samples()) else { return false };
        let stays_neutral = self.is_neutral && (nearness.distance_m == 1.0 || nearness.amount <= 0.0);
        if step == Step::Wake || (step == Step::Advance && !stays_neutral) {
            self.follow(step, table, nearness);
        }
        !self.is_neutral
    }

    fn follow(&mut self, step: Step, table: &SphereTable, nearness: &Nearness) {
        if self.nearness.head_radius_m != nearness.head_radius_m {
            let corners = warped_corners(nearness.head_radius_m.into(), self.rate_hz);
            self.low_passes
                .iter_mut()
                .flat_map(|ear| ear.iter_mut().zip(corners))
                .for_each(|(filter, corner)| filter.set_warped(corner));
        }
        if step == Step::Wake || self.is_neutral {
            self.low_passes.as_flattened_mut().iter_mut().for_each(OnePole::clear);
        }
        let changed = std::mem::replace(&mut self.nearness, *nearness) != *nearness || step == Step::Wake;
        let weights = changed.then(|| nearness.weights(table));
        (0..2).for_each(|ear| step.glide(&mut self.weights[ear], weights.map(|weights| weights[ear])));
        self.is_neutral = self.weights == [NEUTRAL.map(Ramp::steady); 2];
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
