//! The engines: each turns one channel and a direction into two ears.

mod ambisonic;
mod brown_duda;
pub mod distance;
mod encoder;
mod focus;
mod interaural;
mod itd_iid;
mod pinna;
mod processed;
mod raw;
mod set;
mod shaper;
mod tables;

pub use encoder::Encoder;
pub use raw::RawHrir;
pub use set::{Engines, Hrtf};
pub use tables::Tables;

use crate::dsp::{Activity, Block, Line, Phase, Ramp, Span, Step, Weights};
use crate::geometry::Vector;

pub const USUAL_HEAD_RADIUS_M: f32 = 0.0875;

/// What the engines need to know about a channel at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Placement {
    /// A unit vector, as the head sees it.
    pub direction: Vector,
    pub head_radius_m: f32,
    /// Against the head's own.
    pub ear_size: f32,
    /// How much sooner than usual both ears get the sound.
    pub early_s: f32,
    /// The distance if it is beyond 1 m, and the air in the way. Processed HRIR folds both into its filters.
    pub far_m: f32,
    pub air_m: f32,
    /// These four are shares from 0 to 1. Flatness is how much of the front's own colour is taken out.
    pub colour: f32,
    pub flatness: f32,
    pub itd: f32,
    pub iid: f32,
    /// 1 for a point. Towards 0, every cue for its direction fades and the sound becomes flat.
    pub focus: f32,
}

/// What the near field needs to know.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Nearness {
    /// Only its angle from the median plane counts.
    pub direction: Vector,
    pub distance_m: f32,
    /// The distance that sets the level. Nearer than this, only the balance between the ears changes.
    pub level_distance_m: f32,
    pub head_radius_m: f32,
}

/// Where a channel is, on a spline. An engine asks only for as much as it needs.
pub trait Track {
    fn phase(&self) -> Phase;
    fn is_moving(&self) -> bool;
    fn placement(&self, weights: Weights) -> Placement;
    /// `None` if the near field has nothing to do.
    fn nearness(&self, weights: Weights) -> Option<Nearness>;
}

impl Placement {
    /// The direction for the cues of left and right.
    #[inline(always)]
    fn side(&self) -> Vector {
        self.direction.centred(self.focus.into())
    }

    /// Takes the placement for the end of a tick when that begins. Returns whether anything has to be worked out again.
    #[inline(always)]
    fn follow(&mut self, step: Step, track: &impl Track) -> bool {
        if step == Step::Continue || (step == Step::Advance && !track.is_moving()) {
            return false;
        }
        let new = track.placement(track.phase().at_end());
        std::mem::replace(self, new) != new || step == Step::Wake
    }
}

/// One span of a channel's sound.
#[derive(Clone, Copy)]
pub struct Feed<'a> {
    pub span: Span,
    pub samples: &'a Block,
    /// False only if the span is certain to be silent.
    pub is_live: bool,
    pub gain: Ramp,
}

impl<'a> Feed<'a> {
    /// The output of a stage that is running.
    #[inline(always)]
    pub fn of(span: Span, samples: &'a Block) -> Self {
        Self { span, samples, is_live: true, gain: Ramp::ONE }
    }

    #[inline(always)]
    pub fn weighted(self, weight: Ramp) -> Self {
        Self { gain: self.gain.times(weight), is_live: self.is_live && !weight.is_zero(), ..self }
    }

    #[inline(always)]
    pub fn write_to(self, output: &mut Block) {
        output.set(self.samples, self.gain);
    }
}

/// A stage's input line, which stops running once the stage's tail has ended.
pub struct Inlet {
    pub line: Line,
    activity: Activity,
    tail_samples: usize,
}

impl Inlet {
    /// `after_samples` is how long the stage rings once its line is empty.
    pub fn new(line: Line, after_samples: usize) -> Self {
        Self { tail_samples: line.history() + after_samples, line, activity: Activity::default() }
    }

    /// `None` if the stage is resting.
    #[inline(always)]
    pub fn admit(&mut self, feed: Feed) -> Option<Step> {
        self.admit_for(feed, self.tail_samples)
    }

    /// For a stage that may be done sooner. It has to clear the line when it rests.
    #[inline(always)]
    pub fn admit_for(&mut self, feed: Feed, tail_samples: usize) -> Option<Step> {
        let step = self.activity.step(feed.span, feed.is_live, tail_samples)?;
        if feed.gain == Ramp::ONE {
            self.line.write(feed.span, feed.samples);
        } else {
            let mut scaled = Block::SILENT;
            feed.write_to(&mut scaled);
            self.line.write(feed.span, &scaled);
        }
        Some(step)
    }

    pub fn tail_samples(&self) -> usize {
        self.tail_samples
    }

    pub fn is_resting(&self) -> bool {
        self.activity.is_resting()
    }

    /// Returns whether the stage was running, and so has more state to clear.
    pub fn reset(&mut self) -> bool {
        let was_running = self.activity.stop();
        if was_running {
            self.line.clear();
        }
        was_running
    }
}
