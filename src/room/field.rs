//! The Ambisonic field that reflections are gathered in, and its way to the ears.

use crate::dsp::harmonics::{Field, LATERAL_CHANNELS};
use crate::dsp::kernels::convolve;
use crate::dsp::simd::vectorised;
use crate::dsp::{Activity, Aligned, Block, Ramp, Span, TICK};
use crate::hrtf::Decoder;

/// What sources send to one head's decoder in one span.
#[derive(Default)]
pub struct FieldBus {
    is_live: bool,
    field: Box<Field>,
}

impl FieldBus {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.is_live = false;
    }

    /// For adding to. It is cleared only when it is used.
    #[inline(always)]
    pub fn open(&mut self) -> &mut Field {
        if !std::mem::replace(&mut self.is_live, true) {
            *self.field = Field::default();
        }
        &mut self.field
    }

    /// Adds a span of another bus, from sample `at` on.
    #[inline(always)]
    pub fn add_bus(&mut self, other: &Self, span: Span, at: usize, gain: Ramp) {
        if other.is_live {
            for (sum, sound) in self.open().iter_mut().zip(&*other.field) {
                sum.add_span(sound, span, at, gain);
            }
        }
    }
}

/// The memory of one head's decoder.
pub struct FieldDecoder {
    pub activity: Activity,
    /// For each channel, the filter's history and then the tick.
    windows: Aligned,
    taps: usize,
}

impl FieldDecoder {
    pub fn new(taps: usize) -> Self {
        Self {
            activity: Activity::default(),
            windows: Aligned::zeros(LATERAL_CHANNELS * (taps + TICK)),
            taps,
        }
    }

    pub fn tail_samples(&self) -> usize {
        self.taps
    }

    pub fn reset(&mut self) {
        if self.activity.stop() {
            self.windows.fill(0.0);
        }
    }

    /// The head is taken to be symmetric, so one filter for each channel serves both ears. The filters leave
    /// the memory idle, so `meanwhile` is called before each, with its number and their count.
    #[inline(always)]
    pub fn render<'a>(
        &mut self,
        span: Span,
        bus: &FieldBus,
        decoder: impl FnOnce() -> Option<&'a Decoder>,
        meanwhile: impl Fn(usize, usize),
        [left, right]: &mut [Block; 2],
    ) {
        if self.activity.step(span, bus.is_live, self.taps).is_none() {
            return;
        }
        let Some(decoder) = decoder() else { return self.reset() };
        vectorised(
            #[inline(always)]
            || {
                self.take(span, bus);
                let mut sums = [Block::SILENT; 2];
                let pairs = self
                    .windows
                    .chunks_exact(self.taps + TICK)
                    .zip(decoder.symmetric.chunks_exact(self.taps));
                for (channel, (window, filter)) in pairs.enumerate() {
                    meanwhile(channel, LATERAL_CHANNELS);
                    convolve(span, window, filter, &mut sums[2 * channel / LATERAL_CHANNELS]);
                }
                for (ear, side) in [(left, 1.0), (right, -1.0)] {
                    ear.mix(&sums[0], Ramp::ONE);
                    ear.mix(&sums[1], Ramp::steady(side));
                }
            },
        );
    }

    #[inline(always)]
    fn take(&mut self, span: Span, bus: &FieldBus) {
        for (window, input) in self.windows.chunks_exact_mut(self.taps + TICK).zip(&*bus.field) {
            let [past @ .., last, now] = window.as_chunks_mut::<TICK>().0 else { return };
            if span.begins_tick() {
                if let Some(later) = past.len().checked_sub(1) {
                    past.copy_within(1.., 0);
                    past[later] = *last;
                }
                *last = *now;
            }
            span.copy(if bus.is_live { input } else { &Block::SILENT }, now);
        }
    }
}
