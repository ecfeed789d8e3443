//! Third-order Ambisonics: real spherical harmonics.

use super::Block;

pub const CHANNELS: usize = 16;
pub type Gains = [f32; CHANNELS];
/// Reflections take eight: third order from ear to ear, where a head changes most, and first order round that axis.
pub const LATERAL_CHANNELS: usize = 8;
pub type Field = [Block; LATERAL_CHANNELS];

/// As [`harmonics`]. The second half change their sign between left and right.
#[inline(always)]
pub fn lateral_harmonics([x, y, z]: [f32; 3], gain: f32) -> [f32; LATERAL_CHANNELS] {
    let (first, second, xx) = (1.732_050_8 * gain, 3.872_983_3 * gain * x, x * x);
    let [even, odd] = [1.118_034 * gain * (3.0 * xx - 1.0), 1.322_875_7 * gain * x * (5.0 * xx - 3.0)];
    [gain, even, first * y, first * z, first * x, odd, second * y, second * z]
}

/// Each harmonic has a mean square of 1 over the sphere (N3D). They take any axes.
#[inline(always)]
pub fn harmonics([x, y, z]: [f32; 3], gain: f32) -> Gains {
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

/// From N3D to SN3D, for each channel.
pub const TO_SN3D: Gains = {
    let (first, second, third) = (0.577_350_26, 0.447_213_6, 0.377_964_47);
    [
        1.0, first, first, first, second, second, second, second, second, third, third, third, third, third,
        third, third,
    ]
};

/// The gains of AmbiX, which has x ahead and y to the left.
#[inline(always)]
pub fn ambix([right, ahead, up]: [f32; 3], gain: f32) -> Gains {
    let mut gains = harmonics([ahead, -right, up], gain);
    for channel in 0..CHANNELS {
        gains[channel] *= TO_SN3D[channel];
    }
    gains
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::even_sphere;

    #[test]
    fn mirroring_changes_the_sign_of_the_odd_harmonics() {
        let [here, mirrored] = [0.48, -0.48].map(|x| lateral_harmonics([x, 0.6, 0.64], 1.0));
        assert!(
            (0..LATERAL_CHANNELS).all(|at| here[at] == if at < 4 { mirrored[at] } else { -mirrored[at] })
        );
    }

    fn assert_orthonormal<const N: usize>(harmonics: fn([f32; 3], f32) -> [f32; N]) {
        let all: Vec<_> = even_sphere(4000).map(|direction| harmonics(direction.single(), 1.0)).collect();
        for (one, other) in (0..N).flat_map(|one| (0..N).map(move |other| (one, other))) {
            let mean = all.iter().map(|gains| gains[one] * gains[other]).sum::<f32>() / 4000.0;
            assert!((mean - f32::from(one == other)).abs() < 1e-3, "{one}, {other}: {mean}");
        }
    }

    #[test]
    fn the_harmonics_are_orthonormal() {
        assert_orthonormal(harmonics);
        assert_orthonormal(lateral_harmonics);
    }
}
