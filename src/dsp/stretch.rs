//! Stretches a short causal filter in time, which moves its spectrum down in frequency.

use std::sync::LazyLock;

use super::glide::{self, LATENCY, TAPS};
use super::math::smoothstep;

const PHASES: usize = 16;
const PASSBAND: f64 = 0.38;
/// How much the band above that counts. It keeps a lopsided interpolator from boosting it.
const STOPBAND_WEIGHT: f64 = 0.08;

/// Interpolators for the first samples, which have no room to ring before them. The earliest tap is first.
static LOPSIDED: LazyLock<Vec<[f32; TAPS]>> = LazyLock::new(|| {
    let weight = |cycles: f64| (0.1 + cycles).recip() * if cycles < PASSBAND { 1.0 } else { STOPBAND_WEIGHT };
    let design =
        |step: usize| glide::fit::<TAPS>(step as f64 / PHASES as f64, 0.5, weight).map(|tap| tap as f32);
    (0..=LATENCY * PHASES).map(design).map(|taps| std::array::from_fn(|tap| taps[TAPS - 1 - tap])).collect()
});

/// Call it before the audio thread does.
pub fn prepare() {
    LazyLock::force(&LOPSIDED);
}

/// `filter` fades out over the last quarter of `length` samples, and so does `output`.
pub fn stretch(filter: &[f32], factor: f32, length: f32, output: &mut [f32]) {
    let (end, lopsided) = (output.len() + 1 - TAPS, &*LOPSIDED);
    let window = |at: f32| smoothstep(f64::from((length - at) / (0.25 * length))) as f32;
    output.fill(0.0);
    for (index, &sample) in
        filter.iter().enumerate().take_while(|(index, _)| (*index as f32 * factor.max(1.0)) < length)
    {
        let at = index as f32 * factor;
        let gain =
            if at > 0.75 * length { sample * (window(at) / window(index as f32)).min(1.0) } else { sample };
        if let Some(start) = (at as usize).checked_sub(LATENCY) {
            let taps = glide::interpolator(at.fract(), gain);
            output[start..].iter_mut().zip(taps[..TAPS].iter().rev()).for_each(|(sum, tap)| *sum += tap);
        } else {
            let (row, share) = ((at * PHASES as f32) as usize, (at * PHASES as f32).fract());
            for (sum, (low, high)) in output.iter_mut().zip(lopsided[row].iter().zip(&lopsided[row + 1])) {
                *sum += gain * (low + (high - low) * share);
            }
        }
    }
    output[end..].fill(0.0);
}
