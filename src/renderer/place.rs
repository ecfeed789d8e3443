//! Where the source is and which way the head faces, smoothed, from one tick to the next.

use crate::dsp::TICK;
use crate::geometry::Orientation;
use crate::motion::{
    Course, Follower, Pace, PathClock, Playhead, Position, PositionSmoother, Smoother, SourcePath,
};
use crate::params::{COUNT, Param, Settings};

/// A path jumps if one tick takes it this far, on top of a few times its step before.
const PATH_JUMP_DEG: f64 = 10.0;
const PATH_SPURT: f64 = 4.0;
/// A seek that moves the source by less needs no cut.
const SAME_PLACE_DEG: f64 = 0.2;

/// Where a source is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sounding {
    pub position: Position,
    pub head: Orientation,
}

/// The source's position: the automated one, with any path on top.
pub struct Place {
    pub smoother: PositionSmoother,
    /// False once the source stands still.
    pub is_moving: bool,
    pub clock: PathClock,
    pub own_path: Option<SourcePath>,
    /// Where a path was heading in the last tick, and its step there.
    heading: Position,
    step_deg: f64,
}

/// A path is known in advance, so it is read early by as many samples as the smoothing lags.
fn lead(pace: &Pace) -> f64 {
    (1.0 + pace.lag_ticks()) * TICK as f64
}

impl Place {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            smoother: PositionSmoother::at(Position::AHEAD),
            is_moving: true,
            clock: PathClock::new(rate_hz),
            own_path: None,
            heading: Position::AHEAD,
            step_deg: 0.0,
        }
    }

    #[inline(always)]
    fn target(&self, at: f64, settings: &Settings, values: &[f64; COUNT]) -> Position {
        let course = Course::new(settings, |param| values[param as usize], self.own_path.as_ref());
        match settings.is_on(Param::Path) {
            true => course.position(course.cycles(settings, &self.clock, at)),
            false => course.anchor(),
        }
    }

    /// Returns whether this is a seek that puts the source somewhere else.
    #[inline]
    pub fn set_playhead(
        &mut self,
        playhead: Playhead,
        now: f64,
        settings: &Settings,
        values: &[f64; COUNT],
    ) -> bool {
        let is_seek = settings.is_on(Param::Path) && self.clock.is_seek(playhead, now);
        let before = is_seek.then(|| self.target(now, settings, values));
        self.clock.set(playhead, now);
        before.is_some_and(|before| before.apart_deg(self.target(now, settings, values)) > SAME_PLACE_DEG)
    }

    /// Starts at the target. If a path jumps within its lead, the source starts on the far side.
    pub fn snap(&mut self, now: f64, settings: &Settings, values: &[f64; COUNT], pace: &Pace) {
        let (tick, target) = (TICK as f64, |at: f64| self.target(at, settings, values));
        let [earlier, here, ahead, further] =
            [-tick, 0.0, lead(pace), lead(pace) + tick].map(|offset| target(now + offset));
        let step_deg = here.apart_deg(earlier).min(ahead.apart_deg(further));
        let jumps = here.apart_deg(ahead) > PATH_JUMP_DEG + PATH_SPURT * step_deg * lead(pace) / tick;
        self.smoother = PositionSmoother::at(if jumps { ahead } else { here });
        (self.heading, self.step_deg, self.is_moving) = (ahead, step_deg, true);
    }

    /// One tick. If the path jumps, the source waits for a tick and this returns true.
    #[inline(always)]
    pub fn step(&mut self, now: f64, settings: &Settings, values: &[f64; COUNT], pace: &Pace) -> bool {
        let (target, has_path) =
            (self.target(now + lead(pace), settings, values), settings.is_on(Param::Path));
        if has_path {
            let step_deg = target.apart_deg(std::mem::replace(&mut self.heading, target));
            let step_before_deg = std::mem::replace(&mut self.step_deg, step_deg);
            if step_deg > PATH_JUMP_DEG + PATH_SPURT * step_before_deg {
                self.is_moving = true;
                return true;
            }
        }
        self.is_moving = !self.smoother.step(target, pace) || has_path;
        false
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

    pub fn step(&mut self, now: f64, snap: bool, pace: &Pace) {
        self.is_moving = false;
        for (follower, smoother) in self.followers.iter_mut().zip(&mut self.smoothers) {
            if snap {
                *smoother = Smoother::at(follower.value_at(now));
            }
            self.is_moving |=
                !(smoother.step(follower.value_at(now), 360.0, pace) && follower.has_arrived(now));
        }
    }

    pub fn orientation(&self) -> Orientation {
        let [yaw, pitch, roll] = self.smoothers.map(|smoother| smoother.value());
        Orientation::from_degrees(yaw, pitch, roll)
    }
}
