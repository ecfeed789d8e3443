//! Finds the samples at which a hit starts: there the source can change places at once, without a click.
//!
//! A change of gain within one sample makes a click as high as the sound is. The input's third difference is
//! eight times its peak at most, so where it exceeds that, a new sound has begun. If it also exceeds the
//! input's own height, that sound's treble hides the click. A soft bass note never gets that far.

use super::input::Input;
use crate::dsp::{Span, TICK};
use crate::layout::MOST_CHANNELS;

/// One hit goes on being found for up to this long.
pub const ONSET_SAMPLES: f64 = 3.0 * TICK as f64;
/// Three of these hold a peak of even a 20 Hz tone.
const BUCKET_S: f64 = 0.0085;
/// Input has died down when it is 16 dB below a memory of its peaks that falls by 60 dB a second.
const QUIET: f32 = 0.15;
const MEMORY_PER_BUCKET: f32 = 0.943;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Onsets {
    /// The peaks of this tick so far and of the two before. They may be the start of the hit itself.
    recent: [f32; 3],
    /// The peaks before those, newest first, and the highest of them.
    buckets: [f32; 4],
    background: f32,
    memory: f32,
    ticks: u32,
    ticks_per_bucket: u32,
    /// Each channel's last samples, oldest first.
    past: [[f32; 3]; MOST_CHANNELS],
}

impl Onsets {
    pub fn new(rate_hz: f64) -> Self {
        Self { ticks_per_bucket: (BUCKET_S * rate_hz / TICK as f64).ceil() as u32, ..Self::default() }
    }

    pub fn clear(&mut self) {
        *self = Self { ticks_per_bucket: self.ticks_per_bucket, ..Self::default() };
    }

    /// Whether [`Self::find`] has a chance.
    #[inline(always)]
    pub fn is_rising(&self, input: &Input) -> bool {
        input.peak.max(self.recent[0]).max(self.recent[1]) > self.background
    }

    /// How far into the span the first onset is.
    pub fn find(&self, input: &Input) -> Option<usize> {
        let (mut past, mut height) = (self.past, self.recent.into_iter().fold(self.background, f32::max));
        input.span.range().position(|at| {
            let (limit, mut is_onset) = (height.max(8.0 * self.background), false);
            for (channel, past) in input.channels.iter().zip(&mut past) {
                let ([first, second, third], sample) = (*past, channel[at]);
                is_onset |= (sample - first + 3.0 * (second - third)).abs() > limit;
                (*past, height) = ([second, third, sample], height.max(sample.abs()));
            }
            is_onset
        })
    }

    /// Whether the input was still sounding when this tick began.
    pub fn is_held(&self) -> bool {
        self.background.max(self.recent[1]).max(self.recent[2]) > QUIET * self.memory
    }

    /// Ends a span.
    #[inline(always)]
    pub fn take(&mut self, input: &Input) {
        for (channel, past) in input.channels.iter().zip(&mut self.past) {
            if input.span == Span::WHOLE {
                *past = [channel[TICK - 3], channel[TICK - 2], channel[TICK - 1]];
            } else {
                input
                    .span
                    .range()
                    .skip(input.span.len().saturating_sub(3))
                    .for_each(|at| *past = [past[1], past[2], channel[at]]);
            }
        }
        self.recent[0] = self.recent[0].max(input.peak);
        if input.span.ends_tick() {
            let [newest, middle, oldest] = self.recent;
            self.recent = [0.0, newest, middle];
            (self.buckets[0], self.background) = (self.buckets[0].max(oldest), self.background.max(oldest));
            self.ticks += 1;
            if self.ticks == self.ticks_per_bucket {
                let [newest, second, third, _] = self.buckets;
                let memory = newest.max(self.memory * MEMORY_PER_BUCKET);
                (self.buckets, self.ticks) = ([0.0, newest, second, third], 0);
                self.background = newest.max(second).max(third);
                self.memory = if memory < 1e-20 { 0.0 } else { memory };
            }
        }
    }
}
