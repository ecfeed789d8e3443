//! The inner loops of filters.

use pulp::{Simd, WithSimd};

use super::block::PROGRESS;
use super::simd::{Fastest, load, store};
use super::{Block, Span, TICK};

/// Filters are best a multiple of this long: four of the widest vectors. They must be one of half of it.
pub const TAP_MULTIPLE: usize = 64;

/// Adds `window` convolved with `taps` to `output`. The window is `taps.len()` samples, then the tick.
#[inline(always)]
pub fn convolve(span: Span, window: &[f32], taps: &[f32], output: &mut Block) {
    Fastest.dispatch(Convolve { span, window, filters: [taps], output });
}

/// As [`convolve`], fading from one filter to another across the tick.
#[inline(always)]
pub fn convolve_fading(span: Span, window: &[f32], filters: [&[f32]; 2], output: &mut Block) {
    Fastest.dispatch(Convolve { span, window, filters, output });
}

/// Sets `output` to a weighted sum of the rows of `table` that start at the given offsets.
#[inline(always)]
pub fn blend(table: &[f32], rows: &[(usize, f32)], output: &mut [f32]) {
    Fastest.dispatch(Blend { table, rows, output });
}

struct Convolve<'a, const FILTERS: usize> {
    span: Span,
    window: &'a [f32],
    filters: [&'a [f32]; FILTERS],
    output: &'a mut Block,
}

impl<const FILTERS: usize> Convolve<'_, FILTERS> {
    /// Computes `VECTORS` vectors from sample `at`. Taps a vector apart share their input with the
    /// neighbouring output, which saves most of the unaligned loads.
    #[inline(always)]
    fn run<S: Simd, const VECTORS: usize, const STEPS: usize>(&mut self, simd: S, at: usize) {
        let lanes = S::F32_LANES;
        let taps = self.filters[0].len();
        let mut sums = [[simd.splat_f32s(0.0); VECTORS]; FILTERS];
        for group in 0..taps / (STEPS * lanes) {
            let first_tap = group * STEPS * lanes;
            let input = &self.window[at + taps - first_tap - STEPS * lanes..][..(VECTORS + STEPS) * lanes];
            let mut filters = self.filters;
            for filter in &mut filters {
                *filter = &filter[first_tap..][..STEPS * lanes];
            }
            for lane in 0..lanes {
                for step in 0..STEPS {
                    for (sums, filter) in sums.iter_mut().zip(filters) {
                        let tap = simd.splat_f32s(filter[step * lanes + lane]);
                        for (vector, sum) in sums.iter_mut().enumerate() {
                            let samples = load::<S>(input, (STEPS + vector - step) * lanes - lane);
                            *sum = simd.mul_add_e_f32s(tap, samples, *sum);
                        }
                    }
                }
            }
        }
        for vector in 0..VECTORS {
            let at = at + vector * lanes;
            let mut sum = sums[0][vector];
            if let Some(next) = sums.get(1) {
                sum = simd.mul_add_e_f32s(simd.sub_f32s(next[vector], sum), load::<S>(&PROGRESS.0, at), sum);
            }
            let sum = simd.add_f32s(sum, load::<S>(&self.output.0, at));
            store::<S>(&mut self.output.0, at, sum);
        }
    }
}

const HALF: usize = TICK / 2;

/// Half a tick of output, which is `VECTORS` vectors, from as many taps. The input is one half and then that half tick.
#[inline(always)]
fn convolve_half<S: Simd, const FILTERS: usize, const VECTORS: usize>(
    simd: S,
    input: &[f32],
    filters: [&[f32]; FILTERS],
) -> [[S::f32s; VECTORS]; FILTERS] {
    let (lanes, input, mut sums) = (S::F32_LANES, &input[..TICK], [[simd.splat_f32s(0.0); VECTORS]; FILTERS]);
    for lane in 0..lanes {
        for step in 0..VECTORS {
            for (sums, filter) in sums.iter_mut().zip(filters) {
                let tap = simd.splat_f32s(filter[..HALF][step * lanes + lane]);
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.mul_add_e_f32s(
                        tap,
                        load::<S>(input, (VECTORS + vector - step) * lanes - lane),
                        *sum,
                    );
                }
            }
        }
    }
    sums
}

impl<const FILTERS: usize> Convolve<'_, FILTERS> {
    /// Karatsuba's way: two halves of output from two halves of a filter take three products, and not four.
    #[inline(always)]
    fn run_by_halves<S: Simd, const VECTORS: usize>(self, simd: S) {
        let (lanes, taps) = (S::F32_LANES, self.filters[0].len());
        for first_tap in (0..taps / TICK).map(|group| group * TICK) {
            let window = &self.window[taps - first_tap - TICK..][..2 * TICK];
            let (mut rises, mut both) = ([0.0; 3 * HALF], [[0.0; HALF]; FILTERS]);
            for at in (0..3 * VECTORS).map(|vector| vector * lanes) {
                store::<S>(
                    &mut rises,
                    at,
                    simd.sub_f32s(load::<S>(window, at + HALF), load::<S>(window, at)),
                );
            }
            let (mut early, mut late, mut sums) = (self.filters, self.filters, self.filters);
            for (filter, both) in both.iter_mut().enumerate() {
                (early[filter], late[filter]) = self.filters[filter][first_tap..][..TICK].split_at(HALF);
                for at in (0..VECTORS).map(|vector| vector * lanes) {
                    store::<S>(
                        both,
                        at,
                        simd.add_f32s(load::<S>(early[filter], at), load::<S>(late[filter], at)),
                    );
                }
                sums[filter] = both;
            }
            let shared = convolve_half::<S, FILTERS, VECTORS>(simd, &window[HALF..], sums);
            for (start, filters, sign) in [(0, late, -1.0), (HALF, early, 1.0)] {
                let own = convolve_half::<S, FILTERS, VECTORS>(simd, &rises[start..], filters);
                for vector in 0..VECTORS {
                    let (at, sign) = (start + vector * lanes, simd.splat_f32s(sign));
                    let mut sum = simd.mul_add_e_f32s(own[0][vector], sign, shared[0][vector]);
                    if FILTERS == 2 {
                        let next =
                            simd.mul_add_e_f32s(own[FILTERS - 1][vector], sign, shared[FILTERS - 1][vector]);
                        sum = simd.mul_add_e_f32s(simd.sub_f32s(next, sum), load::<S>(&PROGRESS.0, at), sum);
                    }
                    let sum = simd.add_f32s(sum, load::<S>(&self.output.0, at));
                    store::<S>(&mut self.output.0, at, sum);
                }
            }
        }
    }

    #[inline(always)]
    fn run_span<S: Simd, const STEPS: usize>(mut self, simd: S) {
        let lanes = S::F32_LANES;
        let mut at = self.span.start / lanes * lanes;
        let end = self.span.end.min(TICK).next_multiple_of(lanes);
        while at + 4 * lanes <= end {
            self.run::<S, 4, STEPS>(simd, at);
            at += 4 * lanes;
        }
        if at + 2 * lanes <= end {
            self.run::<S, 2, STEPS>(simd, at);
            at += 2 * lanes;
        }
        if at < end {
            self.run::<S, 1, STEPS>(simd, at);
        }
    }
}

impl<const FILTERS: usize> WithSimd for Convolve<'_, FILTERS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let is_whole = self.span == Span::WHOLE && self.filters[0].len().is_multiple_of(TICK);
        match self.filters[0].len() % (4 * S::F32_LANES) {
            _ if is_whole && S::F32_LANES == 8 => self.run_by_halves::<S, 4>(simd),
            _ if is_whole && S::F32_LANES == 4 => self.run_by_halves::<S, 8>(simd),
            0 => self.run_span::<S, 4>(simd),
            _ => self.run_span::<S, 2>(simd),
        }
    }
}

struct Blend<'a> {
    table: &'a [f32],
    rows: &'a [(usize, f32)],
    output: &'a mut [f32],
}

impl Blend<'_> {
    #[inline(always)]
    fn run<S: Simd, const VECTORS: usize>(self, simd: S) {
        let lanes = S::F32_LANES;
        for (index, output) in self.output.chunks_exact_mut(VECTORS * lanes).enumerate() {
            let mut sums = [simd.splat_f32s(0.0); VECTORS];
            for &(offset, weight) in self.rows {
                let row = &self.table[offset + index * VECTORS * lanes..][..VECTORS * lanes];
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.mul_add_e_f32s(simd.splat_f32s(weight), load::<S>(row, vector * lanes), *sum);
                }
            }
            for (vector, sum) in sums.into_iter().enumerate() {
                store::<S>(output, vector * lanes, sum);
            }
        }
    }
}

impl WithSimd for Blend<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.output.len() % (8 * S::F32_LANES) {
            0 => self.run::<S, 8>(simd),
            _ => self.run::<S, 2>(simd),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;
    use crate::dsp::simd::available;

    #[test]
    fn every_convolution_kernel_matches_a_naive_loop() {
        let spans = [(0, 64), (0, 1), (5, 38), (17, 64), (63, 64)].map(|(start, end)| Span { start, end });
        for (arch, taps) in
            available().into_iter().flat_map(|arch| [32, 64, 96, 320].map(|taps| (arch, taps)))
        {
            let (window, old, new) = (noise(1, taps + TICK), noise(2, taps), noise(3, taps));
            let naive = |filter: &[f32], at: usize| -> f64 {
                (0..taps).map(|tap| f64::from(filter[tap]) * f64::from(window[taps + at - tap])).sum()
            };
            for span in spans {
                let (mut still, mut fading) = (Block([1.0; TICK]), Block::SILENT);
                arch.dispatch(Convolve { span, window: &window, filters: [&old], output: &mut still });
                arch.dispatch(Convolve { span, window: &window, filters: [&old, &new], output: &mut fading });
                for at in span.range() {
                    let share = (at + 1) as f64 / TICK as f64;
                    let expected = naive(&old, at) * (1.0 - share) + naive(&new, at) * share;
                    assert!((f64::from(still[at]) - 1.0 - naive(&old, at)).abs() < 3e-5, "{arch:?} {taps}");
                    assert!((f64::from(fading[at]) - expected).abs() < 3e-5, "{arch:?} {taps}");
                }
            }
        }
    }

    #[test]
    fn every_blend_kernel_matches_a_naive_loop() {
        let (table, rows) = (noise(4, 1000), [(3, 0.5), (400, -2.0), (777, 0.25)]);
        for (arch, len) in available().into_iter().flat_map(|arch| [(arch, 32), (arch, 128)]) {
            let mut output = vec![9.0; len];
            arch.dispatch(Blend { table: &table, rows: &rows, output: &mut output });
            for (at, value) in output.iter().enumerate() {
                let expected: f32 = rows.iter().map(|(offset, weight)| table[offset + at] * weight).sum();
                assert!((value - expected).abs() < 1e-6, "{arch:?}");
            }
        }
    }
}
