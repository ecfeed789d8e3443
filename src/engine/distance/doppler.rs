//! The time that sound takes to arrive, on a delay that is exact at every sample.

use crate::dsp::{Block, Ramp, Step, glide};
use crate::engine::{Feed, Inlet};
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::motion::{Pace, Smoother};

const FURTHEST_M: f64 = 100.0;
/// A faster flight is slowed to this speed, which bends the pitch by 23 % at most.
const FASTEST_M_PER_S: f64 = 80.0;

#[derive(Clone, Copy)]
pub struct Flight {
    /// How much of the sound the switch lets in.
    pub share: Ramp,
    pub distance_m: f64,
}

impl Flight {
    pub fn seconds(self) -> f64 {
        f64::from(self.share.to) * self.distance_m.min(FURTHEST_M) / SPEED_OF_SOUND_M_PER_S
    }
}

pub struct Doppler {
    pub inlet: Inlet,
    distance_m: Smoother,
    /// A tick ago, at the start and at the end of the tick. 32 bits would add noise to a long delay.
    delay_samples: [f64; 3],
    samples_per_m: f64,
}

impl Doppler {
    pub fn new(rate_hz: f64) -> Self {
        let samples_per_m = rate_hz / SPEED_OF_SOUND_M_PER_S;
        let inlet = Inlet::new(glide::line((FURTHEST_M * samples_per_m) as usize + 1), 0);
        Self { inlet, distance_m: Smoother::default(), delay_samples: [0.0; 3], samples_per_m }
    }

    /// Delays the sound, by way of `buffer`.
    #[inline(always)]
    pub fn process<'a>(
        &mut self,
        feed: Feed<'a>,
        flight: Flight,
        pace: &Pace,
        buffer: &'a mut Block,
    ) -> Feed<'a> {
        let Flight { share, distance_m } = flight;
        if self.inlet.can_skip(share) {
            return feed;
        }
        // A sound is out once the delay, growing as fast as it can, has passed it.
        let delay = (distance_m.min(FURTHEST_M) * self.samples_per_m).max(self.delay_samples[2]);
        let tail_samples = (delay / (1.0 - FASTEST_M_PER_S / SPEED_OF_SOUND_M_PER_S)) as usize + glide::TAPS;
        let Some(step) = self.inlet.admit_for(feed.weighted(share), tail_samples) else { return feed };
        if step != Step::Continue {
            let distance_m = distance_m.min(FURTHEST_M);
            if step == Step::Wake {
                self.distance_m = Smoother::at(distance_m);
            }
            self.distance_m.step(distance_m, pace.range_for_speed(FASTEST_M_PER_S), pace);
            let delay = (self.distance_m.value() * self.samples_per_m - glide::LATENCY as f64).max(0.0);
            let [_, before, start] = if step == Step::Wake { [delay; 3] } else { self.delay_samples };
            self.delay_samples = [before, start, delay];
        }
        if self.delay_samples == [self.delay_samples[2]; 3] {
            let mut tap = <glide::Tap>::default();
            tap.update(Step::Wake, Some((self.delay_samples[2] as f32, 1.0)));
            *buffer = Block::SILENT;
            tap.add(&self.inlet.line, buffer);
        } else {
            glide::read_exact(feed.span, &self.inlet.line, self.delay_samples, buffer);
        }
        if self.inlet.is_resting() {
            self.inlet.line.clear();
            self.delay_samples = [0.0; 3];
        }
        buffer.mix(feed.samples, feed.gain.times(share.complement()));
        Feed::of(feed.span, buffer)
    }
}
