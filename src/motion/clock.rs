//! Song time from one sample to the next, and how far a path's own rate has taken it.

use super::playhead::Playhead;

/// Hosts' clocks wander by less than this. It is more than a ramp of tempo does to a block's beats.
const SEEK_S: f64 = 0.005;
const SEEK_BEATS: f64 = 0.05;
const SEEK_BARS: f64 = 0.05;
/// The speeds at which a host may run song time, and how long each measurement of that takes.
const SPEEDS: std::ops::Range<f64> = 0.24..4.1;
const MEASURING_S: f64 = 0.05;
/// Measurements this close are of the same speed, and one this close to 1 is of real time.
const SAME_SPEED: f64 = 0.02;
const REAL_TIME: f64 = 1e-3;

/// Times are in samples.
pub struct PathClock {
    /// Song time, at the sample `set_at`.
    playhead: Playhead,
    set_at: f64,
    /// Cycles on top of song time times the rate, so that a change of rate changes only the speed.
    pub extra_cycles: f64,
    /// When the path last took its place from song time alone.
    began: f64,
    /// Seconds of the song in a second of audio, and the last measurement of that.
    speed: f64,
    measured_speed: f64,
    /// The sample and the song time at which the next measurement began.
    measuring_from: (f64, f64),
    rate_hz: f64,
}

impl PathClock {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            playhead: Playhead::default(),
            set_at: 0.0,
            extra_cycles: 0.0,
            began: 0.0,
            speed: 1.0,
            measured_speed: 1.0,
            measuring_from: (0.0, 0.0),
            rate_hz,
        }
    }

    #[inline]
    pub fn at(&self, now: f64) -> Playhead {
        self.playhead.after(self.speed * (now - self.set_at) / self.rate_hz)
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
            let skips = self.skips(playhead, now);
            if skips {
                self.begin_afresh(now);
            }
            if skips || now - self.measuring_from.0 >= MEASURING_S * self.rate_hz {
                self.measure_speed(playhead.seconds, now);
            }
            (self.playhead, self.set_at) = (playhead, now);
        }
    }

    /// A seek is one odd measurement. Two that agree are the host's speed.
    fn measure_speed(&mut self, song_s: f64, now: f64) {
        let (from, from_s) = std::mem::replace(&mut self.measuring_from, (now, song_s));
        let speed = (song_s - from_s) * self.rate_hz / (now - from);
        let before = std::mem::replace(&mut self.measured_speed, speed);
        if SPEEDS.contains(&speed) && (speed - before).abs() < SAME_SPEED {
            self.speed = if (speed - 1.0).abs() < REAL_TIME { 1.0 } else { speed };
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
