//! Turns the steps that hosts send back into the line that they were taken from.
//!
//! Each value is reached a fixed lag after it came, and the lag is the longest recent time between
//! values. Evenly spaced values are so ramped over their interval, and uneven ones keep their speed.

use crate::geometry::wrap_deg;
use crate::params::Range;

/// A value that comes alone is reached in this time.
const JUMP_S: f64 = 0.04;
/// Values further apart than this are separate jumps. Blocks of 4096 at 44.1 kHz are still a stream.
pub const STREAM_S: f64 = 0.1;
/// The longest lag until a third value has shown that there is a stream.
const FIRST_LAG_S: f64 = 0.05;
/// A lag that has not been needed for this long shrinks.
const LAG_HOLD_S: f64 = 0.3;

/// Times are in samples.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    time: f64,
    value: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Follower {
    from: Point,
    to: Point,
    /// The newest value, if it is not `to`. Any that came in between are skipped.
    next: Option<Point>,
    last_came: f64,
    /// 0 outside a stream.
    lag: f64,
    lag_needed: f64,
    rate_hz: f64,
    wraps: bool,
    is_logarithmic: bool,
}

impl Follower {
    /// Starts at time 0, as if `value` had just come.
    pub fn new(value: f64, range: Range, rate_hz: f64) -> Self {
        let point = Point { time: 0.0, value };
        let (wraps, is_logarithmic) =
            (matches!(range, Range::Circle(_)), matches!(range, Range::Logarithmic(..)));
        Self {
            from: point,
            to: point,
            next: None,
            last_came: 0.0,
            lag: 0.0,
            lag_needed: 0.0,
            rate_hz,
            wraps,
            is_logarithmic,
        }
    }

    /// Takes a value from the host. In `silence` a lone jump needs no glide.
    pub fn push(&mut self, now: f64, value: f64, silence: bool) {
        let interval = now - std::mem::replace(&mut self.last_came, now);
        let was_streaming = self.lag > 0.0;
        if interval > STREAM_S * self.rate_hz {
            self.lag = 0.0;
        } else if interval > 0.0 {
            self.adapt_lag(now, interval);
        }
        let wait = match (self.lag > 0.0, was_streaming) {
            (true, true) => self.lag,
            _ if silence => 0.0,
            (true, false) => self.lag.min(FIRST_LAG_S * self.rate_hz),
            (false, _) => JUMP_S * self.rate_hz,
        };
        self.reach(now, value, now + wait);
    }

    /// Whether a value at this time would be part of a stream. The start of time is no value.
    pub fn is_streaming(&self, now: f64) -> bool {
        self.last_came > 0.0 && now - self.last_came <= STREAM_S * self.rate_hz
    }

    /// Keeps the stream's beat, for a value that is held back.
    pub fn mark_time(&mut self, now: f64) {
        self.last_came = now;
    }

    /// Goes to the newest value at once.
    pub fn arrive(&mut self, now: f64) {
        self.to = Point { time: now, ..self.next.take().unwrap_or(self.to) };
    }

    fn adapt_lag(&mut self, now: f64, interval: f64) {
        if interval > self.lag {
            // A host whose intervals vary will soon send a longer one still.
            let headroom = if self.lag > 0.0 { 1.25 } else { 1.0 };
            self.lag = (headroom * interval).min(STREAM_S * self.rate_hz);
        }
        if interval > 0.6 * self.lag {
            self.lag_needed = now;
        } else if now - self.lag_needed > LAG_HOLD_S * self.rate_hz {
            self.lag = interval.max(self.lag - 0.02 * interval);
        }
    }

    /// Arrives at `value` at the time `due`, after the value that it is heading for already.
    pub fn reach(&mut self, now: f64, value: f64, due: f64) {
        let here = Point { time: now, value: self.value_at(now) };
        let newest = self.next.unwrap_or(self.to).value;
        let point =
            Point { time: due, value: if self.wraps { newest + wrap_deg(value - newest) } else { value } };
        if now < self.to.time && self.to.time < due {
            self.next = Some(point);
        } else {
            (self.from, self.to, self.next) = (here, point, None);
        }
    }

    /// Time must not run backwards. Angles keep counting past ±180°.
    #[inline]
    pub fn value_at(&mut self, now: f64) -> f64 {
        if let Some(next) = self.next.take_if(|_| now >= self.to.time) {
            (self.from, self.to) = (self.to, next);
        }
        if now >= self.to.time {
            return self.to.value;
        }
        let (from, to) = (self.from.value, self.to.value);
        let share = (now - self.from.time) / (self.to.time - self.from.time);
        // Small steps stay straight, so that a steady approach has a steady Doppler shift.
        if self.is_logarithmic && (from > 1.5 * to || to > 1.5 * from) {
            return from * (to / from).powf(share);
        }
        from + (to - from) * share
    }

    pub fn has_arrived(&self, now: f64) -> bool {
        self.next.is_none() && now >= self.to.time
    }
}
