//! One channel of a voice on its way to the ears: through the air, into the room and through an engine.

use super::halo::Halo;
use super::seat::Seat;
use super::setup::Role;
use super::tone::Tone;
use crate::control::Radiation;
use crate::dsp::simd::prefetch;
use crate::dsp::{Block, Ramp};
use crate::engine::distance::{Air, NearField};
use crate::engine::{Encoder, Engines, Feed, Hrtf, Tables};
use crate::mix::Ambix;
use crate::params::Engine;
use crate::room::Reflections;

/// Room for the sound between a channel's steps.
#[derive(Default)]
pub struct Scratch {
    absorbed: Block,
    near: [Block; 2],
}

pub struct Channel {
    pub role: Role,
    is_ringing: bool,
    near_field: NearField,
    air: Air,
    pub reflections: Option<Box<Reflections>>,
    engines: Engines,
    encoder: Option<Box<Encoder>>,
    /// For the direct sound and for the room.
    tones: [Tone; 2],
}

impl Channel {
    /// A centre needs only Processed HRIR, and has no echoes of its own.
    pub fn new(tables: &Tables, is_centre: bool, has_ambix: bool) -> Self {
        Self {
            role: Role::Whole,
            is_ringing: false,
            near_field: NearField::new(tables.rate_hz),
            air: Air::new(&tables.distances.air),
            reflections: (!is_centre).then(|| Box::new(Reflections::new(has_ambix))),
            encoder: has_ambix.then(Box::default),
            tones: [0, 1].map(|_| Tone::new(tables.rate_hz)),
            engines: Engines::new(tables, !is_centre),
        }
    }

    /// Adds the direct sound to the ears or to AmbiX, and gives that for the echoes and the reverberation to `send`.
    #[inline(always)]
    pub fn render(
        &mut self,
        feed: Feed,
        seat: &Seat,
        (tables, hrtf): (&Tables, Hrtf),
        (scratch, halo): (&mut Scratch, &mut Halo),
        send: impl FnOnce([&Block; 2]),
        (ears, ambix): (&mut [Block; 2], Option<(&mut Ambix, Ramp)>),
    ) {
        let (engine, setup, distances) = (seat.engine(), seat.setup, &tables.distances);
        // Processed HRIR has the air in its filters. All else hears it here.
        let absorbed = if setup.has_air && (setup.has_room || engine != Engine::ProcessedHrir) {
            self.air.process(feed, &distances.air, seat.air_m(seat.frame), &mut scratch.absorbed)
        } else {
            feed
        };
        let mut feed = if engine == Engine::ProcessedHrir { feed } else { absorbed };
        let mut sends = (setup.has_room && absorbed.is_live).then_some([absorbed.samples; 2]);
        let (mut direct, mut sent);
        if setup.has_tone() {
            (direct, sent) = ([Block::SILENT], [Block::SILENT; 2]);
            let ways = |radiation: &Radiation| *radiation.ways(setup.pattern.is_some());
            let is_live = self.tones[0].process(feed, seat.frame, |all| [ways(all)[0]], &mut direct);
            feed = Feed { samples: &direct[0], is_live, ..feed };
            let to_room = |all: &Radiation| [ways(all)[1], ways(all)[2]];
            let is_live = setup.has_room && self.tones[1].process(absorbed, seat.frame, to_room, &mut sent);
            sends = is_live.then_some(sent.each_ref());
        }
        if let Some(sends) = sends.filter(|_| seat.role != Role::Lfe) {
            send(sends);
        }
        if !setup.is_field() {
            feed = feed.weighted(seat.frame.ramp(|knot| knot.levels.direct));
        }
        let has_sound = feed.is_live || self.is_ringing;
        let is_near = self.near_field.begin(feed.span, has_sound, &distances.sphere, seat);
        if is_near {
            scratch.near = [Block::SILENT; 2];
        }
        let output = if is_near { &mut scratch.near } else { &mut *ears };
        self.is_ringing = match (&mut self.encoder, ambix) {
            (Some(encoder), Some((ambix, share))) if setup.is_encoded => {
                encoder.render(feed.weighted(share), seat.role != Role::Lfe, seat, ambix.output.open());
                if setup.has_spread {
                    halo.send_field(feed.weighted(share), seat.frame);
                }
                !encoder.activity.is_resting()
            }
            _ => self.engines.render(engine, feed, seat, tables, hrtf, output),
        };
        if is_near {
            for (ear, output) in ears.iter_mut().enumerate() {
                self.near_field.add(feed.span, ear, &scratch.near[ear], output);
            }
        }
    }

    /// The near field outlasts every engine, so it speaks for them.
    #[inline(always)]
    pub fn is_resting(&self) -> bool {
        self.near_field.activity.is_resting()
            && self.air.inlet.is_resting()
            && self.tones.iter().all(|tone| tone.activity.is_resting())
    }

    #[inline(always)]
    pub fn prefetch(&self, engine: Engine) {
        prefetch(&self.near_field.activity);
        self.engines.prefetch(engine);
    }

    /// That of the air, of the tone and of an engine.
    pub fn tail_samples(&self, engine: Engine, raw_samples: usize) -> [usize; 3] {
        [
            self.air.inlet.tail_samples(),
            self.tones[0].tail_samples(),
            self.engines.tail_samples(engine, raw_samples) + self.near_field.tail_samples(),
        ]
    }

    pub fn reset(&mut self) {
        self.is_ringing = false;
        self.near_field.activity.stop();
        self.air.inlet.reset();
        if let Some(reflections) = &mut self.reflections {
            reflections.activity.stop();
        }
        self.tones.iter_mut().for_each(|tone| _ = tone.activity.stop());
        self.engines.reset();
        if let Some(encoder) = &mut self.encoder {
            encoder.activity.stop();
        }
    }
}
