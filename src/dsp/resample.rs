//! Resamples many impulse responses at once, keeping their frequency response and so their gain.

use std::f64::consts::PI;

use super::math::dot;
use super::simd::vectorised;

/// Zero crossings on each side of the kernel.
pub const HALF_WIDTH: usize = 24;
const KERNEL_STEPS: usize = 512;

/// A Blackman-windowed sinc, at `distance` zero crossings from its centre.
pub fn windowed_sinc(distance: f64) -> f64 {
    let (angle, edge) = (PI * distance, PI * distance / HALF_WIDTH as f64);
    match distance.abs() {
        0.0 => 1.0,
        far if far >= HALF_WIDTH as f64 => 0.0,
        _ => angle.sin() / angle * (0.42 + 0.5 * edge.cos() + 0.08 * (2.0 * edge).cos()),
    }
}

/// Rows of `taps` become rows of `new_taps` at `ratio` times the rate, from the old sample `origin`.
pub fn responses(rows: &[f32], taps: usize, ratio: f64, origin: isize, new_taps: usize) -> Vec<f32> {
    let mut output = vec![0.0; rows.len() / taps * new_taps];
    if ratio == 1.0 {
        let (skipped, padding) = (origin.max(0) as usize, (-origin).max(0) as usize);
        for (row, output) in rows.chunks_exact(taps).zip(output.chunks_exact_mut(new_taps)) {
            output.iter_mut().skip(padding).zip(&row[skipped..]).for_each(|(new, old)| *new = *old);
        }
        return output;
    }
    let kernel: Vec<f64> = (0..(HALF_WIDTH + 3) * KERNEL_STEPS)
        .map(|step| windowed_sinc(step as f64 / KERNEL_STEPS as f64))
        .collect();
    let bandwidth = ratio.min(1.0);
    let reach = (HALF_WIDTH as f64 / bandwidth).ceil() as usize;
    // The weights of a stretch of outputs are worked out once and serve every row.
    const STRETCH: usize = 128;
    let mut weights = vec![0.0f32; STRETCH * 2 * reach];
    let mut firsts = [0usize; STRETCH];
    for start in (0..new_taps).step_by(STRETCH) {
        for (offset, weights) in weights.chunks_exact_mut(2 * reach).enumerate() {
            let time = origin as f64 + (start + offset) as f64 / ratio;
            firsts[offset] = ((time.floor() + 1.0 - reach as f64).max(0.0) as usize).min(taps);
            for (index, weight) in weights.iter_mut().enumerate() {
                let step = ((firsts[offset] + index) as f64 - time).abs() * bandwidth * KERNEL_STEPS as f64;
                let pair = kernel.get(step as usize..step as usize + 2).unwrap_or(&[0.0; 2]);
                *weight = ((pair[0] + (pair[1] - pair[0]) * (step - (step as usize) as f64)) * bandwidth
                    / ratio) as f32;
            }
        }
        vectorised(
            #[inline(always)]
            || {
                for (row, output) in rows.chunks_exact(taps).zip(output.chunks_exact_mut(new_taps)) {
                    let stretch = output[start..].iter_mut().zip(weights.chunks_exact(2 * reach));
                    for ((sample, weights), &first) in stretch.zip(&firsts) {
                        *sample = dot(&row[first..], weights);
                    }
                }
            },
        );
    }
    output
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::spectrum::Fft;

    #[test]
    fn a_click_keeps_its_gain_at_any_ratio() {
        let mut click = vec![0.0; 400];
        click[200] = 1.0;
        for ratio in [0.25, 44.1 / 48.0, 1.0, 48.0 / 44.1, 4.0] {
            let resampled = responses(&click, 400, ratio, 10, (390.0 * ratio) as usize);
            let passband = (0.4 * 2048.0 / f64::max(ratio, 1.0)) as usize;
            for bin in &Fft::new(2048).spectrum(&resampled)[..passband] {
                assert!((bin.norm() - 1.0).abs() < 2e-3, "{} at ratio {ratio}", bin.norm());
            }
        }
    }
}
