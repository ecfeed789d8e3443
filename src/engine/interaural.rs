//! The time between the ears.

use std::f32::consts::FRAC_PI_2;

use crate::dsp::{Block, Line, Ramp, Span, Step, glide};
use crate::geometry::Vector;

/// No ear is ever delayed by more.
const LONGEST_DELAY_S: f64 = 2e-3;

/// The angle from the median plane, positive to the right.
///
/// As a source passes an ear this angle turns back at a corner, which would be heard as a tick. The
/// corner is rounded over 3°: 90° itself is exact, and no angle is out by more than 0.9°.
pub fn lateral_angle_rad(direction: Vector) -> f32 {
    const ROUNDING_RAD: f32 = 3.0f32.to_radians();
    let from_axis = (direction.x.abs() as f32).min(1.0).acos();
    if from_axis > 9.0 * ROUNDING_RAD {
        return (FRAC_PI_2 - from_axis).copysign(direction.x as f32);
    }
    // Near the axis the cosine has too few digits.
    let from_axis = ((direction.y * direction.y + direction.z * direction.z).sqrt() as f32).asin();
    (FRAC_PI_2 - from_axis * (from_axis / ROUNDING_RAD).tanh()).copysign(direction.x as f32)
}

/// A line for [`EarDelays`] to read.
pub fn delay_line(rate_hz: f64) -> Line {
    glide::line((LONGEST_DELAY_S * rate_hz) as usize)
}

/// A gliding delay for each ear.
pub struct EarDelays {
    samples: [Ramp; 2],
    rate_hz: f32,
}

impl EarDelays {
    pub fn new(rate_hz: f64) -> Self {
        Self { samples: Default::default(), rate_hz: rate_hz as f32 }
    }

    /// Begins a span, with new delays if they have changed.
    #[inline]
    pub fn update(&mut self, step: Step, delays_s: Option<[f32; 2]>) {
        step.glide(&mut self.samples, delays_s.map(|delays| delays.map(|delay| delay * self.rate_hz)));
    }

    #[inline]
    pub fn read(&self, ear: usize, span: Span, line: &Line, gain: Ramp, output: &mut Block) {
        glide::read::<32>(span, line, self.samples[ear], gain, output);
    }
}
