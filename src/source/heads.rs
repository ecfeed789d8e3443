//! The heads that a source can play.

use super::crossfade::VOICES;
use crate::engine::{Hrtf, RawHrir, Tables};
use crate::hrtf::{BuiltIn, Decoder, Head, HeadError};
use crate::layout::Capacity;
use crate::mix::HEAD_SLOTS;
use crate::params::{CUSTOM_CHOICE, Param, Settings};

/// The slots are the first two built-in heads, two that custom heads take in turn, and the later built-in heads.
const FIRST_LATER: usize = 4;

/// The head whose memory for Raw HRIR also serves the KU100, which has shorter responses.
const KEMAR: usize = 1;

/// How many channels can play Raw HRIR at once. They take most of a head's memory, so a wide source has only
/// three voices of them.
pub fn raw_channels(capacity: Capacity) -> usize {
    capacity.signals * if capacity.signals == 2 { VOICES - 1 } else { VOICES }
}

/// A head with all the memory that a source needs to play it, or the absence of one. It is made and dropped
/// away from the audio thread.
pub struct HeadPlayer {
    head: Option<Head>,
    /// Voices take these in turn.
    raw: Vec<RawHrir>,
}

impl HeadPlayer {
    pub fn new(head: Option<&Head>, capacity: Capacity) -> Box<Self> {
        let mut player = Self { head: head.cloned(), raw: Vec::new() };
        if let Some(head) = head {
            player.raw.resize_with(raw_channels(capacity), || RawHrir::new(head.raw(), head.rate_hz()));
            if capacity.has_ambix_input {
                head.prepare_lower_orders();
            }
        }
        Box::new(player)
    }
}

/// Names a head that a source has. A custom head that takes another's slot has a new number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadId {
    pub slot: usize,
    number: u32,
}

impl HeadId {
    pub const FIRST: Self = Self { slot: 0, number: 0 };
}

pub struct Heads {
    /// Whether a head has come since a voice was last chosen.
    pub has_changed: bool,
    players: [Option<Box<HeadPlayer>>; HEAD_SLOTS],
    custom: HeadId,
    capacity: Capacity,
    rate_hz: f64,
}

impl Heads {
    pub fn new(tables: &Tables, capacity: Capacity) -> Self {
        let mut players: [_; HEAD_SLOTS] = std::array::from_fn(|slot| {
            tables.heads.get(slot).map(|head| HeadPlayer::new(Some(head), capacity))
        });
        players[0].iter_mut().for_each(|ku100| ku100.raw = Vec::new());
        let custom = HeadId { slot: CUSTOM_CHOICE, number: 0 };
        Self { has_changed: false, players, custom, capacity, rate_hz: tables.rate_hz }
    }

    pub fn capacity(&self) -> Capacity {
        self.capacity
    }

    fn head(&self, slot: usize) -> Option<&Head> {
        self.players[slot].as_ref()?.head.as_ref()
    }

    /// The slot of the custom head before the present one.
    pub fn replaced(&self) -> usize {
        2 * CUSTOM_CHOICE + 1 - self.custom.slot
    }

    /// The head that the settings name, if it is here.
    pub fn find(&self, settings: &Settings) -> Option<HeadId> {
        let slot = settings.later_head().map_or(settings.choice(Param::Hrtf), |later| FIRST_LATER + later);
        let id = if slot == CUSTOM_CHOICE { self.custom } else { HeadId { slot, number: 0 } };
        self.head(id.slot).map(|_| id)
    }

    pub fn has_later(&self, later: usize) -> bool {
        self.players[FIRST_LATER + later].is_some()
    }

    pub fn install_later(&mut self, later: usize, player: Box<HeadPlayer>) {
        (self.players[FIRST_LATER + later], self.has_changed) = (Some(player), true);
    }

    /// Prepares the later head that the settings name. This takes time and allocates, unless the head is here.
    pub fn prepare(&mut self, settings: &Settings) -> Result<(), HeadError> {
        if let Some(later) = settings.later_head().filter(|&later| !self.has_later(later)) {
            let head = BuiltIn::LATER[later].prepare(self.rate_hz)?;
            self.install_later(later, HeadPlayer::new(Some(&head), self.capacity));
        }
        Ok(())
    }

    /// False while the last custom head but one is still here.
    pub fn has_room(&self) -> bool {
        self.players[self.replaced()].is_none()
    }

    /// Without [`Self::has_room`], the oldest custom head is dropped here.
    pub fn install(&mut self, player: Box<HeadPlayer>) {
        self.custom = HeadId { slot: self.replaced(), number: self.custom.number.wrapping_add(1) };
        (self.players[self.custom.slot], self.has_changed) = (Some(player), true);
    }

    pub fn set_custom(&mut self, head: &Head) -> Result<(), HeadError> {
        let (prepared, needed) = (head.rate_hz(), self.rate_hz);
        if prepared != needed {
            return Err(HeadError::Unusable(format!("it was prepared for {prepared} Hz, not {needed} Hz")));
        }
        self.install(HeadPlayer::new(Some(head), self.capacity));
        Ok(())
    }

    pub fn take_replaced(&mut self) -> Option<Box<HeadPlayer>> {
        self.players[self.replaced()].take()
    }

    /// Takes the heads of `other` into the same slots, so that both play into the same decoders.
    pub fn adopt(&mut self, other: &Self) {
        self.custom = other.custom;
        for slot in (FIRST_LATER..HEAD_SLOTS).chain([self.custom.slot]) {
            self.players[slot] = other.head(slot).map(|head| HeadPlayer::new(Some(head), self.capacity));
        }
    }

    /// With the decoder for a field of this order, and Raw HRIR's memory of this number, counted round and round.
    #[inline(always)]
    pub fn hrtf(&mut self, id: HeadId, order: Option<usize>, raw: Option<usize>) -> Option<Hrtf<'_>> {
        let (player, later) = self.players[id.slot..].split_first_mut()?;
        let HeadPlayer { head, raw: own } = player.as_deref_mut()?;
        let head = head.as_ref()?;
        let raw = raw.and_then(|number| {
            let ring = if id.slot == 0 { &mut later[KEMAR - 1].as_mut()?.raw } else { own };
            let index = number.checked_rem(ring.len())?;
            ring.get_mut(index)
        });
        Some(Hrtf { head, decoder: head.decoder_of_order(order), raw })
    }

    pub fn decoder(&self, slot: usize) -> Option<&Decoder> {
        self.head(slot).map(Head::decoder)
    }

    pub fn raw_tail_samples(&self, id: HeadId) -> usize {
        self.head(id.slot).map_or(0, |head| RawHrir::tail_samples(head.raw()))
    }
}
