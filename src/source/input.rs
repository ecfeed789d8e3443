//! A span of input, made safe to compute with.

use std::ops::Range;

use crate::dsp::math::peak;
use crate::dsp::{Block, Span, TICK};
use crate::layout::Order;

/// Quieter samples (−400 dB) count as silence, because what filters make of them is slow to compute.
const QUIETEST: f32 = 1e-20;
/// Louder samples (+120 dB) are held there, so that no sum can overflow.
const LOUDEST: f32 = 1e6;

pub struct Input<'a> {
    pub span: Span,
    /// At least two: a mono source has its channel twice.
    pub channels: &'a mut [Block],
    /// The mean of the first two.
    pub mid: &'a mut Block,
    pub peak: f32,
    order: Order,
}

#[inline(always)]
fn safe(sample: f32) -> f32 {
    // NaN fails both tests.
    if (sample.abs() >= QUIETEST) & (sample.abs() < f32::INFINITY) {
        sample.clamp(-LOUDEST, LOUDEST)
    } else {
        0.0
    }
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub fn new(channels: &'a mut [Block], mid: &'a mut Block, order: Order) -> Self {
        Self { span: Span::WHOLE, channels, mid, peak: 0.0, order }
    }

    /// Takes a span from frame `start` of the host's channels.
    #[inline(always)]
    pub fn read(&mut self, span: Span, channels: &[&mut [f32]], start: usize) {
        let (left, right) = (&channels[0][start..][..span.len()], &channels[1][start..][..span.len()]);
        self.span = span;
        match (left.first_chunk::<TICK>(), right.first_chunk::<TICK>()) {
            (Some(left), Some(right)) if self.take_plain_pair(left, right) => {}
            _ => self.take_pair(span.start, left, right),
        }
        for (block, channel) in self.channels.iter_mut().zip(channels).skip(2) {
            for (sample, &given) in block[span.range()].iter_mut().zip(&channel[start..]) {
                *sample = safe(given);
            }
            self.peak = self.peak.max(peak(&block[span.range()]));
        }
    }

    /// The quick way, for a whole tick. Returns false if a sample is not [`safe`] as it is.
    #[inline(always)]
    fn take_plain_pair(&mut self, left: &[f32; TICK], right: &[f32; TICK]) -> bool {
        let [first, second, ..] = self.channels else { return false };
        // Magnitudes sort like their bits, and NaN comes last. One less than those of 0 is the highest of all.
        let (mut highest, mut lowest) = (0, u32::MAX);
        let mid = &mut *self.mid;
        for at in 0..TICK {
            (first[at], second[at], mid[at]) = (left[at], right[at], 0.5 * (left[at] + right[at]));
            let (left, right) = (left[at].abs().to_bits(), right[at].abs().to_bits());
            highest = highest.max(left).max(right);
            lowest = lowest.min(left.wrapping_sub(1)).min(right.wrapping_sub(1));
        }
        self.peak = f32::from_bits(highest);
        highest <= LOUDEST.to_bits() && lowest >= QUIETEST.to_bits()
    }

    #[inline(always)]
    fn take_pair(&mut self, start: usize, left: &[f32], right: &[f32]) {
        let [first, second, ..] = self.channels else { return };
        let (mut bits, len) = (0, left.len().min(right.len()).min(TICK - start));
        for index in 0..len {
            let (left, right) = (safe(left[index]), safe(right[index]));
            (first[start + index], second[start + index]) = (left, right);
            self.mid[start + index] = 0.5 * (left + right);
            bits = left.abs().to_bits().max(right.abs().to_bits()).max(bits);
        }
        self.peak = f32::from_bits(bits);
    }

    #[inline(always)]
    pub fn is_live(&self) -> bool {
        self.peak != 0.0
    }

    /// What voices play: a bed's channels, or a source's mid and then its side, by way of `buffer`.
    #[inline(always)]
    pub fn signal<'b>(&'b self, index: usize, is_bed: bool, buffer: &'b mut Block) -> &'b Block {
        match (&*self.channels, index) {
            (channels, _) if is_bed => channels.get(usize::from(self.order[index])).unwrap_or(&Block::SILENT),
            (_, 0) => self.mid,
            ([left, right, ..], 1) => {
                buffer.0 = std::array::from_fn(|at| 0.5 * (right[at] - left[at]));
                buffer
            }
            _ => &Block::SILENT,
        }
    }
}

/// How many of these frames of the channels are silent at their start. Those are left as true zeros.
#[inline(always)]
pub fn take_silence(channels: &mut [&mut [f32]], frames: Range<usize>) -> usize {
    let (mut silent, mut is_exact) = (frames.len(), true);
    for channel in channels.iter().map(|channel| &channel[frames.clone()]) {
        let peak = peak(channel);
        is_exact &= peak == 0.0;
        if peak >= QUIETEST || peak.is_nan() {
            silent = channel[..silent].iter().take_while(|&&sample| safe(sample) == 0.0).count();
        }
    }
    if !is_exact {
        channels.iter_mut().for_each(|channel| channel[frames.start..][..silent].fill(0.0));
    }
    silent
}
