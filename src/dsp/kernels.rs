//! The inner loops, compiled for AVX-512, AVX2, NEON and portable code, and chosen at run time.

use pulp::{Arch, Simd, WithSimd, bytemuck};

use super::block::PROGRESS;
use super::{Block, Span, TICK};

/// Filters are best a multiple of this long: four of the widest vectors. They must be one of half of it.
pub const TAP_MULTIPLE: usize = 64;

/// The best instruction set of this processor.
pub struct Fastest;

impl Fastest {
    /// pulp's own dispatch puts a whole unrolled copy of the portable kernel at each call.
    #[inline(always)]
    pub fn dispatch<Kernel: WithSimd>(self, kernel: Kernel) -> Kernel::Output {
        match Arch::new() {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => Simd::vectorize(simd, kernel),
            #[cfg(target_arch = "x86_64")]
            Arch::V3(simd) => Simd::vectorize(simd, kernel),
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(simd) => Simd::vectorize(simd, kernel),
            _ => portably(kernel),
        }
    }
}

#[cold]
#[inline(never)]
fn portably<Kernel: WithSimd>(kernel: Kernel) -> Kernel::Output {
    kernel.with_simd(pulp::Scalar)
}

/// Runs `work` with the best instruction set, for loops that the compiler vectorises itself.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    Fastest.dispatch(work)
}

/// Asks the cache for something that will be needed soon. With many instances, waiting for one piece of memory
/// after another would take longer than the arithmetic.
#[inline(always)]
pub fn prefetch<T: ?Sized>(item: &T) {
    for _place in (0..size_of_val(item))
        .step_by(64)
        .map(|offset| std::ptr::from_ref(item).cast::<i8>().wrapping_add(offset))
    {
        // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place);
        }
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(samples: &[f32], at: usize) -> S::f32s {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&samples[at..at + S::F32_LANES]))
}

#[inline(always)]
pub(super) fn store<S: Simd>(samples: &mut [f32], at: usize, value: S::f32s) {
    samples[at..at + S::F32_LANES].copy_from_slice(bytemuck::cast_slice(&[value]));
}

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

impl<const FILTERS: usize> Convolve<'_, FILTERS> {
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
        match self.filters[0].len() % (4 * S::F32_LANES) {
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

/// Every instruction set that this processor can run.
#[cfg(test)]
pub fn available() -> Vec<Arch> {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    all.dedup_by_key(|arch| std::mem::discriminant(arch));
    all
}

/// Runs a test's body once for each of them.
#[cfg(test)]
macro_rules! on_every_instruction_set {
    (|$simd:ident| $body:block) => {{
        struct Test;
        impl pulp::WithSimd for Test {
            type Output = ();
            fn with_simd<S: pulp::Simd>(self, $simd: S) $body
        }
        crate::dsp::kernels::available().into_iter().for_each(|arch| arch.dispatch(Test));
    }};
}
#[cfg(test)]
pub(crate) use on_every_instruction_set;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;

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
