//! All that a take needs to know for one tick.

use super::levels::Levels;
use crate::dsp::Ramp;
use crate::dsp::math::smoothstep;
use crate::engine::distance::Flight;
use crate::geometry::{Orientation, Vector};
use crate::motion::{Fade, Pace, Position};
use crate::params::{COUNT, Engine, Param, Settings};

const CENTRED_DEG: [f64; 2] = [20.0, 70.0];

/// The parameters that are choices or switches, as gains.
#[derive(Clone, Copy, Debug, Default)]
pub struct Switches {
    pub engines: [Fade; Engine::ALL.len()],
    pub itd: Fade,
    pub iid: Fade,
    /// Whether the two input channels go their own ways.
    pub split: Fade,
    pub air: Fade,
    pub doppler: Fade,
    pub room: Fade,
    pub natural: Fade,
}

impl Switches {
    fn all(&mut self) -> impl Iterator<Item = &mut Fade> {
        let others = [
            &mut self.itd,
            &mut self.iid,
            &mut self.split,
            &mut self.air,
            &mut self.doppler,
            &mut self.room,
            &mut self.natural,
        ];
        self.engines.iter_mut().chain(others)
    }

    /// Returns whether all have come to rest.
    pub fn step(&mut self, settings: &Settings, is_wide: bool, snap: bool, pace: &Pace) -> bool {
        let [air, doppler, room, natural] =
            [Param::Air, Param::Doppler, Param::Room, Param::Natural].map(|param| settings.is_on(param));
        let others = [settings.hears_itd(), settings.hears_iid(), is_wide, air, doppler, room, natural];
        let targets = Engine::ALL.map(|engine| engine == settings.engine()).into_iter().chain(others);
        self.all().zip(targets).fold(true, |all, (fade, on)| fade.step(on, snap, pace) && all)
    }

    pub fn engine(&self, engine: Engine) -> Ramp {
        self.engines[engine as usize].ramp
    }
}

#[derive(Clone)]
pub struct Moment {
    /// Where the middle of the source is, in the world.
    pub position: Position,
    pub head: Orientation,
    pub levels: Levels,
    /// Keeps a preset's new sound down until Output has fallen. It is never above 1.
    pub trim: Ramp,
    /// A gain on what has come through the air. It falls once a take has been overtaken by the next.
    pub arrival: Ramp,
    /// The share of what a wide source's channels have in common that is played from between them.
    pub centre: Ramp,
    pub switches: Switches,
    pub values: [f64; COUNT],
}

impl Moment {
    pub fn new(settings: &Settings) -> Self {
        Self {
            position: Position::AHEAD,
            head: Orientation::FRONT,
            levels: Levels::default(),
            trim: Ramp::ONE,
            arrival: Ramp::ONE,
            centre: Ramp::default(),
            switches: Switches::default(),
            values: std::array::from_fn(|index| settings.get(Param::ALL[index]).into()),
        }
    }

    /// The smoothed value.
    #[inline(always)]
    pub fn value(&self, param: Param) -> f64 {
        self.values[param as usize]
    }

    #[inline(always)]
    pub fn flight(&self) -> Flight {
        Flight { share: self.switches.doppler.ramp, distance_m: self.position.distance_m }
    }

    /// Clarity as a share, which fades out between two angles off the front.
    #[inline(always)]
    pub fn clarity_towards(&self, direction: Vector, [whole_deg, none_deg]: [f64; 2]) -> f64 {
        let clarity = self.value(Param::Clarity) * 0.01;
        let off_deg = || direction.angle_rad(Vector::AHEAD).to_degrees();
        if clarity > 0.0 {
            clarity * smoothstep((none_deg - off_deg()) / (none_deg - whole_deg))
        } else {
            0.0
        }
    }

    /// Two channels that carry the same sound meet at each ear a little apart, which leaves holes in its spectrum.
    #[inline(always)]
    pub fn advance_centre(&mut self, snap: bool) {
        let share = self.switches.split.ramp.to * self.switches.engine(Engine::ProcessedHrir).to;
        let clarity = || self.clarity_towards(self.head.to_head(self.position.direction), CENTRED_DEG) as f32;
        self.centre.advance(if share > 0.0 { share * clarity() } else { 0.0 }, snap);
    }

    /// Begins a tick in which everything stays where the last one left it.
    pub fn halt(&mut self) {
        self.levels.halt();
        self.trim.advance(self.trim.to, false);
        self.centre.advance(self.centre.to, false);
        self.switches.all().for_each(|fade| fade.ramp.advance(fade.ramp.to, false));
    }
}
