//! A feedback delay network whose response is one exponential decay from its start.
//!
//! A click enters all sixteen lines as a burst of echoes. The lines are about equally long, so the burst stays
//! together as it goes round, and taps at even steps along them lay its sixteen versions end to end. Every
//! delay, in the burst and before each tap too, has the loss that goes with its length.

use super::decay::{Decay, Losses, TRIP_S};
use super::drift::Drift;
use crate::dsp::math::hash_noise;
use crate::dsp::mixing::{Matrix, hadamard};
use crate::dsp::{Block, Line, OnePole, Ramp, Shelves, Span, Step, TICK};

const LINES: usize = 16;
const ECHOES: usize = 6;
/// Two steps between the taps of one output, so that the bursts overlap evenly.
const BURST_S: f64 = TRIP_S / 4.0;
/// How far the lines' lengths differ from their mean.
const SPREAD: f64 = 0.08;
/// Chosen among a few for the evenness of the spectrum.
const SEED: u64 = 11;

/// The taps in an order that no row of the Hadamard matrix follows, so that the early ones have no direction.
const SCATTERED: [usize; LINES] = [0, 7, 10, 13, 3, 12, 5, 14, 9, 2, 15, 4, 6, 11, 1, 8];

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
    echo_gains: Matrix<ECHOES, 1>,
}

#[derive(Default)]
struct Output {
    gains: Matrix<{ LINES / 2 }, 3>,
    low_passes: [OnePole; 2],
}

pub struct Network {
    entry: Line,
    entry_gain: [Ramp; 1],
    is_moving: bool,
    lanes: Box<[Lane; LINES]>,
    /// The losses of what comes round.
    shelves: Shelves<16>,
    outputs: [Output; 2],
    /// The losses of the taps, where each is an output of its own.
    tap_shelves: Shelves<16>,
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
                echo_gains: Matrix::default(),
            }
        };
        let burst = ((BURST_S * rate_hz) as usize).next_multiple_of(TICK);
        Self {
            entry: Line::for_filter(burst),
            entry_gain: Default::default(),
            is_moving: false,
            lanes: Box::new(std::array::from_fn(lane)),
            shelves: Shelves::default(),
            outputs: Default::default(),
            tap_shelves: Shelves::default(),
            drift: Drift::default(),
            rate_hz,
        }
    }

    pub fn clear(&mut self) {
        self.entry.clear();
        self.lanes.iter_mut().for_each(|lane| lane.line.clear());
        self.shelves.clear();
        self.tap_shelves.clear();
        self.outputs.iter_mut().flat_map(|output| &mut output.low_passes).for_each(OnePole::clear);
    }

    /// Begins a tick.
    pub fn follow(&mut self, step: Step, decay: &Decay, has_changed: bool, song_s: f64) {
        self.drift.follow(step, decay.drift(), song_s, self.rate_hz);
        let was_moving = std::mem::replace(&mut self.is_moving, has_changed);
        if has_changed {
            self.design(step, &Losses::new(decay, self.rate_hz));
        } else if was_moving {
            step.glide(&mut self.entry_gain, None);
            self.shelves.hold();
            self.tap_shelves.hold();
            self.lanes.iter_mut().for_each(|lane| lane.echo_gains.update(step, None));
            self.outputs.iter_mut().for_each(|output| output.gains.update(step, None));
        }
    }

    fn design(&mut self, step: Step, losses: &Losses) {
        let (mut entering, mut returning, mut loops) = (0.0, 0.0, [[0.0; 3]; LINES]);
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            // The quarter makes up for the Hadamard matrix.
            let echoes = lane.echo_delays.map(|delay| losses.kept(delay));
            loops[index] = losses.of_loop(lane.delay).map(|weight| 0.25 * sign(ECHOES, index) * weight);
            lane.echo_gains
                .update(step, Some(&[std::array::from_fn(|echo| 0.25 * sign(echo, index) * echoes[echo])]));
            entering += echoes.iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
            returning += losses.kept(lane.delay).powi(2) / LINES as f32;
        }
        let (tone, mut leaving) = (losses.tone(), [0.0; 2]);
        for (index, lane) in self.lanes.iter().enumerate() {
            leaving[index % 2] += losses.kept(lane.tap_delay).powi(2);
        }
        let taps: [[f32; 3]; LINES] = std::array::from_fn(|lane| {
            let gain = sign(8, lane) * (leaving[0] / leaving[lane % 2]).sqrt();
            losses.of_tap(self.lanes[lane].tap_delay, tone).map(|weight| weight * gain)
        });
        for (side, output) in self.outputs.iter_mut().enumerate() {
            let gains = std::array::from_fn(|part| std::array::from_fn(|tap| taps[2 * tap + side][part]));
            output.gains.update(step, Some(&gains));
        }
        self.tap_shelves.follow(step, losses.corners, &SCATTERED.map(|lane| taps[lane]));
        // The level is set on the way in, so that a change of Decay leaves what already rings as loud as it was.
        step.glide(&mut self.entry_gain, Some([(0.5 * (1.0 - returning) / (entering * leaving[0])).sqrt()]));
        let models = losses.corners.map(OnePole::warped);
        self.shelves.follow(step, losses.corners, &loops);
        for output in &mut self.outputs {
            output.low_passes.iter_mut().zip(&models).for_each(|(filter, model)| filter.tune_like(model));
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

    /// What has come round is known for the whole tick when that begins. Until its turn, it waits in the lines.
    #[inline(always)]
    fn come_round(&mut self, span: Span, sounds: &mut [Block; LINES]) {
        if !span.begins_tick() {
            return sounds
                .iter_mut()
                .zip(&*self.lanes)
                .for_each(|(sound, lane)| sound.0 = *lane.line.delayed(0));
        }
        let mut returned = [&Block::SILENT.0; LINES];
        for (returned, lane) in returned.iter_mut().zip(&mut *self.lanes) {
            lane.line.advance(span);
            *returned = lane.line.delayed(lane.delay);
        }
        self.shelves.process(&returned, sounds);
        if !span.ends_tick() {
            self.lanes.iter_mut().zip(sounds).for_each(|(lane, sound)| lane.line.store(Span::WHOLE, sound));
        }
    }

    /// After [`Self::render`]: sixteen unrelated tails, each with the energy of both of its own.
    #[inline(always)]
    pub fn diffuse_field(&mut self, span: Span) -> [Block; LINES] {
        let taps = SCATTERED.map(|lane| self.lanes[lane].line.delayed(self.lanes[lane].tap_delay));
        let mut tails = [Block::SILENT; LINES];
        self.tap_shelves.process_until(span, &taps, &mut tails);
        hadamard(&mut tails);
        tails
    }

    /// Two unrelated tails, each with half the energy of `sound`.
    #[inline(always)]
    pub fn render(&mut self, span: Span, sound: &Block) -> [Block; 2] {
        let (mut mixed, mut low) = ([Block::SILENT; LINES], Block::SILENT);
        self.come_round(span, &mut mixed);
        low.set(sound, self.entry_gain[0]);
        self.entry.write(span, &low);
        let (burst, entered) = (self.entry.history(), self.entry.filter_window(self.entry.history()));
        for (lane, mixed) in self.lanes.iter().zip(&mut mixed) {
            let mut echoes = [&sound.0; ECHOES];
            for (echo, &delay) in echoes.iter_mut().zip(&lane.echo_delays) {
                *echo = entered[burst - delay..].first_chunk().unwrap_or(echo);
            }
            lane.echo_gains.mix(&echoes, std::array::from_mut(mixed));
        }
        hadamard(&mut mixed);
        self.drift.turn(&mut mixed);
        for (lane, mixed) in self.lanes.iter_mut().zip(&mixed) {
            lane.line.store(span, mixed);
        }
        let mut tails = [Block::SILENT; 2];
        for (side, (output, tail)) in self.outputs.iter_mut().zip(&mut tails).enumerate() {
            let (mut taps, mut parts) = ([&sound.0; LINES / 2], [Block::SILENT; 3]);
            for (tap, lane) in taps.iter_mut().zip(self.lanes[side..].iter().step_by(2)) {
                *tap = lane.line.delayed(lane.tap_delay);
            }
            output.gains.mix(&taps, &mut parts);
            *tail = parts[0];
            for (filter, part) in output.low_passes.iter_mut().zip(&parts[1..]) {
                filter.process(span, part, &mut low);
                tail.mix(&low, Ramp::ONE);
            }
        }
        tails
    }
}
