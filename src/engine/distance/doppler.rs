//! The time that sound takes to arrive, on a delay that is exact at every sample.

use crate::dsp::{Activity, Block, Line, Span, Step, glide};
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::motion::{Pace, Smoother};

const FURTHEST_M: f64 = 100.0;
/// A faster flight is slowed to this speed, which bends the pitch by 23 % at most.
const FASTEST_M_PER_S: f64 = 80.0;

/// The sound that is on its way: a line for each signal of a source. Any number of [`Doppler`]s read it.
pub struct History {
    pub lines: Vec<Line>,
    pub activity: Activity,
}

impl History {
    pub fn new(signals: usize, rate_hz: f64) -> Self {
        let longest = (FURTHEST_M * rate_hz / SPEED_OF_SOUND_M_PER_S) as usize + 1;
        Self { lines: (0..signals).map(|_| glide::line(longest)).collect(), activity: Activity::default() }
    }

    pub fn tail_samples(&self) -> usize {
        self.lines[0].history()
    }

    /// Begins a span that is read `delay_samples` late at most. Returns whether the lines have to be written.
    #[inline(always)]
    pub fn begin(&mut self, span: Span, has_input: bool, delay_samples: f64) -> bool {
        if has_input && self.activity.is_resting() {
            self.lines.iter_mut().for_each(Line::clear);
        }
        // A sound is out once the delay, growing as fast as it can, has passed it.
        let tail = (delay_samples / (1.0 - FASTEST_M_PER_S / SPEED_OF_SOUND_M_PER_S)) as usize + glide::TAPS;
        self.activity.step(span, has_input, tail.min(self.tail_samples())).is_some()
    }
}

/// A read head on a [`History`].
#[derive(Default)]
pub struct Doppler {
    distance_m: Smoother,
    /// A tick ago, at the start and at the end of the tick. 32 bits would add noise to a long delay.
    delay_samples: [f64; 3],
}

impl Doppler {
    /// Without the few samples that the interpolator adds.
    #[inline(always)]
    pub fn delay_samples(&self) -> f64 {
        self.delay_samples[2]
    }

    /// Begins a tick.
    #[inline(always)]
    pub fn follow(&mut self, step: Step, distance_m: f64, pace: &Pace, rate_hz: f64) {
        let distance_m = distance_m.min(FURTHEST_M);
        if step == Step::Wake {
            self.distance_m = Smoother::at(distance_m);
        }
        self.distance_m.step(distance_m, pace.range_for_speed(FASTEST_M_PER_S), pace);
        let delay = (self.distance_m.value() * rate_hz * SPEED_OF_SOUND_M_PER_S.recip()
            - glide::LATENCY as f64)
            .max(0.0);
        let [_, before, start] = if step == Step::Wake { [delay; 3] } else { self.delay_samples };
        self.delay_samples = [before, start, delay];
    }

    #[inline(always)]
    pub fn read(&self, span: Span, line: &Line, output: &mut Block) {
        if self.delay_samples == [self.delay_samples[2]; 3] {
            let mut tap = <glide::Tap>::default();
            tap.update(Step::Wake, Some((self.delay_samples[2] as f32, 1.0)));
            *output = Block::SILENT;
            tap.add(line, output);
        } else {
            glide::read_exact(span, line, self.delay_samples, output);
        }
    }
}
