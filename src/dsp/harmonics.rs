//! Third-order Ambisonics: real spherical harmonics, and mixing sounds into them.

use super::block::PROGRESS;
use super::kernels::vectorised;
use super::{Block, TICK};
use crate::geometry::Vector;

pub const CHANNELS: usize = 16;
pub type Gains = [f32; CHANNELS];
pub type Field = [Block; CHANNELS];

/// Each harmonic has a mean square of 1 over the sphere (N3D). They never leave Auricle, so they use its axes.
#[inline(always)]
pub fn harmonics(direction: Vector, gain: f32) -> Gains {
    let (x, y, z) = (direction.x as f32, direction.y as f32, direction.z as f32);
    let (xx, yy, zz) = (x * x, y * y, z * z);
    let (cos2, sin2, tilt) = (xx - yy, 2.0 * x * y, 5.0 * zz - 1.0);
    #[rustfmt::skip]
    let shapes = [
        1.0,
        y, z, x,
        sin2, y * z, 3.0 * zz - 1.0, x * z, cos2,
        y * (3.0 * xx - yy), z * sin2, y * tilt, z * (tilt - 2.0), x * tilt, z * cos2, x * (xx - 3.0 * yy),
    ];
    #[rustfmt::skip]
    const SCALES: Gains = [
        1.0,
        1.732_050_8, 1.732_050_8, 1.732_050_8,
        1.936_491_7, 3.872_983_3, 1.118_034, 3.872_983_3, 1.936_491_7,
        2.091_65, 5.123_475, 1.620_185_2, 1.322_875_7, 1.620_185_2, 5.123_475, 2.091_65,
    ];
    std::array::from_fn(|channel| gain * SCALES[channel] * shapes[channel])
}

/// The sounds mixed into a field, each with its gains at the start and at the end of the tick.
#[inline]
pub fn encode(sounds: &[Block], from: &[Gains], to: &[Gains], field: &mut Field) {
    vectorised(
        #[inline(always)]
        || {
            let is_moving = from != to;
            for (channel, output) in field.iter_mut().enumerate() {
                let start = weighted_sum(sounds, from, channel);
                if is_moving {
                    let end = weighted_sum(sounds, to, channel);
                    *output =
                        Block(std::array::from_fn(|at| start[at] + (end[at] - start[at]) * PROGRESS[at]));
                } else {
                    *output = Block(start);
                }
            }
        },
    );
}

#[inline(always)]
fn weighted_sum(sounds: &[Block], gains: &[Gains], channel: usize) -> [f32; TICK] {
    let mut sum = [0.0; TICK];
    for (sound, gains) in sounds.iter().zip(gains) {
        let gain = gains[channel];
        for at in 0..TICK {
            sum[at] += sound[at] * gain;
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::even_sphere;

    #[test]
    fn the_harmonics_are_orthonormal() {
        let all: Vec<Gains> = even_sphere(4000).map(|direction| harmonics(direction, 1.0)).collect();
        for (one, other) in (0..CHANNELS).flat_map(|one| (0..CHANNELS).map(move |other| (one, other))) {
            let mean = all.iter().map(|gains| gains[one] * gains[other]).sum::<f32>() / 4000.0;
            assert!((mean - f32::from(one == other)).abs() < 1e-3, "{one}, {other}: {mean}");
        }
    }
}
