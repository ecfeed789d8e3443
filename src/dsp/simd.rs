//! Runs code with AVX-512, AVX2, NEON or portably, as the processor allows.

use pulp::{Arch, Simd, WithSimd, bytemuck};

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
        crate::dsp::simd::available().into_iter().for_each(|arch| arch.dispatch(Test));
    }};
}
#[cfg(test)]
pub(crate) use on_every_instruction_set;
