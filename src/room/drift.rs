//! Turns the network's lanes slowly into each other, so that no mode of a long tail stands still and rings.
//!
//! A rotation keeps the energy and the treble, which a moving delay would not. The angles follow song
//! time, so a bounce has the tail that was heard.

use crate::dsp::{Block, PROGRESS, Ramp, Step, TICK};

const PAIRS: usize = 8;
const SLOWEST_HZ: f64 = 0.5;
/// The tangent of half the largest angle.
const REACH: f32 = 0.7;
/// After a seek the tangents catch up at this speed, which is twice their own.
const FASTEST_PER_S: f32 = 14.0;

#[derive(Default)]
pub struct Drift {
    tangents: [f32; PAIRS],
    cosines: [Ramp; PAIRS],
    sines: [Ramp; PAIRS],
    is_turning: bool,
}

impl Drift {
    /// Begins a tick. `depth` is from 0 to 1.
    #[inline(always)]
    pub fn follow(&mut self, step: Step, depth: f64, song_s: f64, rate_hz: f64) {
        self.is_turning = depth > 0.0 || self.tangents != [0.0; PAIRS] || step == Step::Wake;
        let furthest = if step == Step::Wake { 2.0 } else { FASTEST_PER_S * TICK as f32 / rate_hz as f32 };
        if !self.is_turning {
            return;
        }
        for pair in 0..PAIRS {
            let cycles = song_s * SLOWEST_HZ * (1.0 + 0.1718 * pair as f64) + 0.618 * pair as f64;
            let across = 2.0 * (cycles - cycles.floor()) as f32 - 1.0;
            let target = REACH * depth as f32 * 4.0 * across * (1.0 - across.abs());
            let tangent = target.max(self.tangents[pair] - furthest).min(self.tangents[pair] + furthest);
            let scale = (1.0 + tangent * tangent).recip();
            self.tangents[pair] = tangent;
            self.cosines[pair].advance(2.0 * scale - 1.0, step == Step::Wake);
            self.sines[pair].advance(2.0 * tangent * scale, step == Step::Wake);
        }
    }

    #[inline(always)]
    pub fn turn(&self, lanes: &mut [Block; 2 * PAIRS]) {
        if !self.is_turning {
            return;
        }
        let (firsts, seconds) = lanes.split_at_mut(PAIRS);
        for (pair, (first, second)) in firsts.iter_mut().zip(seconds).enumerate() {
            let (cosine, sine) = (self.cosines[pair], self.sines[pair]);
            for at in 0..TICK {
                let (cosine, sine) = (cosine.at(PROGRESS[at]), sine.at(PROGRESS[at]));
                (first[at], second[at]) =
                    (cosine * first[at] + sine * second[at], cosine * second[at] - sine * first[at]);
            }
        }
    }
}
