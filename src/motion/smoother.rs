//! A speed limit and light smoothing, for delays and gates that must not follow their controls at once.

use crate::dsp::{Ramp, TICK};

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
}

impl Pace {
    pub fn new(rate_hz: f64) -> Self {
        let tick_s = TICK as f64 / rate_hz;
        let sweep = tick_s / SWEEP_S;
        Self { tick_s, sweep, pole: 1.0 - (-tick_s / POLE_S).exp() }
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

    /// Whether all are within a millionth of their targets.
    #[inline(always)]
    pub fn are_near(&self, targets: &[f64; N]) -> bool {
        [&self.between, &self.values]
            .iter()
            .all(|values| values.iter().zip(targets).all(|(value, target)| (value - target).abs() < 1e-6))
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
    pub fn step(&mut self, on: bool, snap: bool, pace: &Pace) {
        let target = f64::from(u8::from(on));
        if snap {
            self.smoother = Smoother::at(target);
        }
        self.smoother.step(target, 1.0, pace);
        self.ramp.advance(self.smoother.value() as f32, snap);
    }
}
