//! Matrices that mix many ticks of sound at once.

use pulp::{Simd, WithSimd};

use super::block::PROGRESS;
use super::simd::{Fastest, load, store};
use super::{Block, Step, TICK};

/// A gain from each of `IN` sounds to each of `OUT`, which glides from one tick to the next.
#[derive(Clone)]
pub struct Matrix<const IN: usize, const OUT: usize> {
    is_moving: bool,
    /// At the end of the tick, and how much lower they were at its start.
    gains: [[f32; IN]; OUT],
    changes: [[f32; IN]; OUT],
}

impl<const IN: usize, const OUT: usize> Default for Matrix<IN, OUT> {
    fn default() -> Self {
        Self { is_moving: false, gains: [[0.0; IN]; OUT], changes: [[0.0; IN]; OUT] }
    }
}

impl<const IN: usize, const OUT: usize> Matrix<IN, OUT> {
    /// Begins a span, with new gains if they have changed.
    #[inline(always)]
    pub fn update(&mut self, step: Step, targets: Option<&[[f32; IN]; OUT]>) {
        if step != Step::Continue {
            self.is_moving = step == Step::Advance && targets.is_some();
        }
        let (gains, changes) = (self.gains.as_flattened_mut(), self.changes.as_flattened_mut());
        let targets = targets.map_or(&[][..], |targets| targets.as_flattened());
        for ((gain, change), &target) in gains.iter_mut().zip(changes).zip(targets) {
            (*change, *gain) = (target - *gain, target);
        }
    }

    /// Adds to the outputs.
    #[inline(always)]
    pub fn mix(&self, inputs: &[&[f32; TICK]; IN], outputs: &mut [Block; OUT]) {
        Fastest.dispatch(Mix { matrix: self, inputs, outputs });
    }

    #[inline(always)]
    pub(super) fn mix_with<S: Simd>(&self, simd: S, inputs: &[&[f32; TICK]; IN], outputs: &mut [Block; OUT]) {
        if S::F32_LANES > 8 {
            self.run::<S, 4>(simd, inputs, outputs)
        } else {
            self.run::<S, 8>(simd, inputs, outputs)
        }
    }

    /// Keeps `VECTORS` vectors of one output in registers, so that each product is one instruction.
    #[inline(always)]
    fn run<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        inputs: &[&[f32; TICK]; IN],
        outputs: &mut [Block; OUT],
    ) {
        let lanes = S::F32_LANES;
        for ((output, gains), changes) in outputs.iter_mut().zip(&self.gains).zip(&self.changes) {
            for start in (0..TICK / (VECTORS * lanes)).map(|part| part * VECTORS * lanes) {
                let mut sums = [simd.splat_f32s(0.0); VECTORS];
                if self.is_moving {
                    add_products(simd, inputs, start, changes, &mut sums);
                }
                for (vector, sum) in sums.iter_mut().enumerate() {
                    let at = start + vector * lanes;
                    *sum = simd.mul_add_e_f32s(*sum, load::<S>(&TO_GO.0, at), load::<S>(&output.0, at));
                }
                add_products(simd, inputs, start, gains, &mut sums);
                for (vector, sum) in sums.into_iter().enumerate() {
                    store::<S>(&mut output.0, start + vector * lanes, sum);
                }
            }
        }
    }
}

/// Progress, less one.
const TO_GO: Block = {
    let (mut to_go, mut at) = (PROGRESS, 0);
    while at < TICK {
        to_go.0[at] -= 1.0;
        at += 1;
    }
    to_go
};

#[inline(always)]
fn add_products<S: Simd, const IN: usize, const VECTORS: usize>(
    simd: S,
    inputs: &[&[f32; TICK]; IN],
    start: usize,
    gains: &[f32; IN],
    sums: &mut [S::f32s; VECTORS],
) {
    for (input, &gain) in inputs.iter().zip(gains) {
        for (vector, sum) in sums.iter_mut().enumerate() {
            *sum = simd.mul_add_e_f32s(
                load::<S>(*input, start + vector * S::F32_LANES),
                simd.splat_f32s(gain),
                *sum,
            );
        }
    }
}

struct Mix<'a, const IN: usize, const OUT: usize> {
    matrix: &'a Matrix<IN, OUT>,
    inputs: &'a [&'a [f32; TICK]; IN],
    outputs: &'a mut [Block; OUT],
}

impl<const IN: usize, const OUT: usize> WithSimd for Mix<'_, IN, OUT> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.matrix.mix_with(simd, self.inputs, self.outputs);
    }
}

/// Mixes each of sixteen blocks into every other. It multiplies their energy by 16.
#[pulp::with_simd(hadamard = Fastest)]
#[inline(always)]
pub fn hadamard_with<S: Simd>(simd: S, lanes: &mut [Block; 16]) {
    for vector in 0..TICK / S::F32_LANES {
        let at = vector * S::F32_LANES;
        let mut values = [simd.splat_f32s(0.0); 16];
        for lane in 0..16 {
            values[lane] = load::<S>(&lanes[lane].0, at);
        }
        for _ in 0..4 {
            let before = values;
            for pair in 0..8 {
                values[pair] = simd.add_f32s(before[2 * pair], before[2 * pair + 1]);
                values[pair + 8] = simd.sub_f32s(before[2 * pair], before[2 * pair + 1]);
            }
        }
        for lane in 0..16 {
            store::<S>(&mut lanes[lane].0, at, values[lane]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::noise;
    use crate::dsp::simd::on_every_instruction_set;

    fn check<S: Simd, const OUT: usize>(simd: S, sounds: &[Block; 16]) {
        let [from, to]: [[[f32; 16]; OUT]; 2] =
            [20, 21].map(|seed| noise(seed, 16 * OUT).as_chunks().0.try_into().unwrap());
        let (mut matrix, mut outputs) = (Matrix::default(), [Block::SILENT; OUT]);
        matrix.update(Step::Wake, Some(&from));
        matrix.update(Step::Advance, Some(&to));
        Mix { matrix: &matrix, inputs: &sounds.each_ref().map(|sound| &sound.0), outputs: &mut outputs }
            .with_simd(simd);
        for (row, at) in (0..OUT).flat_map(|row| (0..TICK).map(move |at| (row, at))) {
            let gain = |sound: usize| {
                from[row][sound] + (to[row][sound] - from[row][sound]) * (at + 1) as f32 / 64.0
            };
            let expected: f32 = (0..16).map(|sound| sounds[sound][at] * gain(sound)).sum();
            assert!((outputs[row][at] - expected).abs() < 1e-5, "{simd:?}");
        }
    }

    #[test]
    fn every_mixing_kernel_matches_a_naive_loop() {
        on_every_instruction_set!(|simd| {
            let sounds: [Block; 16] =
                std::array::from_fn(|seed| Block(noise(seed as u64, TICK).try_into().unwrap()));
            check::<S, 1>(simd, &sounds);
            check::<S, 3>(simd, &sounds);
            check::<S, 16>(simd, &sounds);
            let mut mixed = sounds;
            hadamard_with(simd, &mut mixed);
            for (row, at) in (0..16).flat_map(|row| (0..TICK).map(move |at| (row, at))) {
                let term = |sound: usize| sounds[sound][at] * (-1f32).powi((sound & row).count_ones() as i32);
                assert!((mixed[row][at] - (0..16).map(term).sum::<f32>()).abs() < 1e-5, "{simd:?}");
            }
        });
    }
}
