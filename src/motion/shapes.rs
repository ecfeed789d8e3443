//! Where a path puts the source, on top of its automated position.

use std::f64::consts::TAU;

use super::{PathClock, PathPoint, Position, SourcePath};
use crate::dsp::math::{hash_noise, spline_weights};
use crate::geometry::{Orientation, Vector};
use crate::params::{Param, Settings};

const NEAREST_M: f64 = 0.1;
/// At 100 %, a fly-by turns back this many times its nearest distance away.
const FLY_BY_REACH: f64 = 8.0;
/// The turns of a spiral in one rise and fall.
const SPIRAL_TURNS: f64 = 4.0;
/// A heading is taken over no more of a cycle than this, to each side.
const HEADING_CYCLES: f64 = 0.02;
/// Below this many metres a cycle, a source at 1 m or more turns from its way to face the listener.
const HALTING_M: f64 = 0.5;
/// For each choice of Path Sync after the first, its beats and its bars.
#[rustfmt::skip]
const SYNC_LENGTHS: [(f64, f64); 13] = [
    (0.25, 0.0), (0.5, 0.0), (1.0, 0.0), (2.0, 0.0), (3.0, 0.0),
    (0.0, 1.0), (0.0, 2.0), (0.0, 3.0), (0.0, 4.0), (0.0, 6.0), (0.0, 8.0), (0.0, 16.0), (0.0, 32.0),
];

/// The choices of [`Param::Path`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathKind {
    Off,
    Orbit,
    Swing,
    FigureOfEight,
    Spiral,
    FlyBy,
    Wander,
    OwnLooped,
    OwnTimed,
}

impl PathKind {
    pub fn of(settings: &Settings) -> Self {
        use PathKind::*;
        [Off, Orbit, Swing, FigureOfEight, Spiral, FlyBy, Wander, OwnLooped, OwnTimed]
            [settings.choice(Param::Path)]
    }

    pub fn is_own(self) -> bool {
        matches!(self, Self::OwnLooped | Self::OwnTimed)
    }
}

/// A path with all its settings.
pub struct Course<'a> {
    pub kind: PathKind,
    own: Option<&'a SourcePath>,
    azimuth_deg: f64,
    elevation_deg: f64,
    distance_m: f64,
    size: f64,
    tilt_deg: f64,
    phase_deg: f64,
    seed: u64,
}

impl<'a> Course<'a> {
    /// `value` gives the continuous parameters, which may be on their way to their settings.
    #[inline]
    pub fn new(settings: &Settings, value: impl Fn(Param) -> f64, own: Option<&'a SourcePath>) -> Self {
        Self {
            kind: PathKind::of(settings),
            own,
            azimuth_deg: value(Param::Azimuth),
            elevation_deg: value(Param::Elevation),
            distance_m: value(Param::Distance),
            size: value(Param::PathSize) * 0.01,
            tilt_deg: value(Param::PathTilt),
            phase_deg: value(Param::PathPhase),
            seed: settings.choice(Param::PathSeed) as u64,
        }
    }

    /// How many cycles have passed at a sample. For a timed path, one cycle is from its first point to its last.
    pub fn cycles(&self, settings: &Settings, clock: &PathClock, at: f64) -> f64 {
        let (now, phase_deg) = (clock.at(at), self.phase_deg);
        let is_reversed = settings.is_on(Param::PathDirection);
        if self.kind == PathKind::OwnTimed {
            let (first_s, last_s) = self.own.map_or((0.0, 0.0), SourcePath::times_s);
            let cycles = (now.seconds - first_s) / (last_s - first_s).max(1e-9) + phase_deg / 360.0;
            return if is_reversed { 1.0 - cycles } else { cycles };
        }
        let cycles = match settings.choice(Param::PathSync).checked_sub(1).map(|sync| SYNC_LENGTHS[sync]) {
            Some((0.0, bars)) => now.bars() / bars,
            Some((beats, _)) => now.beats / beats,
            None => now.seconds * f64::from(settings.get(Param::PathRate)) + clock.extra_cycles,
        };
        phase_deg / 360.0 + if is_reversed { -cycles } else { cycles }
    }

    pub fn position(&self, cycles: f64) -> Position {
        let share = cycles - cycles.floor();
        let wave = |times: f64| (TAU * times * share).sin();
        match (self.kind, self.own) {
            (PathKind::Orbit, _) => self.around([360.0 * share, 0.0, self.size]),
            (PathKind::Swing, _) => self.aside(90.0 * wave(1.0), 0.0, 1.0),
            (PathKind::FigureOfEight, _) => self.aside(70.0 * wave(1.0), 30.0 * wave(2.0), 1.0),
            (PathKind::Spiral, _) => {
                self.around([360.0 * SPIRAL_TURNS * share, 60.0 * self.size * wave(1.0), 1.0])
            }
            (PathKind::FlyBy, _) => self.fly_by(-(TAU * share).cos()),
            (PathKind::Wander, _) => {
                let [across, up, away] = [0, 1, 2].map(|axis| self.wander(axis, cycles));
                self.aside(180.0 * across, 45.0 * up, (self.size * away).exp2())
            }
            _ => {
                self.own_at(cycles).map_or_else(|| self.anchor(), |[place @ .., _]| self.scaled_around(place))
            }
        }
    }

    /// The azimuth, elevation, distance and facing of an own path.
    fn own_at(&self, cycles: f64) -> Option<[f64; 4]> {
        let own = self.own.filter(|_| self.kind.is_own())?;
        let (first_s, last_s) = own.times_s();
        Some(match self.kind {
            PathKind::OwnLooped => own.at_share(cycles - cycles.floor()),
            _ => own.at_time(first_s + cycles * (last_s - first_s).max(1e-9)),
        })
    }

    /// What an own path adds to Facing.
    pub fn facing_deg(&self, cycles: f64) -> f64 {
        self.own_at(cycles).map_or(0.0, |[.., facing_deg]| facing_deg)
    }

    /// The way that the source goes, judged over so many cycles to each side. At rest, it faces the listener.
    pub fn heading(&self, cycles: f64, reach_cycles: f64) -> Vector {
        let (reach, here) = (reach_cycles.clamp(-HEADING_CYCLES, HEADING_CYCLES), self.position(cycles));
        let way_m = self.position(cycles + reach).vector_m() - self.position(cycles - reach).vector_m();
        let halting_m = 2.0 * reach.abs() * HALTING_M * here.distance_m.min(1.0);
        let to_listener = here.direction * -1.0;
        (way_m + to_listener * (halting_m - way_m.length()).max(0.0)).unit().unwrap_or(to_listener)
    }

    /// The automated position itself.
    #[inline(always)]
    pub fn anchor(&self) -> Position {
        Position {
            direction: Vector::from_degrees(self.azimuth_deg, self.elevation_deg),
            distance_m: self.distance_m,
        }
    }

    /// Where one of the user's points is heard.
    pub fn position_of(&self, point: &PathPoint) -> Position {
        self.scaled_around([point.azimuth_deg, point.elevation_deg, point.distance_m])
    }

    /// The point that is heard at a position, rounded so that an exported file is tidy.
    pub fn point_at(&self, position: Position, time_s: f64) -> PathPoint {
        let flat =
            Orientation::from_degrees(self.azimuth_deg, 0.0, -self.tilt_deg).to_head(position.direction);
        let rounded = |value: f64| (value * 1e3).round() / 1e3 + 0.0;
        PathPoint {
            time_s,
            azimuth_deg: rounded(flat.azimuth_deg()),
            elevation_deg: rounded(flat.elevation_deg() - self.elevation_deg).clamp(-90.0, 90.0),
            distance_m: rounded(position.distance_m / (self.distance_m * self.size.max(0.01))),
        }
    }

    fn scaled_around(&self, [azimuth_deg, elevation_deg, scale]: [f64; 3]) -> Position {
        self.around([azimuth_deg, elevation_deg, scale * self.size])
    }

    /// For paths that go round the head. Tilt raises their right side.
    fn around(&self, [azimuth_deg, elevation_deg, scale]: [f64; 3]) -> Position {
        let flat = Vector::from_degrees(azimuth_deg, self.elevation_deg + elevation_deg);
        let direction = Orientation::from_degrees(self.azimuth_deg, 0.0, -self.tilt_deg).to_world(flat);
        Position { direction, distance_m: (self.distance_m * scale).max(NEAREST_M) }
    }

    /// For paths that stay about the automated position. Tilt turns them like a picture on a wall.
    fn aside(&self, across_deg: f64, up_deg: f64, scale: f64) -> Position {
        let (sin, cos) = self.tilt_deg.to_radians().sin_cos();
        let (across_deg, up_deg) =
            (self.size * (across_deg * cos - up_deg * sin), self.size * (across_deg * sin + up_deg * cos));
        let direction = Vector::from_degrees(self.azimuth_deg + across_deg, self.elevation_deg + up_deg);
        Position { direction, distance_m: (self.distance_m * scale).max(NEAREST_M) }
    }

    /// A straight line whose nearest point is the automated position. `along` is from −1 to 1.
    fn fly_by(&self, along: f64) -> Position {
        let facing = Orientation::from_degrees(self.azimuth_deg, self.elevation_deg, -self.tilt_deg);
        let place = facing.ahead + facing.right * (FLY_BY_REACH * self.size * along);
        Position { direction: place * place.length().recip(), distance_m: self.distance_m * place.length() }
    }

    /// A smooth curve near two random values a cycle, from −1 to 1.
    fn wander(&self, axis: u64, cycles: f64) -> f64 {
        let step = (2.0 * cycles).floor();
        let weights = (0..).zip(spline_weights((2.0 * cycles - step) as f32));
        let value = |offset: i64| hash_noise(3 * self.seed + axis, (step as i64).wrapping_add(offset) as u64);
        weights.map(|(offset, weight)| f64::from(weight) * value(offset)).sum()
    }
}
