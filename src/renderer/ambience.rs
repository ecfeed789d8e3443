//! What any number of sources can share: the decoders of reflections and the late reverberation.

use super::controls::Controls;
use super::heads::{Heads, SLOTS};
use super::tables::Tables;
use crate::dsp::kernels::vectorised;
use crate::dsp::{Block, Ramp, Span, TICK};
use crate::params::{Param, Settings};
use crate::room::{Decay, FieldBus, FieldDecoder, LowCut, Reverb, Tail};

/// All that sources put out in one span.
#[derive(Default)]
pub struct Sends {
    pub ears: [Block; 2],
    /// One for each head.
    pub fields: [FieldBus; SLOTS],
    late: Block,
    has_late: bool,
}

impl Sends {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.ears = [Block::SILENT; 2];
        for field in &mut self.fields {
            field.clear();
        }
        if std::mem::take(&mut self.has_late) {
            self.late = Block::SILENT;
        }
    }

    /// Adds a span of another's sound, from sample `at` on.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, span: Span, at: usize) {
        self.ears.iter_mut().zip(&other.ears).for_each(|(sum, ear)| sum.add_span(ear, span, at));
        self.fields.iter_mut().zip(&other.fields).for_each(|(sum, field)| sum.add_bus(field, span, at));
        if other.has_late {
            self.late.add_span(&other.late, span, at);
            self.has_late = true;
        }
    }

    pub fn add_late(&mut self, sound: &Block, gain: Ramp) {
        self.late.mix(sound, gain);
        self.has_late = true;
    }
}

/// What the ambience plays by: a source's controls and heads, the tick's first sample, and the tail's gain.
pub struct Conductor<'a> {
    pub controls: &'a Controls,
    pub heads: &'a Heads,
    pub tick_start: i64,
    /// The reverberation stops at 0.
    pub reverb_gain: Ramp,
}

pub struct Ambience {
    decoders: [FieldDecoder; SLOTS],
    reverb: Reverb,
    low_cut: LowCut,
    rate_hz: f64,
}

impl Ambience {
    pub fn new(tables: &Tables) -> Self {
        let taps = tables.heads[0].decoder().taps;
        Self {
            decoders: std::array::from_fn(|_| FieldDecoder::new(taps)),
            reverb: Reverb::new(tables.rate_hz),
            low_cut: LowCut::default(),
            rate_hz: tables.rate_hz,
        }
    }

    /// Adds the fields and the reverberation to the ears of `sends`.
    #[inline(always)]
    pub fn render(&mut self, span: Span, sends: &mut Sends, conductor: &Conductor) {
        if !self.is_resting() || sends.has_late || sends.fields.iter().any(FieldBus::is_live) {
            self.render_room(span, sends, conductor);
        }
    }

    #[inline(never)]
    fn render_room(&mut self, span: Span, sends: &mut Sends, conductor: &Conductor) {
        let (Conductor { controls, heads, .. }, mut room) = (conductor, [Block::SILENT; 2]);
        let is_live = self.is_sounding() || sends.has_late || sends.fields.iter().any(FieldBus::is_live);
        for (slot, (state, bus)) in self.decoders.iter_mut().zip(&sends.fields).enumerate() {
            state.render(
                span,
                bus,
                || heads.decoder(slot),
                #[inline(always)]
                |part, parts| self.reverb.prefetch(span, part, parts),
                &mut room,
            );
        }
        if conductor.reverb_gain.is_zero() {
            self.reverb.reset();
        } else if sends.has_late || !self.reverb.is_resting() {
            let tail = Tail {
                decay: Decay::new(|param| controls.moment.value(param)),
                song_s: controls.place.clock.at(conductor.tick_start as f64).seconds,
            };
            self.reverb.render(
                span,
                sends.has_late.then_some(&sends.late),
                &tail,
                conductor.reverb_gain,
                &mut room,
            );
        }
        vectorised(
            #[inline(always)]
            || {
                self.low_cut.process(
                    span,
                    is_live,
                    controls.moment.value(Param::LowCut),
                    self.rate_hz,
                    &mut room,
                );
                sends.ears.iter_mut().zip(&room).for_each(|(ear, room)| ear.mix(room, Ramp::ONE));
            },
        );
    }

    fn is_sounding(&self) -> bool {
        !self.reverb.is_resting() || self.decoders.iter().any(|decoder| !decoder.activity.is_resting())
    }

    /// The low cut outlasts all before it, even when it is off.
    #[inline(always)]
    pub fn is_resting(&self) -> bool {
        self.low_cut.activity.is_resting()
    }

    /// How long the room goes on, when the reflections take this long to reach it.
    pub fn tail_samples(&self, settings: &Settings, reflections: usize) -> usize {
        let late_s = Decay::new(|param| settings.get(param).into()).tail_s();
        // The reverberation counts its tail from the end of a tick, and in whole ticks.
        let late = (late_s * self.rate_hz) as usize + 2 * TICK;
        late.max(reflections + self.decoders[0].tail_samples())
            + LowCut::tail_samples(settings.get(Param::LowCut).into(), self.rate_hz)
    }

    pub fn reset(&mut self) {
        self.decoders.iter_mut().for_each(FieldDecoder::reset);
        self.reverb.reset();
        self.low_cut.activity.stop();
    }
}
