//! The Ambisonic field that reflections are gathered in, and its way to the ears.

use crate::dsp::bank::{Bank, Pairs};
use crate::dsp::harmonics::{Field, LATERAL_CHANNELS};
use crate::dsp::simd::vectorised;
use crate::dsp::{Activity, Block, Ramp, Span};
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

const PAIRS: usize = LATERAL_CHANNELS / 2;

/// The memory of one head's decoder.
pub struct FieldDecoder {
    pub activity: Activity,
    windows: Pairs,
    taps: usize,
}

impl FieldDecoder {
    pub fn new(taps: usize) -> Self {
        Self { activity: Activity::default(), windows: Pairs::silent(PAIRS, taps), taps }
    }

    pub fn tail_samples(&self) -> usize {
        self.taps
    }

    pub fn reset(&mut self) {
        if self.activity.stop() {
            self.windows.clear();
        }
    }

    /// The head is taken to be symmetric, so one filter for each channel serves both ears. `meanwhile` is called
    /// before each part of the work, with its number and their count.
    #[inline(always)]
    pub fn render<'a>(
        &mut self,
        span: Span,
        (bus, bank): (&FieldBus, &mut Bank),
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
                self.windows.write(span, self.taps, bus.is_live.then_some(&bus.field[..]));
                let (sounds, filters, mut part) = (self.windows.values(), decoder.symmetric.values(), 0);
                let halves =
                    sounds.chunks_exact(sounds.len() / 2).zip(filters.chunks_exact(filters.len() / 2));
                for ((sounds, filters), side) in halves.zip([1.0, -1.0]) {
                    let sum = bank.filter(
                        sounds,
                        filters,
                        #[inline(always)]
                        || {
                            meanwhile(part, PAIRS);
                            part += 1;
                        },
                    );
                    left.mix(&sum, Ramp::ONE);
                    right.mix(&sum, Ramp::steady(side));
                }
            },
        );
    }
}
