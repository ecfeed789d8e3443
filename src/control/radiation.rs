//! What directivity and occlusion leave of a source, on each of its ways to the listener.

use crate::body::{Bands, Pattern};
use crate::geometry::Vector;

#[derive(Clone, Copy, Debug)]
pub struct Radiation {
    /// A unit vector in the world. Each echo has the pattern at its own angle from this.
    pub facing: Vector,
    /// Without the pattern, and with it.
    occluded: [Bands; 3],
    radiated: [Bands; 3],
}

impl Radiation {
    pub const PLAIN: Self =
        Self { facing: Vector::AHEAD, occluded: [Bands::FLAT; 3], radiated: [Bands::FLAT; 3] };

    /// For a source that lies in `direction`.
    pub fn new(pattern: Option<&Pattern>, direction: Vector, facing: Vector, occlusion_percent: f64) -> Self {
        let occluded @ [direct, echoes, reverb] = Bands::occluded(0.01 * occlusion_percent);
        let radiated = pattern.map_or(occluded, |pattern| {
            [
                direct.times(pattern.towards(-facing.dot(direction) as f32)),
                echoes,
                reverb.times(pattern.diffuse()),
            ]
        });
        Self { facing, occluded, radiated }
    }

    /// For the direct sound, the echoes and the reverberation. A bed has no pattern.
    #[inline(always)]
    pub fn ways(&self, has_pattern: bool) -> &[Bands; 3] {
        if has_pattern { &self.radiated } else { &self.occluded }
    }
}
