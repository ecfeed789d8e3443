//! Where the listener is at each time, from a CSV or a GPX track.

use std::path::Path;

use super::fixes::{self, Fix, Geodetic, check_order};
use super::gpx;
use crate::geometry::wrap_deg;
use crate::scene::Listener;
use crate::text::{self, Column, OtherEncodings, Quantity, TextError, read_table};

/// Tracks are smoothed at this step, by a Gaussian of this standard deviation.
const STEP_S: f64 = 0.25;
const SMOOTHING_S: f64 = 1.5;
/// Any slower, and the listener keeps facing the way that they did.
const STANDING_M_PER_S: f64 = 0.2;

const fn column(names: &'static [&'static str], quantity: Quantity) -> Column {
    Column { names, quantity, is_required: false }
}

const COLUMNS: [Column; 9] = [
    Column { is_required: true, ..column(&["time", "t", "seconds"], Quantity::Seconds) },
    column(&["x", "east"], Quantity::Metres),
    column(&["y", "north"], Quantity::Metres),
    column(&["z", "up"], Quantity::Metres),
    column(&["yaw", "heading"], Quantity::Degrees),
    column(&["pitch"], Quantity::Degrees),
    column(&["roll"], Quantity::Degrees),
    column(&["latitude", "lat"], Quantity::Degrees),
    column(&["longitude", "long", "lon", "lng"], Quantity::Degrees),
];

/// Values at times that do not go back, joined by straight lines. It is never empty.
struct Timeline(Vec<(f64, [f64; 3])>);

impl Timeline {
    fn at(&self, time_s: f64) -> [f64; 3] {
        let next = self.0.partition_point(|point| point.0 <= time_s);
        let (from, to) = (self.0[next.saturating_sub(1)], self.0[next.min(self.0.len() - 1)]);
        let share = if to.0 > from.0 { (time_s - from.0) / (to.0 - from.0) } else { 0.0 };
        std::array::from_fn(|axis| from.1[axis] + (to.1[axis] - from.1[axis]) * share)
    }

    fn end_s(&self) -> f64 {
        self.0[self.0.len() - 1].0
    }

    /// The ends are continued by turning the track about them, so a straight walk stays as it is.
    fn smoothed(&self) -> Self {
        let (start_s, end_s) = (self.0[0].0, self.end_s());
        let continued = |time_s: f64| {
            let inside = time_s.clamp(start_s, end_s);
            let (edge, mirrored) = (self.at(inside), self.at(2.0 * inside - time_s));
            [0, 1, 2].map(|axis| 2.0 * edge[axis] - mirrored[axis])
        };
        let reach = (3.0 * SMOOTHING_S / STEP_S) as i32;
        let kernel: Vec<(f64, f64)> = (-reach..=reach)
            .map(|step| f64::from(step) * STEP_S)
            .map(|at| (at, (-0.5 * (at / SMOOTHING_S).powi(2)).exp()))
            .collect();
        let total: f64 = kernel.iter().map(|tap| tap.1).sum();
        let smooth = |step: usize| {
            let time_s = end_s.min(start_s + step as f64 * STEP_S);
            let add = |sum: [f64; 3], &(offset_s, weight): &(f64, f64)| {
                let place = continued(time_s + offset_s);
                [0, 1, 2].map(|axis| sum[axis] + place[axis] * weight / total)
            };
            (time_s, kernel.iter().fold([0.0; 3], add))
        };
        Self((0..=((end_s - start_s) / STEP_S).ceil() as usize).map(smooth).collect())
    }

    /// The direction of travel, as a yaw.
    fn headings(&self) -> Self {
        let heading = |two: &[(f64, [f64; 3])]| {
            let (east, north) = (two[1].1[0] - two[0].1[0], two[1].1[1] - two[0].1[1]);
            (east.hypot(north) > STANDING_M_PER_S * (two[1].0 - two[0].0))
                .then(|| east.atan2(north).to_degrees())
        };
        let mut yaw_deg = self.0.windows(2).find_map(heading).unwrap_or(0.0);
        let first = (self.0[0].0, [yaw_deg, 0.0, 0.0]);
        let rest = self.0.windows(2).map(|two| {
            yaw_deg += heading(two).map_or(0.0, |heading| wrap_deg(heading - yaw_deg));
            ((two[0].0 + two[1].0) / 2.0, [yaw_deg, 0.0, 0.0])
        });
        Self(std::iter::once(first).chain(rest).collect())
    }
}

pub struct Walk {
    positions_m: Timeline,
    /// Yaw, pitch and roll, each from where it is given.
    angles_deg: Timeline,
    headings_deg: Option<Timeline>,
    /// Where on Earth the origin is, if the track says.
    pub origin: Option<Geodetic>,
}

/// Metres from the first fix, smoothed.
fn from_fixes(fixes: &[Fix]) -> (Timeline, Geodetic) {
    let origin = fixes[0].place;
    let point = |fix: &Fix| {
        Some(origin.metres_to(fix.place))
            .zip(fix.time_s)
            .map(|([east, north], time_s)| (time_s, [east, north, 0.0]))
    };
    (Timeline(fixes.iter().filter_map(point).collect()).smoothed(), origin)
}

impl Walk {
    pub fn standing(listener: Listener) -> Self {
        let [positions_m, angles_deg] =
            [listener.position_m, [listener.yaw_deg, listener.pitch_deg, listener.roll_deg]]
                .map(|value| Timeline(vec![(0.0, value)]));
        Self { positions_m, angles_deg, headings_deg: None, origin: None }
    }

    /// `angles` stand in for the yaw, pitch and roll that the track lacks. With no yaw, the listener faces
    /// the way that they go.
    pub fn load(file: &Path, speed_m_per_s: f64, angles: [Option<f64>; 3]) -> Result<Self, TextError> {
        text::load(file, OtherEncodings::Tolerate, |text| {
            let mut held = [
                0.0,
                0.0,
                0.0,
                0.0,
                angles[0].unwrap_or(0.0),
                angles[1].unwrap_or(0.0),
                angles[2].unwrap_or(0.0),
            ];
            let (mut positions, mut turns, mut fixes) = (Vec::new(), Vec::new(), Vec::new());
            let mut has_yaw = angles[0].is_some();
            if text::tidy(text).trim_start().starts_with('<') {
                fixes = gpx::read(text)?;
                let start_s = fixes.iter().find_map(|fix| fix.time_s).unwrap_or(0.0);
                fixes.iter_mut().filter_map(|fix| fix.time_s.as_mut()).for_each(|time_s| *time_s -= start_s);
                turns.push((0.0, [held[4], held[5], held[6]]));
            } else {
                let mut rows = read_table(text, COLUMNS)?;
                fixes::without_steps_back(&mut rows, |row| row.values[7].and(row.values[0]), file);
                check_order(rows.iter().filter_map(|row| Some((row.line, row.values[0]?))))?;
                if rows.iter().all(|row| row.values[1..].iter().all(Option::is_none)) {
                    return Err(TextError::at(
                        rows[0].line,
                        "a track needs x and y, or latitude and longitude, or yaw",
                    ));
                }
                for row in rows {
                    for (at, value) in
                        row.values[..7].iter().enumerate().filter_map(|(at, value)| Some((at, (*value)?)))
                    {
                        held[at] = if at < 4 { value } else { held[at] + wrap_deg(value - held[at]) };
                    }
                    has_yaw |= row.values[4].is_some();
                    positions.push((held[0], [held[1], held[2], held[3]]));
                    turns.push((held[0], [held[4], held[5], held[6]]));
                    match row.values {
                        [time_s, .., Some(latitude_deg), Some(longitude_deg)] => fixes.push(Fix {
                            line: row.line,
                            time_s,
                            place: Geodetic { latitude_deg, longitude_deg },
                        }),
                        [.., None, None] => {}
                        _ => return Err(TextError::at(row.line, "latitude and longitude are both needed")),
                    }
                }
            }
            let located = (!fixes.is_empty())
                .then(|| fixes::clean(fixes, speed_m_per_s, file))
                .transpose()?
                .map(|fixes| from_fixes(&fixes));
            let (positions_m, origin) =
                located.map_or((Timeline(positions), None), |(track, origin)| (track, Some(origin)));
            let headings =
                || if origin.is_some() { positions_m.headings() } else { positions_m.smoothed().headings() };
            Ok(Self {
                headings_deg: (!has_yaw).then(headings),
                positions_m,
                angles_deg: Timeline(turns),
                origin,
            })
        })
    }

    pub fn end_s(&self) -> f64 {
        self.positions_m.end_s()
    }

    pub fn listener_at(&self, time_s: f64) -> Listener {
        let [yaw_deg, pitch_deg, roll_deg] = self.angles_deg.at(time_s);
        let yaw_deg = self.headings_deg.as_ref().map_or(yaw_deg, |headings| headings.at(time_s)[0]);
        Listener { position_m: self.positions_m.at(time_s), yaw_deg, pitch_deg, roll_deg }
    }
}
