//! Many echoes of one line, each on a gliding delay and from a gliding direction, gathered into a field.

use std::mem::MaybeUninit;

use pulp::{Simd, WithSimd};

use super::block::PROGRESS;
use super::glide::{CUBIC_CELL, cubic, cubic_taps};
use super::harmonics::{CHANNELS, LATERAL_CHANNELS, ambix, lateral_harmonics};
use super::mixing::Matrix;
use super::simd::{Fastest, load, store};
use super::{Block, Line, Shelves, Span, Step, TICK};

/// The delays in samples, the gains, and the x, y and z of the directions.
pub type Arrivals<const N: usize> = [[f32; N]; 5];

pub struct Echoes<const N: usize> {
    /// At the start and at the end of the tick.
    delays: [[f32; N]; 2],
    /// The whole samples of the latter and the interpolators for the rest, once the delays stand still.
    still: Option<([u32; N], [[f32; 4]; N])>,
    encoder: Matrix<N, LATERAL_CHANNELS>,
    /// For the second half of AmbiX's channels.
    upper_encoder: Option<Box<Matrix<N, LATERAL_CHANNELS>>>,
}

impl<const N: usize> Echoes<N> {
    pub fn new(has_ambix: bool) -> Self {
        let upper_encoder = has_ambix.then(Box::default);
        Self { delays: [[0.0; N]; 2], still: None, encoder: Matrix::default(), upper_encoder }
    }

    /// Begins a tick that ends with these arrivals, as AmbiX or as the lateral harmonics.
    #[inline(always)]
    pub fn follow(&mut self, step: Step, [delays, gains, xs, ys, zs]: &Arrivals<N>, is_ambix: bool) {
        self.delays = [if step == Step::Wake { *delays } else { self.delays[1] }, *delays];
        if step == Step::Wake || self.delays[0] != *delays {
            self.still = None;
        }
        if self.still.is_none() && self.delays[0] == *delays {
            let wholes = delays.map(|delay| delay.floor().max(1.0));
            self.still = Some((
                wholes.map(|whole| whole as u32),
                std::array::from_fn(|echo| cubic_taps(delays[echo] - wholes[echo])),
            ));
        }
        if let Some(upper_encoder) = self.upper_encoder.as_mut().filter(|_| is_ambix) {
            let mut targets = [[0.0; N]; CHANNELS];
            for echo in 0..N {
                for (targets, gain) in
                    targets.iter_mut().zip(ambix([xs[echo], ys[echo], zs[echo]], gains[echo]))
                {
                    targets[echo] = gain;
                }
            }
            upper_encoder.update(step, targets.last_chunk());
            return self.encoder.update(step, targets.first_chunk());
        }
        let mut targets = [[0.0; N]; LATERAL_CHANNELS];
        for echo in 0..N {
            for (targets, gain) in
                targets.iter_mut().zip(lateral_harmonics([xs[echo], ys[echo], zs[echo]], gains[echo]))
            {
                targets[echo] = gain;
            }
        }
        self.encoder.update(step, Some(&targets));
    }

    /// Begins a tick without a change, after one whose delays stood still.
    #[inline(always)]
    pub fn hold(&mut self) {
        self.encoder.update(Step::Advance, None);
        if let Some(upper_encoder) = &mut self.upper_encoder {
            upper_encoder.update(Step::Advance, None);
        }
    }

    pub fn are_still(&self) -> bool {
        self.still.is_some()
    }

    /// Adds to the field, through a shelf for each echo if there are any.
    #[inline(always)]
    pub fn gather(&self, line: &Line, shelves: Option<(&mut Shelves<N>, Span)>, field: &mut [Block]) {
        Fastest.dispatch(Gather { echoes: self, line, shelves, field });
    }
}

struct Gather<'a, const N: usize> {
    echoes: &'a Echoes<N>,
    line: &'a Line,
    shelves: Option<(&'a mut Shelves<N>, Span)>,
    field: &'a mut [Block],
}

impl<const N: usize> WithSimd for Gather<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { echoes, line, shelves, field } = self;
        // Left unwritten until their turn, the sounds need no clearing.
        let (mut places, mut sounds) = ([const { MaybeUninit::uninit() }; N], [&Block::SILENT.0; N]);
        if let Some((wholes, taps)) = &echoes.still {
            for (echo, place) in places.iter_mut().enumerate() {
                let sound = place.write(Block::SILENT);
                read_still(
                    simd,
                    line.window((wholes[echo] as usize + 2).min(line.history()), TICK + 3),
                    taps[echo],
                    sound,
                );
                sounds[echo] = &sound.0;
            }
        } else {
            let cells = Cells::new(line, &echoes.delays);
            for (echo, place) in places.iter_mut().enumerate() {
                let sound = place.write(Block::SILENT);
                cells.read(simd, line.ring().0, echo, sound);
                sounds[echo] = &sound.0;
            }
        }
        let mut shelved;
        if let Some((shelves, span)) = shelves {
            shelved = [Block::SILENT; N];
            shelves.process_until(span, &sounds, &mut shelved);
            sounds = shelved.each_ref().map(|sound| &sound.0);
        }
        let encoders = [Some(&echoes.encoder), echoes.upper_encoder.as_deref()];
        for (encoder, channels) in encoders.into_iter().flatten().zip(field.as_chunks_mut().0) {
            encoder.mix_with(simd, &sounds, channels);
        }
    }
}

#[inline(always)]
fn read_still<S: Simd>(simd: S, window: &[f32], taps: [f32; 4], sound: &mut Block) {
    for at in (0..TICK / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
        let mut sum = simd.mul_f32s(load::<S>(window, at), simd.splat_f32s(taps[0]));
        for (tap, &gain) in taps.iter().enumerate().skip(1) {
            sum = simd.mul_add_e_f32s(load::<S>(window, at + tap), simd.splat_f32s(gain), sum);
        }
        store::<S>(&mut sound.0, at, sum);
    }
}

const CELLS: usize = TICK / CUBIC_CELL;

/// In each cell of a tick, a gliding echo takes the whole samples of its delay from the middle.
struct Cells<const N: usize> {
    /// Where in the line its window starts, and the rest of its delay at the start of the tick.
    starts: [[u32; N]; CELLS],
    fractions: [[f32; N]; CELLS],
    changes: [f32; N],
}

impl<const N: usize> Cells<N> {
    #[inline(always)]
    fn new(line: &Line, [from, to]: &[[f32; N]; 2]) -> Self {
        /// Added to a whole number, this leaves it in the low bits. A cast would not be done in vectors.
        const SHIFT: f32 = (1 << 23) as f32;
        let ((_, cursor, ring), longest) = (line.ring(), (line.history() - 2) as f32);
        let mut cells = Self { starts: [[0; N]; CELLS], fractions: [*from; CELLS], changes: *to };
        for cell in 0..CELLS {
            for echo in 0..N {
                cells.changes[echo] = to[echo] - from[echo];
                let whole = (from[echo] + (cell as f32 + 0.5) / CELLS as f32 * cells.changes[echo]).floor();
                let whole = whole.clamp(1.0, longest);
                let start = cursor as f32 - 2.0 - whole;
                cells.starts[cell][echo] = (if start < 0.0 { start + ring as f32 } else { start } + SHIFT)
                    .to_bits()
                    - SHIFT.to_bits();
                cells.fractions[cell][echo] -= whole;
            }
        }
        cells
    }

    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, samples: &[f32], echo: usize, sound: &mut Block) {
        let (mut windows, change) = ([samples; CELLS], simd.splat_f32s(self.changes[echo]));
        for (window, starts) in windows.iter_mut().zip(&self.starts) {
            *window = &samples[starts[echo] as usize..][..TICK + 3];
        }
        for at in (0..TICK / S::F32_LANES).map(|vector| vector * S::F32_LANES) {
            let fraction = simd.splat_f32s(self.fractions[at / CUBIC_CELL][echo]);
            let fraction = simd.mul_add_e_f32s(change, load::<S>(&PROGRESS.0, at), fraction);
            store::<S>(&mut sound.0, at, cubic(simd, &windows[at / CUBIC_CELL][at..], fraction));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::on_every_instruction_set;
    use crate::dsp::{Span, glide};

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
            for from in [from, to] {
                let (mut echoes, mut field) = (Echoes::new(false), [Block::SILENT; LATERAL_CHANNELS]);
                echoes.follow(Step::Wake, &from, false);
                echoes.follow(Step::Advance, &to, false);
                Gather { echoes: &echoes, line: &line, shelves: None, field: &mut field }.with_simd(simd);
                for (channel, at) in
                    (0..LATERAL_CHANNELS).flat_map(|channel| (0..TICK).map(move |at| (channel, at)))
                {
                    let heard = |echo: usize| {
                        let between = |value: &dyn Fn([f32; 5]) -> f32| {
                            let [from, to] =
                                [from, to].map(|arrivals| value(arrivals.map(|part| part[echo])));
                            from + (to - from) * (at + 1) as f32 / 64.0
                        };
                        between(&|[_, gain, x, y, z]| lateral_harmonics([x, y, z], gain)[channel])
                            * wave((5 * TICK + at) as f32 - between(&|arrival| arrival[0]))
                    };
                    assert!((field[channel][at] - (0..3).map(heard).sum::<f32>()).abs() < 5e-4, "{simd:?}");
                }
            }
        });
    }
}
