//! The engines without a filter: ITD/IID and Stereo Pan.

use std::f32::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_10, SQRT_2};

use super::interaural::{EarDelays, delay_line, lateral_angle_rad};
use super::{Feed, Inlet, Placement, Track};
use crate::dsp::{Activity, Block, Ramp, glide};
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::hrtf::ear_delays_s;

pub struct ItdIid {
    pub inlet: Inlet,
    placement: Placement,
    delays: EarDelays<{ glide::TAPS }>,
}

impl ItdIid {
    pub fn new(rate_hz: f64) -> Self {
        let inlet = Inlet::new(delay_line(rate_hz), 0);
        Self { inlet, placement: Placement::default(), delays: EarDelays::new(rate_hz) }
    }

    #[inline(always)]
    pub fn render(&mut self, feed: Feed, track: &impl Track, ears: &mut [Block; 2]) {
        let Some(step) = self.inlet.admit(feed) else { return };
        let angle = self.placement.follow(step, track).then(|| lateral_angle_rad(self.placement.side()));
        let placement = &self.placement;
        self.delays.update(
            step,
            angle.map(|angle| (woodworth_delays_s(angle, placement), level_gains(angle, placement.iid))),
        );
        for (tap, output) in self.delays.taps.iter().zip(ears) {
            tap.add(&self.inlet.line, output);
        }
    }
}

/// Woodworth's `(a / c)(θ + sin θ)`.
fn woodworth_delays_s(angle_rad: f32, placement: &Placement) -> [f32; 2] {
    let radius_s = placement.head_radius_m / SPEED_OF_SOUND_M_PER_S as f32;
    let itd_s = radius_s * (angle_rad + placement.side().x as f32);
    ear_delays_s(placement.itd * itd_s, radius_s * (FRAC_PI_2 + 1.0))
}

/// Duba and Kootte's fit (2015), scaled to constant power.
fn level_gains(angle_rad: f32, amount: f32) -> [f32; 2] {
    let each_ear_db = amount * 10.0 * FRAC_2_PI * (angle_rad / FRAC_PI_4).atan();
    let ratio = (each_ear_db * LN_10 / 10.0).exp();
    let left = (2.0 / (1.0 + ratio * ratio)).sqrt();
    [left, left * ratio]
}

/// The constant-power cosine panner, at 0 dB in the middle.
#[derive(Default)]
pub struct StereoPan {
    pub activity: Activity,
    placement: Placement,
    gains: [Ramp; 2],
}

impl StereoPan {
    #[inline(always)]
    pub fn render(&mut self, feed: Feed, track: &impl Track, ears: &mut [Block; 2]) {
        let Some(step) = self.activity.step(feed.span, feed.is_live, 0) else { return };
        let gains = self.placement.follow(step, track).then(|| {
            let (right, left) = (0.5 * lateral_angle_rad(self.placement.side()) + FRAC_PI_4).sin_cos();
            [SQRT_2 * left, SQRT_2 * right]
        });
        step.glide(&mut self.gains, gains);
        for (output, gain) in ears.iter_mut().zip(self.gains) {
            output.mix(feed.samples, gain.times(feed.gain));
        }
    }
}
