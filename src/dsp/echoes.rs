//! Many echoes of one line, each on a gliding delay and from a gliding direction, gathered into a field.

use pulp::{Simd, WithSimd};

use super::block::PROGRESS;
use super::glide::{CUBIC_CELL, cubic};
use super::harmonics::{Field, LATERAL_CHANNELS, lateral_from_moments};
use super::kernels::{Fastest, load, store};
use super::{Line, Step, TICK};

/// A value for each echo at the start of the tick, and what it gains until the end.
#[derive(Clone, Copy)]
struct Glides<const N: usize> {
    from: [f32; N],
    change: [f32; N],
}

impl<const N: usize> Glides<N> {
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, echo: usize, progress: S::f32s) -> S::f32s {
        simd.mul_add_e_f32s(simd.splat_f32s(self.change[echo]), progress, simd.splat_f32s(self.from[echo]))
    }
}

/// The delays in samples, the gains, and the x, y and z of the directions.
pub type Arrivals<const N: usize> = [[f32; N]; 5];

pub struct Echoes<const N: usize> {
    ends: Arrivals<N>,
    glides: [Glides<N>; 5],
}

impl<const N: usize> Default for Echoes<N> {
    fn default() -> Self {
        Self { ends: [[0.0; N]; 5], glides: [Glides { from: [0.0; N], change: [0.0; N] }; 5] }
    }
}

impl<const N: usize> Echoes<N> {
    /// Begins a tick that ends with these arrivals.
    #[inline(always)]
    pub fn follow(&mut self, step: Step, targets: &Arrivals<N>) {
        let starts = if step == Step::Wake { targets } else { &self.ends };
        for ((glides, starts), targets) in self.glides.iter_mut().zip(starts).zip(targets) {
            glides.from = *starts;
            for echo in 0..N {
                glides.change[echo] = targets[echo] - starts[echo];
            }
        }
        self.ends = *targets;
    }

    /// Replaces the field.
    #[inline(always)]
    pub fn gather(&self, line: &Line, field: &mut Field) {
        Fastest.dispatch(Gather { echoes: self, line, field });
    }
}

struct Gather<'a, const N: usize> {
    echoes: &'a Echoes<N>,
    line: &'a Line,
    field: &'a mut Field,
}

impl<const N: usize> WithSimd for Gather<'_, N> {
    type Output = ();

    /// Each echo goes from the line into the sums without leaving the registers.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { echoes: Echoes { glides: [delays, gains, xs, ys, zs], .. }, line, field } = self;
        for cell in (0..TICK).step_by(CUBIC_CELL) {
            let (wholes, fractions) = split(delays, cell, line.history() - 2);
            for at in (cell..cell + CUBIC_CELL).step_by(S::F32_LANES) {
                let progress = load::<S>(&PROGRESS.0, at);
                let mut sums = [simd.splat_f32s(0.0); LATERAL_CHANNELS];
                for (echo, &whole) in wholes.iter().enumerate() {
                    let window = &line.window(whole as usize + 2, TICK + 3)[at..];
                    let sound = cubic(simd, window, fractions.at(simd, echo, progress));
                    let sound = simd.mul_f32s(sound, gains.at(simd, echo, progress));
                    let x = xs.at(simd, echo, progress);
                    let (y, z) = (ys.at(simd, echo, progress), zs.at(simd, echo, progress));
                    let by_x = simd.mul_f32s(sound, x);
                    let by_xx = simd.mul_f32s(by_x, x);
                    sums = [
                        simd.add_f32s(sound, sums[0]),
                        simd.add_f32s(by_xx, sums[1]),
                        simd.mul_add_e_f32s(sound, y, sums[2]),
                        simd.mul_add_e_f32s(sound, z, sums[3]),
                        simd.add_f32s(by_x, sums[4]),
                        simd.mul_add_e_f32s(by_xx, x, sums[5]),
                        simd.mul_add_e_f32s(by_x, y, sums[6]),
                        simd.mul_add_e_f32s(by_x, z, sums[7]),
                    ];
                }
                for (channel, sum) in field.iter_mut().zip(sums) {
                    store::<S>(&mut channel.0, at, sum);
                }
            }
        }
        for at in 0..TICK {
            let harmonics = lateral_from_moments(std::array::from_fn(|channel| field[channel][at]));
            for (channel, harmonic) in field.iter_mut().zip(harmonics) {
                channel[at] = harmonic;
            }
        }
    }
}

/// The whole samples of each delay in the middle of a cell, and the rest.
#[inline(always)]
fn split<const N: usize>(delays: &Glides<N>, cell: usize, longest: usize) -> ([u32; N], Glides<N>) {
    /// Added to a whole number, this leaves it in the low bits. A cast would not be done in vectors.
    const SHIFT: f32 = (1 << 23) as f32;
    let (mut wholes, mut fractions) = ([0; N], *delays);
    let middle = (cell + CUBIC_CELL / 2) as f32 / TICK as f32;
    for (echo, samples) in wholes.iter_mut().enumerate() {
        let whole = (delays.from[echo] + middle * delays.change[echo]).floor().max(1.0).min(longest as f32);
        *samples = (whole + SHIFT).to_bits() - SHIFT.to_bits();
        fractions.from[echo] -= whole;
    }
    (wholes, fractions)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::harmonics::lateral_harmonics;
    use crate::dsp::kernels::on_every_instruction_set;
    use crate::dsp::{Block, Span, glide};

    #[test]
    fn every_kernel_delays_and_encodes_a_sine_as_the_formula_says() {
        on_every_instruction_set!(|simd| {
            let wave = |time: f32| (time * 0.2).sin();
            let mut line = glide::line(200);
            for tick in 0..6 {
                line.write(Span::WHOLE, &Block(std::array::from_fn(|at| wave((tick * TICK + at) as f32))));
            }
            let from =
                [[1.0, 17.3, 190.0], [0.5, 0.2, -0.3], [1.0, 0.48, 0.0], [0.0, 0.6, -0.6], [0.0, 0.64, 0.8]];
            let to = [
                [1.0, 20.1, 187.5],
                [0.4, 0.3, -0.3],
                [1.0, 0.6, -0.1],
                [0.0, 0.48, -0.6],
                [0.0, 0.64, 0.79],
            ];
            let (mut echoes, mut field) = (Echoes::default(), Field::default());
            echoes.follow(Step::Wake, &from);
            echoes.follow(Step::Advance, &to);
            Gather { echoes: &echoes, line: &line, field: &mut field }.with_simd(simd);
            for (channel, at) in
                (0..LATERAL_CHANNELS).flat_map(|channel| (0..TICK).map(move |at| (channel, at)))
            {
                let heard = |echo: usize| {
                    let [delay, gain, x, y, z] = std::array::from_fn(|part| {
                        from[part][echo] + (to[part][echo] - from[part][echo]) * (at + 1) as f32 / 64.0
                    });
                    lateral_harmonics([x, y, z], gain)[channel] * wave((5 * TICK + at) as f32 - delay)
                };
                assert!((field[channel][at] - (0..3).map(heard).sum::<f32>()).abs() < 5e-4, "{simd:?}");
            }
        });
    }
}
