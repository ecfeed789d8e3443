//! Image sources to second order, each on a gliding delay, encoded into an Ambisonic field.

use std::f64::consts::PI;

use super::shape::{IMAGES, Shape, order};
use crate::dsp::harmonics::{Field, Gains, encode, harmonics};
use crate::dsp::kernels::vectorised;
use crate::dsp::{Activity, Block, Line, OnePole, Ramp, Span, Step, glide};
use crate::geometry::{Orientation, SPEED_OF_SOUND_M_PER_S, Vector};
use crate::motion::{LOUDEST_DISTANCE_M, Pace, Smoother};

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
    viewpoint: Option<Viewpoint>,
    high_cut: OnePole,
    line: Line,
    pace: Pace,
    /// How far away the place of reflection is, and the share of the sound that gets there.
    reach: [Smoother; 2],
    reach_arrived: bool,
    wanted_delays: [f64; IMAGES],
    smoothers: [Smoother; IMAGES],
    delays: [Ramp; IMAGES],
    /// At the start and at the end of the tick.
    gains: Box<[[Gains; IMAGES]; 2]>,
    sounds: Box<[Block; IMAGES]>,
    field: Box<Field>,
}

impl Reflections {
    pub fn new(rate_hz: f64) -> Self {
        let longest = (Shape::longest_detour_m() / SPEED_OF_SOUND_M_PER_S * rate_hz) as usize + 1;
        Self {
            activity: Activity::default(),
            rate_hz,
            viewpoint: None,
            high_cut: OnePole::default(),
            line: glide::line(longest),
            pace: Pace::new(rate_hz),
            reach: Default::default(),
            reach_arrived: false,
            wanted_delays: [0.0; IMAGES],
            smoothers: Default::default(),
            delays: Default::default(),
            gains: Default::default(),
            sounds: Box::default(),
            field: Box::default(),
        }
    }

    pub fn tail_samples(&self) -> usize {
        // The high cut is 140 dB down after 2 ms.
        self.line.history() + (0.002 * self.rate_hz) as usize
    }

    pub fn reset(&mut self) {
        if self.activity.stop() {
            self.high_cut.clear();
            self.line.clear();
        }
    }

    /// The field of reflections of `sound` at 1 m, or `None` once they have ended.
    pub fn render(
        &mut self,
        span: Span,
        sound: Option<&Block>,
        viewpoint: impl FnOnce() -> Viewpoint,
    ) -> Option<&Field> {
        let step = self.activity.step(span, sound.is_some(), self.tail_samples())?;
        if step != Step::Continue {
            self.follow(step, viewpoint());
        }
        vectorised(
            #[inline(always)]
            || {
                self.high_cut.process(span, sound.unwrap_or(&Block::SILENT), &mut self.sounds[0]);
                self.line.write(span, &self.sounds[0]);
                for (image, sound) in self.sounds.iter_mut().enumerate() {
                    glide::read_cubic(&self.line, self.delays[image], sound);
                    self.line.prefetch(self.delays[image].to as usize);
                }
            },
        );
        encode(&*self.sounds, &self.gains[0], &self.gains[1], &mut self.field);
        Some(&self.field)
    }

    fn follow(&mut self, step: Step, viewpoint: Viewpoint) {
        self.gains[0] = self.gains[1];
        let before = self.viewpoint.replace(viewpoint);
        if before.is_none_or(|before| before.high_cut_hz != viewpoint.high_cut_hz) {
            self.high_cut.set_corner(viewpoint.high_cut_hz, self.rate_hz);
        }
        if before != Some(viewpoint) || !self.reach_arrived {
            self.follow_source(step, &viewpoint);
            vectorised(
                #[inline(always)]
                || self.place_images(&viewpoint),
            );
        }
        if step == Step::Wake {
            (self.gains[0], self.smoothers) = (self.gains[1], self.wanted_delays.map(Smoother::at));
        }
        let range = self.pace.range_for_speed(FASTEST_M_PER_S / SPEED_OF_SOUND_M_PER_S * self.rate_hz);
        for ((delay, smoother), wanted) in
            self.delays.iter_mut().zip(&mut self.smoothers).zip(self.wanted_delays)
        {
            smoother.step(wanted, range, &self.pace);
            delay.advance(smoother.value() as f32, step == Step::Wake);
        }
    }

    /// A source beyond the walls reflects from where its line of sight meets them, and fades with distance.
    /// As it goes on, that place draws back by a fifth, so that the near wall does not colour it.
    fn follow_source(&mut self, step: Step, viewpoint: &Viewpoint) {
        let inside = viewpoint.shape.share_inside(viewpoint.source);
        let targets = [viewpoint.source.length() * inside * (0.8 + 0.2 * inside.powi(8)), inside];
        if step == Step::Wake {
            self.reach = targets.map(Smoother::at);
        }
        // Rounds the corner that these turn at the wall.
        self.reach_arrived = self.reach[0].step(targets[0], 40.0, &self.pace)
            & self.reach[1].step(targets[1], 1.0, &self.pace);
    }

    #[inline(always)]
    fn place_images(&mut self, viewpoint: &Viewpoint) {
        let [direct_m, inside] = self.reach.map(|smoother| smoother.value());
        let source = viewpoint.source.unit().unwrap_or_default() * direct_m;
        let samples_per_m = self.rate_hz / SPEED_OF_SOUND_M_PER_S;
        // The high cut puts off the peak of a click by about a sample.
        let filter_samples = (self.rate_hz / (2.0 * PI * viewpoint.high_cut_hz)).min(1.8e-5 * self.rate_hz);
        for (index, image) in viewpoint.shape.images(source).into_iter().enumerate() {
            let (distance_m, walls) = (image.length().max(1e-3), order(index));
            let early = viewpoint.lead_samples + filter_samples;
            self.wanted_delays[index] = ((distance_m - direct_m) * samples_per_m - early).max(1.0);
            let loss =
                if walls == 1 { viewpoint.wall_gain } else { viewpoint.wall_gain * viewpoint.wall_gain };
            let gain = inside * loss / distance_m.max(LOUDEST_DISTANCE_M);
            self.gains[1][index] = harmonics(viewpoint.head.to_head(image * distance_m.recip()), gain as f32);
        }
    }
}
