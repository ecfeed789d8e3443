//! Song time from one sample to the next, and how far a path's own rate has taken it.

use super::playhead::Playhead;

/// Hosts' clocks wander by less than this. It is more than a ramp of tempo does to a block's beats.
const SEEK_S: f64 = 0.005;
const SEEK_BEATS: f64 = 0.05;
const SEEK_BARS: f64 = 0.05;

/// Times are in samples.
pub struct PathClock {
    /// Song time, at the sample `set_at`.
    playhead: Playhead,
    set_at: f64,
    /// Cycles on top of song time times the rate, so that a change of rate changes only the speed.
    pub extra_cycles: f64,
    /// When the path last took its place from song time alone.
    began: f64,
    rate_hz: f64,
}

impl PathClock {
    pub fn new(rate_hz: f64) -> Self {
        Self { playhead: Playhead::default(), set_at: 0.0, extra_cycles: 0.0, began: 0.0, rate_hz }
    }

    #[inline]
    pub fn at(&self, now: f64) -> Playhead {
        self.playhead.after((now - self.set_at) / self.rate_hz)
    }

    #[inline]
    pub fn skips(&self, playhead: Playhead, now: f64) -> bool {
        (playhead.seconds - self.at(now).seconds).abs() > SEEK_S
    }

    /// Whether time, beats or bars jump.
    #[inline]
    pub fn is_seek(&self, playhead: Playhead, now: f64) -> bool {
        let running = self.at(now);
        self.skips(playhead, now)
            || (playhead.beats - running.beats).abs() > SEEK_BEATS
            || (playhead.bars() - running.bars()).abs() > SEEK_BARS
    }

    #[inline]
    pub fn set(&mut self, playhead: Playhead, now: f64) {
        if playhead.is_usable() {
            if self.skips(playhead, now) {
                self.begin_afresh(now);
            }
            (self.playhead, self.set_at) = (playhead, now);
        }
    }

    /// From here the path is where its present rate would have brought it, so each pass is the same.
    pub fn begin_afresh(&mut self, now: f64) {
        (self.extra_cycles, self.began) = (0.0, now);
    }

    /// A rate that comes with the beginning counts as having held all along.
    pub fn change_rate(&mut self, by_hz: f64, now: f64) {
        if now > self.began {
            self.extra_cycles -= by_hz * self.at(now).seconds;
        }
    }
}
