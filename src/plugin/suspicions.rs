//! What a host does not say, but its blocks give away.

use std::time::Instant;

use super::buffers::is_silent;
use crate::params::ParamSet;

const LONGEST_LEFT_ALONE_S: f64 = 2.0;
/// A host that renders ahead runs faster for a moment, and a bounce for long.
const FASTEST_PLAYBACK: f64 = 1.5;
const LONGEST_LEAD_S: f64 = 4.0;

/// A mono track feeds the left input alone, and drops the right output.
#[derive(Default)]
pub struct MonoTrack {
    left_alone_s: f64,
}

impl MonoTrack {
    /// Takes a block of stereo input. Returns whether the track may be mono.
    #[inline]
    pub fn listen(&mut self, [left, right]: [&[f32]; 2], follows_silence: bool, rate_hz: f64) -> bool {
        // A silent track is not searched twice in every block. The count begins a block later for that.
        if follows_silence && self.left_alone_s == 0.0 {
            return false;
        }
        if !is_silent(right) {
            self.left_alone_s = 0.0;
        } else if !is_silent(left) {
            self.left_alone_s += left.len() as f64 / rate_hz;
        }
        self.left_alone_s >= LONGEST_LEFT_ALONE_S
    }
}

/// Not every host says that it is bouncing.
#[derive(Default)]
pub struct FastRun {
    last_block: Option<Instant>,
    /// How far the audio has got ahead of the fastest playback.
    lead_s: f64,
    heard: ParamSet,
}

impl FastRun {
    /// Returns whether a long run has just gone well beyond real time, with the same switches `heard` all along.
    pub fn take_block(&mut self, heard: ParamSet, block_s: f64, now: Instant) -> bool {
        if std::mem::replace(&mut self.heard, heard) != heard {
            self.lead_s = 0.0;
        }
        let passed_s = self.last_block.replace(now).map_or(0.0, |last| (now - last).as_secs_f64());
        self.lead_s = (self.lead_s + block_s - FASTEST_PLAYBACK * passed_s).max(0.0);
        let is_long = self.lead_s > LONGEST_LEAD_S;
        if is_long {
            self.lead_s = 0.0;
        }
        is_long
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn rendering_ahead_is_playback_and_a_long_fast_run_is_not() {
        let is_noticed = |speed: f64, burst_s: f64, length_s: f64| {
            let (mut run, start) = (FastRun::default(), Instant::now());
            (0..(100.0 * length_s) as u32).any(|block| {
                let asked_s = (f64::from(block) / 100.0 / burst_s).floor() * burst_s / speed;
                run.take_block(ParamSet::NONE, 0.01, start + Duration::from_secs_f64(asked_s))
            })
        };
        assert!(
            !is_noticed(1.0, 0.01, 600.0) && !is_noticed(1.0, 2.0, 600.0) && !is_noticed(1.3, 0.01, 600.0)
        );
        assert!(is_noticed(2.0, 0.01, 20.0) && is_noticed(50.0, 0.01, 5.0) && !is_noticed(50.0, 0.01, 3.0));
    }
}
