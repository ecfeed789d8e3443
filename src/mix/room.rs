//! What any number of sources can share: the decoders of reflections and the late reverberation.

use super::bus::{Ambix, Bus, HEAD_SLOTS};
use crate::control::Controls;
use crate::dsp::bank::Bank;
use crate::dsp::harmonics::CHANNELS;
use crate::dsp::simd::vectorised;
use crate::dsp::{Block, Ramp, Span, TICK};
use crate::hrtf::{Decoder, filter_taps};
use crate::motion::{Fade, Pace};
use crate::params::{Param, Settings};
use crate::room::{Decay, FieldDecoder, LowCut, Reverb, Tail};

pub struct Room {
    low_cut: LowCut,
    /// One for each pair of AmbiX's channels, if it can put those out.
    ambix_low_cuts: Vec<LowCut>,
    /// They let the reverberation through to the ears and to AmbiX, and end it when the room is switched off.
    gates: [Fade; 2],
    decoders: [FieldDecoder; HEAD_SLOTS],
    bank: Bank,
    reverb: Reverb,
    pace: Pace,
    rate_hz: f64,
}

impl Room {
    pub fn new(rate_hz: f64, has_ambix: bool) -> Self {
        Self {
            low_cut: LowCut::default(),
            ambix_low_cuts: (0..if has_ambix { CHANNELS / 2 } else { 0 })
                .map(|_| LowCut::default())
                .collect(),
            gates: Default::default(),
            decoders: std::array::from_fn(|_| FieldDecoder::new(filter_taps(rate_hz))),
            bank: Bank::new(filter_taps(rate_hz)),
            reverb: Reverb::new(rate_hz),
            pace: Pace::new(rate_hz),
            rate_hz,
        }
    }

    /// The low cut outlasts all before it, even when it is off.
    #[inline(always)]
    pub fn is_resting(&self) -> bool {
        self.low_cut.activity.is_resting()
    }

    #[inline(always)]
    pub fn is_needed_for(&self, bus: &Bus) -> bool {
        bus.has_room() || !self.is_resting()
    }

    /// Adds the bus's reflections and reverberation to its output. `decoder` gives that of a head's slot.
    #[inline(never)]
    pub fn render<'a>(
        &mut self,
        (span, now): (Span, f64),
        bus: &mut Bus,
        controls: &Controls,
        (is_on, is_ambix): (bool, bool),
        decoder: impl Fn(usize) -> Option<&'a Decoder>,
    ) {
        let (master, mut room) = (controls.master(), [Block::SILENT; 2]);
        let is_decoding = self.decoders.iter().any(|decoder| !decoder.activity.is_resting());
        let is_live = bus.has_room() || is_decoding || !self.reverb.is_resting();
        for (slot, (state, field)) in self.decoders.iter_mut().zip(bus.fields()).enumerate() {
            state.render(
                span,
                (field, &mut self.bank),
                || decoder(slot),
                #[inline(always)]
                |part, parts| self.reverb.prefetch(span, part, parts),
                &mut room,
            );
        }
        if span.begins_tick() || self.reverb.is_resting() {
            for (gate, is_used) in self.gates.iter_mut().zip([!is_ambix, is_ambix]) {
                gate.step(is_on && is_used, self.reverb.is_resting(), &self.pace);
            }
        }
        let late = bus.late.sound().map(|[late]| late);
        let [to_ears, to_ambix] = self.gates.map(|gate| gate.ramp);
        if to_ears.is_zero() && to_ambix.is_zero() {
            self.reverb.reset();
        } else if late.is_some() || !self.reverb.is_resting() {
            let tail =
                Tail { decay: master.decay(), song_s: controls.playhead(now - span.start as f64).seconds };
            let field =
                bus.ambix.as_mut().filter(|_| !to_ambix.is_zero()).map(|ambix| (to_ambix, ambix.room.open()));
            self.reverb.render(span, late, &tail, (to_ears, &mut room), field);
        }
        let corner_hz = master.get(|master| master.low_cut_hz);
        vectorised(
            #[inline(always)]
            || {
                self.low_cut.process(span, is_live, corner_hz, self.rate_hz, &mut room);
                bus.ears.iter_mut().zip(&room).for_each(|(ear, room)| ear.mix(room, Ramp::ONE));
            },
        );
        if let Some(ambix) = &mut bus.ambix {
            self.finish_ambix(span, corner_hz, ambix);
        }
    }

    #[inline(never)]
    fn finish_ambix(&mut self, span: Span, corner_hz: f64, Ambix { output, room }: &mut Ambix) {
        let is_live = room.sound().is_some();
        if is_live || self.ambix_low_cuts.iter().any(|low_cut| !low_cut.activity.is_resting()) {
            for (low_cut, pair) in self.ambix_low_cuts.iter_mut().zip(room.open().as_chunks_mut().0) {
                low_cut.process(span, is_live, corner_hz, self.rate_hz, pair);
            }
            output.add(room, Span::WHOLE, 0, Ramp::ONE);
        }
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
        self.ambix_low_cuts
            .iter_mut()
            .chain([&mut self.low_cut])
            .for_each(|low_cut| _ = low_cut.activity.stop());
    }
}
