//! The Ambisonic engine: sources are encoded into a field, and each field is decoded once.
//!
//! Each ear has a field of its own. That costs nothing in the decoder, and lets a near source reach the
//! two ears differently.

use super::Feed;
use super::distance::{NearField, Nearness, SphereTable};
use crate::dsp::harmonics::{CHANNELS, Field, Gains, harmonics};
use crate::dsp::kernels::convolve;
use crate::dsp::{Activity, Aligned, Block, Ramp, Span, Step, TICK};
use crate::hrtf::Decoder;

/// What sources send to one head's decoder in one span.
#[derive(Clone)]
pub struct FieldBus {
    ears: [Field; 2],
    is_live: bool,
}

impl FieldBus {
    pub const SILENT: Self = Self { ears: [[Block::SILENT; CHANNELS]; 2], is_live: false };

    #[inline]
    pub fn clear(&mut self) {
        if self.is_live {
            *self = Self::SILENT;
        }
    }

    pub fn add(&mut self, ears: [&Field; 2], gain: Ramp) {
        self.is_live = true;
        for (sum, channel) in self.ears.as_flattened_mut().iter_mut().zip(ears.into_iter().flatten()) {
            sum.mix(channel, gain);
        }
    }

    pub fn add_bus(&mut self, other: &Self) {
        if other.is_live {
            self.add(other.ears.each_ref(), Ramp::ONE);
        }
    }

    fn add_sounds(&mut self, ears: &[Block; 2], gains: &[Ramp; CHANNELS], gain: Ramp) {
        self.is_live = true;
        for (field, sound) in self.ears.iter_mut().zip(ears) {
            field
                .iter_mut()
                .zip(gains)
                .for_each(|(sum, channel_gain)| sum.mix(sound, channel_gain.times(gain)));
        }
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
    #[inline]
    pub fn render<'a>(
        &mut self,
        feed: Feed,
        (table, nearness): (&SphereTable, &Nearness),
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
        let sound = feed.block();
        let mut ears = [sound; 2];
        if self.near_field.begin(feed.span, feed.is_live, table, nearness) {
            ears = [Block::SILENT; 2];
            ears.iter_mut()
                .enumerate()
                .for_each(|(ear, output)| self.near_field.add(feed.span, ear, &sound, output));
        }
        buses.for_each(|(bus, weight)| bus.add_sounds(&ears, &self.gains, weight));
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

    #[inline]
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
        for (window, input) in self.windows.chunks_exact_mut(self.taps + TICK).zip(bus.ears.as_flattened()) {
            if span.begins_tick() {
                window.copy_within(TICK.., 0);
            }
            window[self.taps..][span.range()].copy_from_slice(&input[span.range()]);
        }
        let pairs = self.windows.chunks_exact(self.taps + TICK).zip(decoder.filters.chunks_exact(self.taps));
        for (index, (window, filter)) in pairs.enumerate() {
            convolve(span, window, filter, &mut ears[index / CHANNELS]);
        }
    }
}
