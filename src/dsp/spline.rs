//! A quadratic B-spline through values that come every few ticks.
//!
//! Each value is a knot. Between knots the curve is a mix of the last three, so it has no corners, never
//! overshoots, and is a knot and a half late.

use std::ops::{Add, Mul, Sub};

use super::TICK;

/// The time between knots: four ticks at 48 kHz.
const PERIOD_S: f64 = 256.0 / 48_000.0;

/// The shares of the oldest and of the newest of three knots. The middle one has the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    oldest: f64,
    newest: f64,
}

impl Weights {
    /// Each knot by itself, oldest first.
    pub const KNOTS: [Self; 3] = [
        Self { oldest: 1.0, newest: 0.0 },
        Self { oldest: 0.0, newest: 0.0 },
        Self { oldest: 0.0, newest: 1.0 },
    ];

    /// At a share of the way through a period.
    #[inline(always)]
    fn at(progress: f64) -> Self {
        Self { oldest: 0.5 * (1.0 - progress) * (1.0 - progress), newest: 0.5 * progress * progress }
    }

    /// Three equal values give that value exactly.
    #[inline(always)]
    pub fn mix<T>(self, [oldest, middle, newest]: [T; 3]) -> T
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
    {
        middle + ((oldest - middle) * self.oldest + (newest - middle) * self.newest)
    }

    #[inline(always)]
    pub fn each(self) -> [f32; 3] {
        [self.oldest as f32, (1.0 - self.oldest - self.newest) as f32, self.newest as f32]
    }
}

/// Where in a period a tick is. Periods end on the same ticks of the song, wherever it was started.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    tick: u32,
    ticks: u32,
    /// The shares of the period that have passed at the start and at the end of the tick.
    start: f64,
    end: f64,
}

impl Phase {
    /// For a tick, counted from the start of the song.
    pub fn of_tick(tick: i64, rate_hz: f64) -> Self {
        let ticks = (PERIOD_S * rate_hz / TICK as f64 + 0.5).max(1.0) as u32;
        let (mut phase, tick) =
            (Self { tick: ticks - 1, ticks, start: 0.0, end: 1.0 }, tick.rem_euclid(ticks.into()));
        (0..=tick).for_each(|_| phase.advance());
        phase
    }

    pub fn period_samples(self) -> f64 {
        f64::from(self.ticks) * TICK as f64
    }

    /// After a seek, before the song's tick of this number. The present period is stretched, so nothing jumps.
    pub fn seek(&mut self, tick: i64) {
        self.tick = tick.wrapping_sub(1).rem_euclid(self.ticks.into()) as u32;
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.tick = if self.tick + 1 == self.ticks { 0 } else { self.tick + 1 };
        self.start = if self.end == 1.0 { 0.0 } else { self.end };
        let left = f64::from(self.ticks - self.tick);
        self.end = 1.0 - (1.0 - self.start) * (left - 1.0) / left;
    }

    #[inline(always)]
    pub fn begins_period(self) -> bool {
        self.start == 0.0
    }

    #[inline(always)]
    pub fn at_start(self) -> Weights {
        Weights::at(self.start)
    }

    #[inline(always)]
    pub fn at_end(self) -> Weights {
        Weights::at(self.end)
    }
}

#[derive(Clone)]
pub struct Spline<Knot> {
    /// Oldest first.
    pub knots: [Knot; 3],
    /// The periods, this one included, until a reader has seen three equal knots.
    moving_periods: u8,
}

impl<Knot: Copy> Spline<Knot> {
    pub fn still(knot: Knot) -> Self {
        Self { knots: [knot; 3], moving_periods: 0 }
    }

    #[inline(always)]
    pub fn is_moving(&self) -> bool {
        self.moving_periods > 0
    }

    /// Begins a period with a new knot, which starts as a copy of the last.
    #[inline(always)]
    pub fn push(&mut self) -> &mut Knot {
        self.knots.copy_within(1.., 0);
        self.moving_periods = 3;
        &mut self.knots[2]
    }

    /// Begins a period without a change.
    #[inline(always)]
    pub fn hold(&mut self) {
        if self.is_moving() {
            self.knots.copy_within(1.., 0);
            self.moving_periods -= 1;
        }
    }

    #[inline(always)]
    pub fn each<T>(&self, part: impl Fn(&Knot) -> T) -> [T; 3] {
        [part(&self.knots[0]), part(&self.knots[1]), part(&self.knots[2])]
    }
}
