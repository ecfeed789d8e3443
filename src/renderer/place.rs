//! Where the source is and which way the head faces, smoothed, from one tick to the next.

use crate::dsp::TICK;
use crate::geometry::Orientation;
use crate::motion::{
    Course, Follower, Pace, PathKind, Playhead, Position, PositionSmoother, Smoother, SourcePath,
};
use crate::params::{Param, Settings};

/// Where a source is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sounding {
    pub position: Position,
    pub head: Orientation,
}

/// The source's position: the automated one, with any path on top.
pub struct Place {
    pub smoother: PositionSmoother,
    pub own_path: Option<SourcePath>,
    /// Song time, at the sample that is beside it.
    playhead: (Playhead, f64),
    /// False once the source stands still.
    pub is_moving: bool,
    rate_hz: f64,
}

impl Place {
    pub fn new(own_path: Option<SourcePath>, rate_hz: f64) -> Self {
        Self {
            smoother: PositionSmoother::at(Position::AHEAD),
            own_path,
            playhead: Default::default(),
            is_moving: true,
            rate_hz,
        }
    }

    pub fn playhead_at(&self, now: f64) -> Playhead {
        self.playhead.0.after((now - self.playhead.1) / self.rate_hz)
    }

    pub fn set_playhead(&mut self, playhead: Playhead, now: f64) {
        if playhead.is_usable() {
            self.playhead = (playhead, now);
        }
    }

    #[inline(always)]
    pub fn step(
        &mut self,
        now: f64,
        snap: bool,
        settings: &Settings,
        value: impl Fn(Param) -> f64,
        pace: &Pace,
    ) {
        let course = Course::new(settings, &value, self.own_path.as_ref());
        let has_path = course.kind != PathKind::Off;
        // A path is known in advance, so it is read early by as much as the smoothing lags.
        let ahead = if snap { 0.0 } else { (1.0 + pace.lag_ticks()) * TICK as f64 };
        let cycles = if has_path {
            course.cycles(settings, value(Param::PathPhase), &self.playhead_at(now + ahead))
        } else {
            0.0
        };
        let target = if has_path { course.position(cycles) } else { course.anchor() };
        if snap {
            self.smoother = PositionSmoother::at(target);
        }
        self.is_moving = !self.smoother.step(target, pace) || has_path;
    }
}

/// The yaw, pitch and roll that a live tracker adds to those of the parameters.
pub struct TrackedHead {
    followers: [Follower; 3],
    smoothers: [Smoother; 3],
    pub is_moving: bool,
}

impl TrackedHead {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            followers: [Follower::new(0.0, Param::Yaw.range(), rate_hz); 3],
            smoothers: Default::default(),
            is_moving: false,
        }
    }

    pub fn turn(&mut self, angles_deg: [f64; 3], now: f64, due: f64) {
        self.followers
            .iter_mut()
            .zip(angles_deg)
            .for_each(|(follower, angle)| follower.reach(now, angle, due));
        self.is_moving = true;
    }

    pub fn step(&mut self, now: f64, snap: bool, pace: &Pace) -> Orientation {
        self.is_moving = false;
        let [yaw, pitch, roll] = [0, 1, 2].map(|axis| {
            let (follower, smoother) = (&mut self.followers[axis], &mut self.smoothers[axis]);
            if snap {
                *smoother = Smoother::at(follower.value_at(now));
            }
            self.is_moving |=
                !(smoother.step(follower.value_at(now), 360.0, pace) && follower.has_arrived(now));
            smoother.value()
        });
        Orientation::from_degrees(yaw, pitch, roll)
    }
}
