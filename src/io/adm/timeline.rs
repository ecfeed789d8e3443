//! A channel's gain, size and place over time.

use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Place};
use crate::motion::{PathPoint, SourcePath};
use crate::text::TextError;

/// Masters round their times, so a gap that is shorter than this is none.
const JOINED_S: f64 = 1e-3;

#[derive(Clone)]
pub struct Timeline {
    /// In the order of their times.
    pub(super) blocks: Arc<[Block]>,
    /// Of its object.
    pub(super) times_s: Range<f64>,
    pub(super) gain: f64,
    /// The block that mixing has come to.
    pub(super) playing: usize,
}

/// One block, as it plays.
struct Leg<'a> {
    times_s: Range<f64>,
    ramp_s: f64,
    /// The block that it moves from, and itself.
    ends: [&'a Block; 2],
}

impl Leg<'_> {
    fn value(&self, at_s: f64, part: fn(&Block) -> f32) -> f32 {
        let [from, to] = self.ends.map(part);
        let share =
            if self.ramp_s > 0.0 { ((at_s - self.times_s.start) / self.ramp_s).clamp(0.0, 1.0) } else { 1.0 };
        from + (to - from) * share as f32
    }
}

impl Timeline {
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn times(self, gain: f64) -> Self {
        Self { gain: self.gain * gain, ..self }
    }

    pub fn has_size(&self) -> bool {
        self.blocks.iter().any(|block| block.spread_deg > 0.0)
    }

    /// Whether it plays its track as it is, from start to end.
    pub fn is_plain(&self, length_s: f64) -> bool {
        let is_whole = |leg: Leg| leg.times_s.start == 0.0 && leg.times_s.end > length_s - JOINED_S;
        self.blocks.len() == 1 && is_whole(self.leg(0)) && self.gain == 1.0 && self.blocks[0].gain == 1.0
    }

    fn leg(&self, index: usize) -> Leg<'_> {
        let joins =
            |first: &Block, second: &Block| first.start_s + first.duration_s + JOINED_S > second.start_s;
        let block = &self.blocks[index];
        let before =
            index.checked_sub(1).map(|before| &self.blocks[before]).filter(|before| joins(before, block));
        let next = self.blocks.get(index + 1).filter(|next| joins(block, next));
        let length_s = next.map_or(block.duration_s, |next| next.start_s - block.start_s);
        let start_s = self.times_s.start + block.start_s;
        let ramp_s =
            Some(length_s.min(block.ramp_s.into())).filter(|ramp_s| ramp_s.is_finite() && before.is_some());
        Leg {
            times_s: start_s..(start_s + length_s).min(self.times_s.end),
            ramp_s: ramp_s.unwrap_or(0.0),
            ends: [before.unwrap_or(block), block],
        }
    }

    pub fn spread_deg(&self, at_s: f64) -> f32 {
        let begun = self.blocks.partition_point(|block| self.times_s.start + block.start_s <= at_s);
        self.leg(begun.saturating_sub(1)).value(at_s, |block| block.spread_deg)
    }

    /// Adds its track's samples, from this frame on, times their gains. Outside its blocks it is silent.
    /// Calls must go forward in time.
    pub fn mix(&mut self, track: &[f32], first_frame: u64, rate_hz: f64, sums: &mut [f32]) {
        let (time_s, frames) = (|frame: usize| (first_frame + frame as u64) as f64 / rate_hz, sums.len());
        // Times are rounded to 10 µs, so each goes to the nearest frame.
        let frame_at = |at_s: f64| (((at_s * rate_hz).round() - first_frame as f64) as usize).min(frames);
        let (first, has_begun) =
            (self.playing, |block: &&Block| self.times_s.start + block.start_s <= time_s(frames));
        self.playing += self.blocks[first + 1..].iter().take_while(has_begun).count();
        for leg in (first..=self.playing).map(|index| self.leg(index)) {
            let start = frame_at(leg.times_s.start);
            let heard = start..frame_at(leg.times_s.end).max(start);
            let (pairs, own_gain) = (sums[heard.clone()].iter_mut().zip(&track[heard]), self.gain as f32);
            if leg.ends[0].gain == leg.ends[1].gain {
                pairs.for_each(|(sum, sample)| *sum += sample * leg.ends[1].gain * own_gain);
            } else {
                for (frame, (sum, sample)) in (start..).zip(pairs) {
                    *sum += sample * leg.value(time_s(frame), |block| block.gain) * own_gain;
                }
            }
        }
    }

    /// At a distance of 1. Through a gap it waits at its next place.
    pub fn path(&self) -> Result<SourcePath, TextError> {
        let mut points: Vec<PathPoint> = Vec::new();
        let mut add = |time_s: f64, place: Place| {
            let [azimuth_deg, elevation_deg] = place.angles_deg();
            let time_s = points.last().map_or(time_s, |last| time_s.max(last.time_s));
            let point = PathPoint { time_s, azimuth_deg, elevation_deg, distance_m: 1.0 };
            if points.last() != Some(&point) {
                points.push(point);
            }
        };
        let (mut last, mut last_end_s) = (self.blocks[0].place, 0.0);
        add(0.0, last);
        for Leg { times_s, ramp_s, ends } in (0..self.blocks.len()).map(|index| self.leg(index)) {
            let (from, to) = (std::mem::replace(&mut last, ends[1].place), ends[1].place);
            let start_s = 0.5 * (std::mem::replace(&mut last_end_s, times_s.end.min(1e8)) + times_s.start);
            let legs = if ramp_s > 0.0 { from.legs_to(to) } else { 1 };
            for share in (0..=legs).map(|leg| leg as f64 / legs as f64).filter(|_| from != to) {
                add(start_s + share * ramp_s, from.towards(to, share));
            }
        }
        points.shrink_to_fit();
        SourcePath::new(points)
    }
}
