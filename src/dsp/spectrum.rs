//! Spectra, cepstra and minimum phase, for preparing filters.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A real FFT of one size with its buffers. It allocates only when it is made.
pub struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
    pub samples: Vec<f32>,
    pub bins: Vec<Complex32>,
}

impl Clone for Fft {
    fn clone(&self) -> Self {
        Self::from_plans(self.forward.clone(), self.inverse.clone())
    }
}

impl Fft {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self::from_plans(planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
    }

    fn from_plans(forward: Arc<dyn RealToComplex<f32>>, inverse: Arc<dyn ComplexToReal<f32>>) -> Self {
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: forward.make_input_vec(), bins: forward.make_output_vec(), scratch, forward, inverse }
    }

    pub fn size(&self) -> usize {
        self.samples.len()
    }

    /// The spectrum of `signal`, padded with zeros or cut to size.
    pub fn spectrum(&mut self, signal: &[f32]) -> &[Complex32] {
        let len = signal.len().min(self.size());
        self.samples[..len].copy_from_slice(&signal[..len]);
        self.samples[len..].fill(0.0);
        self.forward()
    }

    /// Transforms `samples` into `bins`.
    pub fn forward(&mut self) -> &[Complex32] {
        // The only error is a wrong length, and the plan itself made the buffers.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        &self.bins
    }

    /// Transforms `bins` into `samples`, which come out `size` times too large.
    pub fn inverse(&mut self) -> &[f32] {
        // The error says that the imaginary parts at 0 Hz and Nyquist were ignored, as they should be.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        &self.samples
    }

    /// The causal cepstrum of the minimum-phase filter with these natural logarithms of power.
    pub fn cepstrum(&mut self, log_power: impl Iterator<Item = f32>) -> &[f32] {
        let scale = (self.size() as f32).recip();
        self.bins
            .iter_mut()
            .zip(log_power)
            .for_each(|(bin, level)| *bin = Complex32::new(level * scale, 0.0));
        self.inverse();
        self.samples[0] *= 0.5;
        &self.samples
    }

    /// The first `taps` of the minimum-phase filter with these natural logarithms of power.
    pub fn minimum_phase(&mut self, log_power: impl Iterator<Item = f32>, taps: usize) -> Vec<f32> {
        let mut cepstrum: Vec<[f32; 1]> =
            self.cepstrum(log_power)[..taps].iter().map(|&term| [term]).collect();
        let mut filter = vec![[0.0]; taps];
        cepstra_to_filters(&mut cepstrum, &mut filter);
        filter.into_flattened()
    }
}

/// Turns causal cepstra into the starts of their filters, `LANES` at once, and spoils the cepstra.
///
/// The recursion is `n h[n] = Σ k c[k] h[n − k]` (Oppenheim and Schafer), which needs no
/// transcendental function per bin and has no aliasing.
#[inline(always)]
pub fn cepstra_to_filters<const LANES: usize>(cepstra: &mut [[f32; LANES]], filters: &mut [[f32; LANES]]) {
    filters[0] = cepstra[0].map(f32::exp);
    for index in 1..filters.len() {
        cepstra[index] = cepstra[index].map(|term| term * index as f32);
        let mut sums = [0.0; LANES];
        for (term, earlier) in cepstra[1..=index].iter().rev().zip(&filters[..index]) {
            for lane in 0..LANES {
                sums[lane] += term[lane] * earlier[lane];
            }
        }
        let scale = (index as f32).recip();
        filters[index] = sums.map(|sum| sum * scale);
    }
}

/// A window of `taps` that is 1, falls over the last quarter of `length` and is 0 after it.
pub fn taper(taps: usize, length: f64) -> Vec<f32> {
    (0..taps).map(|tap| super::math::smoothstep((length - tap as f64) / (0.25 * length)) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_maximum_phase_filter_comes_back_reversed() {
        let mut fft = Fft::new(256);
        let log_power: Vec<f32> = fft.spectrum(&[0.5, 1.0]).iter().map(|bin| bin.norm_sqr().ln()).collect();
        let filter = fft.minimum_phase(log_power.into_iter(), 4);
        for (tap, expected) in filter.iter().zip([1.0, 0.5, 0.0, 0.0]) {
            assert!((tap - expected).abs() < 1e-5, "{filter:?}");
        }
    }
}
