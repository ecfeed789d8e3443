//! The time that sound takes to arrive, on a delay that is exact at every sample.

use crate::dsp::{Block, Ramp, Step, glide};
use crate::engine::{Feed, Inlet};
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::motion::{Pace, Smoother};

const FURTHEST_M: f64 = 100.0;
/// A jump in distance becomes a glide at this speed, which bends the pitch by 23 % at most.
const FASTEST_M_PER_S: f64 = 80.0;

pub struct Doppler {
    pub inlet: Inlet,
    distance_m: Smoother,
    /// At the start and at the end of the tick. 32 bits would add noise to a long delay.
    delay_samples: [f64; 2],
    samples_per_m: f64,
}

impl Doppler {
    pub fn new(rate_hz: f64) -> Self {
        let samples_per_m = rate_hz / SPEED_OF_SOUND_M_PER_S;
        let inlet = Inlet::new(glide::line((FURTHEST_M * samples_per_m) as usize + 1), 0);
        Self { inlet, distance_m: Smoother::default(), delay_samples: [0.0; 2], samples_per_m }
    }

    /// Delays the `share` of the sound that the switch lets in, by way of `buffer`.
    #[inline(always)]
    pub fn process<'a>(
        &mut self,
        feed: Feed<'a>,
        share: Ramp,
        (distance_m, pace): (f64, &Pace),
        buffer: &'a mut Block,
    ) -> Feed<'a> {
        if self.inlet.can_skip(share) {
            return feed;
        }
        let Some(step) = self.inlet.admit(feed.weighted(share)) else { return feed };
        if step != Step::Continue {
            let distance_m = distance_m.min(FURTHEST_M);
            if step == Step::Wake {
                self.distance_m = Smoother::at(distance_m);
            }
            self.distance_m.step(distance_m, pace.range_for_speed(FASTEST_M_PER_S), pace);
            let delay = (self.distance_m.value() * self.samples_per_m - glide::LATENCY as f64).max(0.0);
            self.delay_samples = [if step == Step::Wake { delay } else { self.delay_samples[1] }, delay];
        }
        if self.delay_samples[0] == self.delay_samples[1] {
            let mut tap = <glide::Tap>::default();
            tap.update(Step::Wake, Some((self.delay_samples[1] as f32, 1.0)));
            *buffer = Block::SILENT;
            tap.add(&self.inlet.line, buffer);
        } else {
            glide::read_exact(feed.span, &self.inlet.line, self.delay_samples, buffer);
        }
        buffer.mix(feed.samples, feed.gain.times(share.complement()));
        Feed::of(feed.span, buffer)
    }
}
