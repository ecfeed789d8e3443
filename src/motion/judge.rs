//! Tells a jump from a movement, in the values that a host sends for one parameter.
//!
//! A large block turns a fast orbit into large steps, so size alone says little. A step is part of a
//! movement if it carries on at about the speed before it.

use super::follower::STREAM_S;
use crate::geometry::wrap_deg;
use crate::params::{Param, Range};

/// Smaller steps always glide. A 7-bit controller steps by 2.8°.
const SMALLEST_JUMP_DEG: f64 = 15.0;
const SMALLEST_QUIET_JUMP_DEG: f64 = 4.0;
/// Half a turn has no direction to glide in.
const LARGEST_GLIDE_DEG: f64 = 150.0;
/// How far a step may miss what the speed before it foretold, on top of half its own size.
const SURPRISE_DEG: f64 = 25.0;
/// A distance counts as an angle: 15° is a ratio of 1.25.
const DEG_PER_NEPER: f64 = 67.0;

/// A sawtooth resets from one end of the range to the other, and hosts may ramp that through the middle.
/// Values that leave an end with a start wait this long, to see whether they come out at the other.
const LONGEST_RESET_S: f64 = 0.025;
const END_DEG: f64 = 160.0;
const SURPRISE_AT_AN_END_DEG: f64 = 8.0;
/// Half the speed of the slowest reset.
const RESETTING_DEG_PER_S: f64 = 180.0 / LONGEST_RESET_S;
/// The time between values that is assumed outside a stream.
const USUAL_INTERVAL_S: f64 = 0.012;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Glide,
    Jump,
    /// The value before stays in force for now.
    Wait,
}

/// Times are in seconds, and values in degrees or their like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Judge {
    wraps: bool,
    is_logarithmic: bool,
    /// The last value that was let through, and when.
    value: f64,
    came_s: f64,
    interval_s: f64,
    /// Of the last glide, and of the last step of either kind. An orbit that begins with a jump goes on at that.
    speeds: [f64; 2],
    was_gliding: bool,
    waits_until_s: Option<f64>,
    /// Whether the wait began without a movement before it.
    was_at_rest: bool,
}

impl Judge {
    pub fn new(param: Param, value: f64) -> Self {
        let (wraps, is_logarithmic) =
            (matches!(param.range(), Range::Circle(_)), matches!(param.range(), Range::Logarithmic(..)));
        let judge = Self { wraps, is_logarithmic, ..Self::default() };
        Self { value: judge.as_angle(value), ..judge }
    }

    fn as_angle(&self, value: f64) -> f64 {
        if self.is_logarithmic { DEG_PER_NEPER * value.ln() } else { value }
    }

    /// The newest value has to be judged again once this holds.
    pub fn has_waited(&self, now_s: f64) -> bool {
        self.waits_until_s.is_some_and(|until_s| now_s >= until_s)
    }

    /// A lane that was at rest is more likely to step for a drum hit than to be a sawtooth.
    pub fn waits_for_an_onset(&self) -> bool {
        self.waits_until_s.is_some() && self.was_at_rest
    }

    pub fn take_onset(&mut self) {
        self.waits_until_s = self.waits_until_s.map(|until_s| if self.was_at_rest { 0.0 } else { until_s });
    }

    /// The first value after a seek has nothing to do with those before.
    pub fn restart(&mut self, now_s: f64, value: f64) {
        (self.value, self.came_s, self.waits_until_s) = (self.as_angle(value), now_s, None);
    }

    /// With `is_quiet`, the input has died down, so that nothing is gained by gliding.
    #[inline]
    pub fn judge(&mut self, now_s: f64, value: f64, is_quiet: bool) -> Verdict {
        let (value, interval_s) = (self.as_angle(value), now_s - self.came_s);
        let along_lane = value - self.value;
        let step = if self.wraps { wrap_deg(along_lane) } else { along_lane };
        let is_streaming = interval_s <= STREAM_S;
        let foretold = self.speeds.map(|speed| if is_streaming { speed * interval_s } else { 0.0 });
        let surprises =
            |by_deg: f64| foretold.iter().all(|told| (step - told).abs() > by_deg + 0.5 * told.abs());

        if let Some(until_s) = self.waits_until_s {
            let has_come_out = step != along_lane
                && step.abs() <= SURPRISE_AT_AN_END_DEG + (self.speeds[0] * interval_s).abs();
            if now_s < until_s && !has_come_out {
                return Verdict::Wait;
            }
            self.waits_until_s = None;
        } else if self.wraps
            && along_lane * self.value < 0.0
            && self.value.abs() + foretold[0].abs() >= END_DEG
        {
            let races = step == along_lane && step.abs() > RESETTING_DEG_PER_S * interval_s;
            self.was_at_rest = !(is_streaming && self.was_gliding);
            if !(self.was_at_rest && is_quiet) && (races || surprises(SURPRISE_AT_AN_END_DEG)) {
                let next_s =
                    if is_streaming { 1.2 * interval_s.max(self.interval_s) } else { USUAL_INTERVAL_S };
                self.waits_until_s = Some(now_s + LONGEST_RESET_S + next_s);
                return Verdict::Wait;
            }
        }

        let turns_back = step * foretold[1] < 0.0 && foretold[1].abs() > SMALLEST_JUMP_DEG;
        let is_jump = match step.abs() {
            size if is_quiet => size > SMALLEST_QUIET_JUMP_DEG,
            size if size <= SMALLEST_JUMP_DEG => false,
            size => !is_streaming || size > LARGEST_GLIDE_DEG || turns_back || surprises(SURPRISE_DEG),
        };
        if interval_s > 0.0 {
            let speed = if is_streaming { step / interval_s } else { 0.0 };
            self.speeds = [if is_jump && is_streaming { self.speeds[0] } else { speed }, speed];
            (self.interval_s, self.was_gliding) = (if is_streaming { interval_s } else { 0.0 }, !is_jump);
        }
        (self.value, self.came_s) = (value, now_s);
        if is_jump { Verdict::Jump } else { Verdict::Glide }
    }
}
