//! Turns settings, which change at any sample, into a [`Moment`] for each tick, and says when to cut.

use super::lanes::{Lanes, Lull, POSITION};
use super::moment::Moment;
use super::place::{Place, TrackedHead};
use crate::dsp::math::db_to_gain;
use crate::dsp::{Ramp, Step, TICK};
use crate::geometry::{Orientation, Vector};
use crate::motion::{Fade, Pace, Playhead, STREAM_S};
use crate::params::{Param, ParamSet, Settings};

const HEAD: ParamSet = ParamSet::of(&[Param::Yaw, Param::Pitch, Param::Roll]);
const LEVELS: ParamSet = Param::TYPED.with(&[Param::Rolloff]);
/// These act on all takes together, so they always glide.
const UNCUT: ParamSet = {
    use Param::*;
    ParamSet::of(&[Decay, HighCut, BassDecay, PreDelay, LowCut, Gain])
};
/// Another choice of these is another path.
const PATH_CHOICES: ParamSet =
    ParamSet::of(&[Param::Path, Param::PathSync, Param::PathSeed, Param::PathDirection]);
/// So many parameters that were at rest, changed at one sample, are a preset.
const PRESET_CHANGES: usize = 3;
/// As a share of the range. Smaller steps are the start of a ramp.
const SMALLEST_PRESET_CHANGE: f32 = 0.005;
/// After a preset Output rises this slowly, so that what is left of the old sound does not swell.
const PRESET_RISE_DB_PER_S: f64 = 60.0;
/// A take is free again by then, unless its sound is still in flight.
const LONGEST_WAIT_S: f64 = 0.05;

/// What comes after all takes, and so never jumps at a cut.
#[derive(Default)]
pub struct Master {
    pub gain: Ramp,
    pub reverb: Fade,
    pub bypass: Fade,
}

pub struct Controls {
    pub moment: Moment,
    pub master: Master,
    /// Whether the moment differs from that of the tick before.
    pub has_changed: bool,
    wants_cut: bool,
    has_new_preset: bool,
    waited_s: f64,
    switching: bool,
    levels_are_moving: bool,
    is_stereo: bool,
    /// The parameters that were at rest and have changed at the sample `lone_changes_at`.
    lone_changes: ParamSet,
    lone_changes_at: f64,
    unset_since_seek: ParamSet,
    sought_at: f64,
    pub pace: Pace,
    rate_hz: f64,
    pub place: Place,
    /// The values in force, and those that were given. They differ by the room type.
    pub settings: Settings,
    pub given: Settings,
    lanes: Lanes,
    pub tracked: TrackedHead,
}

impl Controls {
    pub fn new(given: Settings, rate_hz: f64) -> Self {
        let settings = given.unpacked();
        Self {
            moment: Moment::new(&settings),
            master: Master::default(),
            has_changed: true,
            wants_cut: false,
            has_new_preset: false,
            waited_s: 0.0,
            switching: true,
            levels_are_moving: true,
            is_stereo: true,
            lone_changes: ParamSet::NONE,
            unset_since_seek: ParamSet::NONE,
            sought_at: 0.0,
            lone_changes_at: 0.0,
            pace: Pace::new(rate_hz),
            rate_hz,
            place: Place::new(rate_hz),
            lanes: Lanes::new(&settings, rate_hz),
            tracked: TrackedHead::new(rate_hz),
            settings,
            given,
        }
    }

    pub fn reset(&mut self) {
        let own_path = self.place.own_path.take();
        *self = Self::new(self.given.clone(), self.rate_hz);
        self.place.own_path = own_path;
    }

    /// Takes a new value at sample `now`.
    pub fn set(&mut self, param: Param, value: f32, now: f64, lull: Lull) {
        self.given.set(param, value);
        if param == Param::RoomType {
            Param::TYPED.iter().for_each(|param| self.take(param, now, lull));
        } else {
            self.take(param, now, lull);
        }
    }

    fn take(&mut self, param: Param, now: f64, lull: Lull) {
        let follows_seek =
            self.unset_since_seek.contains(param) && now - self.sought_at < STREAM_S * self.rate_hz;
        self.unset_since_seek.remove(param);
        let (before, value) = (self.settings.get(param), self.given.in_force(param));
        if value == before {
            return;
        }
        self.settings.set(param, value);
        let is_large =
            || (param.to_fraction(value) - param.to_fraction(before)).abs() > SMALLEST_PRESET_CHANGE;
        if !self.lanes.is_streaming(param, now) && is_large() {
            if std::mem::replace(&mut self.lone_changes_at, now) != now {
                self.lone_changes = ParamSet::NONE;
            }
            self.lone_changes.insert(param);
        }
        let is_preset = self.lone_changes_at == now && self.lone_changes.iter().count() >= PRESET_CHANGES;
        let is_heard = param.group() != "Path" || self.settings.is_on(Param::Path) || param == Param::Path;
        let lull = if follows_seek && lull != Lull::Asleep { Lull::Seek } else { lull };
        let has_new_rate = (is_preset && self.lone_changes.contains(Param::PathRate))
            || (param == Param::PathRate && follows_seek && is_large());
        let is_new_path = has_new_rate || PATH_CHOICES.contains(param);
        let has_jumped = self.lanes.push(param, value.into(), now, lull) || is_new_path;
        self.wants_cut |= is_preset || (has_jumped && is_heard);
        self.has_new_preset |= is_preset;
        self.switching |= !param.is_continuous();
        if is_new_path {
            self.place.clock.begin_afresh(now);
        } else if param == Param::PathRate && self.settings.is_on(Param::Path) {
            self.place.clock.change_rate((value - before).into(), now);
        }
    }

    #[inline(always)]
    pub fn waits_for_an_onset(&self) -> bool {
        self.lanes.waits_for_an_onset()
    }

    /// A sound starts at sample `now`.
    pub fn take_onset(&mut self, now: f64) {
        self.lanes.take_onset();
        self.wants_cut |= self.lanes.end_waits(&self.settings, now, Lull::Quiet);
    }

    /// Takes the position as a vector. Unlike the parameter, its distance has no upper limit.
    pub fn set_place(&mut self, way_m: Vector, now: f64, lull: Lull) {
        let distance_m = way_m.length().max(Param::Distance.limits().0.into());
        // In the centre of the head, the last direction stays.
        let angles = way_m
            .unit()
            .map(|way| [(Param::Azimuth, way.azimuth_deg()), (Param::Elevation, way.elevation_deg())]);
        for (param, value) in angles.into_iter().flatten().chain([(Param::Distance, distance_m)]) {
            self.settings.set(param, value as f32);
            self.given.set(param, value as f32);
            self.wants_cut |= self.lanes.push(param, value, now, lull);
        }
    }

    /// Takes song time at sample `now`.
    #[inline]
    pub fn set_playhead(&mut self, playhead: Playhead, now: f64) {
        if self.place.clock.skips(playhead, now) {
            (self.unset_since_seek, self.sought_at) = (ParamSet::ALL, now);
        }
        self.wants_cut |= self.place.set_playhead(playhead, now, &self.settings, &self.moment.values);
    }

    /// A mono input has no width.
    pub fn set_stereo(&mut self, is_stereo: bool) {
        self.switching |= std::mem::replace(&mut self.is_stereo, is_stereo) != is_stereo;
    }

    /// Whether the source has been put somewhere else. It waits a little for a [`Self::cut`], and then glides there.
    #[inline(always)]
    pub fn wants_cut(&self) -> bool {
        self.wants_cut
    }

    /// Begins the tick that holds sample `now`.
    #[inline(always)]
    pub fn tick(&mut self, now: f64) {
        self.waited_s = if self.wants_cut { self.waited_s + TICK as f64 / self.rate_hz } else { 0.0 };
        self.wants_cut &= self.waited_s < LONGEST_WAIT_S;
        self.has_new_preset &= self.wants_cut;
        // One tick after the last change brings every ramp to a halt. From then on there is nothing to do.
        if self.has_changed || !self.lanes.moving().is_empty() || self.switching || self.tracked.is_moving {
            self.wants_cut |= self.lanes.end_waits(&self.settings, now, Lull::None);
            self.advance(now, Step::Advance);
        }
    }

    /// As [`Self::tick`], after silence: every control starts at its target.
    pub fn wake(&mut self, now: f64) {
        self.lanes.end_waits(&self.settings, now, Lull::Asleep);
        (self.has_new_preset, self.moment.trim) = (false, Ramp::ONE);
        self.advance(now, Step::Wake);
        (self.wants_cut, self.waited_s) = (false, 0.0);
    }

    /// Puts the moment where everything is heading, for a new take. It may come in the middle of a tick.
    pub fn cut(&mut self, now: f64) {
        self.moment.trim = Ramp::ONE;
        if std::mem::take(&mut self.has_new_preset) {
            let (heard_db, set_db) = (self.moment.value(Param::Gain), self.settings.get(Param::Gain).into());
            if set_db > heard_db {
                let due = now + (set_db - heard_db) / PRESET_RISE_DB_PER_S * self.rate_hz;
                self.lanes.glide(Param::Gain, [heard_db, set_db], now, due);
            }
            self.moment.trim = Ramp::steady(self.unfallen_share());
        }
        let params = ParamSet::ALL - UNCUT;
        self.lanes.arrive(params, now);
        self.lanes.step(params, now, true, &self.pace, &mut self.moment.values);
        self.follow_values(ParamSet::ALL, now, Step::Wake);
        self.turn_head();
        self.moment.advance_centre(true);
        (self.has_changed, self.switching, self.wants_cut, self.waited_s) = (true, true, false, 0.0);
    }

    fn advance(&mut self, now: f64, step: Step) {
        let snap = step == Step::Wake;
        let changed = if snap { ParamSet::ALL } else { self.lanes.moving() };
        self.lanes.step(ParamSet::ALL, now, snap, &self.pace, &mut self.moment.values);
        let (head_turns, was_switching) = (changed.meets(HEAD) || self.tracked.is_moving, self.switching);
        if head_turns {
            self.tracked.step(now, snap, &self.pace);
            self.turn_head();
        }
        let has_moved = self.follow_values(changed, now, step);
        self.moment.advance_centre(snap);
        let gain = match changed.contains(Param::Gain) {
            true => db_to_gain(self.moment.value(Param::Gain)) as f32,
            false => self.master.gain.to,
        };
        self.master.gain.advance(gain, snap);
        if self.moment.trim != Ramp::ONE {
            self.moment.trim.advance(self.moment.trim.to.max(self.unfallen_share()), snap);
        }
        if was_switching || snap {
            let fades = [(&mut self.master.reverb, Param::Room), (&mut self.master.bypass, Param::Bypass)];
            for (fade, param) in fades {
                self.switching |= !fade.step(self.settings.is_on(param), snap, &self.pace);
            }
        }
        self.has_changed = has_moved || head_turns || was_switching || !changed.is_empty();
    }

    /// The gain that takes Output the rest of its way down.
    fn unfallen_share(&self) -> f32 {
        let fall_db = f64::from(self.settings.get(Param::Gain)) - self.moment.value(Param::Gain);
        db_to_gain(fall_db.min(0.0)) as f32
    }

    fn turn_head(&mut self) {
        let [yaw, pitch, roll] =
            [Param::Yaw, Param::Pitch, Param::Roll].map(|param| self.moment.value(param));
        self.moment.head = self.tracked.orientation().on_top_of(Orientation::from_degrees(yaw, pitch, roll));
    }

    /// Works out the position, the levels and the switches. Returns whether the source has moved.
    #[inline(always)]
    fn follow_values(&mut self, changed: ParamSet, now: f64, step: Step) -> bool {
        let (moment, snap) = (&mut self.moment, step == Step::Wake);
        let before = self.place.smoother.log_level_distance();
        let moves = changed.meets(POSITION) || changed.contains(Param::Path) || self.place.is_moving;
        if snap {
            self.place.snap(now, &self.settings, &moment.values, &self.pace);
        } else if self.wants_cut {
            self.place.is_moving = true;
        } else if moves {
            self.wants_cut |= self.place.step(now, &self.settings, &moment.values, &self.pace);
        }
        moment.position = self.place.smoother.position;
        let log_distance = self.place.smoother.log_level_distance();
        let natural_before = moment.switches.natural.ramp.to;
        if self.switching || changed.contains(Param::Width) {
            let is_wide = self.is_stereo && moment.value(Param::Width) > 0.0;
            self.switching = !moment.switches.step(&self.settings, is_wide, snap, &self.pace);
        }
        let natural = moment.switches.natural.ramp.to;
        let levels_move = before != log_distance || changed.meets(LEVELS) || natural != natural_before;
        if levels_move {
            moment.levels.advance(step, log_distance, natural, |param| moment.values[param as usize]);
        } else if self.levels_are_moving {
            moment.levels.halt();
        }
        self.levels_are_moving = levels_move;
        moves
    }
}
