//! Late reverberation: a diffuser, then a feedback delay network with a Hadamard matrix.

use std::f64::consts::{PI, SQRT_2};

use crate::dsp::kernels::vectorised;
use crate::dsp::math::{db_to_gain, hash_noise};
use crate::dsp::{Block, Line, OnePole, Ramp, Span, Step, TICK, glide};
use crate::motion::{Pace, Smoother};
use crate::params::Param;

const LINES: usize = 16;
/// The delays of the network, which are spread evenly on a logarithmic scale.
const LOOP_S: (f64, f64) = (0.027, 0.139);
/// The longest delay in each stage of the diffuser. Together they turn a click into 4096 echoes.
const DIFFUSION_S: [f64; 3] = [0.017, 0.009, 0.004];
const BASS_HZ: f64 = 200.0;
/// Decay holds exactly here.
const MIDDLE_HZ: f64 = 1000.0;
/// Where the ears' coherence has fallen to one half, as in a diffuse field around a head.
const COHERENCE_HZ: f64 = 400.0;
/// The tail is cut when it has fallen by twice 60 dB.
const DECAYS_TO_SILENCE: f64 = 2.0;
/// The longest pre-delay glides in half a second.
const FASTEST_GLIDE: f64 = 0.4;

type Lanes = [Block; LINES];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decay {
    pub time_s: f64,
    /// Where the decay time is about halved.
    pub high_cut_hz: f64,
    /// The decay time in the bass, over that in the middle.
    pub bass: f64,
    pub pre_delay_s: f64,
}

impl Decay {
    /// The decay time that the shelves start from, so that with them it is right in the middle.
    fn unshelved_s(&self) -> f64 {
        let above = |corner_hz: f64| 1.0 / (1.0 + (corner_hz / MIDDLE_HZ).powi(2));
        self.time_s
            * (1.0 + (self.bass.recip() - 1.0) * (1.0 - above(BASS_HZ)) + 2.0 * above(self.high_cut_hz))
    }

    fn slowest_s(&self) -> f64 {
        self.unshelved_s() * self.bass.max(1.0)
    }

    pub fn tail_s(&self) -> f64 {
        self.pre_delay_s + DIFFUSION_S.iter().sum::<f64>() + LOOP_S.1 + DECAYS_TO_SILENCE * self.slowest_s()
    }
}

fn sign(stage: usize, lane: usize) -> f32 {
    hash_noise(stage as u64, lane as u64).signum() as f32
}

/// One delay of the network, with the loss that goes with its length.
struct Loop {
    line: Line,
    delay: usize,
    filters: [OnePole; 2],
    /// The gain in the middle, and the gains of the two shelves away from their corners.
    gains: [Ramp; 3],
}

impl Loop {
    /// Returns the gains, and the share of energy that is kept in the middle.
    fn design(&mut self, decay: &Decay, rate_hz: f64) -> ([f32; 3], f64) {
        let kept = |time_s: f64| db_to_gain(-60.0 * self.delay as f64 / rate_hz / time_s);
        let plain = kept(decay.unshelved_s());
        let (bass, treble) = (kept(decay.unshelved_s() * decay.bass) / plain, plain * plain);
        let warp = |hz: f64| (PI * (hz / rate_hz).min(0.45)).tan();
        let (middle, corners) = (warp(MIDDLE_HZ), [warp(BASS_HZ / bass.sqrt()), warp(decay.high_cut_hz)]);
        self.filters.iter_mut().zip(corners).for_each(|(filter, corner)| filter.set_warped(corner));
        let shelf =
            |low: f64, high: f64, corner: f64| (low * corner).hypot(high * middle) / corner.hypot(middle);
        let gain = kept(decay.time_s) / (shelf(bass, 1.0, corners[0]) * shelf(1.0, treble, corners[1]));
        // No frequency may ring for longer than the tail that the host is told of.
        let gain = gain.min(kept(decay.slowest_s()) / bass.max(1.0));
        ([gain as f32, bass as f32, treble as f32], kept(decay.time_s).powi(2))
    }

    #[inline]
    fn read(&mut self, span: Span) -> Block {
        self.line.advance(span);
        let mut sound = delayed(&self.line, self.delay);
        sound.mix(&self.filters[0].process(span, &sound), self.gains[1].map(|bass| bass - 1.0));
        Block::between(&self.filters[1].process(span, &sound), &sound, self.gains[2])
    }
}

#[inline(always)]
fn delayed(line: &Line, delay: usize) -> Block {
    let mut block = Block::SILENT;
    block.copy_from_slice(line.window(delay, TICK));
    block
}

/// Mixes every lane into every other, and keeps their energy.
#[inline]
fn hadamard(lanes: &mut Lanes, signs: &[f32; LINES]) {
    vectorised(
        #[inline(always)]
        || {
            for part in 0..TICK / 16 {
                let mut values = [[0.0; 16]; LINES];
                for lane in 0..LINES {
                    (0..16)
                        .for_each(|at| values[lane][at] = 0.25 * signs[lane] * lanes[lane][16 * part + at]);
                }
                for stride in [1, 2, 4, 8] {
                    for pair in 0..LINES / 2 {
                        let low = pair / stride * 2 * stride + pair % stride;
                        let (one, other) = (values[low], values[low + stride]);
                        (0..16).for_each(|at| {
                            (values[low][at], values[low + stride][at]) =
                                (one[at] + other[at], one[at] - other[at])
                        });
                    }
                }
                (0..LINES).for_each(|lane| lanes[lane][16 * part..][..16].copy_from_slice(&values[lane]));
            }
        },
    );
}

pub struct Reverb {
    rate_hz: f64,
    decay: Decay,
    /// The share of the tail that is still to come; 0 at rest.
    remaining: f64,
    heard_in_tick: bool,
    pace: Pace,
    pre_delay: (Line, Ramp),
    pre_delay_samples: Smoother,
    high_cut: OnePole,
    input_gain: [Ramp; 1],
    /// The first stage reads one line at many delays. The others have a line for each lane.
    diffuser_lines: Vec<Line>,
    diffuser_delays: [[usize; LINES]; 3],
    signs: [[f32; LINES]; 4],
    loops: Vec<Loop>,
    coherence: [OnePole; 2],
}

impl Reverb {
    pub fn new(rate_hz: f64) -> Self {
        // Each lane has its own share of the range, and a place in it by chance.
        let place = |stage: usize, lane: usize| {
            (lane as f64 + 0.5 + 0.45 * hash_noise(9 + stage as u64, lane as u64)) / LINES as f64
        };
        let diffuser_delays: [[usize; LINES]; 3] = std::array::from_fn(|stage| {
            std::array::from_fn(|lane| {
                (DIFFUSION_S[stage] * rate_hz * place(stage, lane * 7 % LINES)) as usize
            })
        });
        let longest = [(DIFFUSION_S[0] * rate_hz) as usize]
            .into_iter()
            .chain(diffuser_delays[1..].as_flattened().iter().copied());
        let new_loop = |lane: usize| {
            let samples =
                (LOOP_S.0 * (LOOP_S.1 / LOOP_S.0).powf(place(3, lane * 5 % LINES)) * rate_hz) as usize;
            // Primes share no echoes. A delay of at least a tick can be read before the tick is written.
            let is_prime = |number: &usize| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
            let delay = (samples.max(TICK + 6 * lane)..).find(is_prime).unwrap_or(samples);
            Loop {
                line: Line::new(delay, TICK),
                delay,
                filters: Default::default(),
                gains: Default::default(),
            }
        };
        Self {
            rate_hz,
            decay: Decay::default(),
            remaining: 0.0,
            heard_in_tick: false,
            pre_delay: (
                glide::line((f64::from(Param::PreDelay.limits().1) / 1e3 * rate_hz) as usize + 1),
                Ramp::default(),
            ),
            pace: Pace::new(rate_hz),
            pre_delay_samples: Smoother::default(),
            high_cut: OnePole::default(),
            input_gain: Default::default(),
            diffuser_lines: longest.map(|delay| Line::new(delay, TICK)).collect(),
            diffuser_delays,
            signs: std::array::from_fn(|stage| std::array::from_fn(|lane| sign(stage, lane))),
            loops: (0..LINES).map(new_loop).collect(),
            coherence: [OnePole::new(COHERENCE_HZ, rate_hz); 2],
        }
    }

    pub fn is_resting(&self) -> bool {
        self.remaining <= 0.0
    }

    pub fn reset(&mut self) {
        if !self.is_resting() {
            self.clear();
        }
    }

    fn clear(&mut self) {
        (self.remaining, self.heard_in_tick) = (0.0, false);
        self.diffuser_lines.iter_mut().chain([&mut self.pre_delay.0]).for_each(Line::clear);
        self.coherence.iter_mut().chain([&mut self.high_cut]).for_each(OnePole::clear);
        for part in &mut self.loops {
            part.line.clear();
            part.filters.iter_mut().for_each(OnePole::clear);
        }
    }

    /// Adds reverberation with the energy of `sound`, whatever the decay time, times `gain`.
    pub fn render(
        &mut self,
        span: Span,
        sound: Option<&Block>,
        decay: &Decay,
        gain: Ramp,
        ears: &mut [Block; 2],
    ) {
        if self.is_resting() {
            self.follow(Step::Wake, decay);
        } else if span.begins_tick() {
            self.follow(Step::Advance, decay);
        }
        if sound.is_some() {
            (self.remaining, self.heard_in_tick) = (1.0, true);
        }
        let mut lanes = self.diffuse(span, sound.unwrap_or(&Block::SILENT));
        for (lane, part) in lanes.iter_mut().zip(&mut self.loops) {
            lane.mix(&part.read(span), part.gains[0]);
        }
        hadamard(&mut lanes, &self.signs[3]);
        self.loops.iter_mut().zip(&lanes).for_each(|(part, lane)| part.line.store(span, lane));

        // Two independent lanes, as middle and side. The side loses its bass and the middle makes up for it.
        let (mut middle, mut side) = (lanes[5], lanes[10]);
        middle.mix(&self.coherence[0].process(span, &lanes[5]), Ramp::steady(SQRT_2 as f32 - 1.0));
        side.mix(&self.coherence[1].process(span, &lanes[10]), Ramp::steady(-1.0));
        for (ear, sign) in ears.iter_mut().zip([1.0, -1.0]) {
            ear.mix(&middle, gain);
            ear.mix(&side, gain.times(Ramp::steady(sign)));
        }
        if span.ends_tick() && !std::mem::take(&mut self.heard_in_tick) {
            self.remaining -= TICK as f64 / (self.decay.tail_s() * self.rate_hz);
            if self.is_resting() {
                self.clear();
            }
        }
    }

    fn follow(&mut self, step: Step, decay: &Decay) {
        let changed = std::mem::replace(&mut self.decay, *decay) != *decay || step == Step::Wake;
        let mut mean_kept = 0.0;
        for part in &mut self.loops {
            let design = changed.then(|| part.design(decay, self.rate_hz));
            step.glide(&mut part.gains, design.map(|design| design.0));
            mean_kept += design.map_or(0.0, |design| design.1) / LINES as f64;
        }
        // Each ear gets two lanes, and each lane all its input's energy over and over.
        step.glide(&mut self.input_gain, changed.then(|| [(0.5 * (1.0 - mean_kept)).sqrt() as f32]));
        if changed {
            self.high_cut.set_corner(decay.high_cut_hz, self.rate_hz);
        }
        let wanted = decay.pre_delay_s * self.rate_hz;
        if step == Step::Wake {
            self.pre_delay_samples = Smoother::at(wanted);
        }
        self.pre_delay_samples.step(
            wanted,
            self.pace.range_for_speed(FASTEST_GLIDE * self.rate_hz),
            &self.pace,
        );
        self.pre_delay.1.advance(self.pre_delay_samples.value() as f32, step == Step::Wake);
    }

    fn diffuse(&mut self, span: Span, sound: &Block) -> Lanes {
        let (mut lanes, mut waited) = ([Block::SILENT; LINES], Block::SILENT);
        self.pre_delay.0.write(span, &self.high_cut.process(span, sound));
        glide::read::<16>(span, &self.pre_delay.0, self.pre_delay.1, self.input_gain[0], &mut waited);
        self.diffuser_lines[0].write(span, &waited);
        lanes
            .iter_mut()
            .zip(self.diffuser_delays[0])
            .for_each(|(lane, delay)| *lane = delayed(&self.diffuser_lines[0], delay));
        hadamard(&mut lanes, &self.signs[0]);
        for (stage, lines) in (1..).zip(self.diffuser_lines[1..].chunks_exact_mut(LINES)) {
            lines.iter_mut().zip(&lanes).for_each(|(line, lane)| line.write(span, lane));
            for ((lane, line), delay) in lanes.iter_mut().zip(&*lines).zip(self.diffuser_delays[stage]) {
                *lane = delayed(line, delay);
            }
            hadamard(&mut lanes, &self.signs[stage]);
        }
        lanes
    }
}
