//! Image sources to second order, each on a gliding delay, encoded into an Ambisonic field.

use std::f64::consts::PI;

use super::shape::{FIRST_ORDER, IMAGES, Shape};
use crate::body::{Bands, Pattern};
use crate::dsp::echoes::{Arrivals, Echoes};
use crate::dsp::{Activity, Block, Line, OnePole, Ramp, Shelves, Span, Step, TICK, glide};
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
    pub is_ambix: bool,
    /// With the way that it faces.
    pub pattern: Option<(&'static Pattern, Vector)>,
}

/// What one channel gives to the walls. Each of its voices reads it with its own [`Reflections`].
pub struct EchoLine {
    pub activity: Activity,
    /// What voices have sent in this span.
    has_sound: bool,
    sound: Box<Block>,
    high_cut_hz: f64,
    high_cut: OnePole,
    line: Line,
    rate_hz: f64,
}

impl EchoLine {
    pub fn new(rate_hz: f64) -> Self {
        let longest = (Shape::longest_detour_m() / SPEED_OF_SOUND_M_PER_S * rate_hz) as usize + 1;
        let (activity, sound, high_cut) = Default::default();
        Self {
            activity,
            has_sound: false,
            sound,
            high_cut_hz: 0.0,
            high_cut,
            line: glide::line(longest),
            rate_hz,
        }
    }

    pub fn tail_samples(&self) -> usize {
        // The high cut is 140 dB down after 2 ms.
        self.line.history() + (0.002 * self.rate_hz) as usize
    }

    pub fn reset(&mut self) {
        self.has_sound = false;
        if self.activity.stop() {
            self.high_cut.clear();
            self.line.clear();
        }
    }

    #[inline(always)]
    pub fn send(&mut self, sound: &Block, gain: Ramp) {
        if std::mem::replace(&mut self.has_sound, true) {
            self.sound.mix(sound, gain)
        } else {
            self.sound.set(sound, gain)
        }
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.has_sound || !self.activity.is_resting()
    }

    /// Takes in what was sent. Returns whether there is anything to reflect.
    #[inline(always)]
    pub fn write(&mut self, span: Span, high_cut_hz: f64) -> bool {
        let has_sound = std::mem::take(&mut self.has_sound);
        if self.activity.step(span, has_sound, self.tail_samples()).is_none() {
            return false;
        }
        if std::mem::replace(&mut self.high_cut_hz, high_cut_hz) != high_cut_hz {
            self.high_cut.set_corner(high_cut_hz, self.rate_hz);
        }
        let mut dulled = Block::SILENT;
        self.high_cut.process(span, if has_sound { &self.sound } else { &Block::SILENT }, &mut dulled);
        self.line.write(span, &dulled);
        self.line.prefetch(0);
        true
    }
}

/// The echoes of a source at 1 m.
pub struct Reflections {
    pub activity: Activity,
    has_settled: bool,
    viewpoint: Option<Viewpoint>,
    wanted_delays: [f64; IMAGES],
    delays: Smoothers<IMAGES>,
    arrivals: Arrivals<IMAGES>,
    echoes: Echoes<IMAGES>,
    /// The pattern at each echo's angle of leaving.
    shelves: Shelves<IMAGES>,
}

impl Reflections {
    pub fn new(has_ambix: bool) -> Self {
        Self {
            activity: Activity::default(),
            has_settled: false,
            viewpoint: None,
            wanted_delays: [0.0; IMAGES],
            delays: Smoothers::default(),
            arrivals: Default::default(),
            echoes: Echoes::new(has_ambix),
            shelves: Shelves::default(),
        }
    }

    /// Whether a tick without any change needs only [`Self::hold`].
    #[inline(always)]
    pub fn has_settled(&self) -> bool {
        self.has_settled
    }

    #[inline(always)]
    pub fn hold(&mut self) {
        self.echoes.hold();
        self.shelves.hold();
    }

    /// Begins a tick that ends at this `gain`. A voice that has only a `share` of the line gives that for each delay.
    #[inline(always)]
    pub fn follow(
        &mut self,
        step: Step,
        viewpoint: Viewpoint,
        (gain, share): (f32, Option<impl Fn(f64) -> f32>),
        pace: &Pace,
        rate_hz: f64,
    ) {
        let has_moved = self.viewpoint.replace(viewpoint) != Some(viewpoint);
        if has_moved || step == Step::Wake {
            let images = self.place_images(&viewpoint, rate_hz);
            if let Some((pattern, facing)) = viewpoint.pattern {
                self.turn_images(step, &images, (pattern, facing), rate_hz);
            }
        } else if viewpoint.pattern.is_some() {
            self.shelves.hold();
        }
        let has_arrived = step == Step::Wake || (!has_moved && self.delays.are_near(&self.wanted_delays));
        if has_arrived {
            self.delays = Smoothers::at(self.wanted_delays);
        } else {
            self.delays.step(
                &self.wanted_delays,
                FASTEST_M_PER_S / SPEED_OF_SOUND_M_PER_S * TICK as f64,
                pace,
            );
        }
        let mut arrivals = self.arrivals;
        for (image, &delay) in self.delays.values().iter().enumerate() {
            arrivals[0][image] = delay as f32;
            arrivals[1][image] *= gain;
        }
        if let Some(share) = &share {
            arrivals[1].iter_mut().zip(self.delays.values()).for_each(|(gain, &delay)| *gain *= share(delay));
        }
        self.echoes.follow(step, &arrivals, viewpoint.is_ambix);
        self.has_settled = has_arrived && share.is_none() && self.echoes.are_still();
    }

    pub fn longest_delay_samples(&self) -> f64 {
        self.delays.values().iter().chain(&self.wanted_delays).fold(0.0, |longest, &delay| delay.max(longest))
    }

    /// Adds to the field.
    #[inline(always)]
    pub fn gather(&mut self, span: Span, line: &EchoLine, field: &mut [Block]) {
        let has_pattern = self.viewpoint.as_ref().is_some_and(|viewpoint| viewpoint.pattern.is_some());
        self.echoes.gather(&line.line, has_pattern.then_some((&mut self.shelves, span)), field);
    }

    #[inline(never)]
    fn turn_images(
        &mut self,
        step: Step,
        [xs, ys, zs]: &[[f64; IMAGES]; 3],
        (pattern, facing): (&Pattern, Vector),
        rate_hz: f64,
    ) {
        if step == Step::Wake {
            self.shelves.clear();
        }
        let weights = std::array::from_fn(|image| {
            let [x, y, z] = [xs[image] as f32, ys[image] as f32, zs[image] as f32];
            let [right, ahead, up] = Shape::mirrored(facing.single(), image);
            let cosine = -(x * right + y * ahead + z * up) / (x * x + y * y + z * z + 1e-9).sqrt();
            pattern.towards(cosine).weights()
        });
        self.shelves.follow(step, Bands::corners(rate_hz), &weights);
    }

    /// Returns their x, y and z.
    #[inline(always)]
    fn place_images(&mut self, viewpoint: &Viewpoint, rate_hz: f64) -> [[f64; IMAGES]; 3] {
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
        [xs, ys, zs]
    }
}
