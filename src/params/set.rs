//! Sets of parameters, as bits.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};
use std::sync::atomic::{AtomicU64, Ordering::*};

use super::{Motion, Param};

const WORDS: usize = Param::ALL.len().div_ceil(64);

const fn place(param: Param) -> (usize, u64) {
    (param as usize / 64, 1 << (param as usize % 64))
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ParamSet([u64; WORDS]);

impl ParamSet {
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self::of(Param::ALL);

    pub const fn of(params: &[Param]) -> Self {
        Self::NONE.with(params)
    }

    pub const fn that(motion: Motion) -> Self {
        let (mut set, mut params) = (Self::NONE, Param::ALL);
        while let [first, rest @ ..] = params {
            if first.motion() as u8 == motion as u8 {
                set.insert(*first);
            }
            params = rest;
        }
        set
    }

    pub const fn with(mut self, mut params: &[Param]) -> Self {
        while let [first, rest @ ..] = params {
            self.insert(*first);
            params = rest;
        }
        self
    }

    #[inline]
    pub const fn insert(&mut self, param: Param) {
        self.0[place(param).0] |= place(param).1;
    }

    #[inline]
    pub fn remove(&mut self, param: Param) {
        self.0[place(param).0] &= !place(param).1;
    }

    #[inline]
    pub fn contains(self, param: Param) -> bool {
        self.0[place(param).0] & place(param).1 != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Param> {
        std::iter::from_fn(move || {
            let word = self.0.iter().position(|&bits| bits != 0)?;
            let index = 64 * word + self.0[word].trailing_zeros() as usize;
            self.0[word] &= self.0[word] - 1;
            Param::ALL.get(index).copied()
        })
    }

    #[inline]
    fn combined(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }
}

impl BitOr for ParamSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.combined(other, |ours, theirs| ours | theirs)
    }
}

impl BitOrAssign for ParamSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for ParamSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.combined(other, |ours, theirs| ours & theirs)
    }
}

impl Sub for ParamSet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combined(other, |ours, theirs| ours & !theirs)
    }
}

impl FromIterator<Param> for ParamSet {
    fn from_iter<Params: IntoIterator<Item = Param>>(params: Params) -> Self {
        params.into_iter().fold(Self::NONE, |set, param| set | Self::of(&[param]))
    }
}

/// A set that threads share without a lock.
#[derive(Default)]
pub struct AtomicParamSet([AtomicU64; WORDS]);

impl AtomicParamSet {
    pub fn load(&self) -> ParamSet {
        ParamSet(self.0.each_ref().map(|word| word.load(Acquire)))
    }

    pub fn add(&self, params: ParamSet) {
        self.0.iter().zip(params.0).for_each(|(word, bits)| _ = word.fetch_or(bits, AcqRel));
    }

    /// Removes these, and returns those of them that were there. It writes only if any were.
    #[inline]
    pub fn take(&self, params: ParamSet) -> ParamSet {
        ParamSet(std::array::from_fn(|index| {
            let (word, bits) = (&self.0[index], params.0[index]);
            if word.load(Relaxed) & bits == 0 { 0 } else { word.fetch_and(!bits, AcqRel) & bits }
        }))
    }
}
