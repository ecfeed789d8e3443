//! How a take's share of the input opens after a cut.
//!
//! A held sound fades over. A sound that starts belongs to the new place from its first sample: whatever
//! the input gains over its level before the cut goes there. Levels are relative, so a soft tone is treated
//! as a loud one is.

use super::input::Input;
use crate::dsp::math::smoothstep;
use crate::dsp::{Block, TICK};

pub const FADE_S: f64 = 0.02;
/// Peaks of a steady sound stay within this factor of those before.
const STEADY: f32 = 1.5;
/// Three of these hold a peak of even a 20 Hz tone.
const BUCKET_S: f64 = 0.0085;
/// Input is quiet when it is 16 dB below a memory of its peaks that falls by 60 dB a second.
const QUIET: f32 = 0.15;
const MEMORY_PER_BUCKET: f32 = 0.943;

/// The input's recent peaks.
#[derive(Clone, Copy, Default)]
pub struct Loudness {
    /// The newest first.
    buckets: [f32; 4],
    memory: f32,
    ticks: u32,
    ticks_per_bucket: u32,
}

impl Loudness {
    pub fn new(rate_hz: f64) -> Self {
        Self { ticks_per_bucket: (BUCKET_S * rate_hz / TICK as f64).ceil() as u32, ..Self::default() }
    }

    pub fn clear(&mut self) {
        *self = Self { ticks_per_bucket: self.ticks_per_bucket, ..Self::default() };
    }

    #[inline(always)]
    pub fn take(&mut self, input: &Input) {
        self.buckets[0] = self.buckets[0].max(input.peak);
        self.ticks += u32::from(input.span.ends_tick());
        if self.ticks == self.ticks_per_bucket {
            let [newest, second, third, _] = self.buckets;
            let memory = newest.max(self.memory * MEMORY_PER_BUCKET);
            (self.buckets, self.ticks) = ([0.0, newest, second, third], 0);
            self.memory = if memory < 1e-20 { 0.0 } else { memory };
        }
    }

    fn recent(&self) -> f32 {
        self.buckets.into_iter().fold(0.0, f32::max)
    }

    /// The level that the sound so far accounts for.
    pub fn steady(&self) -> f32 {
        STEADY * self.recent()
    }

    pub fn is_quiet(&self) -> bool {
        self.recent() <= QUIET * self.memory
    }
}

#[derive(Clone, Copy)]
pub struct Opening {
    progress: f64,
    per_sample: f64,
    /// The level that the sound before the cut accounts for, and the highest since.
    steady: f32,
    peak: f32,
}

impl Opening {
    pub fn new(before: &Loudness, rate_hz: f64) -> Self {
        let steady = before.steady();
        Self { progress: 0.0, per_sample: (FADE_S * rate_hz).recip(), steady, peak: steady }
    }

    pub fn is_done(&self) -> bool {
        self.progress >= 1.0
    }

    /// Takes this take's share out of what newer takes have left. The rest is for older ones.
    pub fn take_share(&mut self, input: &Input, left_over: &mut Block, share: &mut Block) {
        for at in input.span.range() {
            self.progress += self.per_sample;
            self.peak = self.peak.max(input.channels[0][at].abs()).max(input.channels[1][at].abs());
            let old_sound = if self.peak > 0.0 { (self.steady / self.peak).powi(3) } else { 0.0 };
            let kept = left_over[at] * old_sound * (1.0 - smoothstep(self.progress)) as f32;
            // Smaller shares are inaudible, and what filters make of them could be denormal.
            let kept = if kept < 1e-9 { 0.0 } else { kept };
            (share[at], left_over[at]) = (left_over[at] - kept, kept);
        }
    }
}
