//! Each parameter's way from the steps that a host sends to a smooth value.

use crate::motion::{Follower, Judge, Pace, Smoother, Verdict};
use crate::params::{COUNT, Param, ParamSet, Settings};

/// These are smoothed together, as a position, and not each by itself.
pub const POSITION: ParamSet = ParamSet::of(&[Param::Azimuth, Param::Elevation, Param::Distance]);
/// A jump in one of these puts the source somewhere else.
const PLACING: [Param; 10] = {
    use Param::*;
    [Azimuth, Elevation, Distance, Width, PathSize, PathTilt, PathPhase, Yaw, Pitch, Roll]
};

/// What the input is doing when a value comes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lull {
    /// It sounds.
    None,
    /// It has died down, though tails may ring.
    Quiet,
    /// Nothing can be heard.
    Asleep,
    /// Whatever it does, the song has just jumped.
    Seek,
}

impl Lull {
    pub fn asleep_if(is_asleep: bool) -> Self {
        if is_asleep { Self::Asleep } else { Self::None }
    }
}

struct Lane {
    follower: Follower,
    smoother: Smoother,
}

pub struct Lanes {
    moving: ParamSet,
    rate_hz: f64,
    lanes: [Lane; COUNT],
    judges: [Judge; PLACING.len()],
    /// The parameters whose newest value is held back.
    waiting: ParamSet,
}

fn judge_index(param: Param) -> Option<usize> {
    PLACING.iter().position(|&placing| placing == param)
}

impl Lanes {
    pub fn new(settings: &Settings, rate_hz: f64) -> Self {
        let value = |param: Param| f64::from(settings.get(param));
        let lane = |param: Param| Lane {
            follower: Follower::new(value(param), param.range(), rate_hz),
            smoother: Smoother::at(value(param)),
        };
        Self {
            moving: ParamSet::NONE,
            rate_hz,
            lanes: std::array::from_fn(|index| lane(Param::ALL[index])),
            judges: PLACING.map(|param| Judge::new(param, value(param))),
            waiting: ParamSet::NONE,
        }
    }

    pub fn moving(&self) -> ParamSet {
        self.moving
    }

    pub fn is_streaming(&self, param: Param, now: f64) -> bool {
        self.lanes[param as usize].follower.is_streaming(now)
    }

    /// Takes a value at sample `now`. Returns whether it puts the source somewhere else.
    #[inline]
    pub fn push(&mut self, param: Param, value: f64, now: f64, lull: Lull) -> bool {
        let verdict = match judge_index(param).map(|index| &mut self.judges[index]) {
            None => Verdict::Glide,
            Some(judge) if lull == Lull::Seek => {
                judge.restart(now / self.rate_hz, value);
                Verdict::Jump
            }
            Some(judge) => judge.judge(now / self.rate_hz, value, lull != Lull::None),
        };
        let follower = &mut self.lanes[param as usize].follower;
        if verdict == Verdict::Wait {
            self.waiting.insert(param);
            follower.mark_time(now);
        } else {
            self.waiting.remove(param);
            follower.push(now, value, lull == Lull::Asleep);
        }
        if !param.is_continuous() || (verdict == Verdict::Jump && lull == Lull::Asleep) {
            follower.arrive(now);
        }
        self.moving.insert(param);
        verdict == Verdict::Jump
    }

    #[inline]
    pub fn waits_for_an_onset(&self) -> bool {
        !self.waiting.is_empty() && self.judges.iter().any(Judge::waits_for_an_onset)
    }

    pub fn take_onset(&mut self) {
        self.judges.iter_mut().for_each(Judge::take_onset);
    }

    /// Lets through the values that have waited for long enough. Returns whether any is a jump.
    #[inline]
    pub fn end_waits(&mut self, settings: &Settings, now: f64, lull: Lull) -> bool {
        self.waiting.iter().fold(false, |has_jumped, param| {
            let is_due =
                judge_index(param).is_some_and(|index| self.judges[index].has_waited(now / self.rate_hz));
            (is_due && self.push(param, settings.get(param).into(), now, lull)) || has_jumped
        })
    }

    /// Replaces a parameter's glide with one between these values.
    pub fn glide(&mut self, param: Param, [from, to]: [f64; 2], now: f64, due: f64) {
        let follower = &mut self.lanes[param as usize].follower;
        *follower = Follower::new(from, param.range(), self.rate_hz);
        follower.reach(now, to, due);
        self.moving.insert(param);
    }

    /// Ends the glides of these parameters.
    pub fn arrive(&mut self, params: ParamSet, now: f64) {
        (self.moving & params).iter().for_each(|param| self.lanes[param as usize].follower.arrive(now));
    }

    /// One tick for those of `params` that move. With `snap` they are not smoothed.
    #[inline]
    pub fn step(&mut self, params: ParamSet, now: f64, snap: bool, pace: &Pace, values: &mut [f64; COUNT]) {
        for param in (self.moving & params).iter() {
            let Lane { follower, smoother } = &mut self.lanes[param as usize];
            let (target, (low, high)) = (follower.value_at(now), param.limits());
            let is_smooth = if snap || POSITION.contains(param) || !param.is_continuous() {
                *smoother = Smoother::at(target);
                true
            } else {
                smoother.step(target, (high - low).into(), pace)
            };
            values[param as usize] = smoother.value();
            if is_smooth && follower.has_arrived(now) && !self.waiting.contains(param) {
                self.moving.remove(param);
            }
        }
    }
}
