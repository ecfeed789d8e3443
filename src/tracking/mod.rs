//! Live head tracking over UDP. One socket serves the whole process.

mod dialects;
mod fusion;
mod pacer;
mod receiver;
mod rotation;

pub use dialects::number;
pub use pacer::Pacer;
pub use receiver::{Link, connect, receive, recentre, status};

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rotation::Angles;

const ANGLE_BITS: u32 = 18;
const COUNT_BITS: u32 = 9;

/// The newest pose in one word, so that an audio thread always reads a whole one: the angles, the count
/// of poses so far, and a top bit that says that there is a pose at all.
static NEWEST: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub angles_deg: Angles,
    /// Wraps round.
    count: u32,
}

fn publish(pose: Option<Pose>) {
    let pack = |pose: Pose| {
        let steps = pose.angles_deg.map(|angle| {
            (angle / 360.0 * f64::from(1 << ANGLE_BITS)).round() as i64 as u64 % (1 << ANGLE_BITS)
        });
        steps.iter().fold((1 << COUNT_BITS) | (u64::from(pose.count) % (1 << COUNT_BITS)), |word, steps| {
            word << ANGLE_BITS | steps
        })
    };
    NEWEST.store(pose.map_or(0, pack), Relaxed);
}

/// `None` while there is no tracker, or it is quiet.
#[inline]
pub fn newest() -> Option<Pose> {
    let word = NEWEST.load(Relaxed);
    let angle = |place: u32| {
        let steps = (word >> (place * ANGLE_BITS)) % (1 << ANGLE_BITS);
        crate::geometry::wrap_deg(steps as f64 * 360.0 / f64::from(1 << ANGLE_BITS))
    };
    (word != 0).then(|| Pose {
        angles_deg: [2, 1, 0].map(angle),
        count: (word >> (3 * ANGLE_BITS)) as u32 % (1 << COUNT_BITS),
    })
}
