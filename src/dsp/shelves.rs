//! Many sounds, each mixed with itself through two low-passes that are the same for all.
//!
//! A recursion is slow along a vector and quick across many. So squares of samples are transposed, filtered with
//! one sound in each lane, and transposed back.

#[cfg(target_arch = "x86_64")]
use pulp::x86::V3;
use pulp::{Simd, WithSimd, bytemuck};

use super::simd::{Fastest, load, store};
use super::{Block, Span, Step, TICK};

/// Each low-pass is the bilinear transform of `w / (s + w)`. The sounds come in eights.
pub struct Shelves<const SOUNDS: usize> {
    is_moving: bool,
    /// How much of each state is lost in a sample. A steady sound of 1 brings the state to the inverse of that.
    shares: [f32; 2],
    states: [[f32; SOUNDS]; 2],
    /// The gains of the sound and of the two states at the end of the tick, and what they gain in each sample.
    gains: [[f32; SOUNDS]; 3],
    slopes: [[f32; SOUNDS]; 3],
}

impl<const SOUNDS: usize> Default for Shelves<SOUNDS> {
    fn default() -> Self {
        const { assert!(SOUNDS.is_multiple_of(8)) };
        let zeros = [0.0; SOUNDS];
        Self { is_moving: false, shares: [0.0; 2], states: [zeros; 2], gains: [zeros; 3], slopes: [zeros; 3] }
    }
}

impl<const SOUNDS: usize> Shelves<SOUNDS> {
    /// Begins a tick. The corners are `w T / 2`, and the weights are of each sound and of its two low-passes.
    pub fn follow(&mut self, step: Step, corners: [f64; 2], weights: &[[f32; 3]; SOUNDS]) {
        let [first, second] = corners.map(|corner| (corner / (1.0 + corner)) as f32);
        let shares = [2.0 * first, 2.0 * second];
        for (pole, share) in shares.into_iter().enumerate() {
            // What the filter holds stays as loud as it was.
            let scale = if step == Step::Wake { 1.0 } else { self.shares[pole] / share };
            self.states[pole].iter_mut().for_each(|state| *state *= scale);
            self.gains[1 + pole].iter_mut().for_each(|gain| *gain /= scale);
        }
        (self.shares, self.is_moving) = (shares, step == Step::Advance);
        for (sound, &[plain, low, high]) in weights.iter().enumerate() {
            let gains = [
                plain + low * first + high * second,
                low * (1.0 - first) * shares[0],
                high * (1.0 - second) * shares[1],
            ];
            for (part, gain) in gains.into_iter().enumerate() {
                self.slopes[part][sound] =
                    (gain - std::mem::replace(&mut self.gains[part][sound], gain)) / TICK as f32;
            }
        }
    }

    /// Begins a tick without a change.
    pub fn hold(&mut self) {
        self.is_moving = false;
    }

    pub fn clear(&mut self) {
        self.states = [[0.0; SOUNDS]; 2];
    }

    /// Filters a tick whose sound is known up to the end of a span. The next span begins at the tick's start again.
    #[inline(always)]
    pub fn process_until(
        &mut self,
        span: Span,
        inputs: &[&[f32; TICK]; SOUNDS],
        outputs: &mut [Block; SOUNDS],
    ) {
        let states = self.states;
        self.process(inputs, outputs);
        if !span.ends_tick() {
            self.states = states;
        }
    }

    /// Filters a whole tick.
    #[inline(always)]
    pub fn process(&mut self, inputs: &[&[f32; TICK]; SOUNDS], outputs: &mut [Block; SOUNDS]) {
        let process = Process { shelves: self, inputs, outputs };
        // Squares of eight serve AVX-512 too.
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = V3::try_new() {
            return simd.vectorize(
                #[inline(always)]
                || {
                    process.run(
                        simd,
                        #[inline(always)]
                        |rows| transpose_eight(simd, rows),
                    )
                },
            );
        }
        Fastest.dispatch(process);
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn transpose_eight(V3 { avx, .. }: V3, rows: &mut [pulp::f32x8; 8]) {
    let mut square: [std::arch::x86_64::__m256; 8] = bytemuck::cast(*rows);
    // Two rounds of interleaving transpose each quarter. The two that lie off the diagonal then change places.
    for _ in 0..2 {
        let before = square;
        for (from, to) in [(0, 0), (1, 2), (4, 4), (5, 6)] {
            square[to] = avx._mm256_unpacklo_ps(before[from], before[from + 2]);
            square[to + 1] = avx._mm256_unpackhi_ps(before[from], before[from + 2]);
        }
    }
    for row in 0..4 {
        rows[row] = bytemuck::cast(avx._mm256_permute2f128_ps::<0x20>(square[row], square[row + 4]));
        rows[row + 4] = bytemuck::cast(avx._mm256_permute2f128_ps::<0x31>(square[row], square[row + 4]));
    }
}

/// Interleaves two vectors of four lanes. The compiler makes one instruction of each half.
#[inline(always)]
fn zipped<S: Simd>(first: S::f32s, second: S::f32s) -> [S::f32s; 2] {
    let (one, other, mut both) = ([first], [second], [first; 2]);
    let [one, other] = [bytemuck::cast_slice::<_, f32>(&one), bytemuck::cast_slice::<_, f32>(&other)];
    for (lane, value) in bytemuck::cast_slice_mut::<_, f32>(&mut both).iter_mut().enumerate() {
        *value = if lane % 2 == 0 { one[lane / 2] } else { other[lane / 2] };
    }
    both
}

#[inline(always)]
fn transpose_four<S: Simd>(rows: &mut [S::f32s; 4]) {
    let (even, odd) = (zipped::<S>(rows[0], rows[2]), zipped::<S>(rows[1], rows[3]));
    let (first, second) = (zipped::<S>(even[0], odd[0]), zipped::<S>(even[1], odd[1]));
    *rows = [first[0], first[1], second[0], second[1]];
}

struct Process<'a, const SOUNDS: usize> {
    shelves: &'a mut Shelves<SOUNDS>,
    inputs: &'a [&'a [f32; TICK]; SOUNDS],
    outputs: &'a mut [Block; SOUNDS],
}

impl<const SOUNDS: usize> Process<'_, SOUNDS> {
    #[inline(always)]
    fn run<S: Simd, const LANES: usize>(self, simd: S, transpose: impl Fn(&mut [S::f32s; LANES])) {
        if self.shelves.is_moving {
            self.filter::<S, LANES, true>(simd, transpose)
        } else {
            self.filter::<S, LANES, false>(simd, transpose)
        }
    }

    #[inline(always)]
    fn filter<S: Simd, const LANES: usize, const IS_MOVING: bool>(
        self,
        simd: S,
        transpose: impl Fn(&mut [S::f32s; LANES]),
    ) {
        let Shelves { shares, states, gains: targets, slopes, .. } = self.shelves;
        let [low_pole, high_pole] = [simd.splat_f32s(1.0 - shares[0]), simd.splat_f32s(1.0 - shares[1])];
        for first in (0..SOUNDS / LANES).map(|group| group * LANES) {
            let (mut low, mut high) = (load::<S>(&states[0], first), load::<S>(&states[1], first));
            let (mut gains, to_go) =
                ([low; 3], simd.splat_f32s(if IS_MOVING { -(TICK as f32) } else { 0.0 }));
            for (part, gain) in gains.iter_mut().enumerate() {
                *gain = simd.mul_add_e_f32s(
                    load::<S>(&slopes[part], first),
                    to_go,
                    load::<S>(&targets[part], first),
                );
            }
            for start in (0..TICK / LANES).map(|square| square * LANES) {
                let mut rows = [low; LANES];
                for (row, input) in rows.iter_mut().zip(&self.inputs[first..]) {
                    *row = load::<S>(*input, start);
                }
                transpose(&mut rows);
                for row in &mut rows {
                    if IS_MOVING {
                        for (gain, slopes) in gains.iter_mut().zip(&*slopes) {
                            *gain = simd.add_f32s(*gain, load::<S>(slopes, first));
                        }
                    }
                    let sum = simd.mul_add_e_f32s(low, gains[1], simd.mul_f32s(*row, gains[0]));
                    let sum = simd.mul_add_e_f32s(high, gains[2], sum);
                    low = simd.mul_add_e_f32s(low, low_pole, *row);
                    high = simd.mul_add_e_f32s(high, high_pole, *row);
                    *row = sum;
                }
                transpose(&mut rows);
                for (row, output) in rows.into_iter().zip(&mut self.outputs[first..]) {
                    store::<S>(&mut output.0, start, row);
                }
            }
            store::<S>(&mut states[0], first, low);
            store::<S>(&mut states[1], first, high);
        }
        for state in states.as_flattened_mut() {
            *state = if state.abs() < 1e-20 { 0.0 } else { *state };
        }
    }
}

impl<const SOUNDS: usize> WithSimd for Process<'_, SOUNDS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match S::F32_LANES {
            4 => self.run(
                simd,
                #[inline(always)]
                |rows| transpose_four::<S>(rows),
            ),
            _ => self.run::<_, 1>(pulp::Scalar, |_| ()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::OnePole;
    use crate::dsp::math::noise;

    const SOUNDS: usize = 24;

    #[test]
    fn every_kernel_matches_two_low_passes_for_each_sound() {
        for lanes in [1, 4, 8] {
            let (corners, weights) = ([0.013, 0.6], noise(99, 3 * SOUNDS).as_chunks().0.try_into().unwrap());
            let (mut shelves, mut filters) = (Shelves::default(), [corners.map(OnePole::warped); SOUNDS]);
            shelves.follow(Step::Wake, corners, &weights);
            for tick in 0..2 {
                let sounds: [[f32; TICK]; SOUNDS] =
                    std::array::from_fn(|sound| noise((2 * sound + tick) as u64, TICK).try_into().unwrap());
                let (mut outputs, mut lows) = ([Block::SILENT; SOUNDS], [Block::SILENT; 2]);
                let process =
                    Process { shelves: &mut shelves, inputs: &sounds.each_ref(), outputs: &mut outputs };
                match lanes {
                    1 => process.with_simd(pulp::Scalar),
                    4 => process.with_simd(pulp::Scalar128b),
                    _ => process.shelves.process(process.inputs, process.outputs),
                }
                for (index, sound) in sounds.iter().enumerate() {
                    OnePole::process_all(&mut filters[index], Span::WHOLE, sound, &mut lows);
                    let [plain, low, high] = weights[index];
                    let expected = |at: usize| plain * sound[at] + low * lows[0][at] + high * lows[1][at];
                    assert!(
                        (0..TICK).all(|at| (outputs[index][at] - expected(at)).abs() < 1e-5),
                        "{lanes} lanes"
                    );
                }
            }
        }
    }
}
