//! Where a measurement's direct sound lies, and what it says of the side that it came from.

use std::ops::Range;

use super::measurements::{DIRECT_SOUND_S, Measurements, onset};
use crate::dsp::math::dot;

/// Both ears have had the direct sound's peak by then.
const HEAD_S: f64 = 0.0015;
const HOP_S: f64 = 0.000_25;
/// An echo has this many times the power of the lull before it.
const RISE: f32 = 4.0;
/// And this share of the direct sound's. Without a room, only a plain echo is taken for one.
const LEAST_IN_A_ROOM: f32 = 0.1;
const LEAST_ELSEWHERE: f32 = 0.3;

/// From the first onset to the first echo, if one comes within [`DIRECT_SOUND_S`].
pub fn until_echo(set: &Measurements, index: usize) -> (usize, Option<usize>) {
    let (ears, samples) = (set.ears(index), |seconds: f64| ((seconds * set.info.rate_hz) as usize).max(1));
    let (start, hop) = (onset(ears[0]).min(onset(ears[1])), samples(HOP_S));
    let power = |at: usize| -> f32 {
        ears.iter().map(|ear| &ear[at..ear.len().min(at + 2 * hop)]).map(|part| dot(part, part)).sum()
    };
    let [head_end, end] = [HEAD_S, DIRECT_SOUND_S].map(|seconds| set.info.taps.min(start + samples(seconds)));
    let direct = (start..head_end).step_by(hop).map(power).fold(0.0, f32::max);
    let (least, mut lull) =
        (direct * if set.info.has_room { LEAST_IN_A_ROOM } else { LEAST_ELSEWHERE }, f32::MAX);
    let echo = (head_end - hop.min(head_end)..end).step_by(hop).find(|&at| {
        lull = lull.min(power(at));
        power(at) > least && power(at) / RISE > lull
    });
    (start, echo)
}

fn extent(set: &Measurements, index: usize) -> Range<usize> {
    let (start, echo) = until_echo(set, index);
    start..echo.unwrap_or(start + (DIRECT_SOUND_S * set.info.rate_hz) as usize).clamp(start, set.info.taps)
}

/// Whether, for most sources at the sides, the far ear is clearly the louder or the earlier.
pub fn is_mirrored(set: &Measurements) -> bool {
    let at_sides: Vec<usize> =
        (0..set.directions.len()).filter(|&index| set.directions[index].x.abs() > 0.45).collect();
    let (mut count, mut louder, mut earlier) = (0, 0, 0);
    for &index in at_sides.iter().step_by(at_sides.len() / 200 + 1) {
        let ([left, right], extent) = (set.ears(index), extent(set, index));
        let [near, far] = if set.directions[index].x > 0.0 { [right, left] } else { [left, right] }
            .map(|ear| &ear[extent.clone()]);
        count += 1;
        louder += usize::from(dot(far, far) > 1.25 * dot(near, near));
        earlier += usize::from((onset(far) as f64) + 1e-4 * set.info.rate_hz < onset(near) as f64);
    }
    3 * louder.max(earlier) > 2 * count
}
