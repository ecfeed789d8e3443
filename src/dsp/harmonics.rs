//! Third-order Ambisonics: real spherical harmonics, and the matrices that mix sixteen channels.

use pulp::{Arch, Simd};

use super::block::PROGRESS;
use super::kernels::{load, store};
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
    let mut gains = shapes;
    for channel in 0..CHANNELS {
        gains[channel] *= gain * SCALES[channel];
    }
    gains
}

/// The sounds mixed into a field, each with its gains at the start and at the end of the tick.
#[pulp::with_simd(encode = Arch::new())]
#[inline(always)]
pub fn encode_with<S: Simd>(simd: S, sounds: &[Block], from: &[Gains], to: &[Gains], field: &mut Field) {
    let is_moving = from.as_flattened().iter().zip(to.as_flattened()).any(|(from, to)| from != to);
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        for half in [0, CHANNELS / 2] {
            let mut sums = weighted_sums(simd, sounds, to, half, at);
            if is_moving {
                for (end, start) in sums.iter_mut().zip(weighted_sums(simd, sounds, from, half, at)) {
                    *end = simd.mul_add_e_f32s(simd.sub_f32s(*end, start), load::<S>(&PROGRESS.0, at), start);
                }
            }
            for channel in 0..CHANNELS / 2 {
                store::<S>(&mut field[half + channel].0, at, sums[channel]);
            }
        }
    }
}

/// One vector of the eight channels from `first` on.
#[inline(always)]
fn weighted_sums<S: Simd>(
    simd: S,
    sounds: &[Block],
    gains: &[Gains],
    first: usize,
    at: usize,
) -> [S::f32s; CHANNELS / 2] {
    let mut sums = [simd.splat_f32s(0.0); CHANNELS / 2];
    for (sound, gains) in sounds.iter().zip(gains) {
        let samples = load::<S>(&sound.0, at);
        for channel in 0..CHANNELS / 2 {
            sums[channel] =
                simd.mul_add_e_f32s(samples, simd.splat_f32s(gains[first + channel]), sums[channel]);
        }
    }
    sums
}

/// Mixes each of sixteen blocks into every other, after changing some signs, and keeps their energy.
#[pulp::with_simd(hadamard = Arch::new())]
#[inline(always)]
pub fn hadamard_with<S: Simd>(simd: S, lanes: &mut [Block; 16], signs: &[f32; 16]) {
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let mut values = [simd.splat_f32s(0.0); 16];
        for lane in 0..16 {
            values[lane] = simd.mul_f32s(load::<S>(&lanes[lane].0, at), simd.splat_f32s(0.25 * signs[lane]));
        }
        for _ in 0..4 {
            let before = values;
            for pair in 0..8 {
                values[pair] = simd.add_f32s(before[2 * pair], before[2 * pair + 1]);
                values[pair + 8] = simd.sub_f32s(before[2 * pair], before[2 * pair + 1]);
            }
        }
        for lane in 0..16 {
            store::<S>(&mut lanes[lane].0, at, values[lane]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::kernels::on_every_instruction_set;
    use crate::dsp::math::noise;
    use crate::geometry::even_sphere;

    #[test]
    fn every_mixing_kernel_matches_a_naive_loop() {
        on_every_instruction_set!(|simd| {
            let sounds: [Block; 16] =
                std::array::from_fn(|seed| Block(noise(seed as u64, TICK).try_into().unwrap()));
            let [from, to]: [Vec<Gains>; 2] = [20, 21].map(|seed| noise(seed, 256).as_chunks().0.to_vec());
            let (mut field, mut mixed) = (sounds, sounds);
            encode_with(simd, &sounds, &from, &to, &mut field);
            hadamard_with(simd, &mut mixed, &from[0]);
            for (row, at) in (0..16).flat_map(|row| (0..TICK).map(move |at| (row, at))) {
                let sum = |gain: &dyn Fn(usize) -> f32| {
                    (0..16).map(|sound| sounds[sound][at] * gain(sound)).sum::<f32>()
                };
                let ramp = |sound: usize| {
                    from[sound][row] + (to[sound][row] - from[sound][row]) * (at + 1) as f32 / 64.0
                };
                assert!((field[row][at] - sum(&ramp)).abs() < 1e-5, "{simd:?}");
                let sign =
                    |sound: usize| 0.25 * from[0][sound] * (-1f32).powi((sound & row).count_ones() as i32);
                assert!((mixed[row][at] - sum(&sign)).abs() < 1e-5, "{simd:?}");
            }
        });
    }

    #[test]
    fn the_harmonics_are_orthonormal() {
        let all: Vec<Gains> = even_sphere(4000).map(|direction| harmonics(direction, 1.0)).collect();
        for (one, other) in (0..CHANNELS).flat_map(|one| (0..CHANNELS).map(move |other| (one, other))) {
            let mean = all.iter().map(|gains| gains[one] * gains[other]).sum::<f32>() / 4000.0;
            assert!((mean - f32::from(one == other)).abs() < 1e-3, "{one}, {other}: {mean}");
        }
    }
}
