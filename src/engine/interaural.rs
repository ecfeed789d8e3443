//! The time between the ears.

use std::f32::consts::FRAC_PI_2;

use crate::dsp::glide::{self, Tap};
use crate::dsp::math::quick_atan2;
use crate::dsp::{Line, Step};
use crate::geometry::Vector;

/// No ear is ever delayed by more.
pub const LONGEST_DELAY_S: f64 = 2e-3;

/// The angle from the median plane, positive to the right.
///
/// As a source passes an ear this angle turns back at a corner, which would be heard as a tick. The
/// corner is rounded over 3°: 90° itself is exact, and no angle is out by more than 0.9°.
#[inline(always)]
pub fn lateral_angle_rad(direction: Vector) -> f32 {
    const ROUNDING_RAD: f32 = 3.0f32.to_radians();
    let off_axis = ((direction.y * direction.y + direction.z * direction.z) as f32).sqrt();
    let from_axis = quick_atan2(off_axis, direction.x.abs() as f32);
    let rounded = if from_axis > 9.0 * ROUNDING_RAD {
        from_axis
    } else {
        from_axis * (from_axis / ROUNDING_RAD).tanh()
    };
    (FRAC_PI_2 - rounded).copysign(direction.x as f32)
}

/// A line for [`EarDelays`] to read.
pub fn delay_line(rate_hz: f64) -> Line {
    glide::line((LONGEST_DELAY_S * rate_hz) as usize)
}

/// A gliding delay and gain for each ear.
pub struct EarDelays<const TAPS: usize> {
    pub taps: [Tap<TAPS>; 2],
    rate_hz: f32,
}

impl<const TAPS: usize> EarDelays<TAPS> {
    pub fn new(rate_hz: f64) -> Self {
        Self { taps: Default::default(), rate_hz: rate_hz as f32 }
    }

    /// Begins a span, with new delays in seconds and new gains if they have changed.
    #[inline(always)]
    pub fn update(&mut self, step: Step, targets: Option<([f32; 2], [f32; 2])>) {
        for (ear, tap) in self.taps.iter_mut().enumerate() {
            tap.update(step, targets.map(|(delays_s, gains)| (delays_s[ear] * self.rate_hz, gains[ear])));
        }
    }
}
