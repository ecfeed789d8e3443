//! Places on Earth, and which of a receiver's fixes to believe.

use std::path::Path;

use crate::io::notes::warn;
use crate::text::TextError;

const EARTH_RADIUS_M: f64 = 6_371_008.8;
/// A receiver may be this far out, on top of the way that the track's speed explains with a margin.
const JUMP_M: f64 = 30.0;
const SPEED_MARGIN: f64 = 1.5;
/// The track's speed is the median of so many steps to each side, and a fault ends within so many fixes.
const NEIGHBOURS: usize = 6;
pub const WALKING_M_PER_S: f64 = 1.4;
/// A receiver's clock may be set back by this much.
const MOMENT_S: f64 = 5.0;
const LONGEST_S: f64 = 1e6;

#[derive(Clone, Copy, Debug)]
pub struct Geodetic {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Geodetic {
    /// East and north, with the distance and the bearing of the great circle.
    pub fn metres_to(self, other: Self) -> [f64; 2] {
        let [(sin, cos), (other_sin, other_cos)] =
            [self, other].map(|place| place.latitude_deg.to_radians().sin_cos());
        let (apart_sin, apart_cos) = (other.longitude_deg - self.longitude_deg).to_radians().sin_cos();
        let (east, north) = (other_cos * apart_sin, cos * other_sin - sin * other_cos * apart_cos);
        let distance_m =
            EARTH_RADIUS_M * east.hypot(north).atan2(sin * other_sin + cos * other_cos * apart_cos);
        let (right, ahead) = east.atan2(north).sin_cos();
        [distance_m * right, distance_m * ahead]
    }
}

#[derive(Clone, Copy)]
pub struct Fix {
    pub line: usize,
    pub time_s: Option<f64>,
    pub place: Geodetic,
}

impl Fix {
    fn metres_from(&self, other: &Self) -> f64 {
        let [east, north] = other.place.metres_to(self.place);
        east.hypot(north)
    }

    fn seconds_after(&self, other: &Self) -> f64 {
        self.time_s.zip(other.time_s).map_or(0.0, |(ours, theirs)| ours - theirs)
    }
}

pub fn check_order(times: impl Iterator<Item = (usize, f64)>) -> Result<(), TextError> {
    let (mut first_s, mut last_s) = (None, f64::MIN);
    for (line, time_s) in times {
        if time_s < std::mem::replace(&mut last_s, time_s) {
            return Err(TextError::at(line, "the time goes back; sort the points"));
        }
        if time_s - *first_s.get_or_insert(time_s) > LONGEST_S {
            return Err(TextError::at(line, format!("the track is longer than {LONGEST_S} s")));
        }
    }
    Ok(())
}

/// Leaves out what a clock that was set back by a moment has stamped again.
pub fn without_steps_back<T>(items: &mut Vec<T>, time_s: impl Fn(&T) -> Option<f64>, file: &Path) {
    let count = items.len();
    items.dedup_by(|item, kept| {
        time_s(kept).zip(time_s(item)).is_some_and(|(kept, time)| time < kept && kept - time <= MOMENT_S)
    });
    if items.len() < count {
        warn(file, &format!("{} fixes were left out, because their time steps back", count - items.len()));
    }
}

/// A fix is a fault if the track's speed cannot explain the way there, and the track comes back from it.
fn without_jumps(fixes: &[Fix]) -> Vec<Fix> {
    let steps: Vec<f64> = fixes
        .windows(2)
        .map(|two| two[1].metres_from(&two[0]) / two[1].seconds_after(&two[0]).max(1.0))
        .collect();
    let speed = |at: usize| {
        let mut near = steps[at.saturating_sub(NEIGHBOURS)..steps.len().min(at + NEIGHBOURS)].to_vec();
        near.sort_by(f64::total_cmp);
        near.get(near.len().saturating_sub(1) / 2).map_or(0.0, |median| median.max(WALKING_M_PER_S))
    };
    let agree = |from: usize, to: usize| {
        fixes[to].metres_from(&fixes[from])
            <= JUMP_M + SPEED_MARGIN * speed(to) * fixes[to].seconds_after(&fixes[from])
    };
    // A receiver's first fixes are its worst. The walk starts at the first that the next two agree with.
    let first =
        (0..fixes.len().saturating_sub(2).min(10)).find(|&at| agree(at, at + 1) && agree(at + 1, at + 2));
    let mut kept: Vec<usize> = (first.unwrap_or(0)..fixes.len()).collect();
    kept.dedup_by(|&mut at, &mut last| {
        let comes_back = || {
            let mut later = (at + 1..fixes.len()).take(NEIGHBOURS);
            later.any(|later| {
                agree(last, later)
                    && (!agree(at, later)
                        || fixes[later].metres_from(&fixes[last]) < fixes[at].metres_from(&fixes[last]))
            })
        };
        !agree(last, at)
            && (comes_back() || (at + 1 == fixes.len() && at > 1 && steps[at - 1] > 3.0 * steps[at - 2]))
    });
    kept.into_iter().map(|at| fixes[at]).collect()
}

/// The good fixes, each with a time. Without true times, the track is walked at `speed`.
pub fn clean(mut fixes: Vec<Fix>, speed_m_per_s: f64, file: &Path) -> Result<Vec<Fix>, TextError> {
    if let Some(fix) = fixes
        .iter()
        .find(|fix| !(fix.place.latitude_deg.abs() <= 90.0 && fix.place.longitude_deg.abs() <= 360.0))
    {
        return Err(TextError::at(fix.line, "the latitude or the longitude is out of range"));
    }
    let mut timed: Vec<Fix> = fixes.iter().copied().filter(|fix| fix.time_s.is_some()).collect();
    let are_dummies = fixes.len() > 1 && timed.iter().all(|fix| fix.time_s == timed[0].time_s);
    if timed.is_empty() || are_dummies {
        if !timed.is_empty() {
            warn(file, &format!("its times are all the same, so it is walked at {speed_m_per_s} m/s"));
        }
        let mut time_s = 0.0;
        for at in 0..fixes.len() {
            time_s += fixes[at].metres_from(&fixes[at.saturating_sub(1)]) / speed_m_per_s;
            fixes[at].time_s = Some(time_s);
        }
        return check_order(fixes.iter().filter_map(|fix| Some((fix.line, fix.time_s?)))).map(|()| fixes);
    }
    let untimed = fixes.len() - timed.len();
    without_steps_back(&mut timed, |fix| fix.time_s, file);
    check_order(timed.iter().filter_map(|fix| Some((fix.line, fix.time_s?))))?;
    let good = without_jumps(&timed);
    if let lost @ 1.. = untimed + timed.len() - good.len() {
        warn(file, &format!("{lost} fixes were left out, for jumping or having no time"));
    }
    Ok(good)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_and_bearing_are_those_of_the_great_circle() {
        let place = |latitude_deg, longitude_deg| Geodetic { latitude_deg, longitude_deg };
        // A quarter of the way round the Earth, on a circle that leaves the equator at 45°.
        let [east, north] = place(0.0, 179.0).metres_to(place(45.0, -91.0));
        assert!(
            (east.hypot(north) / EARTH_RADIUS_M - std::f64::consts::FRAC_PI_2).abs() < 1e-12
                && (east - north).abs() < 1e-6
        );
    }
}
