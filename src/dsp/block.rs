//! One tick of samples, and arithmetic on it.

use std::ops::{Deref, DerefMut, Range};

use pulp::{Simd, bytemuck};

use super::simd::{Fastest, load, store};

/// Samples between two control values.
pub const TICK: usize = 64;

/// How far through its tick each sample is. The last one has arrived.
pub const PROGRESS: Block = {
    let mut progress = [0.0; TICK];
    let mut index = 0;
    while index < TICK {
        progress[index] = (index + 1) as f32 / TICK as f32;
        index += 1;
    }
    Block(progress)
};

/// The part of a tick that is being computed. Samples of a [`Block`] outside it mean nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub const WHOLE: Self = Self { start: 0, end: TICK };

    /// Copies the span's samples. A whole tick has a known length, and needs no call to do so.
    #[inline(always)]
    pub fn copy(self, from: &[f32; TICK], to: &mut [f32; TICK]) {
        if self == Self::WHOLE { *to = *from } else { to[self.range()].copy_from_slice(&from[self.range()]) }
    }

    /// As much of `frames` as fits in the tick that holds sample `clock`.
    pub fn at(clock: i64, frames: usize) -> Self {
        let start = clock.rem_euclid(TICK as i64) as usize;
        Self { start, end: TICK.min(start + frames) }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn begins_tick(self) -> bool {
        self.start == 0
    }

    pub fn ends_tick(self) -> bool {
        self.end == TICK
    }
}

/// A control value at the start and at the end of a tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub const ONE: Self = Self::steady(1.0);

    pub const fn steady(value: f32) -> Self {
        Self { from: value, to: value }
    }

    /// Starts the next tick, which ends at `target`; with `snap` it begins there too.
    pub fn advance(&mut self, target: f32, snap: bool) {
        *self = Self { from: if snap { target } else { self.to }, to: target };
    }

    pub fn at(self, progress: f32) -> f32 {
        self.from + (self.to - self.from) * progress
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        (self.from.to_bits() | self.to.to_bits()) << 1 == 0
    }

    pub fn times(self, other: Self) -> Self {
        Self { from: self.from * other.from, to: self.to * other.to }
    }

    pub fn map(self, function: impl Fn(f32) -> f32) -> Self {
        Self { from: function(self.from), to: function(self.to) }
    }

    pub fn complement(self) -> Self {
        self.map(|value| 1.0 - value)
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Block(pub [f32; TICK]);

impl Block {
    pub const SILENT: Self = Self([0.0; TICK]);

    /// Adds `source` times `gain`.
    #[inline(always)]
    pub fn mix(&mut self, source: &Block, gain: Ramp) {
        add_scaled(self, source, gain);
    }

    /// Adds a span of `source` times `gain`, from sample `at` on.
    #[inline(always)]
    pub fn add_span(&mut self, source: &Block, span: Span, at: usize, gain: Ramp) {
        if span == Span::WHOLE && at == 0 {
            return self.mix(source, gain);
        }
        for (sum, index) in self[at..].iter_mut().zip(span.range()) {
            *sum += source[index] * gain.at(PROGRESS[index]);
        }
    }

    /// Becomes `source` times `gain`.
    #[inline(always)]
    pub fn set(&mut self, source: &Block, gain: Ramp) {
        write_scaled(&mut self.0, &source.0, gain);
    }

    /// Becomes `source`, with a gain for each sample.
    #[inline(always)]
    pub fn set_product(&mut self, source: &Block, gains: &Block) {
        self.0 = std::array::from_fn(|at| source[at] * gains[at]);
    }

    /// Becomes `first` where `share` is 0, `second` where it is 1, and a straight line through them.
    #[inline(always)]
    pub fn set_between(&mut self, first: &Block, second: &Block, share: Ramp) {
        write_between(self, first, second, share);
    }
}

/// A ramp's values in the vector that starts at sample `at`.
#[inline(always)]
pub(super) fn ramp_at<S: Simd>(simd: S, ramp: Ramp, at: usize) -> S::f32s {
    simd.mul_add_e_f32s(
        simd.splat_f32s(ramp.to - ramp.from),
        load::<S>(&PROGRESS.0, at),
        simd.splat_f32s(ramp.from),
    )
}

#[pulp::with_simd(add_scaled = Fastest)]
#[inline(always)]
fn add_scaled_with<S: Simd>(simd: S, sum: &mut Block, source: &Block, gain: Ramp) {
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let value =
            simd.mul_add_e_f32s(load::<S>(&source.0, at), ramp_at(simd, gain, at), load::<S>(&sum.0, at));
        store::<S>(&mut sum.0, at, value);
    }
}

#[pulp::with_simd(write_scaled = Fastest)]
#[inline(always)]
pub(super) fn write_scaled_with<S: Simd>(
    simd: S,
    output: &mut [f32; TICK],
    source: &[f32; TICK],
    gain: Ramp,
) {
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        store::<S>(output, at, simd.mul_f32s(load::<S>(source, at), ramp_at(simd, gain, at)));
    }
}

#[pulp::with_simd(write_between = Fastest)]
#[inline(always)]
fn write_between_with<S: Simd>(simd: S, output: &mut Block, first: &Block, second: &Block, share: Ramp) {
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let (first, second) = (load::<S>(&first.0, at), load::<S>(&second.0, at));
        store::<S>(
            &mut output.0,
            at,
            simd.mul_add_e_f32s(simd.sub_f32s(second, first), ramp_at(simd, share, at), first),
        );
    }
}

impl Default for Block {
    fn default() -> Self {
        Self::SILENT
    }
}

impl Deref for Block {
    type Target = [f32; TICK];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Block {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([f32; 16]);

// SAFETY: it is sixteen floats without padding, and any bits are a float.
unsafe impl bytemuck::Zeroable for CacheLine {}
unsafe impl bytemuck::Pod for CacheLine {}

/// Samples that start on a cache line, so that vector loads do not straddle two.
pub struct Aligned(Box<[CacheLine]>);

impl Aligned {
    /// The length is rounded up to a multiple of 16.
    pub fn zeros(len: usize) -> Self {
        Self(vec![CacheLine([0.0; 16]); len.div_ceil(16)].into())
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
