//! Many channels, each through a short filter of its own, summed. It works on spectra, one tick at a time.
//!
//! Two channels `a` and `b` travel as `a + ib`. Through the filter `g - ih`, the real part is `a∗g + b∗h`.

use std::sync::{Arc, LazyLock, Mutex};

use pulp::{Simd, bytemuck};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::simd::Fastest;
use super::{Aligned, Block, Span, TICK};
use crate::sync::lock;

/// For each pair of channels, one complex number for each tap and for each sample of a tick.
pub struct Pairs(Aligned);

impl Pairs {
    pub fn silent(pairs: usize, taps: usize) -> Self {
        Self(Aligned::zeros(2 * pairs * (taps + TICK)))
    }

    /// The spectra of filters that lie one after another.
    pub fn of_filters(filters: &[f32], taps: usize) -> Self {
        let (mut spectra, size) = (Self::silent(filters.len() / (2 * taps), taps), taps + TICK);
        for (spectrum, pair) in
            spectra.values_mut().chunks_exact_mut(size).zip(filters.chunks_exact(2 * taps))
        {
            for tap in 0..taps {
                spectrum[tap] = Complex32::new(pair[tap], -pair[taps + tap]) / size as f32;
            }
        }
        FftPlanner::new().plan_fft_forward(size).process(spectra.values_mut());
        spectra
    }

    #[inline(always)]
    pub fn values(&self) -> &[Complex32] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [Complex32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }

    pub fn clear(&mut self) {
        self.0.fill(0.0);
    }

    /// Takes a span of sound, or of silence, as the newest samples.
    #[inline(always)]
    pub fn write(&mut self, span: Span, taps: usize, channels: Option<&[Block]>) {
        for (pair, window) in self.values_mut().chunks_exact_mut(taps + TICK).enumerate() {
            let cells = window.as_chunks_mut::<TICK>().0;
            if span.begins_tick() {
                (1..cells.len()).for_each(|cell| cells[cell - 1] = cells[cell]);
            }
            let Some(now) = cells.last_mut() else { return };
            let [real, imaginary] =
                [0, 1].map(|part| channels.map_or(&Block::SILENT, |channels| &channels[2 * pair + part]));
            if span == Span::WHOLE {
                (0..TICK).for_each(|at| now[at] = Complex32::new(real[at], imaginary[at]));
            } else {
                span.range().for_each(|at| now[at] = Complex32::new(real[at], imaginary[at]));
                now[span.end..].fill(Complex32::ZERO);
            }
        }
    }
}

pub struct Bank {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    spectrum: Pairs,
    sum: Pairs,
    scratch: Vec<Complex32>,
}

impl Bank {
    pub fn new(taps: usize) -> Self {
        // It keeps its plans, so every instance shares their tables.
        static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));
        let mut planner = lock(&PLANNER);
        let (forward, inverse) =
            (planner.plan_fft_forward(taps + TICK), planner.plan_fft_inverse(taps + TICK));
        let scratch =
            vec![Complex32::ZERO; forward.get_immutable_scratch_len().max(inverse.get_inplace_scratch_len())];
        Self { forward, inverse, spectrum: Pairs::silent(1, taps), sum: Pairs::silent(1, taps), scratch }
    }

    /// The present tick of the sum. The transforms leave the memory idle, so `meanwhile` is called before each.
    #[inline(always)]
    pub fn filter(
        &mut self,
        sounds: &[Complex32],
        filters: &[Complex32],
        mut meanwhile: impl FnMut(),
    ) -> Block {
        let (spectrum, sum) = (self.spectrum.values_mut(), self.sum.values_mut());
        sum.fill(Complex32::ZERO);
        for (sound, filter) in sounds.chunks_exact(sum.len()).zip(filters.chunks_exact(sum.len())) {
            meanwhile();
            self.forward.process_immutable_with_scratch(sound, spectrum, &mut self.scratch);
            add_products(spectrum, filter, sum);
        }
        self.inverse.process_with_scratch(sum, &mut self.scratch);
        sum.last_chunk::<TICK>().map_or(Block::SILENT, |tick| Block(tick.map(|sample| sample.re)))
    }
}

#[pulp::with_simd(add_products = Fastest)]
#[inline(always)]
fn add_products_with<S: Simd>(simd: S, first: &[Complex32], second: &[Complex32], sums: &mut [Complex32]) {
    let factors = S::as_simd_c32s(first).0.iter().zip(S::as_simd_c32s(second).0);
    for (sum, (&first, &second)) in S::as_mut_simd_c32s(sums).0.iter_mut().zip(factors) {
        *sum = simd.mul_add_e_c32s(first, second, *sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;

    #[test]
    fn it_matches_a_naive_loop_across_uneven_spans() {
        for taps in [64, 128, 1024] {
            let (filters, sounds) = (noise(9, 4 * taps), [1, 2, 3, 4].map(|seed| noise(seed, 20 * TICK)));
            let (mut bank, spectra) = (Bank::new(taps), Pairs::of_filters(&filters, taps));
            let (mut windows, mut now) = (Pairs::silent(2, taps), 0);
            while now < 20 * TICK {
                let (span, start) = (Span::at(now as i64, 1 + now % 97), now / TICK * TICK);
                let blocks = sounds.each_ref().map(|sound| Block(*sound[start..].first_chunk().unwrap()));
                windows.write(span, taps, Some(&blocks));
                let sum = bank.filter(windows.values(), spectra.values(), || ());
                for at in span.range() {
                    let terms = (0..4 * taps).filter(|index| index % taps <= start + at);
                    let expected: f32 = terms
                        .map(|index| filters[index] * sounds[index / taps][start + at - index % taps])
                        .sum();
                    assert!((sum[at] - expected).abs() < 2e-4, "{taps} taps");
                }
                now += span.len();
            }
        }
    }
}
