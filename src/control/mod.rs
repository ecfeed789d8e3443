//! From a host's values, which change at any sample, to a smooth [`Frame`] for each tick. There is no sound here.
//!
//! The controls also say when the source has been put somewhere else. They then stand still until [`Controls::cut`].

mod aim;
mod frame;
mod lane;
mod lanes;
mod levels;
mod radiation;

pub use aim::Sounding;
use aim::{Aim, has_step};
pub use frame::{Frame, Knot, Master};
use lane::{Glide, LONGEST_BLOCK_S, SMALL_DEG};
use lanes::Lanes;
use levels::Levels;
pub use radiation::Radiation;

use crate::body::Pattern;
use crate::dsp::math::db_to_gain;
use crate::dsp::simd::prefetch;
use crate::dsp::{Phase, Spline, TICK};
use crate::geometry::{Orientation, SPEED_OF_SOUND_M_PER_S, Vector};
use crate::motion::{Playhead, Position, SourcePath};
use crate::params::{COUNT, Motion, Param, ParamSet, Scope, Settings};
use crate::room::Decay;

const HEAD: ParamSet = ParamSet::of(&[Param::Yaw, Param::Pitch, Param::Roll]);
const LEVELS: ParamSet = Param::TYPED.with(&[Param::Rolloff, Param::Natural]);
/// At 0, each of these leaves a stage out of the voice.
const OPENING: ParamSet = ParamSet::of(&[Param::Width, Param::Spread, Param::Occlusion]);
const PLACING: ParamSet = ParamSet::that(Motion::Places);
const TRAILING: ParamSet = ParamSet::that(Motion::Trails);
const MASTER: ParamSet = Param::TYPED.with(&[Param::Gain, Param::LowCut, Param::Natural]);
/// A seek that moves the source by less needs no cut.
const SAME_PLACE_DEG: f64 = 0.2;
/// Where Output makes up for a cut to a quieter place, it rises no faster than a long tail falls.
const LATE_RISE_DB_PER_S: f64 = 60.0;
/// A cut changes the level if it does so by more than this factor.
const SAME_LEVEL: f64 = 1.1;

/// Times are in samples, unless their names say otherwise.
/// What every tick reads comes first, so that it shares its cache lines.
#[repr(C)]
pub struct Controls {
    phase: Phase,
    /// Whether anything but the lanes' values has changed since a voice was last chosen.
    pub has_switched: bool,
    /// Whether the next knot needs the head, and the levels, worked out whatever the lanes do.
    is_turning: bool,
    is_trimming: bool,
    /// Whether the song has jumped since the last tick.
    has_sought: bool,
    /// Those of [`OPENING`] that are above 0 in any knot.
    pub opened: ParamSet,
    sample_s: f64,
    master: Spline<Master>,
    aim: Aim,
    spline: Spline<Knot>,
    lanes: Lanes,
    /// The values in force, and those that were given. They differ by the room type.
    pub settings: Settings,
    pub given: Settings,
    /// Set if a path has a step, to the sample on its far side.
    path_step: Option<f64>,
    /// Decibels that keep a cut to a louder place down until Output has fallen.
    trim_db: Glide,
    /// The last seek, and the parameters that the host has not sent since.
    sought_at: f64,
    unsent: ParamSet,
    /// When Path Rate last took a step that is too large for a ramp.
    new_rate_at: f64,
    rate_hz: f64,
}

impl Controls {
    pub fn new(given: Settings, rate_hz: f64) -> Self {
        let settings = given.unpacked();
        let (position, head) = (Position::AHEAD, Orientation::FRONT);
        Self {
            phase: Phase::of_tick(0, rate_hz),
            has_switched: false,
            is_turning: false,
            is_trimming: false,
            has_sought: false,
            opened: ParamSet::NONE,
            path_step: None,
            sample_s: rate_hz.recip(),
            spline: Spline::still(Knot {
                position,
                head,
                levels: Levels::default(),
                values: [0.0; COUNT],
                radiation: Radiation::PLAIN,
            }),
            master: Spline::still(Master::default()),
            lanes: Lanes::new(&settings),
            settings,
            given,
            aim: Aim::new(rate_hz),
            trim_db: Glide::still(0.0),
            sought_at: 0.0,
            unsent: ParamSet::NONE,
            new_rate_at: f64::NAN,
            rate_hz,
        }
    }

    pub fn reset(&mut self) {
        let own_path = self.set_path(None);
        *self = Self::new(self.given.clone(), self.rate_hz);
        self.set_path(own_path);
    }

    #[inline]
    pub fn set(&mut self, param: Param, value: f32, now: f64) {
        self.given.set(param, value);
        self.take(param, now);
        if param == Param::RoomType {
            Param::TYPED.iter().for_each(|param| self.take(param, now));
        }
    }

    #[inline]
    fn take(&mut self, param: Param, now: f64) {
        let (before, value) = (self.settings.get(param), self.given.in_force(param));
        // A host may send the values of the new song position a block late.
        let follows_seek =
            self.unsent.contains(param) && (now - self.sought_at) * self.sample_s < LONGEST_BLOCK_S;
        self.unsent.remove(param);
        if value == before && !self.lanes[param].is_foretold {
            return;
        }
        self.settings.set(param, value);
        let is_large = |lane: &lane::Lane| lane.step_deg(before.into(), value.into()).abs() > SMALL_DEG;
        let jumps = match param.motion() {
            Motion::Switches => return self.has_switched = true,
            Motion::Jumps => true,
            Motion::Places => follows_seek && is_large(&self.lanes[param]),
            _ if param == Param::PathRate => {
                self.aim.clock.change_rate((value - before).into(), now);
                let is_new = is_large(&self.lanes[param]);
                self.new_rate_at = if is_new { now } else { self.new_rate_at };
                is_new && follows_seek
            }
            _ => false,
        };
        if param.motion() == Motion::Jumps && param.scope() == Scope::Path {
            self.aim.clock.begin_afresh(now);
        }
        self.lanes.change(param, |lane| lane.push(value.into(), now * self.sample_s) || jumps);
    }

    /// Begins a ramp to a value that [`Self::set`] will bring at sample `due`.
    pub fn foretell(&mut self, param: Param, value: f32, now: f64, due: f64) {
        if param.is_continuous() {
            let mut coming = self.given.clone();
            coming.set(param, value);
            let [now_s, due_s] = [now, due].map(|at| at * self.sample_s);
            self.lanes.change(param, |lane| lane.foretell(coming.in_force(param).into(), now_s, due_s));
        }
    }

    /// Takes the position as a vector. Unlike the parameter, its distance has no upper limit.
    pub fn set_place(&mut self, way_m: Vector, now: f64) {
        let distance_m = way_m.length().max(Param::Distance.limits().0.into());
        // In the centre of the head, the last direction stays.
        let angles = way_m
            .unit()
            .map(|way| [(Param::Azimuth, way.azimuth_deg()), (Param::Elevation, way.elevation_deg())]);
        for (param, value) in angles.into_iter().flatten().chain([(Param::Distance, distance_m)]) {
            self.settings.set(param, value as f32);
            self.given.set(param, value as f32);
            self.lanes.change(param, |lane| lane.push(value, now * self.sample_s));
        }
    }

    /// Returns the points before.
    pub fn set_path(&mut self, path: Option<SourcePath>) -> Option<SourcePath> {
        std::mem::replace(&mut self.aim.own_path, path)
    }

    /// Turns the head on top of the parameters, by sample `due`.
    pub fn turn_head(&mut self, angles_deg: [f64; 3], now: f64, due: f64) {
        for (lane, angle) in self.aim.tracked.iter_mut().zip(angles_deg) {
            lane.head_for(angle, now * self.sample_s, due * self.sample_s);
        }
        self.is_turning = true;
    }

    #[inline]
    pub fn playhead(&self, at: f64) -> Playhead {
        self.aim.clock.at(at)
    }

    #[inline]
    pub fn set_playhead(&mut self, playhead: Playhead, now: f64) {
        if self.aim.clock.skips(playhead, now) {
            (self.unsent, self.sought_at, self.has_sought) = (ParamSet::ALL, now, true);
        }
        let is_seek = self.settings.is_on(Param::Path) && self.aim.clock.is_seek(playhead, now);
        let before = is_seek.then(|| self.position(now, now));
        self.aim.clock.set(playhead, now);
        if before.is_some_and(|before| before.apart_deg(self.position(now, now)) > SAME_PLACE_DEG) {
            self.lanes.jumped.insert(Param::Path);
        }
    }

    #[inline(always)]
    fn position(&self, now: f64, path_at: f64) -> Position {
        self.aim.position(&self.settings, &self.lanes, now * self.sample_s, path_at)
    }

    /// Lets through the values that have been held back for long enough.
    #[inline(always)]
    pub fn end_holds(&mut self, now: f64) {
        self.lanes.end_holds(now * self.sample_s);
    }

    pub fn sounding(&self, now: f64) -> Sounding {
        let (position, now_s) = (self.position(now, now), now * self.sample_s);
        Sounding {
            position,
            head: self.aim.head(&self.lanes, now_s),
            facing: self.facing(position, [now_s, now]),
        }
    }

    #[inline(always)]
    fn facing(&self, position: Position, times: [f64; 2]) -> Vector {
        let turned = |_| self.aim.facing(&self.settings, &self.lanes, position, times);
        self.settings.pattern().map_or(Vector::AHEAD, turned)
    }

    /// With the lanes at a time in seconds, and the path at a sample.
    fn radiation(&self, position: Position, times: [f64; 2]) -> Radiation {
        let (facing, occlusion) =
            (self.facing(position, times), self.lanes.value(Param::Occlusion, times[0]));
        Radiation::new(Pattern::of(&self.settings), position.direction, facing, occlusion)
    }

    #[inline(always)]
    pub fn spline(&self) -> &Spline<Knot> {
        &self.spline
    }

    #[inline(always)]
    pub fn phase(&self) -> Phase {
        self.phase
    }

    #[inline(always)]
    pub fn master(&self) -> Frame<'_, Master> {
        Frame::new(&self.master, self.phase)
    }

    /// Asks the cache for what the next tick will need.
    #[inline(always)]
    pub fn prefetch(&self) {
        if self.spline.is_moving() {
            prefetch(&self.spline)
        } else {
            prefetch(&self.spline.knots[2].levels)
        }
        prefetch(&self.master);
    }

    fn find_opened(&mut self) {
        let is_open = |param: &Param| self.spline.knots.iter().any(|knot| knot.values[*param as usize] > 0.0);
        let opened: ParamSet = OPENING.iter().filter(is_open).collect();
        self.has_switched |= std::mem::replace(&mut self.opened, opened) != opened;
    }

    /// Whether the source has been put somewhere else.
    #[inline(always)]
    pub fn wants_cut(&mut self) -> bool {
        if !self.lanes.jumped.is_empty() {
            self.lanes.jumped = self.lanes.jumped.iter().filter(|&param| self.settings.uses(param)).collect();
        }
        !self.lanes.jumped.is_empty()
    }

    /// Whether a sound that started now would be noticeably far from where the host has put the source.
    pub fn is_behind(&self, now: f64) -> bool {
        PLACING
            .iter()
            .any(|param| self.lanes[param].is_behind(now * self.sample_s) && self.settings.uses(param))
    }

    /// After silence, in the song's tick of this number: every control starts where it is heading.
    pub fn start(&mut self, now: f64, tick: i64) {
        for lane in &mut self.aim.tracked {
            lane.glide = Glide::still(lane.glide.values[1]);
        }
        self.lanes.arrive(TRAILING, now * self.sample_s);
        (self.phase, self.trim_db, self.path_step) =
            (Phase::of_tick(tick, self.rate_hz), Glide::still(0.0), None);
        (self.master, self.has_sought) = (Spline::still(self.next_master(now * self.sample_s)), false);
        self.cut(now);
    }

    /// Begins a tick.
    #[inline(always)]
    pub fn tick(&mut self, now: f64) {
        if std::mem::take(&mut self.has_sought) {
            self.phase.seek((self.playhead(now).seconds * self.rate_hz / TICK as f64).round() as i64);
        }
        self.phase.advance();
        self.end_holds(now);
        if self.phase.begins_period() {
            self.begin_period(now);
        }
    }

    #[inline(always)]
    fn begin_period(&mut self, now: f64) {
        let (now_s, has_path) = (now * self.sample_s, self.settings.is_on(Param::Path));
        let is_waiting = self.wants_cut();
        let moved = if is_waiting { self.lanes.moving } else { self.lanes.take_moved(now_s) };
        if moved.meets(MASTER) {
            *self.master.push() = self.next_master(now_s);
        } else {
            self.master.hold();
        }
        if is_waiting || (moved.is_empty() && !has_path && !self.is_turning && !self.is_trimming) {
            self.spline.hold();
        } else {
            self.push_knot(moved, now);
        }
        if moved.meets(OPENING) || !self.opened.is_empty() {
            self.find_opened();
        }
    }

    #[inline(always)]
    fn push_knot(&mut self, moved: ParamSet, now: f64) {
        // A path is known in advance, so it is read early by as much as the spline is late.
        let (now_s, period, before) =
            (now * self.sample_s, self.phase.period_samples(), self.spline.knots[2].position);
        let path_at = now + 1.5 * period;
        let position = self.position(now, path_at);
        if has_step(|at| self.position(now, at), [path_at - period, path_at], [before, position]) {
            self.path_step = Some(path_at);
            self.lanes.jumped.insert(Param::Path);
            return self.spline.hold();
        }
        let knot = self.spline.push();
        knot.position = position;
        for param in moved.iter() {
            knot.values[param as usize] = self.lanes.value(param, now_s) as f32;
        }
        if self.is_turning || moved.meets(HEAD) {
            knot.head = self.aim.head(&self.lanes, now_s);
            self.is_turning = !self.aim.tracked.iter().all(|lane| lane.glide.is_over(now_s));
        }
        if self.is_trimming || moved.meets(LEVELS) || position.distance_m != before.distance_m {
            let trim = db_to_gain(self.trim_db.at(now_s));
            knot.levels = Levels::new(position.distance_m, trim, |param| knot.values[param as usize].into());
            self.is_trimming = !self.trim_db.is_over(now_s);
        }
        if moved.contains(Param::Occlusion) || self.settings.is_on(Param::Directivity) {
            self.spline.knots[2].radiation = self.radiation(position, [now_s, path_at]);
        }
    }

    fn next_master(&self, now_s: f64) -> Master {
        let value = |param: Param| self.lanes.value(param, now_s);
        Master {
            gain: db_to_gain(value(Param::Gain)),
            decay: Decay::new(value),
            low_cut_hz: value(Param::LowCut),
        }
    }

    /// Puts the frame where the host has put the source, for a new voice. It may come in the middle of a tick.
    pub fn cut(&mut self, now: f64) {
        let now_s = now * self.sample_s;
        if self.new_rate_at == now {
            // It came with a preset or a seek, and is no change of speed along the way.
            self.aim.clock.begin_afresh(now);
        }
        self.lanes.arrive(ParamSet::ALL - TRAILING, now_s);
        let path_at = self.path_step.take().map_or(now, |far_side| far_side.max(now));
        let position = self.position(now, path_at);
        let values: [f32; COUNT] =
            std::array::from_fn(|index| self.lanes.value(Param::ALL[index], now_s) as f32);
        let levels =
            |trim: f64| Levels::new(position.distance_m, trim, |param| values[param as usize].into());
        self.keep_level(levels(1.0).direct / self.spline.knots[2].levels.direct, position.distance_m, now_s);
        let (head, levels) = (self.aim.head(&self.lanes, now_s), levels(db_to_gain(self.trim_db.at(now_s))));
        self.spline = Spline::still(Knot {
            position,
            head,
            levels,
            values,
            radiation: self.radiation(position, [now_s, path_at]),
        });
        self.find_opened();
    }

    /// A cut changes the level at once and Output takes its time. Where one makes up for the other, as between
    /// presets, the rise waits for the fall. Output so never gives more gain than it shows.
    fn keep_level(&mut self, louder: f64, distance_m: f64, now_s: f64) {
        let fader = self.lanes[Param::Gain].glide;
        let (heard_db, set_db) = (fader.at(now_s), fader.values[1]);
        self.trim_db = Glide::still(0.0);
        if louder > SAME_LEVEL && set_db < heard_db {
            self.trim_db = Glide::new([set_db - heard_db, 0.0], [now_s, fader.times_s[1]]);
            self.is_trimming = true;
        } else if louder < SAME_LEVEL.recip() && set_db > heard_db {
            let flight_m = if self.settings.is_on(Param::Doppler) { distance_m.min(100.0) } else { 0.0 };
            let start_s = now_s + flight_m / SPEED_OF_SOUND_M_PER_S;
            let times_s = [start_s, start_s + (set_db - heard_db) / LATE_RISE_DB_PER_S];
            self.lanes.change(Param::Gain, |lane| {
                lane.glide = Glide::new([heard_db, set_db], times_s);
                false
            });
        }
    }
}
