//! One input channel on its way to the ears: through the air, into the room and through an engine.

use super::ambience::Sends;
use super::heads::{Feeds, Heads, TAKES};
use super::moment::Moment;
use super::tables::Tables;
use crate::dsp::{Activity, Block, Ramp, glide};
use crate::engine::distance::{Air, Doppler, NearField, Nearness};
use crate::engine::{BrownDuda, Feed, ItdIid, Placement, StereoPan};
use crate::geometry::{SPEED_OF_SOUND_M_PER_S, Vector};
use crate::hrtf::{CENTRE_DELAY_S, Decoder};
use crate::motion::Pace;
use crate::params::{Engine, Param, Settings};
use crate::room::{Reflections, Shape, Viewpoint};

/// No engine but Raw HRIR rings for longer.
const DELIVERY_S: f64 = 0.01;
const CENTRE: usize = 2;
/// Clarity flattens less and less from the first of these angles off the front, and not at all from the second.
const FLAT_DEG: [f64; 2] = [0.0, 45.0];

/// The parts of a source that all its channels work with.
pub struct Stage<'a> {
    pub moment: &'a Moment,
    pub pace: &'a Pace,
    pub tables: &'a Tables,
    pub heads: &'a mut Heads,
    pub sends: &'a mut Sends,
    pub scratch: &'a mut Scratch,
}

/// Room for the sound between a channel's steps.
#[derive(Default)]
pub struct Scratch {
    before_engines: [Block; 2],
    ears: [Block; 2],
}

pub struct Channel {
    /// 0 is the left input, or both when they are not split, 1 is the right and 2 the centre.
    side: usize,
    /// Which of each head's voices is its own.
    voice: usize,
    /// Runs until the last sound has left the engines' short filters.
    delivery: Activity,
    /// In the room, before the head has turned.
    direction: Vector,
    placement: Placement,
    nearness: Nearness,
    doppler: Doppler,
    air: Air,
    reflections: Reflections,
    engines: Engines,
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
    pub fn new(take: usize, side: usize, tables: &Tables) -> Self {
        let rate_hz = tables.rate_hz;
        Self {
            side,
            voice: side * TAKES + take,
            delivery: Activity::default(),
            direction: Vector::AHEAD,
            placement: Placement::default(),
            nearness: Nearness::default(),
            doppler: Doppler::new(rate_hz),
            air: Air::new(&tables.distances.air),
            reflections: Reflections::new(rate_hz),
            engines: Engines {
                brown_duda: BrownDuda::new(&tables.pinna, rate_hz),
                itd_iid: ItdIid::new(rate_hz),
                stereo_pan: StereoPan::default(),
            },
            near_field: NearField::new(rate_hz),
        }
    }

    /// Takes the controls of a new tick.
    #[inline(always)]
    pub fn place(&mut self, moment: &Moment) {
        let (switches, position) = (&moment.switches, moment.position);
        let spread_deg = moment.value(Param::Width) * f64::from(switches.split.ramp.to);
        self.direction = position.direction;
        if spread_deg > 0.0 && self.side != CENTRE {
            self.direction = position.direction.turned_deg(spread_deg * (self.side as f64 - 0.5));
        }
        let (direction, head_radius_m) =
            (moment.head.to_head(self.direction), moment.value(Param::HeadRadius) * 0.01);
        // The centre comes with the near ear's sound from the pair, so that a sound on one side keeps its place.
        let early_s = if self.side == CENTRE {
            let half_rad = (0.5 * spread_deg).to_radians();
            0.5 * head_radius_m / SPEED_OF_SOUND_M_PER_S * (half_rad + half_rad.sin()) * direction.y.max(0.0)
        } else {
            0.0
        };
        let far_m = (position.distance_m as f32).max(1.0);
        self.placement = Placement {
            direction,
            head_radius_m: head_radius_m as f32,
            ear_size: moment.value(Param::EarSize) as f32 / 100.0,
            early_s: early_s as f32,
            far_m,
            air_m: (far_m - 1.0) * switches.air.ramp.to,
            flatness: moment.clarity_towards(direction, FLAT_DEG) as f32,
            colour: moment.value(Param::Colour) as f32 / 100.0,
            itd: switches.itd.ramp.to,
            iid: switches.iid.ramp.to,
        };
        // A plain pan and time alone promise to have no other cue.
        let plain = switches.engine(Engine::StereoPan).to
            + switches.engine(Engine::ItdIid).to * (1.0 - self.placement.iid);
        let folded = if far_m > 1.0 { switches.engine(Engine::ProcessedHrir).to } else { 0.0 };
        self.nearness = Nearness {
            direction: self.placement.direction,
            distance_m: position.distance_m as f32,
            level_distance_m: moment.levels.distance_m,
            head_radius_m: self.placement.head_radius_m,
            amount: 1.0 - plain - folded,
        };
    }

    #[inline(always)]
    pub fn render(&mut self, feed: Feed, stage: &mut Stage) {
        let Stage { moment, pace, tables, heads, sends, scratch } = stage;
        let ([delayed, absorbed], near) = (&mut scratch.before_engines, &mut scratch.ears);
        let switches = &moment.switches;
        let feed = self.doppler.process(feed, moment.flight(), pace, delayed).weighted(moment.arrival);
        // Processed HRIR has the air in its filters. All else hears it here.
        let has_room = !switches.room.ramp.is_zero() || self.is_reflecting();
        let is_alone = switches.engine(Engine::ProcessedHrir) == Ramp::ONE;
        let (unabsorbed, air_m) = (feed.weighted(moment.levels.direct), self.placement.air_m);
        let feed = self.air.process(feed, &tables.distances.air, air_m, has_room || !is_alone, absorbed);
        self.delivery.step(feed.span, feed.is_live, (DELIVERY_S * tables.rate_hz) as usize);
        if has_room {
            self.render_room(feed.weighted(switches.room.ramp), moment, pace, tables, heads, sends);
        }

        let feed = feed.weighted(moment.levels.direct);
        let is_busy = feed.is_live || !self.engines.is_resting() || !heads.is_resting(self.voice);
        let is_near = self.near_field.begin(feed.span, is_busy, &tables.distances.sphere, &self.nearness);
        if is_near {
            *near = [Block::SILENT; 2];
        }
        self.render_engines(
            Feeds { unabsorbed, absorbed: feed },
            moment,
            tables,
            heads,
            if is_near { near } else { &mut sends.ears },
        );
        for ear in (0..2).filter(|_| is_near) {
            self.near_field.add(feed.span, ear, &near[ear], &mut sends.ears[ear]);
        }
    }

    #[inline(always)]
    fn render_engines(
        &mut self,
        feeds: Feeds,
        moment: &Moment,
        tables: &Tables,
        heads: &mut Heads,
        ears: &mut [Block; 2],
    ) {
        let (feed, placement, engines) = (feeds.absorbed, &self.placement, &mut self.engines);
        let share = |engine: Engine| moment.switches.engine(engine);
        heads.render(self.voice, feeds, &moment.switches, &tables.distances, placement, ears);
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
    fn render_room(
        &mut self,
        feed: Feed,
        moment: &Moment,
        pace: &Pace,
        tables: &Tables,
        heads: &Heads,
        sends: &mut Sends,
    ) {
        let mut sound = Block::SILENT;
        feed.write_to(&mut sound);
        let sound = feed.is_live.then_some(&sound);
        if let Some(sound) = sound {
            sends.add_late(sound, moment.levels.reverb);
        }
        let centre_samples = f64::from(CENTRE_DELAY_S) * tables.rate_hz + glide::LATENCY as f64;
        let share = |engine: Engine| f64::from(moment.switches.engine(engine).to);
        let viewpoint = || Viewpoint {
            shape: Shape::new(|param| moment.value(param)),
            source: self.direction * moment.position.distance_m,
            head: moment.head,
            wall_gain: (1.0 - moment.value(Param::Absorption) / 100.0).sqrt(),
            high_cut_hz: moment.value(Param::HighCut),
            lead_samples: centre_samples * share(Engine::StereoPan)
                + Decoder::lateness_samples(tables.rate_hz) * (1.0 - share(Engine::Ambisonic)),
        };
        self.reflections.render(
            feed.span,
            sound,
            pace,
            viewpoint,
            #[inline(always)]
            |field| {
                for (bus, weight) in heads.weigh(&mut sends.fields) {
                    bus.add(field, weight.times(moment.levels.reflections));
                }
            },
        );
    }

    pub fn has_delivered(&self) -> bool {
        self.doppler.inlet.is_resting() && self.delivery.is_resting()
    }

    pub fn is_reflecting(&self) -> bool {
        !self.reflections.activity.is_resting()
    }

    pub fn drop_reflections(&mut self) {
        self.reflections.reset();
    }

    /// The near field outlasts every engine, so it speaks for them.
    pub fn is_resting(&self) -> bool {
        let stages = [self.reflections.activity, self.near_field.activity, self.delivery];
        self.doppler.inlet.is_resting()
            && self.air.inlet.is_resting()
            && stages.iter().all(|stage| stage.is_resting())
    }

    /// The tail before the engines and the room, then that of the engine, then that of the reflections.
    pub fn tail_samples(&self, settings: &Settings, heads: &Heads) -> [usize; 3] {
        let if_on = |param: Param, samples: usize| if settings.is_on(param) { samples } else { 0 };
        let engine = match settings.engine() {
            Engine::BrownDuda => self.engines.brown_duda.inlet.tail_samples(),
            Engine::ItdIid => self.engines.itd_iid.inlet.tail_samples(),
            Engine::StereoPan => 0,
            engine => heads.tail_samples(Heads::choice(settings), engine),
        };
        [
            if_on(Param::Doppler, self.doppler.inlet.tail_samples())
                + if_on(Param::Air, self.air.inlet.tail_samples()),
            engine + self.near_field.tail_samples(),
            if_on(Param::Room, self.reflections.tail_samples()),
        ]
    }

    pub fn reset(&mut self) {
        self.delivery.stop();
        self.doppler.inlet.reset();
        self.air.inlet.reset();
        self.reflections.reset();
        self.engines.brown_duda.reset();
        self.engines.itd_iid.inlet.reset();
        self.engines.stereo_pan.activity.stop();
        self.near_field.activity.stop();
    }
}
