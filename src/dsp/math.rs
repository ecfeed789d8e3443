//! Small numerical helpers.

pub fn db_to_gain(db: f64) -> f64 {
    (db * std::f64::consts::LN_10 / 20.0).exp()
}

/// 0 below 0, 1 above 1, and an S between them.
pub fn smoothstep(value: f64) -> f64 {
    let value = value.clamp(0.0, 1.0);
    value * value * (3.0 - 2.0 * value)
}

/// The weights of the four points around a position that is `share` of the way from the second to
/// the third, on a cubic B-spline.
#[inline(always)]
pub fn spline_weights(share: f32) -> [f32; 4] {
    let rest = 1.0 - share;
    let near = |distance: f32| 2.0 / 3.0 + distance * distance * (0.5 * distance - 1.0);
    [rest * rest * rest * (1.0 / 6.0), near(share), near(rest), share * share * share * (1.0 / 6.0)]
}

/// `y.atan2(x)` to 3e-7, without the library's branches.
#[inline(always)]
pub fn quick_atan2(y: f32, x: f32) -> f32 {
    use std::f32::consts::{FRAC_PI_2, PI};
    /// A least-squares fit to `atan(r) / r` in `r²`, highest power first.
    const TERMS: [f32; 8] = [
        -0.0039602574,
        0.021509254,
        -0.055381697,
        0.09601656,
        -0.13892041,
        0.19943081,
        -0.33329538,
        0.9999992,
    ];
    let is_steep = y.abs() > x.abs();
    let ratio = if is_steep { x.abs() / y.abs() } else { y.abs() / (x.abs() + f32::MIN_POSITIVE) };
    let mut sum = 0.0;
    for term in TERMS {
        sum = sum * (ratio * ratio) + term;
    }
    let angle = if is_steep { FRAC_PI_2 - sum * ratio } else { sum * ratio };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}

/// A number from −1 to 1 that depends only on its arguments (the SplitMix64 finaliser).
pub fn hash_noise(seed: u64, index: u64) -> f64 {
    let mut bits = (seed << 32).wrapping_add(index).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

#[cfg(test)]
pub fn noise(seed: u64, len: usize) -> Vec<f32> {
    (0..len as u64).map(|index| hash_noise(seed, index) as f32).collect()
}

/// The `x` that brings `rows · x` nearest to `wanted`. The columns must be independent.
pub fn least_squares<const N: usize>(rows: &[[f64; N]], wanted: impl Iterator<Item = f64>) -> [f64; N] {
    let (mut matrix, mut vector) = ([[0.0; N]; N], [0.0; N]);
    for (row, wanted) in rows.iter().zip(wanted) {
        for (index, value) in row.iter().enumerate() {
            vector[index] += value * wanted;
            matrix[index].iter_mut().zip(row).for_each(|(sum, other)| *sum += value * other);
        }
    }
    // The normal equations are positive definite, so elimination needs no pivoting.
    for pivot in 0..N {
        let (pivot_row, pivot_value) = (matrix[pivot], vector[pivot]);
        for index in (0..N).filter(|&index| index != pivot) {
            let factor = matrix[index][pivot] / pivot_row[pivot];
            matrix[index].iter_mut().zip(pivot_row).for_each(|(value, other)| *value -= factor * other);
            vector[index] -= factor * pivot_value;
        }
    }
    std::array::from_fn(|index| vector[index] / matrix[index][index])
}

/// A dot product in eight running sums, so that it vectorises.
#[inline(always)]
pub fn dot(first: &[f32], second: &[f32]) -> f32 {
    let len = first.len().min(second.len());
    let ((firsts, first_rest), (seconds, second_rest)) =
        (first[..len].as_chunks::<8>(), second[..len].as_chunks::<8>());
    let mut sums = [0.0f32; 8];
    for (first, second) in firsts.iter().zip(seconds) {
        (0..8).for_each(|lane| sums[lane] += first[lane] * second[lane]);
    }
    let rest: f32 = first_rest.iter().zip(second_rest).map(|(first, second)| first * second).sum();
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}

/// The largest magnitude, or NaN if there is one.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // Magnitudes sort like their bits, and integer maxima vectorise.
    let mut bits = 0;
    for sample in samples {
        bits = sample.abs().to_bits().max(bits);
    }
    f32::from_bits(bits)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_arctangent_matches_the_standard_one() {
        for (y, x) in (-3141..=3141).map(|step| (step as f32 / 1000.0).sin_cos()).chain([(0.0, 0.0)]) {
            assert!((f64::from(super::quick_atan2(y, x)) - f64::from(y).atan2(x.into())).abs() < 4e-7);
        }
    }
}
