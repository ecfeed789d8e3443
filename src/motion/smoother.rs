//! The last step before the engines: a speed limit and light smoothing, so that nothing can click.

use crate::dsp::{Ramp, TICK};
use crate::geometry::Vector;

/// The level stops rising inside this distance.
pub const LOUDEST_DISTANCE_M: f64 = 0.25;
/// No control crosses its whole range faster than this.
const SWEEP_S: f64 = 0.035;
/// The time constant of each of the two poles.
const POLE_S: f64 = 0.003;

/// The limits above, per tick.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    tick_s: f64,
    sweep: f64,
    pole: f64,
    turn_sin_cos: (f64, f64),
}

impl Pace {
    pub fn new(rate_hz: f64) -> Self {
        let tick_s = TICK as f64 / rate_hz;
        let sweep = tick_s / SWEEP_S;
        Self {
            tick_s,
            sweep,
            pole: 1.0 - (-tick_s / POLE_S).exp(),
            turn_sin_cos: (sweep * std::f64::consts::PI).sin_cos(),
        }
    }

    /// How far a steady movement comes out behind.
    pub fn lag_ticks(&self) -> f64 {
        2.0 * (1.0 - self.pole) / self.pole
    }

    /// The `range` that limits a [`Smoother`] to this many units a second.
    pub fn range_for_speed(&self, per_s: f64) -> f64 {
        per_s * self.tick_s / self.sweep
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Smoother {
    limited: f64,
    between: f64,
    value: f64,
}

impl Smoother {
    pub fn at(value: f64) -> Self {
        Self { limited: value, between: value, value }
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// One tick towards `target`, for a control whose range is `range` wide. Returns whether it is there.
    #[inline(always)]
    pub fn step(&mut self, target: f64, range: f64, pace: &Pace) -> bool {
        let furthest = range * pace.sweep;
        self.limited = target.clamp(self.limited - furthest, self.limited + furthest);
        self.between += pace.pole * (self.limited - self.between);
        self.value += pace.pole * (self.between - self.value);
        let arrived = (self.value - target).abs().max((self.between - target).abs()) <= 1e-7 * range;
        if arrived {
            *self = Self::at(target);
        }
        arrived
    }
}

/// Many [`Smoother`]s side by side.
#[derive(Clone, Copy)]
pub struct Smoothers<const N: usize> {
    limited: [f64; N],
    between: [f64; N],
    values: [f64; N],
}

impl<const N: usize> Default for Smoothers<N> {
    fn default() -> Self {
        Self::at([0.0; N])
    }
}

impl<const N: usize> Smoothers<N> {
    pub fn at(values: [f64; N]) -> Self {
        Self { limited: values, between: values, values }
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64; N] {
        &self.values
    }

    /// One tick, of at most `furthest`. No target may be 0, where the rest of the way would become denormal.
    #[inline(always)]
    pub fn step(&mut self, targets: &[f64; N], furthest: f64, pace: &Pace) {
        for (index, &target) in targets.iter().enumerate() {
            self.limited[index] =
                target.max(self.limited[index] - furthest).min(self.limited[index] + furthest);
            self.between[index] += pace.pole * (self.limited[index] - self.between[index]);
            self.values[index] += pace.pole * (self.between[index] - self.values[index]);
        }
    }
}

/// A switch that takes its time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fade {
    smoother: Smoother,
    pub ramp: Ramp,
}

impl Fade {
    /// Returns whether it has come to rest.
    pub fn step(&mut self, on: bool, snap: bool, pace: &Pace) -> bool {
        let target = f64::from(u8::from(on));
        if snap {
            self.smoother = Smoother::at(target);
        }
        let arrived = self.smoother.step(target, 1.0, pace);
        self.ramp.advance(self.smoother.value() as f32, snap);
        arrived && self.ramp.from == self.ramp.to
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// A unit vector.
    pub direction: Vector,
    pub distance_m: f64,
}

impl Position {
    pub const AHEAD: Self = Self { direction: Vector::AHEAD, distance_m: 1.0 };

    pub fn vector_m(self) -> Vector {
        self.direction * self.distance_m
    }

    /// Roughly the angle between two places. A change of distance counts as the same way sideways would.
    #[inline]
    pub fn apart_deg(self, other: Self) -> f64 {
        let along = (self.distance_m - other.distance_m).abs() / self.distance_m.max(other.distance_m);
        (self.direction - other.direction).length().max(along).to_degrees()
    }
}

/// Smooths a direction along the sphere, and a distance by its ratio.
#[derive(Clone, Copy, Debug)]
pub struct PositionSmoother {
    directions: [Vector; 3],
    log_distance: Smoother,
    /// Smoothed after it is held at [`LOUDEST_DISTANCE_M`], so that the level has no corner there.
    log_level_distance: Smoother,
    distance_arrived: bool,
    pub position: Position,
}

impl PositionSmoother {
    pub fn at(position: Position) -> Self {
        let log_distance = Smoother::at(position.distance_m.ln());
        let log_level_distance = Smoother::at(position.distance_m.max(LOUDEST_DISTANCE_M).ln());
        Self {
            directions: [position.direction; 3],
            log_distance,
            log_level_distance,
            distance_arrived: true,
            position,
        }
    }

    /// The logarithm of the distance that sets the level.
    pub fn log_level_distance(&self) -> f64 {
        self.log_level_distance.value()
    }

    /// One tick towards `target`. Returns whether it is there.
    #[inline(always)]
    pub fn step(&mut self, target: Position, pace: &Pace) -> bool {
        if !self.distance_arrived || target.distance_m != self.position.distance_m {
            let (log_target, range) = (target.distance_m.ln(), 1000f64.ln());
            self.distance_arrived = self.log_distance.step(log_target, range, pace)
                & self.log_level_distance.step(log_target.max(LOUDEST_DISTANCE_M.ln()), range, pace);
            self.position.distance_m =
                if self.distance_arrived { target.distance_m } else { self.log_distance.value().exp() };
        }
        self.turn(target.direction, pace) && self.distance_arrived
    }

    #[inline(always)]
    fn turn(&mut self, target: Vector, pace: &Pace) -> bool {
        let [limited, between, smooth] = &mut self.directions;
        let ((sin, cos), alignment) = (pace.turn_sin_cos, limited.dot(target));
        *limited = if alignment >= cos {
            target
        } else {
            let towards = (target - *limited * alignment).unit().unwrap_or_else(|| limited.perpendicular());
            *limited * cos + towards * sin
        };
        *between = *between + (*limited - *between) * pace.pole;
        *smooth = *smooth + (*between - *smooth) * pace.pole;
        let arrived = [*between, *smooth].iter().all(|&stage| (stage - target).dot(stage - target) < 1e-13);
        if arrived {
            self.directions = [target; 3];
        }
        self.position.direction = if arrived { target } else { self.directions[2].unit().unwrap_or(target) };
        arrived
    }
}
