//! Late reverberation: the way into the network, and from it to the ears.

use std::f64::consts::SQRT_2;

use super::decay::Decay;
use super::network::Network;
use crate::dsp::harmonics::{CHANNELS, TO_SN3D};
use crate::dsp::simd::vectorised;
use crate::dsp::{Block, Line, Numerators, OnePole, Ramp, Span, Step, TICK, TwoPoles, glide};
use crate::motion::{Pace, Smoother};
use crate::params::Param;

/// Round a head in a diffuse field, the ears' coherence is close to `1 / (1 + (f / 290 Hz)⁴)`.
const COHERENCE_HZ: f64 = 290.0;
/// For that, the side loses its bass and the middle makes up for it: 1.682 is 2 to the power of 3/4.
const MIDDLE_AND_SIDE: Numerators = [[1.0, 1.0], [1.682, 0.0], [SQRT_2 as f32, 0.0]];
/// The longest pre-delay glides in half a second.
const FASTEST_GLIDE: f64 = 0.4;

/// All that the reverberation depends on in a tick.
pub struct Tail {
    pub decay: Decay,
    pub song_s: f64,
}

pub struct Reverb {
    /// The share of the tail that is still to come; 0 at rest.
    remaining: f64,
    heard_in_tick: bool,
    rate_hz: f64,
    decay: Decay,
    tail_share_per_tick: f64,
    pace: Pace,
    waiting: Line,
    pre_delay: Ramp,
    pre_delay_samples: Smoother,
    high_cut: OnePole,
    network: Network,
    coherence: TwoPoles,
}

impl Reverb {
    pub fn new(rate_hz: f64) -> Self {
        let mut coherence = TwoPoles::default();
        coherence.set(Step::Wake, COHERENCE_HZ, SQRT_2, rate_hz);
        coherence.hold(Step::Advance);
        Self {
            remaining: 0.0,
            heard_in_tick: false,
            rate_hz,
            decay: Decay::default(),
            tail_share_per_tick: 0.0,
            pace: Pace::new(rate_hz),
            waiting: glide::line((f64::from(Param::PreDelay.limits().1) / 1e3 * rate_hz) as usize + 1),
            pre_delay: Ramp::default(),
            pre_delay_samples: Smoother::default(),
            high_cut: OnePole::default(),
            network: Network::new(rate_hz),
            coherence,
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
        self.waiting.clear();
        self.high_cut.clear();
        self.network.clear();
        self.coherence.clear();
    }

    /// Asks the cache for one of so many `parts` of what `span` will read.
    #[inline(always)]
    pub fn prefetch(&self, span: Span, part: usize, parts: usize) {
        if span.begins_tick() && !self.is_resting() {
            self.network.prefetch(part, parts);
        }
    }

    /// Adds reverberation with the energy of `sound`, whatever the decay time, to the ears and to any AmbiX field, each times
    /// its gain.
    pub fn render(
        &mut self,
        span: Span,
        sound: Option<&Block>,
        tail: &Tail,
        (gain, ears): (Ramp, &mut [Block; 2]),
        field: Option<(Ramp, &mut [Block; CHANNELS])>,
    ) {
        if self.is_resting() {
            self.follow(Step::Wake, tail);
        } else if span.begins_tick() {
            self.follow(Step::Advance, tail);
        }
        if sound.is_some() {
            (self.remaining, self.heard_in_tick) = (1.0, true);
        }
        vectorised(
            #[inline(always)]
            || {
                let mut entering = Block::SILENT;
                self.high_cut.process(span, sound.unwrap_or(&Block::SILENT), &mut entering);
                self.waiting.write(span, &entering);
                self.waiting.prefetch(0);
                match self.pre_delay {
                    Ramp { from, to } if from == to && to.fract() == 0.0 => {
                        entering.0 = *self.waiting.delayed(to as usize)
                    }
                    gliding => glide::read_cubic(&self.waiting, gliding, &mut entering),
                }
                let mut tails = self.network.render(span, &entering);
                self.coherence.process(span, MIDDLE_AND_SIDE, &mut tails);
                for (ear, side) in ears.iter_mut().zip([1.0, -1.0]) {
                    ear.mix(&tails[0], gain);
                    ear.mix(&tails[1], gain.times(Ramp::steady(side)));
                }
                if let Some((gain, field)) = field {
                    self.add_field(span, gain, field);
                }
            },
        );
        if span.ends_tick() && !std::mem::take(&mut self.heard_in_tick) {
            self.remaining -= self.tail_share_per_tick;
            if self.is_resting() {
                self.clear();
            }
        }
    }

    #[inline(never)]
    fn add_field(&mut self, span: Span, gain: Ramp, field: &mut [Block; CHANNELS]) {
        for ((channel, tail), level) in field.iter_mut().zip(&self.network.diffuse_field(span)).zip(TO_SN3D) {
            channel.mix(tail, gain.times(Ramp::steady(level)));
        }
    }

    fn follow(&mut self, step: Step, Tail { decay, song_s }: &Tail) {
        let has_changed = std::mem::replace(&mut self.decay, *decay) != *decay || step == Step::Wake;
        self.network.follow(step, decay, has_changed, *song_s);
        if has_changed {
            self.high_cut.set_corner(decay.high_cut_hz, self.rate_hz);
            self.tail_share_per_tick = TICK as f64 / (decay.tail_s() * self.rate_hz);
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
        self.pre_delay.advance(self.pre_delay_samples.value() as f32, step == Step::Wake);
    }
}
