//! A path through the user's own points.

use std::path::Path;

use crate::geometry::wrap_deg;
use crate::text::{self, Column, OtherEncodings, Quantity, TextError, read_table};

/// Its place among azimuth, elevation and distance.
const DISTANCE: usize = 2;
const FURTHEST_M: f64 = 100_000.0;
const COLUMNS: [Column; 4] = [
    Column { names: &["time", "t", "seconds"], quantity: Quantity::Seconds, is_required: true },
    Column { names: &["azimuth", "azim", "azi", "az"], quantity: Quantity::Degrees, is_required: true },
    Column { names: &["elevation", "elev", "ele", "el"], quantity: Quantity::Degrees, is_required: false },
    Column { names: &["distance", "dist", "radius"], quantity: Quantity::Metres, is_required: false },
];

/// Where a source is at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PathPoint {
    /// Seconds from the start.
    pub time_s: f64,
    /// Degrees, positive to the right.
    pub azimuth_deg: f64,
    /// Degrees, positive up.
    pub elevation_deg: f64,
    /// Metres from the centre of the head.
    pub distance_m: f64,
}

impl PathPoint {
    fn problem(&self, before: Option<&Self>) -> Option<String> {
        let Self { time_s, azimuth_deg, elevation_deg, distance_m } = *self;
        match before.map(|before| before.time_s) {
            _ if !(time_s.abs() < 1e9 && azimuth_deg.abs() < 1e9) => {
                Some("the time or the azimuth is not a usable number".into())
            }
            Some(before_s) if time_s < before_s => {
                Some(format!("the time goes back from {before_s} s to {time_s} s; sort the rows"))
            }
            _ if !(-90.0..=90.0).contains(&elevation_deg) => {
                Some(format!("the elevation {elevation_deg} is outside -90° to 90°"))
            }
            _ if !(0.0..=FURTHEST_M).contains(&distance_m) => {
                Some(format!("the distance {distance_m} is outside 0 to {FURTHEST_M} m"))
            }
            _ => None,
        }
    }

    /// The time and the place from here to `other`, the short way round.
    fn step_to(&self, other: &Self) -> [f64; 4] {
        let turn_deg = wrap_deg(other.azimuth_deg - self.azimuth_deg);
        [
            other.time_s - self.time_s,
            turn_deg,
            other.elevation_deg - self.elevation_deg,
            other.distance_m - self.distance_m,
        ]
    }

    fn place(&self) -> [f64; 3] {
        [self.azimuth_deg, self.elevation_deg, self.distance_m]
    }
}

/// One or more points, in the order of their times.
#[derive(Clone, Debug, PartialEq)]
pub struct SourcePath(Vec<PathPoint>);

/// Limits the slope at a point by the straight lines on both its sides, so that a cubic stays between its
/// ends (Fritsch and Carlson, 1980).
fn without_overshoot(slope: f64, one_side: f64, other_side: f64) -> f64 {
    let steepest = if one_side * other_side > 0.0 { 3.0 * one_side.abs().min(other_side.abs()) } else { 0.0 };
    slope.clamp(-steepest, steepest)
}

impl SourcePath {
    /// Checks the points. An error counts them from 1, as its line.
    pub fn new(points: Vec<PathPoint>) -> Result<Self, TextError> {
        Self::from_lines((1..).zip(points))
    }

    fn from_lines(lines: impl Iterator<Item = (usize, PathPoint)>) -> Result<Self, TextError> {
        let mut points: Vec<PathPoint> = Vec::new();
        for (line, point) in lines {
            if let Some(problem) = point.problem(points.last()) {
                return Err(TextError::at(line, problem));
            }
            points.push(point);
        }
        if points.is_empty() {
            Err(TextError::new("a path needs at least one point"))
        } else {
            Ok(Self(points))
        }
    }

    /// Reads a CSV file with the columns `time,azimuth,elevation,distance`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, TextError> {
        text::load(path.as_ref(), OtherEncodings::Tolerate, Self::from_csv)
    }

    /// As [`Self::load`]. A missing elevation or distance stays as it was, or begins at 0° and 1 m.
    pub fn from_csv(text: &str) -> Result<Self, TextError> {
        let mut held = [0.0, 0.0, 0.0, 1.0];
        Self::from_lines(read_table(text, COLUMNS)?.into_iter().map(|row| {
            held = std::array::from_fn(|column| row.values[column].unwrap_or(held[column]));
            let [time_s, azimuth_deg, elevation_deg, distance_m] = held;
            (row.line, PathPoint { time_s, azimuth_deg, elevation_deg, distance_m })
        }))
    }

    /// The text that [`Self::from_csv`] reads back exactly.
    pub fn to_csv(&self) -> String {
        let rows = self
            .0
            .iter()
            .map(|at| format!("{},{},{},{}\n", at.time_s, at.azimuth_deg, at.elevation_deg, at.distance_m));
        std::iter::once("time,azimuth,elevation,distance\n".into()).chain(rows).collect()
    }

    /// The points.
    pub fn points(&self) -> &[PathPoint] {
        &self.0
    }

    /// The first and the last time.
    pub(crate) fn times_s(&self) -> (f64, f64) {
        (self.0[0].time_s, self.0[self.0.len() - 1].time_s)
    }

    fn index_at(&self, time_s: f64) -> usize {
        self.0.partition_point(|point| point.time_s <= time_s).saturating_sub(1)
    }

    /// Azimuth, elevation and distance, on straight lines between the points. The ends are held.
    pub(crate) fn at_time(&self, time_s: f64) -> [f64; 3] {
        let index = self.index_at(time_s);
        let (from, to) = (&self.0[index], self.0.get(index + 1));
        let Some([seconds, step @ ..]) = to.filter(|_| time_s > from.time_s).map(|to| from.step_to(to))
        else {
            return from.place();
        };
        std::array::from_fn(|axis| from.place()[axis] + step[axis] * (time_s - from.time_s) / seconds)
    }

    /// The same on a smooth, closed curve through the points, `share` of the way round.
    pub(crate) fn at_share(&self, share: f64) -> [f64; 3] {
        let ([span_s, gap @ ..], last) = (self.0[0].step_to(&self.0[self.0.len() - 1]), self.0.len() - 1);
        if span_s <= 0.0 {
            return self.0[0].place();
        }
        // A path that does not end where it began gets one more leg, of the mean length.
        let is_closed = gap.iter().all(|part| part.abs() < 1e-6);
        let (legs, closing_s) = if is_closed { (last, 0.0) } else { (last + 1, span_s / last as f64) };
        let leg = |index: usize| match self.0.get(index % legs + 1) {
            Some(next) => self.0[index % legs].step_to(next),
            None => [closing_s, -gap[0], -gap[1], -gap[2]],
        };
        let time_s = self.0[0].time_s + share * (span_s + closing_s);
        let index = self.index_at(time_s).min(legs - 1);
        let [before, here, after] = [index + legs - 1, index, index + 1].map(leg);
        let along = ((time_s - self.0[index].time_s) / here[0].max(1e-9)).min(1.0);
        std::array::from_fn(|axis| {
            let slope = |other: [f64; 4]| {
                let slope = (other[axis + 1] + here[axis + 1]) / (other[0] + here[0]).max(1e-9) * here[0];
                if axis == DISTANCE {
                    without_overshoot(slope, here[3], other[3] * here[0] / other[0].max(1e-9))
                } else {
                    slope
                }
            };
            let bend =
                (slope(before) - here[axis + 1]) * (1.0 - along) - (slope(after) - here[axis + 1]) * along;
            self.0[index].place()[axis] + along * (here[axis + 1] + (1.0 - along) * bend)
        })
    }
}
