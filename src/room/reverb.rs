//! Late reverberation: a diffuser, then a feedback delay network with a Hadamard matrix.

use std::f64::consts::{PI, SQRT_2};

use crate::dsp::harmonics::hadamard;
use crate::dsp::kernels::vectorised;
use crate::dsp::math::{db_to_gain, hash_noise};
use crate::dsp::{Block, Line, OnePole, Ramp, Span, Step, TICK, glide};
use crate::motion::{Pace, Smoother};
use crate::params::Param;

const LINES: usize = 16;
/// The delays of the network, which are spread evenly on a logarithmic scale.
const LOOP_S: (f64, f64) = (0.027, 0.139);
/// The longest delay in each stage of the diffuser. Together they turn a click into 1536 echoes.
const DIFFUSION_S: [f64; 2] = [0.035, 0.008];
const ECHOES: usize = 6;
const BASS_HZ: f64 = 200.0;
/// Decay holds exactly here.
const MIDDLE_HZ: f64 = 1000.0;
/// Where the ears' coherence has fallen to one half, as in a diffuse field around a head.
const COHERENCE_HZ: f64 = 400.0;
/// The tail is cut when it has fallen by twice 60 dB.
const DECAYS_TO_SILENCE: f64 = 2.0;
/// The longest pre-delay glides in half a second.
const FASTEST_GLIDE: f64 = 0.4;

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

    /// Adds what comes out of the delay to `lane`.
    #[inline(always)]
    fn add_to(&mut self, span: Span, lane: &mut Block, [sound, low, shelved]: &mut [Block; 3]) {
        self.line.advance(span);
        self.line.read(self.delay, sound);
        self.line.prefetch(self.delay);
        self.filters[0].process(span, sound, low);
        sound.mix(low, self.gains[1].map(|bass| bass - 1.0));
        self.filters[1].process(span, sound, low);
        shelved.set_between(low, sound, self.gains[2]);
        lane.mix(shelved, self.gains[0]);
    }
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
    /// Each lane begins as a few echoes from one line, and then goes through a line of its own.
    spreader: Line,
    spreader_taps: [[(usize, f32); ECHOES]; LINES],
    diffuser: [(Line, usize); LINES],
    signs: [[f32; LINES]; 3],
    loops: Vec<Loop>,
    coherence: [OnePole; 2],
    lanes: Box<[Block; LINES]>,
    scratch: [Block; 3],
}

impl Reverb {
    pub fn new(rate_hz: f64) -> Self {
        // Each lane has its own share of the range, and a place in it by chance.
        let place = |stage: usize, lane: usize| {
            (lane as f64 + 0.5 + 0.45 * hash_noise(9 + stage as u64, lane as u64)) / LINES as f64
        };
        let spreader_tap = |lane: usize, echo: usize| {
            let share = (echo as f64 + place(4 + echo, lane * (2 * echo + 3) % LINES)) / ECHOES as f64;
            ((DIFFUSION_S[0] * rate_hz * share) as usize, sign(4 + echo, lane) / (ECHOES as f32).sqrt())
        };
        let diffuser_delay = |lane: usize| (DIFFUSION_S[1] * rate_hz * place(1, lane * 7 % LINES)) as usize;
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
            spreader: Line::new((DIFFUSION_S[0] * rate_hz) as usize, TICK),
            spreader_taps: std::array::from_fn(|lane| std::array::from_fn(|echo| spreader_tap(lane, echo))),
            diffuser: std::array::from_fn(diffuser_delay).map(|delay| (Line::new(delay, TICK), delay)),
            signs: std::array::from_fn(|stage| std::array::from_fn(|lane| sign(stage, lane))),
            loops: (0..LINES).map(new_loop).collect(),
            coherence: [OnePole::new(COHERENCE_HZ, rate_hz); 2],
            lanes: Box::default(),
            scratch: Default::default(),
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
        self.diffuser
            .iter_mut()
            .map(|part| &mut part.0)
            .chain([&mut self.spreader, &mut self.pre_delay.0])
            .for_each(Line::clear);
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
        vectorised(
            #[inline(always)]
            || {
                self.diffuse(span, sound.unwrap_or(&Block::SILENT));
                self.circulate(span);
                self.add_to_ears(span, gain, ears);
            },
        );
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
        // A whole number of samples, once it is there, takes no treble.
        let wanted = (decay.pre_delay_s * self.rate_hz).round().max(1.0);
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

    #[inline(always)]
    fn diffuse(&mut self, span: Span, sound: &Block) {
        let [dulled, waited, scaled] = &mut self.scratch;
        self.high_cut.process(span, sound, dulled);
        self.pre_delay.0.write(span, dulled);
        glide::read_cubic(&self.pre_delay.0, self.pre_delay.1, waited);
        scaled.set(waited, self.input_gain[0]);
        self.spreader.write(span, scaled);
        for (lane, taps) in self.lanes.iter_mut().zip(&self.spreader_taps) {
            *lane = Block::SILENT;
            for &(delay, gain) in taps {
                self.spreader.read(delay, waited);
                lane.mix(waited, Ramp::steady(gain));
            }
        }
        hadamard(&mut self.lanes, &self.signs[0]);
        for (lane, (line, _)) in self.lanes.iter().zip(&mut self.diffuser) {
            line.write(span, lane);
        }
        for (lane, (line, delay)) in self.lanes.iter_mut().zip(&self.diffuser) {
            line.read(*delay, lane);
            line.prefetch(*delay);
        }
        hadamard(&mut self.lanes, &self.signs[1]);
    }

    #[inline(always)]
    fn circulate(&mut self, span: Span) {
        for (lane, part) in self.lanes.iter_mut().zip(&mut self.loops) {
            part.add_to(span, lane, &mut self.scratch);
        }
        hadamard(&mut self.lanes, &self.signs[2]);
        for (lane, part) in self.lanes.iter().zip(&mut self.loops) {
            part.line.store(span, lane);
        }
    }

    /// Two independent lanes, as middle and side. The side loses its bass and the middle makes up for it.
    #[inline(always)]
    fn add_to_ears(&mut self, span: Span, gain: Ramp, [left, right]: &mut [Block; 2]) {
        let parts = [(5, SQRT_2 as f32 - 1.0, 1.0), (10, -1.0, -1.0)];
        for (filter, (lane, bass_change, right_sign)) in self.coherence.iter_mut().zip(parts) {
            filter.process(span, &self.lanes[lane], &mut self.scratch[0]);
            self.lanes[lane].mix(&self.scratch[0], Ramp::steady(bass_change));
            left.mix(&self.lanes[lane], gain);
            right.mix(&self.lanes[lane], gain.times(Ramp::steady(right_sign)));
        }
    }
}
