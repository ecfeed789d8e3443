//! All that sources put out in one span.

use crate::dsp::harmonics::CHANNELS;
use crate::dsp::{Block, Ramp, Span};
use crate::hrtf::BuiltIn;
use crate::room::FieldBus;

/// The heads that can be heard at once: those that are built in, and two custom ones.
pub const HEAD_SLOTS: usize = BuiltIn::ALL.len() + 2;

/// Sound that is seldom there, and is not cleared while it is not.
#[derive(Default)]
pub struct Send<const CHANNELS: usize>(Option<[Block; CHANNELS]>);

impl<const CHANNELS: usize> Send<CHANNELS> {
    #[inline(always)]
    pub fn sound(&self) -> Option<&[Block; CHANNELS]> {
        self.0.as_ref()
    }

    #[inline(always)]
    pub fn open(&mut self) -> &mut [Block; CHANNELS] {
        self.0.get_or_insert([Block::SILENT; CHANNELS])
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self, span: Span, at: usize, gain: Ramp) {
        if let Some(sounds) = other.sound() {
            self.open().iter_mut().zip(sounds).for_each(|(sum, sound)| sum.add_span(sound, span, at, gain));
        }
    }
}

/// Sound that leaves as AmbiX, in place of going to the ears.
#[derive(Default)]
pub struct Ambix {
    pub output: Send<CHANNELS>,
    /// What is still on its way through the room's low cut.
    pub room: Send<CHANNELS>,
}

#[derive(Default)]
pub struct Bus {
    pub ears: [Block; 2],
    pub ambix: Option<Box<Ambix>>,
    /// The share of the input that Bypass lets through, which Output leaves alone.
    pub dry: Send<1>,
    /// The late reverberation's input.
    pub late: Send<1>,
    /// Whether there is anything for the room.
    has_room: bool,
    /// The reflections, for each head.
    fields: [FieldBus; HEAD_SLOTS],
}

impl Bus {
    pub fn new(has_ambix: bool) -> Self {
        Self { ambix: has_ambix.then(Box::default), ..Self::default() }
    }

    #[inline(always)]
    pub fn ambix_output(&self) -> Option<&[Block; CHANNELS]> {
        self.ambix.as_ref()?.output.sound()
    }

    /// One channel of the output, whatever its format.
    #[inline(always)]
    pub fn channel(&self, index: usize) -> Block {
        let mut sound = self.ears.get(index).copied().unwrap_or_default();
        if let Some(channel) = self.ambix_output().and_then(|field| field.get(index)) {
            sound.mix(channel, Ramp::ONE);
        }
        sound
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.ears, self.dry.0, self.late.0) = ([Block::SILENT; 2], None, None);
        if let Some(ambix) = &mut self.ambix {
            (ambix.output.0, ambix.room.0) = (None, None);
        }
        if std::mem::take(&mut self.has_room) {
            self.fields.iter_mut().for_each(FieldBus::clear);
        }
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.has_room || self.late.0.is_some()
    }

    /// Where reflections are gathered: for the decoder of a head, or else as AmbiX.
    #[inline(always)]
    pub fn reflections(&mut self, head: Option<usize>) -> &mut [Block] {
        self.has_room = true;
        match (head, &mut self.ambix) {
            (None, Some(ambix)) => ambix.room.open(),
            (head, _) => self.fields[head.unwrap_or(0)].open(),
        }
    }

    pub fn fields(&self) -> &[FieldBus; HEAD_SLOTS] {
        &self.fields
    }

    /// Adds a span of another bus, from sample `at` on, through a fader.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, span: Span, at: usize, gain: Ramp) {
        for (sum, ear) in self.ears.iter_mut().zip(&other.ears) {
            sum.add_span(ear, span, at, gain);
        }
        self.late.add(&other.late, span, at, gain);
        if let Some((sums, ambix)) = self.ambix.as_mut().zip(other.ambix.as_ref()) {
            sums.output.add(&ambix.output, span, at, gain);
            sums.room.add(&ambix.room, span, at, gain);
        }
        if other.has_room {
            self.has_room = true;
            for (sum, field) in self.fields.iter_mut().zip(&other.fields) {
                sum.add_bus(field, span, at, gain);
            }
        }
    }
}
