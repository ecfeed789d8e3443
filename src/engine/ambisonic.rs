//! The Ambisonic engine: sources are encoded into a field, and each field is decoded once.
//!
//! Each ear has a field of its own. That costs nothing in the decoder, and lets a near source reach the
//! two ears differently.

use super::Feed;
use super::distance::{NearField, Nearness, SphereTable};
use crate::dsp::harmonics::{CHANNELS, Field, Gains, harmonics};
use crate::dsp::kernels::{convolve, vectorised};
use crate::dsp::{Activity, Aligned, Block, Ramp, Span, Step, TICK};
use crate::hrtf::Decoder;

/// What sources send to one head's decoder in one span.
#[derive(Default)]
pub struct FieldBus {
    ears: Box<[Field; 2]>,
    is_live: bool,
}

impl FieldBus {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.is_live = false;
    }

    pub fn add(&mut self, ears: [&Field; 2], gain: Ramp) {
        self.add_each(|ear, channel| (&ears[ear][channel], gain));
    }

    /// The first sound of a span overwrites the last span's, which saves clearing it.
    #[inline(always)]
    fn add_each<'a>(&mut self, sound: impl Fn(usize, usize) -> (&'a Block, Ramp)) {
        let is_first = !std::mem::replace(&mut self.is_live, true);
        vectorised(
            #[inline(always)]
            || {
                for (index, sum) in self.ears.as_flattened_mut().iter_mut().enumerate() {
                    let (sound, gain) = sound(index / CHANNELS, index % CHANNELS);
                    if is_first { sum.set(sound, gain) } else { sum.mix(sound, gain) }
                }
            },
        );
    }

    /// Adds a span of another bus, from sample `at` on.
    #[inline(always)]
    pub fn add_bus(&mut self, other: &Self, span: Span, at: usize) {
        if !other.is_live {
            return;
        }
        if !std::mem::replace(&mut self.is_live, true) {
            self.ears.as_flattened_mut().fill(Block::SILENT);
        }
        let channels = self.ears.as_flattened_mut().iter_mut().zip(other.ears.as_flattened());
        channels.for_each(|(sum, sound)| sum.add_span(sound, span, at));
    }
}

pub struct Encoder {
    pub near_field: NearField,
    gains: [Ramp; CHANNELS],
}

impl Encoder {
    pub fn new(rate_hz: f64) -> Self {
        Self { near_field: NearField::new(rate_hz), gains: Default::default() }
    }

    /// Adds the sound to each bus that has a weight.
    #[inline(always)]
    pub fn render<'a>(
        &mut self,
        feed: Feed,
        table: &SphereTable,
        nearness: &Nearness,
        buses: impl Iterator<Item = (&'a mut FieldBus, Ramp)>,
    ) {
        let step = match (self.near_field.activity.is_resting(), feed.span.begins_tick()) {
            (true, _) if !feed.is_live => return,
            (true, _) => Step::Wake,
            (false, true) => Step::Advance,
            (false, false) => Step::Continue,
        };
        let gains: Gains = harmonics(nearness.direction, 1.0);
        step.glide(&mut self.gains, Some(gains));
        let mut sound = Block::SILENT;
        feed.write_to(&mut sound);
        let mut ears = [sound; 2];
        if self.near_field.begin(feed.span, feed.is_live, table, nearness) {
            ears = [Block::SILENT; 2];
            ears.iter_mut()
                .enumerate()
                .for_each(|(ear, output)| self.near_field.add(feed.span, ear, &sound, output));
        }
        buses.for_each(|(bus, weight)| {
            bus.add_each(|ear, channel| (&ears[ear], self.gains[channel].times(weight)))
        });
    }
}

/// The memory of one head's decoder.
pub struct FieldDecoder {
    pub activity: Activity,
    /// For each ear and channel, the filter's history and then the tick.
    windows: Aligned,
    taps: usize,
}

impl FieldDecoder {
    pub fn new(taps: usize) -> Self {
        Self { activity: Activity::default(), windows: Aligned::zeros(2 * CHANNELS * (taps + TICK)), taps }
    }

    pub fn tail_samples(&self) -> usize {
        self.taps
    }

    pub fn reset(&mut self) {
        if self.activity.stop() {
            self.windows.fill(0.0);
        }
    }

    #[inline(always)]
    pub fn render<'a>(
        &mut self,
        span: Span,
        bus: &FieldBus,
        decoder: impl FnOnce() -> Option<&'a Decoder>,
        ears: &mut [Block; 2],
    ) {
        if self.activity.step(span, bus.is_live, self.taps).is_none() {
            return;
        }
        let Some(decoder) = decoder() else { return self.reset() };
        vectorised(
            #[inline(always)]
            || self.take(span, bus),
        );
        let pairs = self.windows.chunks_exact(self.taps + TICK).zip(decoder.filters.chunks_exact(self.taps));
        for (index, (window, filter)) in pairs.enumerate() {
            convolve(span, window, filter, &mut ears[index / CHANNELS]);
        }
    }

    #[inline(always)]
    fn take(&mut self, span: Span, bus: &FieldBus) {
        for (window, input) in self.windows.chunks_exact_mut(self.taps + TICK).zip(bus.ears.as_flattened()) {
            let cells = window.as_chunks_mut::<TICK>().0;
            for cell in (1..cells.len()).filter(|_| span.begins_tick()) {
                cells[cell - 1] = cells[cell];
            }
            span.copy(if bus.is_live { input } else { &Block::SILENT }, &mut cells[self.taps / TICK]);
        }
    }
}
