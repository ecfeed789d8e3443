//! A path through the user's own points.

use std::path::Path;

use crate::geometry::wrap_deg;
use crate::text::{self, Column, OtherEncodings, Quantity, TextError, read_table};

/// Its place among azimuth, elevation and distance.
const DISTANCE: usize = 2;
const FURTHEST_M: f64 = 100_000.0;
const PLACE_COLUMNS: [Column; 4] = [
    Column { names: &["time", "t", "seconds"], quantity: Quantity::Seconds, is_required: true },
    Column { names: &["azimuth", "azim", "azi", "az"], quantity: Quantity::Degrees, is_required: true },
    Column { names: &["elevation", "elev", "ele", "el"], quantity: Quantity::Degrees, is_required: false },
    Column { names: &["distance", "dist", "radius"], quantity: Quantity::Metres, is_required: false },
];
const FACING_COLUMN: Column = Column { names: &["facing"], quantity: Quantity::Degrees, is_required: false };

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
}

/// One or more points, in the order of their times.
#[derive(Clone, Debug, PartialEq)]
pub struct SourcePath {
    points: Vec<PathPoint>,
    /// One for each point, or none.
    facings_deg: Vec<f64>,
    /// Why a column for those was not read. It does not matter to a source without directivity.
    pub(crate) facing_error: Option<String>,
}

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
            Ok(Self { points, facings_deg: Vec::new(), facing_error: None })
        }
    }

    /// Gives each point an angle that adds to [`Param::Facing`](crate::Param::Facing), or takes them all away.
    pub fn with_facings(self, facings_deg: Vec<f64>) -> Result<Self, TextError> {
        if ![0, self.points.len()].contains(&facings_deg.len()) {
            return Err(TextError::new("a path needs a facing for each point, or none"));
        }
        match facings_deg.iter().position(|angle| !angle.is_finite() || angle.abs() >= 1e9) {
            Some(index) => Err(TextError::at(index + 1, "the facing is not a usable number")),
            None => Ok(Self { facings_deg, facing_error: None, ..self }),
        }
    }

    /// Reads a CSV file with the columns `time,azimuth,elevation,distance,facing`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, TextError> {
        text::load(path.as_ref(), OtherEncodings::Tolerate, Self::from_csv)
    }

    /// As [`Self::load`]. A missing elevation, distance or facing stays as it was, or begins at 0°, 1 m and 0°.
    pub fn from_csv(text: &str) -> Result<Self, TextError> {
        let mut held = [0.0, 0.0, 0.0, 1.0];
        let path = Self::from_lines(read_table(text, PLACE_COLUMNS)?.into_iter().map(|row| {
            held = std::array::from_fn(|column| row.values[column].unwrap_or(held[column]));
            let [time_s, azimuth_deg, elevation_deg, distance_m] = held;
            (row.line, PathPoint { time_s, azimuth_deg, elevation_deg, distance_m })
        }))?;
        let facing = read_facings(text).and_then(|facings_deg| path.clone().with_facings(facings_deg));
        Ok(facing.unwrap_or_else(|error| Self { facing_error: Some(error.to_string()), ..path }))
    }

    /// The text that [`Self::from_csv`] reads back exactly.
    pub fn to_csv(&self) -> String {
        let rows = self.points.iter().enumerate().map(|(index, at)| {
            let facing = self.facings_deg.get(index).map(|angle| format!(",{angle}")).unwrap_or_default();
            format!("{},{},{},{}{facing}\n", at.time_s, at.azimuth_deg, at.elevation_deg, at.distance_m)
        });
        let facing = if self.facings_deg.is_empty() { "" } else { ",facing" };
        std::iter::once(format!("time,azimuth,elevation,distance{facing}\n")).chain(rows).collect()
    }

    /// The points.
    pub fn points(&self) -> &[PathPoint] {
        &self.points
    }

    /// One for each point, or none.
    pub fn facings_deg(&self) -> &[f64] {
        &self.facings_deg
    }

    /// The first and the last time.
    pub(crate) fn times_s(&self) -> (f64, f64) {
        (self.points[0].time_s, self.points[self.points.len() - 1].time_s)
    }

    fn index_at(&self, time_s: f64) -> usize {
        self.points.partition_point(|point| point.time_s <= time_s).saturating_sub(1)
    }

    fn pose(&self, index: usize) -> [f64; 4] {
        let PathPoint { azimuth_deg, elevation_deg, distance_m, .. } = self.points[index];
        [azimuth_deg, elevation_deg, distance_m, self.facings_deg.get(index).copied().unwrap_or(0.0)]
    }

    /// The time and the pose from one point to another, the short way round.
    fn step(&self, from: usize, to: usize) -> [f64; 5] {
        let (start, end) = (self.pose(from), self.pose(to));
        let [turn, rise, away, facing] = std::array::from_fn(|axis| end[axis] - start[axis]);
        [self.points[to].time_s - self.points[from].time_s, wrap_deg(turn), rise, away, wrap_deg(facing)]
    }

    /// Azimuth, elevation, distance and facing, on straight lines between the points. The ends are held.
    pub(crate) fn at_time(&self, time_s: f64) -> [f64; 4] {
        let index = self.index_at(time_s);
        let (from, since_s) = (self.pose(index), time_s - self.points[index].time_s);
        if index + 1 == self.points.len() || since_s <= 0.0 {
            return from;
        }
        let [seconds, step @ ..] = self.step(index, index + 1);
        std::array::from_fn(|axis| from[axis] + step[axis] * since_s / seconds)
    }

    /// The same on a smooth, closed curve through the points, `share` of the way round.
    pub(crate) fn at_share(&self, share: f64) -> [f64; 4] {
        let last = self.points.len() - 1;
        let [span_s, gap @ ..] = self.step(0, last);
        if span_s <= 0.0 {
            return self.pose(0);
        }
        // A path that does not end where it began gets one more leg, of the mean length.
        let is_closed = gap.iter().all(|part| part.abs() < 1e-6);
        let (legs, closing_s) = if is_closed { (last, 0.0) } else { (last + 1, span_s / last as f64) };
        let leg = |index: usize| match index % legs {
            index if index < last => self.step(index, index + 1),
            _ => [closing_s, -gap[0], -gap[1], -gap[2], -gap[3]],
        };
        let time_s = self.points[0].time_s + share * (span_s + closing_s);
        let index = self.index_at(time_s).min(legs - 1);
        let ([before, here, after], from) = ([index + legs - 1, index, index + 1].map(leg), self.pose(index));
        let along = ((time_s - self.points[index].time_s) / here[0].max(1e-9)).min(1.0);
        std::array::from_fn(|axis| {
            let slope = |other: [f64; 5]| {
                let slope = (other[axis + 1] + here[axis + 1]) / (other[0] + here[0]).max(1e-9) * here[0];
                if axis == DISTANCE {
                    without_overshoot(slope, here[3], other[3] * here[0] / other[0].max(1e-9))
                } else {
                    slope
                }
            };
            let bend =
                (slope(before) - here[axis + 1]) * (1.0 - along) - (slope(after) - here[axis + 1]) * along;
            from[axis] + along * (here[axis + 1] + (1.0 - along) * bend)
        })
    }
}

/// Empty if the table has no such column, or nothing in it.
fn read_facings(text: &str) -> Result<Vec<f64>, TextError> {
    let [time, azimuth, elevation, distance] = PLACE_COLUMNS;
    let rows = read_table(text, [time, azimuth, elevation, distance, FACING_COLUMN])?;
    let (cells, mut held) = (rows.iter().map(|row| row.values[4]), 0.0);
    let is_given = cells.clone().any(|cell| cell.is_some());
    let facings_deg = cells.filter(|_| is_given).map(|cell| {
        held = cell.unwrap_or(held);
        held
    });
    Ok(facings_deg.collect())
}
