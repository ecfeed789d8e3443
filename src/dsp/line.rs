//! A delay line whose recent past can be read as plain slices.

use super::simd::prefetch;
use super::{Aligned, Block, Span, TICK};

/// A ring of ticks. Its start is repeated after its end, so that no window wraps.
pub struct Line {
    samples: Aligned,
    ring: usize,
    /// Where the current tick starts.
    cursor: usize,
}

impl Line {
    /// Holds `history` samples before the current tick, to be read `window` samples at a time.
    pub fn new(history: usize, window: usize) -> Self {
        let ring = history.next_multiple_of(TICK) + TICK;
        Self { samples: Aligned::zeros(ring + window.next_multiple_of(TICK)), ring, cursor: 0 }
    }

    /// A line for a filter of `taps`.
    pub fn for_filter(taps: usize) -> Self {
        Self::new(taps, taps + TICK)
    }

    pub fn history(&self) -> usize {
        self.ring - TICK
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    #[inline(always)]
    pub fn write(&mut self, span: Span, block: &Block) {
        self.advance(span);
        self.store(span, block);
    }

    /// The first half of [`Self::write`], for a feedback loop that reads in between.
    #[inline(always)]
    pub fn advance(&mut self, span: Span) {
        if span.begins_tick() {
            self.cursor = if self.cursor + TICK == self.ring { 0 } else { self.cursor + TICK };
        }
    }

    #[inline(always)]
    pub fn store(&mut self, span: Span, block: &Block) {
        let cells = self.samples.as_chunks_mut::<TICK>().0;
        for at in [self.cursor, self.cursor + self.ring] {
            if let Some(cell) = cells.get_mut(at / TICK) {
                span.copy(block, cell);
            }
        }
    }

    /// One tick of samples, delayed by a whole number of them.
    #[inline(always)]
    pub fn delayed(&self, delay: usize) -> &[f32; TICK] {
        self.window(delay, TICK).first_chunk().unwrap_or(&Block::SILENT.0)
    }

    /// Asks the cache for what [`Self::delayed`] will read in the next tick.
    #[inline(always)]
    pub fn prefetch(&self, delay: usize) {
        prefetch(&self.window(if delay < TICK { self.ring + delay } else { delay } - TICK, TICK)[15..]);
    }

    #[inline(always)]
    pub fn prefetch_all(&self) {
        prefetch(&*self.samples);
    }

    /// `len` samples, starting `back` samples before the current tick.
    #[inline(always)]
    pub fn window(&self, back: usize, len: usize) -> &[f32] {
        let start = if back <= self.cursor { self.cursor - back } else { self.cursor + self.ring - back };
        &self.samples[start..start + len]
    }

    /// For kernels that work out many windows at once: all samples, where the tick starts, and the length of the ring.
    #[inline(always)]
    pub(super) fn ring(&self) -> (&[f32], usize, usize) {
        (&self.samples, self.cursor, self.ring)
    }

    /// The window that a filter of `taps` reads.
    #[inline(always)]
    pub fn filter_window(&self, taps: usize) -> &[f32] {
        self.window(taps, taps + TICK)
    }
}
