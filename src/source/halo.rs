//! The part of a spread source that has no direction: copies of its sound with their phases scattered.
//!
//! A voice fades its own cues by its focus, and sends here what makes the ears, or the harmonics, differ.

use crate::body::{blur_rad, focus, order_gains};
use crate::control::Frame;
use crate::dsp::harmonics::CHANNELS;
use crate::dsp::{Activity, Block, Line, OnePole, Ramp, Span, TICK};
use crate::engine::Feed;
use crate::mix::{Bus, Send};
use crate::params::Param;

/// They are short, so that a click stays one, and fixed, so that nothing choruses.
const ALL_PASSES_S: [f64; 3] = [0.0015, 0.00231, 0.00343];
const FEEDBACK: f32 = 0.5;
/// The longest of them is 120 dB down after this.
const TAIL_S: f64 = 0.09;
/// The copy for the ears is this much later still.
const EAR_DELAY_S: f64 = 0.0023;
/// Each AmbiX channel after the first takes the copy for its order so many steps later.
const CHANNEL_STEPS: [usize; CHANNELS] = [0, 1, 8, 15, 3, 11, 6, 13, 4, 9, 2, 14, 7, 12, 5, 10];
const STEP_S: f64 = 0.000_37;
/// Below this the ears stay alike, as they do in any real field.
const COHERENT_HZ: f64 = 350.0;

struct Scatterer {
    all_passes: [(Line, usize); 3],
    scattered: Line,
}

impl Scatterer {
    fn new(rate_hz: f64, longest_s: f64) -> Self {
        let delays = ALL_PASSES_S.map(|seconds| ((seconds * rate_hz) as usize).max(TICK));
        Self {
            all_passes: delays.map(|delay| (Line::new(delay, TICK), delay)),
            scattered: Line::new((longest_s * rate_hz) as usize, TICK),
        }
    }

    #[inline(always)]
    fn write(&mut self, span: Span, mut sound: Block) {
        for (line, delay) in &mut self.all_passes {
            line.advance(span);
            let mut delayed = Block(*line.delayed(*delay));
            sound.mix(&delayed, Ramp::steady(FEEDBACK));
            line.store(span, &sound);
            delayed.mix(&sound, Ramp::steady(-FEEDBACK));
            sound = delayed;
        }
        self.scattered.write(span, &sound);
    }

    fn clear(&mut self) {
        self.all_passes.iter_mut().for_each(|all_pass| all_pass.0.clear());
        self.scattered.clear();
    }
}

/// What one format's sends go through.
struct Scatter<const SENDS: usize, const COPIES: usize> {
    activity: Activity,
    /// The first of these are scattered.
    sent: Send<SENDS>,
    scatterers: [Scatterer; COPIES],
}

impl<const SENDS: usize, const COPIES: usize> Scatter<SENDS, COPIES> {
    fn new(rate_hz: f64, longest_s: f64) -> Self {
        let scatterers = std::array::from_fn(|_| Scatterer::new(rate_hz, longest_s));
        Self { activity: Activity::default(), sent: Send::default(), scatterers }
    }

    #[inline(always)]
    fn is_busy(&self) -> bool {
        self.sent.sound().is_some() || !self.activity.is_resting()
    }

    /// Takes in what was sent, and returns it unless all is at rest.
    #[inline(always)]
    fn write(&mut self, span: Span, tail_samples: usize) -> Option<[Block; SENDS]> {
        let sent = std::mem::take(&mut self.sent);
        if self.activity.is_resting() && sent.sound().is_some() {
            self.scatterers.iter_mut().for_each(Scatterer::clear);
        }
        self.activity.step(span, sent.sound().is_some(), tail_samples)?;
        let sounds = sent.sound().copied().unwrap_or([Block::SILENT; SENDS]);
        self.scatterers.iter_mut().zip(sounds).for_each(|(scatterer, sound)| scatterer.write(span, sound));
        Some(sounds)
    }

    fn reset(&mut self) {
        self.sent = Send::default();
        self.activity.stop();
    }
}

pub struct Halo {
    /// Each ear's copy, and then what each ear gives up for that.
    ears: Scatter<4, 2>,
    low_passes: [OnePole; 2],
    /// A copy for each order.
    field: Option<Box<Scatter<3, 3>>>,
    rate_hz: f64,
}

impl Halo {
    pub fn new(rate_hz: f64, has_ambix: bool) -> Self {
        let mut low_pass = OnePole::default();
        low_pass.set_corner(COHERENT_HZ, rate_hz);
        Self {
            ears: Scatter::new(rate_hz, EAR_DELAY_S),
            low_passes: [low_pass; 2],
            field: has_ambix.then(|| Box::new(Scatter::new(rate_hz, CHANNELS as f64 * STEP_S))),
            rate_hz,
        }
    }

    /// The copies have opposite signs, so that what the ears share cancels in mono. Each ear keeps its power at every frequency.
    #[inline(always)]
    pub fn send_ears(&mut self, ears: &[Block; 2], frame: &Frame, share: Ramp) {
        let blur = frame.ramp(|knot| blur_rad(knot.values[Param::Spread as usize].into()));
        let (copied, lost, sent) =
            (blur.map(f32::sin), blur.map(|blur| blur.cos() - 1.0), self.ears.sent.open());
        for (ear, sign) in [1.0, -1.0].into_iter().enumerate() {
            sent[ear].mix(&ears[ear], copied.times(share).times(Ramp::steady(sign)));
            sent[2 + ear].mix(&ears[ear], lost.times(share));
        }
    }

    /// Gives each order the power that its encoder has left out, shared among its channels.
    #[inline(never)]
    pub fn send_field(&mut self, feed: Feed, frame: &Frame) {
        let Some(field) = self.field.as_mut().filter(|_| feed.is_live) else { return };
        let spread_deg = frame.ramp(|knot| knot.values[Param::Spread as usize].into());
        for (order, sent) in field.sent.open().iter_mut().enumerate() {
            let kept = spread_deg.map(|spread_deg| order_gains(focus(spread_deg.into()) as f32)[order]);
            let rest = kept.map(|kept| ((1.0 - kept * kept).max(0.0) / (2 * order + 3) as f32).sqrt());
            sent.mix(feed.samples, feed.gain.times(rest));
        }
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.ears.is_busy() || self.field.as_ref().is_some_and(|field| field.is_busy())
    }

    #[inline(always)]
    pub fn render(&mut self, span: Span, bus: &mut Bus) {
        let (tail_samples, rate_hz) = (self.tail_samples(), self.rate_hz);
        if let Some([_, _, lost @ ..]) = self.ears.write(span, tail_samples) {
            for (ear, mut change) in lost.into_iter().enumerate() {
                let copy = self.ears.scatterers[ear].scattered.delayed((EAR_DELAY_S * rate_hz) as usize);
                change.mix(&Block(*copy), Ramp::ONE);
                let mut bass = Block::SILENT;
                self.low_passes[ear].process(span, &change, &mut bass);
                change.mix(&bass, Ramp::steady(-1.0));
                bus.ears[ear].mix(&change, Ramp::ONE);
            }
        }
        if let Some((field, ambix)) = self.field.as_mut().zip(bus.ambix.as_mut())
            && field.write(span, tail_samples).is_some()
        {
            for (index, channel) in ambix.output.open().iter_mut().enumerate().skip(1) {
                let delay = (CHANNEL_STEPS[index] as f64 * STEP_S * rate_hz) as usize;
                let copy = Block(*field.scatterers[index.isqrt() - 1].scattered.delayed(delay));
                channel.mix(&copy, Ramp::steady(if index % 2 == 0 { 1.0 } else { -1.0 }));
            }
        }
    }

    pub fn tail_samples(&self) -> usize {
        (TAIL_S * self.rate_hz) as usize
    }

    pub fn reset(&mut self) {
        self.ears.reset();
        self.low_passes.iter_mut().for_each(OnePole::clear);
        self.field.iter_mut().for_each(|field| field.reset());
    }
}
