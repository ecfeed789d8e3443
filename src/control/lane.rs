//! One parameter's way from the steps that a host sends back to the curve that they were taken from.
//!
//! A large block turns a smooth movement into large steps, so size alone says little. A lane therefore asks
//! how far each step departs from the speed before it:
//!
//! - A step that carries on a movement is reached one *lag* later, and the lag is the longest recent time
//!   between steps. The lane is then the host's curve, a little late.
//! - Any other step is reached quickly.
//! - If the parameter places the source, a step that is large and sudden, or too fast to follow, is held back
//!   until the values calm down. What remains of it then is a glide or a jump. So a host that ramps a step,
//!   or the reset of a sawtooth, does not drag the source through the places between.
//!
//! All parameters are measured in degrees: see [`Lane::step_deg`].

use crate::geometry::wrap_deg;
use crate::params::{Motion, Param, Range, Unit};

/// A step that departs further than this from the speed before it, plus half of that speed, is sudden.
const SUDDEN_DEG: f64 = 15.0;
/// Larger steps are never parts of a movement, since even their direction is in doubt.
const LARGEST_STEP_DEG: f64 = 75.0;
/// A difference of place that is hardly heard. A 7-bit controller steps by less.
pub const SMALL_DEG: f64 = 4.5;
/// Nobody hears a movement as fast as this.
const RACING_DEG_PER_S: f64 = 5000.0;
/// After a glide faster than this, the smoothing of filters and echoes takes this long to catch up.
const BRISK_DEG_PER_S: f64 = 500.0;
const SETTLING_S: f64 = 0.04;
/// A ratio of 1.25 counts as 15°.
const DEG_PER_NEPER: f64 = 67.0;

/// The longest times between the steps of a movement: a block of 8192 at 44.1 kHz, and a slow controller.
pub const LONGEST_BLOCK_S: f64 = 0.2;
const LONGEST_SMALL_STEP_S: f64 = 0.5;
/// Hosts ramp a step over this time at most, and a pause that is no longer never ends a movement.
const RAMP_S: f64 = 0.028;
/// The time to reach a step that is no part of a movement, and the least for the whole range on top of that.
const QUICK_S: f64 = 0.015;
const SWEEP_S: f64 = 0.035;
/// A lag that has not been needed for this long is dropped.
const LAG_MEMORY_S: f64 = 0.3;
const ROUNDING_S: f64 = 1e-7;

/// A straight line between two values, level before and after.
#[derive(Clone, Copy, Debug)]
pub struct Glide {
    pub values: [f64; 2],
    pub times_s: [f64; 2],
    /// Whether it is straight on a logarithmic scale.
    is_by_ratio: bool,
}

impl Glide {
    pub fn still(value: f64) -> Self {
        Self::new([value; 2], [f64::MIN; 2])
    }

    pub fn new(values: [f64; 2], times_s: [f64; 2]) -> Self {
        Self { values, times_s, is_by_ratio: false }
    }

    #[inline(always)]
    pub fn at(&self, now_s: f64) -> f64 {
        let Self { values: [from, to], times_s: [start_s, end_s], is_by_ratio } = *self;
        if now_s >= end_s {
            return to;
        }
        let share = ((now_s - start_s) / (end_s - start_s)).max(0.0);
        if is_by_ratio { from * (to / from).powf(share) } else { from + (to - from) * share }
    }

    #[inline(always)]
    pub fn is_over(&self, now_s: f64) -> bool {
        now_s >= self.times_s[1]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lane {
    param: Param,
    pub glide: Glide,
    /// The host's last value, when it came, and how long after the one before.
    pub sent: f64,
    sent_s: f64,
    interval_s: f64,
    /// Degrees a second over that interval, unless it was too long for a movement.
    speed: Option<f64>,
    /// 0 outside a movement.
    lag_s: f64,
    lag_needed_s: f64,
    /// When a hold began, and when it ends if no value comes.
    hold_s: Option<[f64; 2]>,
    /// Whether the glide leads to a value that the host has announced, and so is exactly on time.
    pub is_foretold: bool,
    /// When the sound will have caught up with the last brisk glide.
    settled_s: f64,
}

impl Lane {
    /// Starts at time 0, as if `value` had just come.
    pub fn new(param: Param, value: f64) -> Self {
        Self {
            param,
            glide: Glide::still(value),
            sent: value,
            sent_s: 0.0,
            interval_s: 0.0,
            speed: None,
            lag_s: 0.0,
            lag_needed_s: 0.0,
            hold_s: None,
            is_foretold: false,
            settled_s: 0.0,
        }
    }

    /// Angles go the short way, a logarithmic range counts by ratio, and any other range as a full turn.
    #[inline]
    pub fn step_deg(&self, from: f64, to: f64) -> f64 {
        match self.param.range() {
            Range::Circle(_) => wrap_deg(to - from),
            Range::Linear(.., Unit::Degrees | Unit::Towards(_)) => to - from,
            Range::Logarithmic(..) => DEG_PER_NEPER * (to / from).ln(),
            _ => 360.0 * (to - from) / self.width(),
        }
    }

    fn width(&self) -> f64 {
        f64::from(self.param.limits().1 - self.param.limits().0)
    }

    pub fn is_held(&self) -> bool {
        self.hold_s.is_some()
    }

    /// Takes a value. Returns whether the source has jumped.
    #[inline]
    pub fn push(&mut self, value: f64, now_s: f64) -> bool {
        let (step, interval_s) = (self.step_deg(self.sent, value), now_s - self.sent_s);
        let longest_s = if step.abs() < SMALL_DEG { LONGEST_SMALL_STEP_S } else { LONGEST_BLOCK_S };
        let speed = (interval_s > 0.0 && interval_s <= longest_s).then(|| step / interval_s);
        // Speeds are compared by how far they would take the source before the lane has followed.
        let reach_s = interval_s.max(self.lag_s);
        let [went, goes] =
            speed.map_or([0.0, step], |now| [self.speed.unwrap_or(0.0), now].map(|at| at * reach_s));
        let is_sudden = (goes - went).abs() > SUDDEN_DEG + 0.5 * went.abs() || step.abs() > LARGEST_STEP_DEG;
        let has_paused = interval_s > RAMP_S.max(3.0 * self.interval_s.max(self.lag_s));
        let carries_on = speed.and(self.speed).is_some() && !is_sudden && !has_paused;
        let is_wild = (is_sudden && step.abs() > SUDDEN_DEG) || self.races(step, interval_s);
        let next_due_s = if interval_s > RAMP_S { 0.0 } else { 1.3 * interval_s.min(self.interval_s) };

        self.adapt_lag(carries_on, interval_s, now_s);
        (self.sent, self.sent_s, self.interval_s, self.speed) = (value, now_s, interval_s, speed);
        if std::mem::take(&mut self.is_foretold) && value == self.glide.values[1] {
            false
        } else if is_wild && self.param.motion() == Motion::Places {
            let began_s = self.hold_s.map_or(now_s, |hold_s| hold_s[0]);
            self.hold_s = Some([began_s, if now_s - began_s < RAMP_S { now_s + next_due_s } else { now_s }]);
            self.end_hold_if_due(now_s)
        } else if self.is_held() {
            self.end_hold(now_s)
        } else {
            self.follow(now_s);
            false
        }
    }

    /// Takes a value that the host will ramp to by `due_s`. Returns whether that ends a hold with a jump.
    pub fn foretell(&mut self, value: f64, now_s: f64, due_s: f64) -> bool {
        if self.races(self.step_deg(self.sent, value), due_s - now_s) {
            return false;
        }
        if self.is_held() {
            // Gliding would begin at the old place.
            return self.end_hold(now_s);
        }
        self.head_for(value, now_s, due_s);
        self.is_foretold = true;
        false
    }

    fn races(&self, step_deg: f64, time_s: f64) -> bool {
        step_deg.abs() > RACING_DEG_PER_S * time_s
    }

    #[inline]
    fn adapt_lag(&mut self, carries_on: bool, interval_s: f64, now_s: f64) {
        let longer_s = interval_s.max(self.interval_s);
        if !carries_on {
            self.lag_s = 0.0;
        } else if self.lag_s == 0.0 || now_s - self.lag_needed_s > LAG_MEMORY_S + interval_s {
            self.lag_s = interval_s;
        } else if (interval_s - self.interval_s).abs() > ROUNDING_S && longer_s > self.lag_s - ROUNDING_S {
            // A host whose intervals vary will soon send a longer one still.
            self.lag_s = 1.25 * longer_s;
        }
        if interval_s > 0.6 * self.lag_s {
            self.lag_needed_s = now_s;
        }
    }

    /// Heads for the last value.
    #[inline]
    fn follow(&mut self, now_s: f64) {
        let quick_s =
            || QUICK_S + SWEEP_S * self.step_deg(self.glide.at(now_s), self.sent).abs().min(360.0) / 360.0;
        self.head_for(self.sent, now_s, now_s + if self.lag_s > 0.0 { self.lag_s } else { quick_s() });
    }

    /// Reaches a value at `due_s`, or as soon after as its way allows.
    #[inline]
    pub fn head_for(&mut self, value: f64, now_s: f64, due_s: f64) {
        let (mut from, target) = (self.glide.at(now_s), self.glide.values[1]);
        if let Range::Circle(_) = self.param.range() {
            from += value - (target + wrap_deg(value - target));
        }
        let soonest_s = now_s + SWEEP_S * ((value - from).abs() / self.width()).min(1.0);
        let (way_deg, end_s) = (self.step_deg(from, value).abs(), due_s.max(soonest_s));
        // Small steps stay straight, so that a steady approach has a steady Doppler shift.
        let is_by_ratio = way_deg > 2.0 * SUDDEN_DEG && matches!(self.param.range(), Range::Logarithmic(..));
        self.glide = Glide { values: [from, value], times_s: [now_s, end_s], is_by_ratio };
        if way_deg > BRISK_DEG_PER_S * (end_s - now_s) {
            self.settled_s = end_s + SETTLING_S;
        }
    }

    /// Returns whether a hold has ended with a jump.
    #[inline]
    pub fn end_hold_if_due(&mut self, now_s: f64) -> bool {
        self.hold_s.is_some_and(|hold_s| now_s >= hold_s[1]) && self.end_hold(now_s)
    }

    fn end_hold(&mut self, now_s: f64) -> bool {
        let is_jump = self.step_deg(self.glide.values[1], self.sent).abs() > SUDDEN_DEG;
        (self.hold_s, self.lag_s) = (None, 0.0);
        self.follow(now_s);
        is_jump
    }

    fn is_far(&self, now_s: f64) -> bool {
        !self.is_foretold && self.step_deg(self.glide.at(now_s), self.sent).abs() > SMALL_DEG
    }

    /// Whether a sound would be noticeably far from where the host has put it.
    pub fn is_behind(&self, now_s: f64) -> bool {
        now_s < self.settled_s || self.is_far(now_s)
    }

    /// For a cut: goes to the last value at once, unless that would only upset a steady movement.
    pub fn arrive(&mut self, now_s: f64) {
        if self.is_far(now_s) || self.is_held() || (self.lag_s == 0.0 && !self.is_foretold) {
            (self.glide, self.hold_s) = (Glide::still(self.sent), None);
        }
        self.settled_s = 0.0;
    }
}
