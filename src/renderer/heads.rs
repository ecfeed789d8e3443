//! The heads that a source can play, and the fades between them.

use super::moment::Switches;
use super::tables::Tables;
use crate::dsp::{Block, Ramp};
use crate::engine::distance::Distances;
use crate::engine::{Ambisonic, Feed, Placement, ProcessedHrir, RawHrir};
use crate::hrtf::{BuiltIn, Decoder, Head, HeadError};
use crate::motion::{Fade, Pace};
use crate::params::{Engine, Param, Settings};
use crate::room::FieldBus;

/// The first two built-in heads, two places that custom heads take in turn, and the later built-in heads.
pub const SLOTS: usize = FIRST_LATER + BuiltIn::LATER.len();
const FIRST_LATER: usize = 4;
pub const CUSTOM_CHOICE: usize = 2;
/// The one that plays, the one that fades out, and one that gets ready for the next cut.
pub const TAKES: usize = 3;
/// Left, right, and the centre that Clarity takes out of them.
pub const CHANNELS: usize = 3;
/// One for each channel of each take. The last are the centres, which only Processed HRIR is fed.
const VOICES: usize = CHANNELS * TAKES;
const PAIRED_VOICES: usize = 2 * TAKES;

/// A channel's sound before and after the air.
#[derive(Clone, Copy)]
pub struct Feeds<'a> {
    pub unabsorbed: Feed<'a>,
    pub absorbed: Feed<'a>,
}

/// The engines that play one head.
struct Voices {
    head: Head,
    processed: [ProcessedHrir; VOICES],
    raw: [RawHrir; PAIRED_VOICES],
    ambisonic: [Ambisonic; VOICES],
}

/// A head with all the memory needed to play it, or the absence of one. It is made and dropped away
/// from the audio thread.
pub struct HeadPlayer(Option<Voices>);

impl HeadPlayer {
    pub fn new(head: Option<&Head>) -> Box<Self> {
        Box::new(Self(head.map(|head| Voices {
            head: head.clone(),
            processed: std::array::from_fn(|_| ProcessedHrir::new(head.processed(), head.rate_hz())),
            raw: std::array::from_fn(|_| RawHrir::new(head.raw(), head.rate_hz())),
            ambisonic: std::array::from_fn(|_| Ambisonic::new(head.decoder())),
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
}

pub struct Heads {
    slots: [Slot; SLOTS],
    /// A bit for each slot: those that get input, and for each voice those that ring. The rest are not touched.
    playing: u32,
    ringing: [u32; VOICES],
    custom: usize,
    /// The choice that the fades have settled on.
    settled: Option<usize>,
}

impl Heads {
    pub fn new(tables: &Tables) -> Self {
        let slot = |index: usize| Slot {
            player: tables.heads.get(index).map(|head| HeadPlayer::new(Some(head))),
            ..Slot::default()
        };
        Self {
            slots: std::array::from_fn(slot),
            playing: 0,
            ringing: [0; VOICES],
            custom: CUSTOM_CHOICE,
            settled: None,
        }
    }

    fn replaced(&self) -> usize {
        2 * CUSTOM_CHOICE + 1 - self.custom
    }

    /// A choice of HRTF, or the slot of a later head.
    #[inline(always)]
    pub fn choice(settings: &Settings) -> usize {
        settings.later_head().map_or(settings.choice(Param::Hrtf), |later| FIRST_LATER + later)
    }

    pub fn has_later(&self, later: usize) -> bool {
        self.slots[FIRST_LATER + later].player.is_some()
    }

    pub fn install_later(&mut self, later: usize, player: Box<HeadPlayer>) {
        (self.slots[FIRST_LATER + later].player, self.settled) = (Some(player), None);
    }

    /// This takes time and allocates, unless the head is here.
    pub fn prepare_later(&mut self, later: usize, rate_hz: f64) -> Result<(), HeadError> {
        if !self.has_later(later) {
            self.install_later(later, HeadPlayer::new(Some(&BuiltIn::LATER[later].prepare(rate_hz)?)));
        }
        Ok(())
    }

    /// The slot for a choice. Until its head is here, the first built-in one plays.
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
        self.silence(self.custom);
    }

    fn silence(&mut self, slot: usize) {
        self.ringing.iter_mut().for_each(|slots| *slots &= !(1 << slot));
    }

    /// Takes the heads of `other` into the same slots, so that both play into the same decoders.
    pub fn adopt(&mut self, other: &Self) {
        self.custom = other.custom;
        for slot in (FIRST_LATER..SLOTS).chain([self.custom]) {
            self.slots[slot].player =
                other.slots[slot].voices().map(|voices| HeadPlayer::new(Some(&voices.head)));
        }
    }

    /// A replaced head that can no longer be heard.
    pub fn take_replaced(&mut self, silence: bool) -> Option<Box<HeadPlayer>> {
        let slot = &mut self.slots[self.replaced()];
        let player = slot.player.take_if(|_| silence || slot.output.ramp.is_zero())?;
        self.silence(self.replaced());
        Some(player)
    }

    #[inline(always)]
    pub fn tick(&mut self, choice: usize, snap: bool, pace: &Pace) {
        if self.settled != Some(choice) {
            self.fade(choice, snap, pace);
        }
    }

    fn fade(&mut self, choice: usize, snap: bool, pace: &Pace) {
        let (chosen, replaced) = (self.slot_of(choice), self.replaced());
        let mut all_arrived = true;
        self.playing = 0;
        for (index, slot) in self.slots.iter_mut().enumerate() {
            all_arrived &= slot.input.step(index == chosen, snap, pace);
            self.playing |= u32::from(!slot.input.ramp.is_zero()) << index;
            let is_kept = index != replaced || !slot.input.ramp.is_zero();
            all_arrived &= slot.output.step(is_kept, snap || index != replaced, pace);
        }
        self.settled = all_arrived.then_some(choice);
    }

    /// Plays one input channel through the engines that use a head.
    #[inline(always)]
    pub fn render(
        &mut self,
        voice: usize,
        Feeds { unabsorbed, absorbed: feed }: Feeds,
        switches: &Switches,
        distances: &Distances,
        placement: &Placement,
        ears: &mut [Block; 2],
    ) {
        let shares =
            [Engine::ProcessedHrir, Engine::RawHrir, Engine::Ambisonic].map(|engine| switches.engine(engine));
        let mut busy = self.playing | std::mem::take(&mut self.ringing[voice]);
        while let Some(slot) = self.slots.get_mut(busy.trailing_zeros() as usize) {
            let (bit, input, output) = (busy & busy.wrapping_neg(), slot.input.ramp, slot.output.ramp);
            busy ^= bit;
            let Some(Voices { head, processed, raw, ambisonic }) =
                slot.player.as_mut().and_then(|player| player.0.as_mut())
            else {
                continue;
            };
            let (processed, raw, ambisonic) =
                (&mut processed[voice], raw.get_mut(voice), &mut ambisonic[voice]);
            if !processed.inlet.can_skip(shares[0]) {
                processed.render(
                    unabsorbed.weighted(input.times(shares[0])),
                    head.processed(),
                    distances,
                    placement,
                    ears,
                );
            }
            let mut raw_rings = false;
            if let Some(raw) = raw.filter(|raw| !raw.inlet.can_skip(shares[1])) {
                let mut sound = [Block::SILENT; 2];
                raw.render(feed.weighted(input.times(shares[1])), head.raw(), placement, &mut sound);
                ears[0].mix(&sound[0], output);
                ears[1].mix(&sound[1], output);
                raw_rings = !raw.inlet.is_resting();
            }
            if !ambisonic.inlet.can_skip(shares[2]) {
                ambisonic.render(feed.weighted(input.times(shares[2])), head.decoder(), placement, ears);
            }
            if raw_rings || !(processed.inlet.is_resting() && ambisonic.inlet.is_resting()) {
                self.ringing[voice] |= bit;
            }
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, voice: usize) {
        let voices = self.slots.get(self.playing.trailing_zeros() as usize).and_then(Slot::voices);
        voices.inspect(|voices| voices.processed[voice].prefetch());
    }

    pub fn is_resting(&self, voice: usize) -> bool {
        self.ringing[voice] == 0
    }

    /// The buses of the heads that are being played, each with its weight.
    #[inline(always)]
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
            Engine::Ambisonic => voices.ambisonic[0].inlet.tail_samples(),
            _ => voices.processed[0].inlet.tail_samples(),
        })
    }

    pub fn reset(&mut self) {
        self.ringing = [0; VOICES];
        for voices in self.slots.iter_mut().filter_map(Slot::voices_mut) {
            voices.processed.iter_mut().for_each(|voice| _ = voice.inlet.reset());
            voices.ambisonic.iter_mut().for_each(|voice| _ = voice.inlet.reset());
            voices.raw.iter_mut().for_each(RawHrir::reset);
        }
    }
}
