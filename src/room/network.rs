//! A feedback delay network whose response is one exponential decay from its start.
//!
//! A click enters all sixteen lines as a burst of echoes. The lines are about equally long, so the burst stays
//! together as it goes round, and taps at even steps along them lay its sixteen versions end to end. Every
//! delay, in the burst and before each tap too, has the loss that goes with its length.

use super::decay::{Decay, Losses, TRIP_S};
use super::drift::Drift;
use crate::dsp::math::hash_noise;
use crate::dsp::mixing::{Matrix, hadamard};
use crate::dsp::{Block, Line, OnePole, Ramp, Span, Step, TICK};

const LINES: usize = 16;
const ECHOES: usize = 6;
/// Two steps between the taps of one output, so that the bursts overlap evenly.
const BURST_S: f64 = TRIP_S / 4.0;
/// How far the lines' lengths differ from their mean.
const SPREAD: f64 = 0.08;
/// Chosen among a few for the evenness of the spectrum.
const SEED: u64 = 11;

/// A number from 0 to 1.
fn chance(purpose: usize, lane: usize) -> f64 {
    0.5 + 0.5 * hash_noise(64 * SEED + purpose as u64, lane as u64)
}

fn sign(purpose: usize, lane: usize) -> f32 {
    if chance(32 + purpose, lane) < 0.5 { -1.0 } else { 1.0 }
}

/// Each lane gets its own sixteenth of the way from 0 to 1, and a place in it by chance.
fn place(purpose: usize, lane: usize) -> f64 {
    let rank = (0..LINES).filter(|&other| chance(purpose, other) < chance(purpose, lane)).count();
    (rank as f64 + chance(16 + purpose, lane)) / LINES as f64
}

struct Lane {
    line: Line,
    delay: usize,
    echo_delays: [usize; ECHOES],
    tap_delay: usize,
    /// Of what has come round, its two low-passes and the echoes.
    gains: Matrix<{ 3 + ECHOES }, 1>,
    low_passes: [OnePole; 2],
}

#[derive(Default)]
struct Output {
    gains: Matrix<{ LINES / 2 }, 3>,
    low_passes: [OnePole; 2],
}

pub struct Network {
    entry: Line,
    entry_gain: [Ramp; 1],
    lanes: Vec<Lane>,
    outputs: [Output; 2],
    drift: Drift,
    rate_hz: f64,
}

impl Network {
    pub fn new(rate_hz: f64) -> Self {
        let lane = |lane: usize| {
            let delay = (TRIP_S * rate_hz * (1.0 + SPREAD * (2.0 * place(ECHOES, lane) - 1.0))) as usize;
            let echo = |echo: usize| {
                (BURST_S * rate_hz * (echo as f64 + place(echo, lane)) / ECHOES as f64) as usize
            };
            let tap_delay =
                (TRIP_S * rate_hz * (lane as f64 + 0.2 * chance(8, lane)) / LINES as f64) as usize;
            Lane {
                // What has come round is read before the tick is stored, so the two can share their memory.
                line: Line::new((delay - TICK).max(tap_delay), TICK),
                delay,
                echo_delays: std::array::from_fn(echo),
                tap_delay,
                gains: Matrix::default(),
                low_passes: Default::default(),
            }
        };
        Self {
            entry: Line::new((BURST_S * rate_hz) as usize, TICK),
            entry_gain: Default::default(),
            lanes: (0..LINES).map(lane).collect(),
            outputs: Default::default(),
            drift: Drift::default(),
            rate_hz,
        }
    }

    pub fn clear(&mut self) {
        self.entry.clear();
        self.lanes.iter_mut().for_each(|lane| lane.line.clear());
        self.low_passes().flatten().for_each(OnePole::clear);
    }

    fn low_passes(&mut self) -> impl Iterator<Item = &mut [OnePole; 2]> {
        let outputs = self.outputs.iter_mut().map(|output| &mut output.low_passes);
        self.lanes.iter_mut().map(|lane| &mut lane.low_passes).chain(outputs)
    }

    /// Begins a tick.
    pub fn follow(&mut self, step: Step, decay: &Decay, has_changed: bool, song_s: f64) {
        self.drift.follow(step, decay.drift(), song_s, self.rate_hz);
        if has_changed {
            return self.design(step, &Losses::new(decay, self.rate_hz));
        }
        step.glide(&mut self.entry_gain, None);
        self.lanes.iter_mut().for_each(|lane| lane.gains.update(step, None));
        self.outputs.iter_mut().for_each(|output| output.gains.update(step, None));
    }

    fn design(&mut self, step: Step, losses: &Losses) {
        let (mut entering, mut returning) = (0.0, 0.0);
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let (weights, echoes) =
                (losses.of_loop(lane.delay), lane.echo_delays.map(|delay| losses.kept(delay)));
            // The quarter makes up for the Hadamard matrix.
            let gain = |at: usize| match at.checked_sub(weights.len()) {
                None => 0.25 * sign(ECHOES, index) * weights[at],
                Some(echo) => 0.25 * sign(echo, index) * echoes[echo],
            };
            lane.gains.update(step, Some(&[std::array::from_fn(gain)]));
            entering += echoes.iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
            returning += losses.kept(lane.delay).powi(2) / LINES as f32;
        }
        let (tone, mut leaving) = (losses.tone(), [0.0; 2]);
        for (index, lane) in self.lanes.iter().enumerate() {
            leaving[index % 2] += losses.kept(lane.tap_delay).powi(2);
        }
        for (side, output) in self.outputs.iter_mut().enumerate() {
            let taps: [[f32; 3]; LINES / 2] = std::array::from_fn(|tap| {
                let gain = sign(8, 2 * tap + side) * (leaving[0] / leaving[side]).sqrt();
                losses.of_tap(self.lanes[2 * tap + side].tap_delay, tone).map(|weight| weight * gain)
            });
            output.gains.update(step, Some(&std::array::from_fn(|part| taps.map(|weights| weights[part]))));
        }
        // The level is set on the way in, so that a change of Decay leaves what already rings as loud as it was.
        step.glide(&mut self.entry_gain, Some([(0.5 * (1.0 - returning) / (entering * leaving[0])).sqrt()]));
        let models = losses.corners.map(OnePole::warped);
        for filters in self.low_passes() {
            filters.iter_mut().zip(&models).for_each(|(filter, model)| filter.tune_like(model));
        }
    }

    /// Asks the cache for one of so many `parts` of what the next tick will read.
    #[inline(always)]
    pub fn prefetch(&self, part: usize, parts: usize) {
        for lane in &self.lanes[part * LINES / parts..(part + 1) * LINES / parts] {
            lane.line.prefetch(lane.delay);
            lane.line.prefetch(lane.tap_delay);
        }
    }

    /// Two unrelated tails, each with half the energy of `sound`.
    #[inline(always)]
    pub fn render(&mut self, span: Span, sound: &Block) -> [Block; 2] {
        let (mut mixed, mut lows) = ([Block::SILENT; LINES], [Block::SILENT; 2]);
        lows[0].set(sound, self.entry_gain[0]);
        self.entry.write(span, &lows[0]);
        for (lane, mixed) in self.lanes.iter_mut().zip(&mut mixed) {
            lane.line.advance(span);
            let returned = lane.line.delayed(lane.delay);
            OnePole::process_all(&mut lane.low_passes, span, returned, &mut lows);
            let mut inputs = [returned; 3 + ECHOES];
            (inputs[1], inputs[2]) = (&lows[0], &lows[1]);
            for (input, &delay) in inputs[3..].iter_mut().zip(&lane.echo_delays) {
                *input = self.entry.delayed(delay);
            }
            lane.gains.mix(&inputs, std::array::from_mut(mixed));
        }
        hadamard(&mut mixed);
        self.drift.turn(&mut mixed);
        for (lane, mixed) in self.lanes.iter_mut().zip(&mixed) {
            lane.line.store(span, mixed);
        }
        let (mut tails, mut parts) = ([Block::SILENT; 2], [Block::SILENT; 3]);
        for (side, (output, tail)) in self.outputs.iter_mut().zip(&mut tails).enumerate() {
            let mut taps = [&sound.0; LINES / 2];
            for (tap, lane) in taps.iter_mut().zip(self.lanes[side..].iter().step_by(2)) {
                *tap = lane.line.delayed(lane.tap_delay);
            }
            output.gains.mix(&taps, &mut parts);
            *tail = parts[0];
            for (filter, part) in output.low_passes.iter_mut().zip(&parts[1..]) {
                filter.process(span, part, &mut lows[0]);
                tail.mix(&lows[0], Ramp::ONE);
            }
        }
        tails
    }
}
