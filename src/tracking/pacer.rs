//! Recovers a tracker's steady beat on the audio thread.
//!
//! Poses are seen only at the starts of blocks, so they seem to come unevenly, and a head that turns
//! steadily would seem to stutter. A line fitted through their arrivals gives each its true time.

use super::{Angles, COUNT_BITS, Pose};

/// The line is fitted to about this many poses.
const MEMORY: f64 = 80.0;
/// A pose this far off the line starts a new one.
const OUT_OF_STEP_S: f64 = 0.06;
const LONE_POSE_S: f64 = 0.012;
const LONGEST_PERIOD_S: f64 = 0.05;
const EASE_BACK_S: f64 = 1.0;

/// Times are in seconds of audio.
#[derive(Default)]
pub struct Pacer {
    last: Option<Pose>,
    now: f64,
    longest_block: f64,
    /// When the last pose truly came, and the time between poses.
    came: f64,
    period: f64,
    fitted: f64,
    due: f64,
}

impl Pacer {
    /// Call once a block. Returns where the head should turn next, and in how long it should be there.
    pub fn step(&mut self, pose: Option<Pose>, block_s: f64) -> Option<(Angles, f64)> {
        let now = self.now;
        self.now += block_s;
        self.longest_block = block_s.max(self.longest_block * (1.0 - 0.1 * block_s));
        let last = std::mem::replace(&mut self.last, pose);
        let Some(pose) = pose else { return last.map(|_| ([0.0; 3], EASE_BACK_S)) };
        match last.map(|last| pose.count.wrapping_sub(last.count) % (1 << COUNT_BITS)) {
            _ if last == Some(pose) => return None,
            Some(0) => {}
            Some(poses) => self.fit(now, poses.into()),
            None => self.restart(now),
        }
        Some((pose.angles_deg, (self.due - now).max(0.0)))
    }

    fn restart(&mut self, now: f64) {
        (self.came, self.period, self.fitted, self.due) = (now, 0.0, 1.0, now + LONE_POSE_S);
    }

    fn fit(&mut self, now: f64, poses: f64) {
        let expected = self.came + poses * self.period;
        if (now - expected).abs() > OUT_OF_STEP_S + self.longest_block {
            return self.restart(now);
        }
        // The gains of a least-squares line that grows by one point at a time.
        self.fitted = (self.fitted + 1.0).min(MEMORY);
        let scale = (now - expected) / (self.fitted * (self.fitted + 1.0));
        self.came = expected + scale * (4.0 * self.fitted - 2.0);
        self.period = (self.period + scale * 6.0 / poses).max(0.0);
        // Just late enough that the next pose will have been seen by then.
        let period = self.period.min(LONGEST_PERIOD_S);
        self.due = self.came + period.max(self.longest_block) + 0.55 * period.min(self.longest_block);
    }
}
