//! All that sources put out in one span.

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
}

#[derive(Default)]
pub struct Bus {
    pub ears: [Block; 2],
    /// What Bypass lets through, which Output leaves alone.
    pub dry: Send<2>,
    /// The late reverberation's input.
    pub late: Send<1>,
    /// Whether there is anything for the room.
    has_room: bool,
    /// The reflections, for each head.
    fields: [FieldBus; HEAD_SLOTS],
}

impl Bus {
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.ears, self.dry.0, self.late.0) = ([Block::SILENT; 2], None, None);
        if std::mem::take(&mut self.has_room) {
            self.fields.iter_mut().for_each(FieldBus::clear);
        }
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.has_room || self.late.0.is_some()
    }

    #[inline(always)]
    pub fn field(&mut self, head: usize) -> &mut FieldBus {
        self.has_room = true;
        &mut self.fields[head]
    }

    pub fn fields(&self) -> &[FieldBus; HEAD_SLOTS] {
        &self.fields
    }

    /// Adds a span of another bus, from sample `at` on, through a fader.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, span: Span, at: usize, gain: Ramp) {
        for (ear, sum) in self.ears.iter_mut().enumerate() {
            sum.add_span(&other.ears[ear], span, at, gain);
            if let Some(dry) = other.dry.sound() {
                sum.add_span(&dry[ear], span, at, Ramp::ONE);
            }
        }
        if let Some([late]) = other.late.sound() {
            self.late.open()[0].add_span(late, span, at, gain);
        }
        if other.has_room {
            self.has_room = true;
            for (sum, field) in self.fields.iter_mut().zip(&other.fields) {
                sum.add_bus(field, span, at, gain);
            }
        }
    }
}
