//! What the controls give to the sound: the values of one tick.
//!
//! They are worked out once a period, as the knots of a spline. A tick reads only those that it needs.

use super::levels::Levels;
use super::radiation::Radiation;
use crate::dsp::{Phase, Ramp, Spline, Weights};
use crate::geometry::{Orientation, Vector};
use crate::motion::Position;
use crate::params::{COUNT, Param};
use crate::room::Decay;

/// The controls of a voice.
#[derive(Clone, Copy)]
pub struct Knot {
    /// Where the middle of the source is, in the world.
    pub position: Position,
    pub head: Orientation,
    pub levels: Levels,
    pub values: [f32; COUNT],
    pub radiation: Radiation,
}

/// The controls of what comes after all voices, and so never jumps at a cut.
#[derive(Clone, Copy, Default)]
pub struct Master {
    pub gain: f64,
    pub decay: Decay,
    pub low_cut_hz: f64,
}

/// The values of a spline at one instant of a tick: its end, unless [`Frame::at`] says otherwise.
pub struct Frame<'a, Knot = self::Knot> {
    spline: &'a Spline<Knot>,
    pub phase: Phase,
    weights: Weights,
}

impl<'a, Knot: Copy> Frame<'a, Knot> {
    #[inline(always)]
    pub fn new(spline: &'a Spline<Knot>, phase: Phase) -> Self {
        Self { spline, phase, weights: phase.at_end() }
    }

    #[inline(always)]
    pub fn at(&self, weights: Weights) -> Self {
        Self { weights, ..*self }
    }

    #[inline(always)]
    pub fn is_moving(&self) -> bool {
        self.spline.is_moving()
    }

    #[inline(always)]
    pub fn get(&self, part: impl Fn(&Knot) -> f64) -> f64 {
        if self.is_moving() { self.weights.mix(self.spline.each(part)) } else { part(&self.spline.knots[2]) }
    }

    /// From the start of the tick to its end.
    #[inline(always)]
    pub fn ramp(&self, part: impl Fn(&Knot) -> f64 + Copy) -> Ramp {
        Ramp { from: self.at(self.phase.at_start()).get(part) as f32, to: self.get(part) as f32 }
    }
}

impl Frame<'_> {
    /// Not for angles that wrap round: those are in the direction and the head.
    #[inline(always)]
    pub fn value(&self, param: Param) -> f64 {
        self.get(|knot| knot.values[param as usize].into())
    }

    #[inline(always)]
    pub fn distance_m(&self) -> f64 {
        self.get(|knot| knot.position.distance_m)
    }

    /// A mix of unit vectors is a little shorter than they are.
    #[inline(always)]
    fn unit(&self, part: impl Fn(&Knot) -> Vector) -> Vector {
        let [oldest, middle, newest] = self.spline.each(part);
        if oldest == middle && middle == newest {
            return newest;
        }
        self.weights.mix([oldest, middle, newest]).unit().unwrap_or(newest)
    }

    #[inline(always)]
    pub fn direction(&self) -> Vector {
        self.unit(|knot| knot.position.direction)
    }

    #[inline(always)]
    pub fn facing(&self) -> Vector {
        self.unit(|knot| knot.radiation.facing)
    }

    /// A direction in the world, as the head sees it.
    #[inline(always)]
    pub fn to_head(&self, direction: Vector) -> Vector {
        self.unit(|knot| knot.head.to_head(direction))
    }

    #[inline(always)]
    pub fn head(&self) -> Orientation {
        let axis = |part: fn(&Knot) -> Vector| self.weights.mix(self.spline.each(part));
        Orientation {
            right: axis(|knot| knot.head.right),
            ahead: axis(|knot| knot.head.ahead),
            up: axis(|knot| knot.head.up),
        }
    }
}

impl Frame<'_, Master> {
    #[inline(always)]
    pub fn decay(&self) -> Decay {
        Decay {
            time_s: self.get(|master| master.decay.time_s),
            high_cut_hz: self.get(|master| master.decay.high_cut_hz),
            bass: self.get(|master| master.decay.bass),
            pre_delay_s: self.get(|master| master.decay.pre_delay_s),
        }
    }
}
