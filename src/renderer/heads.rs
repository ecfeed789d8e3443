//! The heads that a source can play, and the fades between them.

use super::tables::Tables;
use crate::dsp::{Block, Ramp};
use crate::engine::{Feed, FieldBus, Placement, ProcessedHrir, RawHrir};
use crate::hrtf::{Decoder, Head};
use crate::motion::{Fade, Pace};
use crate::params::Engine;

/// The two built-in heads, then two places that custom heads take in turn.
pub const SLOTS: usize = 4;
pub const CUSTOM_CHOICE: usize = 2;

/// The engines that play one head, for both input channels.
struct Voices {
    head: Head,
    processed: [ProcessedHrir; 2],
    raw: [RawHrir; 2],
}

/// A head with all the memory needed to play it, or the absence of one. It is made and dropped away
/// from the audio thread.
pub struct HeadPlayer(Option<Voices>);

impl HeadPlayer {
    pub fn new(head: Option<&Head>) -> Box<Self> {
        Box::new(Self(head.map(|head| Voices {
            head: head.clone(),
            processed: [0, 1].map(|_| ProcessedHrir::new(head.processed(), head.rate_hz())),
            raw: [0, 1].map(|_| RawHrir::new(head.raw(), head.rate_hz())),
        })))
    }
}

#[derive(Default)]
struct Slot {
    player: Option<Box<HeadPlayer>>,
    input: Fade,
    /// Cuts short the tail of a head that has been replaced.
    output: Fade,
}

impl Slot {
    fn voices(&self) -> Option<&Voices> {
        self.player.as_ref()?.0.as_ref()
    }

    fn voices_mut(&mut self) -> Option<&mut Voices> {
        self.player.as_mut()?.0.as_mut()
    }

    fn is_resting(&self, channel: usize) -> bool {
        self.voices().is_none_or(|voices| {
            voices.processed[channel].inlet.is_resting() && voices.raw[channel].inlet.is_resting()
        })
    }
}

pub struct Heads {
    slots: [Slot; SLOTS],
    custom: usize,
    /// The slot that the fades have settled on.
    settled: Option<usize>,
}

impl Heads {
    pub fn new(tables: &Tables) -> Self {
        let slot = |index: usize| Slot {
            player: tables.heads.get(index).map(|head| HeadPlayer::new(Some(head))),
            ..Slot::default()
        };
        Self { slots: std::array::from_fn(slot), custom: CUSTOM_CHOICE, settled: None }
    }

    fn replaced(&self) -> usize {
        2 * CUSTOM_CHOICE + 1 - self.custom
    }

    /// The slot for a choice of HRTF. Without a custom head, the first built-in one plays.
    fn slot_of(&self, choice: usize) -> usize {
        let slot = if choice == CUSTOM_CHOICE { self.custom } else { choice };
        if self.slots[slot].voices().is_some() { slot } else { 0 }
    }

    /// False while the last custom head but one is still here.
    pub fn has_room(&self) -> bool {
        self.slots[self.replaced()].player.is_none()
    }

    /// Fades a new custom head in. Without [`Self::has_room`], the oldest one is dropped here.
    pub fn install(&mut self, player: Box<HeadPlayer>) {
        (self.custom, self.settled) = (self.replaced(), None);
        self.slots[self.custom] = Slot { player: Some(player), ..Slot::default() };
    }

    /// A replaced head that can no longer be heard.
    pub fn take_replaced(&mut self, silence: bool) -> Option<Box<HeadPlayer>> {
        let slot = &mut self.slots[self.replaced()];
        slot.player.take_if(|_| silence || slot.output.ramp.is_zero())
    }

    #[inline]
    pub fn tick(&mut self, choice: usize, snap: bool, pace: &Pace) {
        let (chosen, replaced) = (self.slot_of(choice), self.replaced());
        if self.settled == Some(chosen) {
            return;
        }
        let mut all_arrived = true;
        for (index, slot) in self.slots.iter_mut().enumerate() {
            all_arrived &= slot.input.step(index == chosen, snap, pace);
            let is_kept = index != replaced || !slot.input.ramp.is_zero();
            all_arrived &= slot.output.step(is_kept, snap || index != replaced, pace);
        }
        self.settled = all_arrived.then_some(chosen);
    }

    /// Plays one input channel through Processed HRIR and Raw HRIR, with a feed for each.
    #[inline]
    pub fn render(&mut self, channel: usize, feeds: [Feed; 2], placement: &Placement, ears: &mut [Block; 2]) {
        for slot in &mut self.slots {
            let (input, output) = (slot.input.ramp, slot.output.ramp);
            let Some(voices) = slot.voices_mut() else { continue };
            let (processed, raw) = (&mut voices.processed[channel], &mut voices.raw[channel]);
            if !input.is_zero() || !processed.inlet.is_resting() {
                processed.render(feeds[0].weighted(input), voices.head.processed(), placement, ears);
            }
            let feed = feeds[1].weighted(input);
            if output == Ramp::ONE && (feed.is_live || !raw.inlet.is_resting()) {
                raw.render(feed, voices.head.raw(), placement, ears);
            } else if !raw.inlet.is_resting() {
                let mut tail = [Block::SILENT; 2];
                raw.render(feed, voices.head.raw(), placement, &mut tail);
                ears.iter_mut().zip(&tail).for_each(|(ear, tail)| ear.mix(tail, output));
            }
        }
    }

    pub fn is_resting(&self, channel: usize) -> bool {
        self.slots.iter().all(|slot| slot.is_resting(channel))
    }

    /// The buses of the heads that are being played, each with its weight.
    #[inline]
    pub fn weigh<'a>(
        &self,
        buses: &'a mut [FieldBus; SLOTS],
    ) -> impl Iterator<Item = (&'a mut FieldBus, Ramp)> {
        buses
            .iter_mut()
            .zip(&self.slots)
            .map(|(bus, slot)| (bus, slot.input.ramp))
            .filter(|(_, weight)| !weight.is_zero())
    }

    pub fn decoder(&self, slot: usize) -> Option<&Decoder> {
        self.slots[slot].voices().map(|voices| voices.head.decoder())
    }

    pub fn tail_samples(&self, choice: usize, engine: Engine) -> usize {
        self.slots[self.slot_of(choice)].voices().map_or(0, |voices| match engine {
            Engine::RawHrir => voices.raw[0].inlet.tail_samples(),
            _ => voices.processed[0].inlet.tail_samples(),
        })
    }

    pub fn reset(&mut self) {
        for voices in self.slots.iter_mut().filter_map(Slot::voices_mut) {
            voices.processed.iter_mut().for_each(ProcessedHrir::reset);
            voices.raw.iter_mut().for_each(RawHrir::reset);
        }
    }
}
