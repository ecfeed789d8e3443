//! Turns settings, which change at any sample, into smooth values on the grid of ticks.

use super::levels::Levels;
use super::place::{Place, TrackedHead};
use crate::dsp::{Ramp, Step};
use crate::geometry::{Orientation, Vector};
use crate::motion::{Fade, Follower, Pace, Position, Smoother};
use crate::params::{COUNT, Engine, Param, ParamSet, Settings};

/// These are smoothed together, as a position, and not each by itself.
const PLACE: ParamSet = ParamSet::of(&[Param::Azimuth, Param::Elevation, Param::Distance]);
const HEAD: ParamSet = ParamSet::of(&[Param::Yaw, Param::Pitch, Param::Roll]);
const LEVELS: ParamSet = ParamSet::of(&[Param::Rolloff, Param::Reflections, Param::Reverb, Param::Gain]);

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
    pub bypass: Fade,
}

impl Switches {
    /// Returns whether all have come to rest.
    fn step(&mut self, settings: &Settings, is_wide: bool, snap: bool, pace: &Pace) -> bool {
        let engines = self.engines.iter_mut().zip(Engine::ALL.map(|engine| engine == settings.engine()));
        let others = [
            (&mut self.itd, settings.hears_itd()),
            (&mut self.iid, settings.hears_iid()),
            (&mut self.split, is_wide),
            (&mut self.air, settings.is_on(Param::Air)),
            (&mut self.doppler, settings.is_on(Param::Doppler)),
            (&mut self.room, settings.is_on(Param::Room)),
            (&mut self.bypass, settings.is_on(Param::Bypass)),
        ];
        engines.chain(others).fold(true, |all, (fade, on)| fade.step(on, snap, pace) && all)
    }

    pub fn engine(&self, engine: Engine) -> Ramp {
        self.engines[engine as usize].ramp
    }
}

pub struct Controls {
    pub settings: Settings,
    pub pace: Pace,
    rate_hz: f64,
    followers: [Follower; COUNT],
    smoothers: [Smoother; COUNT],
    moving: ParamSet,
    pub place: Place,
    pub tracked: TrackedHead,
    switching: bool,
    levels_are_moving: bool,
    is_stereo: bool,
    /// What changed in this tick. A move of the smoothed position counts as a change of azimuth.
    pub changed: ParamSet,
    pub switches: Switches,
    pub levels: Levels,
    pub head: Orientation,
}

impl Controls {
    pub fn new(settings: Settings, rate_hz: f64) -> Self {
        let value = |index: usize| f64::from(settings.get(Param::ALL[index]));
        Self {
            pace: Pace::new(rate_hz),
            rate_hz,
            followers: std::array::from_fn(|index| {
                Follower::new(value(index), Param::ALL[index].range(), rate_hz)
            }),
            smoothers: std::array::from_fn(|index| Smoother::at(value(index))),
            moving: ParamSet::default(),
            place: Place::new(None, rate_hz),
            tracked: TrackedHead::new(rate_hz),
            switching: true,
            levels_are_moving: true,
            is_stereo: true,
            changed: ParamSet::ALL,
            switches: Switches::default(),
            levels: Levels::default(),
            head: Orientation::FRONT,
            settings,
        }
    }

    pub fn reset(&mut self) {
        let own_path = self.place.own_path.take();
        *self = Self::new(self.settings.clone(), self.rate_hz);
        self.place.own_path = own_path;
    }

    /// Takes a new value at sample `now`.
    pub fn set(&mut self, param: Param, value: f32, now: f64, silence: bool) {
        let before = self.settings.get(param);
        self.settings.set(param, value);
        if self.settings.get(param) == before {
            return;
        }
        if param.is_continuous() {
            self.followers[param as usize].push(now, self.settings.get(param).into(), silence);
        }
        self.moving.insert(param);
        self.switching |= !param.is_continuous();
    }

    /// Takes the position as a vector. Unlike the parameter, its distance has no upper limit.
    pub fn set_place(&mut self, way_m: Vector, now: f64, silence: bool) {
        let distance_m = way_m.length().max(Param::Distance.limits().0.into());
        // In the centre of the head, the last direction stays.
        let angles = way_m
            .unit()
            .map(|way| [(Param::Azimuth, way.azimuth_deg()), (Param::Elevation, way.elevation_deg())]);
        for (param, value) in angles.into_iter().flatten().chain([(Param::Distance, distance_m)]) {
            self.settings.set(param, value as f32);
            self.followers[param as usize].push(now, value, silence);
        }
        self.moving |= PLACE;
    }

    /// A mono input has no width.
    pub fn set_stereo(&mut self, is_stereo: bool) {
        self.switching |= std::mem::replace(&mut self.is_stereo, is_stereo) != is_stereo;
    }

    /// The smoothed value.
    pub fn value(&self, param: Param) -> f64 {
        self.smoothers[param as usize].value()
    }

    /// Where the middle of the source is, in the world.
    pub fn position(&self) -> Position {
        self.place.smoother.position
    }

    /// Begins the tick that holds sample `now`. With `snap`, every control starts at its target.
    #[inline(always)]
    pub fn tick(&mut self, now: f64, snap: bool) {
        // One tick after the last change brings every ramp to a halt. From then on there is nothing to do.
        if snap || !(self.changed | self.moving).is_empty() || self.switching || self.tracked.is_moving {
            self.advance(now, snap);
        }
    }

    fn advance(&mut self, now: f64, snap: bool) {
        self.changed = if snap { ParamSet::ALL } else { self.moving };
        for param in self.moving.iter() {
            if self.step(param, now, snap) {
                self.moving.remove(param);
            }
        }
        let value = |param: Param| self.smoothers[param as usize].value();
        let before = self.place.smoother.log_level_distance();
        if self.changed.meets(PLACE) || self.changed.contains(Param::Path) || self.place.is_moving {
            self.place.step(now, snap, &self.settings, value, &self.pace);
            self.changed.insert(Param::Azimuth);
        }
        if self.changed.meets(HEAD) || self.tracked.is_moving {
            let body = Orientation::from_degrees(value(Param::Yaw), value(Param::Pitch), value(Param::Roll));
            self.head = self.tracked.step(now, snap, &self.pace).on_top_of(body);
            self.changed |= HEAD;
        }
        let log_distance = self.place.smoother.log_level_distance();
        let changes = (before != log_distance || self.changed.meets(LEVELS)).then_some((log_distance, value));
        if std::mem::replace(&mut self.levels_are_moving, changes.is_some()) || changes.is_some() {
            self.levels.advance(if snap { Step::Wake } else { Step::Advance }, changes);
        }
        if self.switching || self.changed.contains(Param::Width) {
            let is_wide = self.is_stereo && self.value(Param::Width) > 0.0;
            self.switching = !self.switches.step(&self.settings, is_wide, snap, &self.pace);
            self.changed.insert(Param::Engine);
        }
    }

    /// Returns whether the parameter has arrived.
    #[inline]
    fn step(&mut self, param: Param, now: f64, snap: bool) -> bool {
        let (follower, smoother) = (&mut self.followers[param as usize], &mut self.smoothers[param as usize]);
        if !param.is_continuous() {
            *smoother = Smoother::at(self.settings.get(param).into());
            return true;
        }
        let target = follower.value_at(now);
        if snap || PLACE.contains(param) {
            *smoother = Smoother::at(target);
            return follower.has_arrived(now);
        }
        let (low, high) = param.limits();
        smoother.step(target, (high - low).into(), &self.pace) && follower.has_arrived(now)
    }
}
