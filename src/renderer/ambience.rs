//! What any number of sources can share: the Ambisonic decoders and the late reverberation.

use super::heads::SLOTS;
use super::moment::Moment;
use super::tables::Tables;
use crate::dsp::{Block, Ramp, Span, TICK};
use crate::engine::{FieldBus, FieldDecoder};
use crate::hrtf::Decoder;
use crate::params::{Param, Settings};
use crate::room::{Decay, Reverb};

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
        self.fields.iter_mut().for_each(FieldBus::clear);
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

fn decay(value: impl Fn(Param) -> f64) -> Decay {
    Decay {
        time_s: value(Param::Decay),
        high_cut_hz: value(Param::HighCut),
        bass: value(Param::BassDecay) / 100.0,
        pre_delay_s: value(Param::PreDelay) / 1e3,
    }
}

pub struct Ambience {
    decoders: [FieldDecoder; SLOTS],
    reverb: Reverb,
    rate_hz: f64,
}

impl Ambience {
    pub fn new(tables: &Tables) -> Self {
        let taps = tables.heads[0].decoder().taps;
        Self {
            decoders: std::array::from_fn(|_| FieldDecoder::new(taps)),
            reverb: Reverb::new(tables.rate_hz),
            rate_hz: tables.rate_hz,
        }
    }

    /// Adds the fields and the reverberation to the ears of `sends`. The reverberation stops at a `gain` of 0.
    #[inline(always)]
    pub fn render<'a>(
        &mut self,
        span: Span,
        sends: &mut Sends,
        moment: &Moment,
        gain: Ramp,
        decoder: impl Fn(usize) -> Option<&'a Decoder>,
    ) {
        for (slot, (state, bus)) in self.decoders.iter_mut().zip(&sends.fields).enumerate() {
            state.render(span, bus, || decoder(slot), &mut sends.ears);
        }
        if self.reverb.is_resting() && !sends.has_late {
            return;
        }
        if gain.is_zero() {
            self.reverb.reset();
        } else {
            let sound = sends.has_late.then_some(&sends.late);
            self.reverb.render(span, sound, &decay(|param| moment.value(param)), gain, &mut sends.ears);
        }
    }

    pub fn is_resting(&self) -> bool {
        self.reverb.is_resting() && self.decoders.iter().all(|decoder| decoder.activity.is_resting())
    }

    /// The tails of a decoder and of the reverberation.
    pub fn tail_samples(&self, settings: &Settings) -> [usize; 2] {
        let late_s = decay(|param| settings.get(param).into()).tail_s();
        // The reverberation counts its tail from the end of a tick, and in whole ticks.
        [self.decoders[0].tail_samples(), (late_s * self.rate_hz) as usize + 2 * TICK]
    }

    pub fn reset(&mut self) {
        self.decoders.iter_mut().for_each(FieldDecoder::reset);
        self.reverb.reset();
    }
}
