//! Where the source should be and which way the head should face, at any time.

use super::lane::Lane;
use super::lanes::Lanes;
use crate::geometry::{Orientation, Vector};
use crate::motion::{Course, PathClock, Position, SourcePath};
use crate::params::{Param, Settings};

/// A path that goes further than this between two knots, and nearly all of it in half the time, has a step.
const PATH_STEP_DEG: f64 = 10.0;

/// A source that faces along its path looks this far back and ahead, which rounds corners.
const HEADING_S: f64 = 0.1;
/// The choices of [`Param::FacingFrom`] after the first.
const FROM_PATH: usize = 1;
const FROM_WORLD: usize = 2;

/// Where a source is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sounding {
    pub position: Position,
    pub head: Orientation,
    /// The way that the source faces, if it has a directivity.
    pub facing: Vector,
}

impl Sounding {
    /// Where the parameters alone put a source.
    #[cfg(feature = "editor")]
    pub fn at_rest(settings: &Settings) -> Self {
        let value = |param: Param| f64::from(settings.get(param));
        let position = Course::new(settings, value, None).anchor();
        Self {
            position,
            head: Orientation::from_degrees(value(Param::Yaw), value(Param::Pitch), value(Param::Roll)),
            facing: turned(front(settings, position, || position.direction * -1.0), value(Param::Facing)),
        }
    }
}

/// What acts on top of the lanes: a path, and a head tracker or a scene's listener.
pub struct Aim {
    pub clock: PathClock,
    pub own_path: Option<SourcePath>,
    /// Yaw, pitch and roll.
    pub tracked: [Lane; 3],
    rate_hz: f64,
}

impl Aim {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            clock: PathClock::new(rate_hz),
            own_path: None,
            tracked: [Lane::new(Param::Yaw, 0.0); 3],
            rate_hz,
        }
    }

    /// With the lanes at `now_s`, and the path at sample `at`.
    #[inline(always)]
    pub fn position(&self, settings: &Settings, lanes: &Lanes, now_s: f64, at: f64) -> Position {
        let value = |param: Param| lanes.value(param, now_s);
        if !settings.is_on(Param::Path) {
            let direction = Vector::from_degrees(value(Param::Azimuth), value(Param::Elevation));
            return Position { direction, distance_m: value(Param::Distance) };
        }
        let course = Course::new(settings, value, self.own_path.as_ref());
        course.position(course.cycles(settings, &self.clock, at))
    }

    /// The way that a source at `position` faces. The times are those of [`Self::position`].
    pub fn facing(
        &self,
        settings: &Settings,
        lanes: &Lanes,
        position: Position,
        [now_s, at]: [f64; 2],
    ) -> Vector {
        let value = |param: Param| lanes.value(param, now_s);
        let course = Course::new(settings, value, self.own_path.as_ref());
        let [cycles, later] =
            [at, at + HEADING_S * self.rate_hz].map(|at| course.cycles(settings, &self.clock, at));
        let front = front(settings, position, || course.heading(cycles, later - cycles));
        turned(front, value(Param::Facing) + course.facing_deg(cycles))
    }

    pub fn head(&self, lanes: &Lanes, now_s: f64) -> Orientation {
        let turn = |[yaw, pitch, roll]: [f64; 3]| Orientation::from_degrees(yaw, pitch, roll);
        let body = turn([Param::Yaw, Param::Pitch, Param::Roll].map(|param| lanes.value(param, now_s)));
        turn(self.tracked.each_ref().map(|lane| lane.glide.at(now_s))).on_top_of(body)
    }
}

/// What a Facing of 0° means.
fn front(settings: &Settings, position: Position, heading: impl FnOnce() -> Vector) -> Vector {
    match settings.choice(Param::FacingFrom) {
        FROM_PATH => heading(),
        FROM_WORLD => Vector::AHEAD,
        _ => position.direction * -1.0,
    }
}

/// About the source's own upright axis, so that the angle is the whole angle at any elevation.
fn turned(front: Vector, angle_deg: f64) -> Vector {
    Orientation::from_degrees(front.azimuth_deg(), front.elevation_deg(), 0.0)
        .to_world(Vector::from_degrees(angle_deg, 0.0))
}

/// Whether `path` has a step between two samples. `ends` are about where it is at those.
#[inline(always)]
pub fn has_step(path: impl Fn(f64) -> Position, [from, to]: [f64; 2], ends: [Position; 2]) -> bool {
    ends[0].apart_deg(ends[1]) > PATH_STEP_DEG && {
        let [start, middle, end] = [from, 0.5 * (from + to), to].map(path);
        start.apart_deg(middle).max(middle.apart_deg(end)) > PATH_STEP_DEG.max(0.9 * start.apart_deg(end))
    }
}
