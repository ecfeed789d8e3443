//! One input channel on its way to the ears: through the air, into the room and through an engine.

use super::ambience::Sends;
use super::controls::Controls;
use super::heads::Heads;
use super::tables::Tables;
use crate::dsp::{Block, glide};
use crate::engine::distance::{Air, Doppler, NearField, Nearness};
use crate::engine::{BrownDuda, Encoder, Feed, ItdIid, Placement, StereoPan};
use crate::geometry::Vector;
use crate::hrtf::{CENTRE_DELAY_S, Decoder};
use crate::params::{Engine, Param};
use crate::room::{Reflections, Shape, Viewpoint};

/// The parts of a source that both its channels work with.
pub struct Stage<'a> {
    pub controls: &'a Controls,
    pub tables: &'a Tables,
    pub heads: &'a mut Heads,
    pub sends: &'a mut Sends,
}

/// Room for the sound between a channel's steps.
#[derive(Default)]
pub struct Scratch {
    before_engines: [Block; 2],
    ears: [Block; 2],
}

pub struct Channel {
    /// 0 is the left input, or both when they are not split, and 1 is the right.
    index: usize,
    /// In the room, before the head has turned.
    direction: Vector,
    placement: Placement,
    nearness: Nearness,
    air_m: f32,
    doppler: Doppler,
    air: Air,
    reflections: Reflections,
    engines: Engines,
    encoder: Encoder,
    near_field: NearField,
}

/// The engines that need no head.
struct Engines {
    brown_duda: BrownDuda,
    itd_iid: ItdIid,
    stereo_pan: StereoPan,
}

impl Engines {
    fn is_resting(&self) -> bool {
        self.brown_duda.inlet.is_resting()
            && self.itd_iid.inlet.is_resting()
            && self.stereo_pan.activity.is_resting()
    }
}

impl Channel {
    pub fn new(index: usize, tables: &Tables) -> Self {
        let rate_hz = tables.rate_hz;
        Self {
            index,
            direction: Vector::AHEAD,
            placement: Placement::default(),
            nearness: Nearness::default(),
            air_m: 0.0,
            doppler: Doppler::new(rate_hz),
            air: Air::new(&tables.air),
            reflections: Reflections::new(rate_hz),
            engines: Engines {
                brown_duda: BrownDuda::new(&tables.pinna, rate_hz),
                itd_iid: ItdIid::new(rate_hz),
                stereo_pan: StereoPan::default(),
            },
            encoder: Encoder::new(rate_hz),
            near_field: NearField::new(rate_hz),
        }
    }

    /// Takes the controls of a new tick.
    #[inline(always)]
    pub fn place(&mut self, controls: &Controls) {
        let (switches, position) = (&controls.switches, controls.position());
        let spread_deg = controls.value(Param::Width) * f64::from(switches.split.ramp.to);
        self.direction = position.direction;
        if spread_deg > 0.0 {
            self.direction = position.direction.turned_deg(spread_deg * (self.index as f64 - 0.5));
        }
        self.placement = Placement {
            direction: controls.head.to_head(self.direction),
            head_radius_m: (controls.value(Param::HeadRadius) * 0.01) as f32,
            colour: controls.value(Param::Colour) as f32 / 100.0,
            itd: switches.itd.ramp.to,
            iid: switches.iid.ramp.to,
        };
        // A plain pan and time alone promise to have no other cue.
        let plain = switches.engine(Engine::StereoPan).to
            + switches.engine(Engine::ItdIid).to * (1.0 - self.placement.iid);
        self.nearness = Nearness {
            direction: self.placement.direction,
            distance_m: position.distance_m as f32,
            level_distance_m: controls.levels.distance_m,
            head_radius_m: self.placement.head_radius_m,
            amount: 1.0 - plain,
        };
        self.air_m = (position.distance_m as f32 - 1.0).max(0.0) * switches.air.ramp.to;
    }

    #[inline(always)]
    pub fn render(&mut self, feed: Feed, stage: &mut Stage, scratch: &mut Scratch) {
        let (controls, tables) = (stage.controls, stage.tables);
        let ([delayed, absorbed], near) = (&mut scratch.before_engines, &mut scratch.ears);
        let (switches, flight) = (&controls.switches, (controls.position().distance_m, &controls.pace));
        let feed = self.doppler.process(feed, switches.doppler.ramp, flight, delayed);
        let feed = self.air.process(feed, &tables.air, self.air_m, absorbed);
        if !switches.room.ramp.is_zero() || !self.reflections.activity.is_resting() {
            self.render_room(feed.weighted(switches.room.ramp), stage);
        }

        let feed = feed.weighted(controls.levels.direct);
        if !switches.engine(Engine::Ambisonic).is_zero() || !self.encoder.near_field.activity.is_resting() {
            let buses = stage.heads.weigh(&mut stage.sends.fields);
            self.encoder.render(
                feed.weighted(switches.engine(Engine::Ambisonic)),
                (&tables.sphere, &self.nearness),
                buses,
            );
        }
        let is_busy = feed.is_live || !self.engines.is_resting() || !stage.heads.is_resting(self.index);
        let is_near = self.near_field.begin(feed.span, is_busy, &tables.sphere, &self.nearness);
        if is_near {
            *near = [Block::SILENT; 2];
        }
        self.render_engines(
            feed,
            (controls, tables, stage.heads),
            if is_near { near } else { &mut stage.sends.ears },
        );
        for ear in (0..2).filter(|_| is_near) {
            self.near_field.add(feed.span, ear, &near[ear], &mut stage.sends.ears[ear]);
        }
    }

    #[inline(always)]
    fn render_engines(
        &mut self,
        feed: Feed,
        (controls, tables, heads): (&Controls, &Tables, &mut Heads),
        ears: &mut [Block; 2],
    ) {
        let (placement, engines) = (&self.placement, &mut self.engines);
        let share = |engine: Engine| controls.switches.engine(engine);
        heads.render(
            self.index,
            feed,
            [share(Engine::ProcessedHrir), share(Engine::RawHrir)],
            placement,
            ears,
        );
        if !engines.brown_duda.inlet.can_skip(share(Engine::BrownDuda)) {
            engines.brown_duda.render(
                feed.weighted(share(Engine::BrownDuda)),
                &tables.pinna,
                placement,
                ears,
            );
        }
        if !engines.itd_iid.inlet.can_skip(share(Engine::ItdIid)) {
            engines.itd_iid.render(feed.weighted(share(Engine::ItdIid)), placement, ears);
        }
        if !share(Engine::StereoPan).is_zero() || !engines.stereo_pan.activity.is_resting() {
            engines.stereo_pan.render(feed.weighted(share(Engine::StereoPan)), placement, ears);
        }
    }

    #[inline(never)]
    fn render_room(&mut self, feed: Feed, stage: &mut Stage) {
        let (controls, mut sound) = (stage.controls, Block::SILENT);
        feed.write_to(&mut sound);
        let sound = feed.is_live.then_some(&sound);
        if let Some(sound) = sound {
            stage.sends.add_late(sound, controls.levels.reverb);
        }
        let centre_samples = f64::from(CENTRE_DELAY_S) * stage.tables.rate_hz + glide::LATENCY as f64;
        let share = |engine: Engine| f64::from(controls.switches.engine(engine).to);
        let viewpoint = || Viewpoint {
            shape: Shape::new(|param| controls.value(param)),
            source: self.direction * controls.position().distance_m,
            head: controls.head,
            wall_gain: (1.0 - controls.value(Param::Absorption) / 100.0).sqrt(),
            high_cut_hz: controls.value(Param::HighCut),
            lead_samples: centre_samples * share(Engine::StereoPan)
                + Decoder::lateness_samples(stage.tables.rate_hz) * (1.0 - share(Engine::Ambisonic)),
        };
        if let Some(field) = self.reflections.render(feed.span, sound, viewpoint) {
            for (bus, weight) in stage.heads.weigh(&mut stage.sends.fields) {
                bus.add([field, field], weight.times(controls.levels.reflections));
            }
        }
    }

    /// The near field outlasts every engine, so it speaks for them.
    pub fn is_resting(&self) -> bool {
        let stages = [self.reflections.activity, self.encoder.near_field.activity, self.near_field.activity];
        self.doppler.inlet.is_resting()
            && self.air.inlet.is_resting()
            && stages.iter().all(|stage| stage.is_resting())
    }

    /// The tail before the engines and the room, then that of the engine, then that of the reflections.
    pub fn tail_samples(&self, controls: &Controls, heads: &Heads) -> [usize; 3] {
        let if_on = |param: Param, samples: usize| if controls.settings.is_on(param) { samples } else { 0 };
        let engine = match controls.settings.engine() {
            Engine::BrownDuda => self.engines.brown_duda.inlet.tail_samples(),
            Engine::ItdIid => self.engines.itd_iid.inlet.tail_samples(),
            Engine::StereoPan | Engine::Ambisonic => 0,
            engine => heads.tail_samples(controls.settings.choice(Param::Hrtf), engine),
        };
        [
            if_on(Param::Doppler, self.doppler.inlet.tail_samples())
                + if_on(Param::Air, self.air.inlet.tail_samples()),
            engine + self.near_field.tail_samples(),
            if_on(Param::Room, self.reflections.tail_samples()),
        ]
    }

    pub fn reset(&mut self) {
        self.doppler.inlet.reset();
        self.air.inlet.reset();
        self.reflections.reset();
        self.engines.brown_duda.reset();
        self.engines.itd_iid.inlet.reset();
        self.engines.stereo_pan.activity.stop();
        self.encoder.near_field.activity.stop();
        self.near_field.activity.stop();
    }
}
