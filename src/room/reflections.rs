//! Image sources to second order, each on a gliding delay, encoded into an Ambisonic field.

use std::f64::consts::PI;

use super::shape::{FIRST_ORDER, IMAGES, Shape};
use crate::dsp::echoes::{Arrivals, Echoes};
use crate::dsp::harmonics::Field;
use crate::dsp::kernels::vectorised;
use crate::dsp::{Activity, Block, Line, OnePole, Span, Step, TICK, glide};
use crate::geometry::{Orientation, SPEED_OF_SOUND_M_PER_S, Vector};
use crate::motion::{LOUDEST_DISTANCE_M, Pace, Smoothers};

/// When the source or a wall jumps, each reflection's path changes no faster than this.
const FASTEST_M_PER_S: f64 = 34.0;

/// All that the reflections depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint {
    pub shape: Shape,
    /// In metres from the listener, along the room's axes.
    pub source: Vector,
    pub head: Orientation,
    /// What one wall leaves of the amplitude.
    pub wall_gain: f64,
    pub high_cut_hz: f64,
    /// How much earlier the direct sound leaves its engine than a sound leaves the decoder.
    pub lead_samples: f64,
}

pub struct Reflections {
    pub activity: Activity,
    rate_hz: f64,
    line: Line,
    state: Box<State>,
}

/// What only a running room needs.
#[derive(Default)]
struct State {
    viewpoint: Option<Viewpoint>,
    high_cut: OnePole,
    wanted_delays: [f64; IMAGES],
    delays: Smoothers<IMAGES>,
    arrivals: Arrivals<IMAGES>,
    echoes: Echoes<IMAGES>,
}

impl Reflections {
    pub fn new(rate_hz: f64) -> Self {
        let longest = (Shape::longest_detour_m() / SPEED_OF_SOUND_M_PER_S * rate_hz) as usize + 1;
        Self { activity: Activity::default(), rate_hz, line: glide::line(longest), state: Box::default() }
    }

    pub fn tail_samples(&self) -> usize {
        // The high cut is 140 dB down after 2 ms.
        self.line.history() + (0.002 * self.rate_hz) as usize
    }

    pub fn reset(&mut self) {
        if self.activity.stop() {
            self.state.high_cut.clear();
            self.line.clear();
        }
    }

    /// Hands the field of reflections of `sound` at 1 m to `take`, until they have ended.
    #[inline(always)]
    pub fn render(
        &mut self,
        span: Span,
        sound: Option<&Block>,
        pace: &Pace,
        viewpoint: impl FnOnce() -> Viewpoint,
        take: impl FnOnce(&Field),
    ) {
        let Some(step) = self.activity.step(span, sound.is_some(), self.tail_samples()) else { return };
        let viewpoint = (step != Step::Continue).then(viewpoint);
        vectorised(
            #[inline(always)]
            || {
                let state = &mut *self.state;
                if let Some(viewpoint) = viewpoint {
                    state.follow(step, viewpoint, pace, self.rate_hz);
                }
                let (mut dulled, mut field) = (Block::SILENT, Field::default());
                state.high_cut.process(span, sound.unwrap_or(&Block::SILENT), &mut dulled);
                self.line.write(span, &dulled);
                self.line.prefetch(0);
                state.echoes.gather(&self.line, &mut field);
                take(&field);
            },
        );
    }
}

impl State {
    #[inline(always)]
    fn follow(&mut self, step: Step, viewpoint: Viewpoint, pace: &Pace, rate_hz: f64) {
        let before = self.viewpoint.replace(viewpoint);
        if before.is_none_or(|before| before.high_cut_hz != viewpoint.high_cut_hz) {
            self.high_cut.set_corner(viewpoint.high_cut_hz, rate_hz);
        }
        if before != Some(viewpoint) {
            self.place_images(&viewpoint, rate_hz);
        }
        if step == Step::Wake {
            self.delays = Smoothers::at(self.wanted_delays);
        }
        let furthest = FASTEST_M_PER_S / SPEED_OF_SOUND_M_PER_S * TICK as f64;
        self.delays.step(&self.wanted_delays, furthest, pace);
        for (delay, &samples) in self.arrivals[0].iter_mut().zip(self.delays.values()) {
            *delay = samples as f32;
        }
        self.echoes.follow(step, &self.arrivals);
    }

    #[inline(always)]
    fn place_images(&mut self, viewpoint: &Viewpoint, rate_hz: f64) {
        // A source beyond the walls reflects from where its line of sight meets them, and fades with distance.
        // As it goes on, that place draws back by a fifth, so that the near wall does not colour it.
        let inside = viewpoint.shape.share_inside(viewpoint.source);
        let source = viewpoint.source * (inside * (0.8 + 0.2 * inside * inside));
        let (direct_m, samples_per_m) = (source.length(), rate_hz / SPEED_OF_SOUND_M_PER_S);
        // The high cut puts off the peak of a click by about a sample.
        let filter_samples = (rate_hz / (2.0 * PI * viewpoint.high_cut_hz)).min(1.8e-5 * rate_hz);
        let early = viewpoint.lead_samples + filter_samples;
        let mut losses = [(inside * viewpoint.wall_gain * viewpoint.wall_gain) as f32; IMAGES];
        losses[..FIRST_ORDER].fill((inside * viewpoint.wall_gain) as f32);
        let [right, ahead, up] =
            [viewpoint.head.right, viewpoint.head.ahead, viewpoint.head.up].map(Vector::single);
        let ([xs, ys, zs], [_, gains, rights, aheads, ups]) =
            (viewpoint.shape.images(source), &mut self.arrivals);
        for image in 0..IMAGES {
            let (x, y, z) = (xs[image], ys[image], zs[image]);
            let distance_m = (x * x + y * y + z * z + 1e-9).sqrt();
            self.wanted_delays[image] = ((distance_m - direct_m) * samples_per_m - early).max(1.0);
            let [x, y, z, distance_m] = [x as f32, y as f32, z as f32, distance_m as f32];
            let along = |axis: [f32; 3]| (x * axis[0] + y * axis[1] + z * axis[2]) * distance_m.recip();
            gains[image] = losses[image] / distance_m.max(LOUDEST_DISTANCE_M as f32);
            (rights[image], aheads[image], ups[image]) = (along(right), along(ahead), along(up));
        }
    }
}
