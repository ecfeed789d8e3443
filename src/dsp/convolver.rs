//! The FFT part of a convolver without latency, for stereo responses that are mixed as it runs.
//!
//! The caller convolves the head of the response directly. Stages of growing block size take the rest.
//! Each starts two of its blocks into the response, which leaves it one whole block of time to do its
//! work in, a little at every tick.

use realfft::num_complex::Complex32;

use super::simd::vectorised;
use super::spectrum::Fft;
use super::{Aligned, Block, Line, Span, Step, TICK};

/// A larger transform would stand out from the ticks around it.
const LARGEST_BLOCK: usize = 2048;
/// What a transform costs, in products of two spectra.
const TRANSFORM_COST: usize = 8;

/// How much of a long response to convolve directly: about 5 ms.
pub fn head_taps(rate_hz: f64) -> usize {
    ((rate_hz * 0.004) as usize).next_power_of_two().clamp(4 * TICK, 1024)
}

/// Weights for up to six responses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mixture {
    parts: [(usize, f32); 6],
    len: usize,
}

impl Mixture {
    pub fn add(&mut self, response: usize, weight: f32) {
        if let Some(part) = self.parts[..self.len].iter_mut().find(|part| part.0 == response) {
            part.1 += weight;
        } else if let Some(part) = self.parts.get_mut(self.len).filter(|_| weight > 0.0) {
            *part = (response, weight);
            self.len += 1;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.parts[..self.len].iter().copied()
    }

    fn weight_of(&self, response: usize) -> f32 {
        self.iter().find(|part| part.0 == response).map_or(0.0, |part| part.1)
    }
}

/// Spectra are stored as all the real parts and then all the imaginary parts, each padded to a vector.
fn spectrum_len(block: usize) -> usize {
    2 * (block + 16)
}

fn split(bins: &[Complex32], scale: f32, spectrum: &mut [f32]) {
    let (reals, imaginaries) = spectrum.split_at_mut(spectrum.len() / 2);
    for ((real, imaginary), bin) in reals.iter_mut().zip(imaginaries).zip(bins) {
        (*real, *imaginary) = (bin.re * scale, bin.im * scale);
    }
}

#[inline(always)]
fn add_product(first: &[f32], second: &[f32], sum: &mut [f32]) {
    let half = sum.len() / 2;
    let (sum_re, sum_im) = sum.split_at_mut(half);
    let [a, b, c, d] = [&first[..half], &first[half..][..half], &second[..half], &second[half..][..half]];
    for (bin, (re, im)) in sum_re.iter_mut().zip(sum_im).enumerate() {
        *re += a[bin] * c[bin] - b[bin] * d[bin];
        *im += a[bin] * d[bin] + b[bin] * c[bin];
    }
}

struct StageSpectra {
    block: usize,
    count: usize,
    /// `[response][ear][partition]`
    spectra: Aligned,
    fft: Fft,
}

/// The spectra of many stereo responses, past their heads. Any number of convolvers can share them.
pub struct Partitions(Vec<StageSpectra>);

impl Partitions {
    /// `responses` is `[response][ear][tap]`. If it is longer than `head_taps`, that is a power of two.
    pub fn new(responses: &[f32], taps: usize, head_taps: usize) -> Self {
        let mut stages = Vec::new();
        let (mut start, mut block) = (head_taps, head_taps / 2);
        while start < taps {
            let next_block = LARGEST_BLOCK.min(4 * block);
            let end = if next_block == block { taps } else { taps.min(2 * next_block) };
            let (count, mut fft) = ((end - start).div_ceil(block), Fft::new(2 * block));
            let mut spectra = Aligned::zeros(responses.len() / taps * count * spectrum_len(block));
            let parts = responses.chunks_exact(taps).flat_map(|response| response[start..end].chunks(block));
            for (part, spectrum) in parts.zip(spectra.chunks_exact_mut(spectrum_len(block))) {
                split(fft.spectrum(part), 0.5 / block as f32, spectrum);
            }
            stages.push(StageSpectra { block, count, spectra, fft });
            (start, block) = (end, next_block);
        }
        Self(stages)
    }

    /// How much of its input a convolver reads from the line.
    pub fn history(&self) -> usize {
        self.0.last().map_or(0, |stage| 2 * stage.block)
    }
}

/// One block's work: the input's transform, then each ear's products and inverse transforms.
#[derive(Default)]
struct Job {
    /// Each response with its weight at the start and at the end of the block.
    parts: [(usize, [f32; 2]); 12],
    len: usize,
    fading: bool,
    next_task: usize,
    spent: usize,
}

struct Stage {
    fft: Fft,
    /// The spectra of past input, as a ring.
    inputs: Aligned,
    newest: usize,
    product: Aligned,
    /// The sums for the weights at the start and at the end of the block.
    sums: [Aligned; 2],
    /// Both ears' output: the block that is playing, and the one that is being worked on.
    playing: Vec<f32>,
    coming: Vec<f32>,
    tick: usize,
    mixture: Mixture,
    job: Option<Job>,
}

impl Stage {
    fn new(stage: &StageSpectra) -> Self {
        let spectrum = || Aligned::zeros(spectrum_len(stage.block));
        Self {
            fft: stage.fft.clone(),
            inputs: Aligned::zeros(stage.count * spectrum_len(stage.block)),
            newest: 0,
            product: spectrum(),
            sums: [spectrum(), spectrum()],
            playing: vec![0.0; 2 * stage.block],
            coming: vec![0.0; 2 * stage.block],
            tick: 0,
            mixture: Mixture::default(),
            job: None,
        }
    }

    fn begin_block(&mut self, mixture: &Mixture) -> Job {
        std::mem::swap(&mut self.playing, &mut self.coming);
        let old = std::mem::replace(&mut self.mixture, *mixture);
        let mut job = Job { fading: old != *mixture, ..Job::default() };
        let responses = mixture.iter().chain(old.iter().filter(|part| mixture.weight_of(part.0) == 0.0));
        for (part, (response, _)) in job.parts.iter_mut().zip(responses) {
            *part = (response, [old.weight_of(response), mixture.weight_of(response)]);
            job.len += 1;
        }
        job
    }

    /// Does this tick's share of the block's work.
    fn advance(&mut self, stage: &StageSpectra, line: &Line, mixture: &Mixture) {
        let ticks = stage.block / TICK;
        self.tick = (self.tick + 1) % ticks;
        let job = if self.tick == 0 { Some(self.begin_block(mixture)) } else { self.job.take() };
        let Some(mut job) = job else { return };
        let (products, inverses) = (job.len * stage.count, 1 + usize::from(job.fading));
        let cost = TRANSFORM_COST + 2 * (products + inverses * TRANSFORM_COST);
        while job.spent * ticks < cost * (self.tick + 1) {
            let per_ear = products + inverses;
            match job.next_task.checked_sub(1).map(|task| (task / per_ear, task % per_ear)) {
                None => self.transform_input(stage, line),
                Some((ear, task)) if task < products => self.multiply(stage, ear, &job, task),
                Some((ear, task)) => self.transform_output(ear, task > products),
            }
            let was_product = job.next_task > 0 && (job.next_task - 1) % per_ear < products;
            job.spent += if was_product { 1 } else { TRANSFORM_COST };
            job.next_task += 1;
        }
        self.job = Some(job);
    }

    fn transform_input(&mut self, stage: &StageSpectra, line: &Line) {
        let len = spectrum_len(stage.block);
        self.newest = (self.newest + 1) % stage.count;
        let bins = self.fft.spectrum(line.window(2 * stage.block, 2 * stage.block));
        split(bins, 1.0, &mut self.inputs[self.newest * len..][..len]);
    }

    fn multiply(&mut self, stage: &StageSpectra, ear: usize, job: &Job, task: usize) {
        let len = spectrum_len(stage.block);
        let ((response, weights), partition) = (job.parts[task / stage.count], task % stage.count);
        let input = &self.inputs[(self.newest + stage.count - partition) % stage.count * len..][..len];
        let spectrum = &stage.spectra[((2 * response + ear) * stage.count + partition) * len..][..len];
        vectorised(
            #[inline(always)]
            || {
                add_product(input, spectrum, &mut self.product);
                // Summing in short runs also keeps the rounding error of long responses down.
                if partition + 1 == stage.count || partition % 16 == 15 {
                    for (sum, weight) in self.sums.iter_mut().zip(weights).skip(usize::from(!job.fading)) {
                        sum.iter_mut()
                            .zip(self.product.iter())
                            .for_each(|(sum, product)| *sum += weight * product);
                    }
                    self.product.fill(0.0);
                }
            },
        );
    }

    /// The sum for the new weights comes first. The one for the old weights then fades out over it.
    fn transform_output(&mut self, ear: usize, is_old: bool) {
        let sum = &mut self.sums[usize::from(!is_old)];
        let (reals, imaginaries) = sum.split_at(sum.len() / 2);
        for ((bin, &re), &im) in self.fft.bins.iter_mut().zip(reals).zip(imaginaries) {
            *bin = Complex32::new(re, im);
        }
        sum.fill(0.0);
        let block = self.fft.size() / 2;
        let (samples, output) = (&self.fft.inverse()[block..], &mut self.coming[ear * block..][..block]);
        if is_old {
            for (index, (new, old)) in (1..).zip(output.iter_mut().zip(samples)) {
                *new = old + (*new - old) * (index as f32 / block as f32);
            }
        } else {
            output.copy_from_slice(samples);
        }
    }
}

/// The state of one convolver.
pub struct Convolver(Vec<Stage>);

impl Convolver {
    pub fn new(partitions: &Partitions) -> Self {
        Self(partitions.0.iter().map(Stage::new).collect())
    }

    pub fn clear(&mut self) {
        for stage in &mut self.0 {
            let [old, new] = &mut stage.sums;
            for buffer in
                [&mut *stage.inputs, &mut stage.product, old, new, &mut stage.playing, &mut stage.coming]
            {
                buffer.fill(0.0);
            }
        }
    }

    /// Adds the line, through the mixture of responses past their heads, to both ears.
    pub fn process(
        &mut self,
        span: Span,
        step: Step,
        line: &Line,
        partitions: &Partitions,
        mixture: &Mixture,
        ears: &mut [Block; 2],
    ) {
        for (stage, spectra) in self.0.iter_mut().zip(&partitions.0) {
            match step {
                Step::Wake => (stage.tick, stage.newest, stage.mixture, stage.job) = (0, 0, *mixture, None),
                Step::Advance => stage.advance(spectra, line, mixture),
                Step::Continue => {}
            }
            for (ear, playing) in ears.iter_mut().zip(stage.playing.chunks_exact(spectra.block)) {
                let playing = &playing[stage.tick * TICK..][span.range()];
                ear[span.range()].iter_mut().zip(playing).for_each(|(sum, sample)| *sum += sample);
            }
        }
    }
}
