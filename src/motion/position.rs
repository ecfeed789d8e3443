//! Where a source is, seen from the centre of the head.

use crate::geometry::Vector;

/// The level stops rising inside this distance.
pub const LOUDEST_DISTANCE_M: f64 = 0.25;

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
