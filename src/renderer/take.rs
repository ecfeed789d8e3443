//! One rendering of a source. A cut starts a new take, and the old one rings out where it stood.

use super::channel::{Channel, Stage};
use super::crossfade::{FADE_S, Opening};
use super::heads::CHANNELS;
use super::input::Input;
use super::moment::Moment;
use super::tables::Tables;
use crate::dsp::math::smoothstep;
use crate::dsp::{Block, Ramp, TICK};
use crate::engine::Feed;

/// How fast the last reflections of a take go, when it is the next to be needed.
const CLEARING_S: f64 = 0.012;
const SAME_FLIGHT_S: f64 = 0.002;

pub struct Take {
    /// How many channels have been played since the take last rested.
    in_use: usize,
    pub opening: Option<Opening>,
    pub channels: [Channel; CHANNELS],
}

impl Take {
    pub fn new(index: usize, tables: &Tables) -> Self {
        Self {
            in_use: 1,
            opening: None,
            channels: std::array::from_fn(|side| Channel::new(index, side, tables)),
        }
    }

    #[inline(always)]
    pub fn place(&mut self, moment: &Moment) {
        let wanted = if moment.centre.is_zero() {
            1 + usize::from(!moment.switches.split.ramp.is_zero())
        } else {
            CHANNELS
        };
        self.in_use = self.in_use.max(wanted);
        for channel in &mut self.channels[..self.in_use] {
            channel.place(moment);
        }
    }

    /// Adds the input, times `gain`, to the stage's sends.
    #[inline(always)]
    pub fn render(&mut self, input: &Input, gain: Ramp, stage: &mut Stage) {
        let gain = gain.times(stage.moment.trim);
        let feed = Feed { span: input.span, samples: &input.mean, is_live: input.is_live(), gain: Ramp::ONE }
            .weighted(gain);
        let (split, centre, mut pair) = (stage.moment.switches.split.ramp, stage.moment.centre, None);
        let mut feeds = [feed; CHANNELS];
        if self.in_use > 1 {
            // What goes to the second channel leaves the first, and what goes to the centre leaves both.
            let [first, second] = pair.insert([input.mean, Block::SILENT]);
            second.set(&input.channels[1], split.times(Ramp::steady(0.5)));
            first.mix(second, Ramp::steady(-1.0));
            for channel in [&mut *first, &mut *second].into_iter().filter(|_| !centre.is_zero()) {
                channel.mix(&input.mean, centre.times(Ramp::steady(-0.5)));
            }
            let second = Feed { samples: second, is_live: feed.is_live && !split.is_zero(), ..feed };
            feeds = [Feed { samples: first, ..feed }, second, feed.weighted(centre)];
        }
        for (channel, feed) in self.channels.iter_mut().zip(feeds).take(self.in_use) {
            channel.render(feed, stage);
        }
    }

    pub fn is_resting(&self) -> bool {
        self.channels.iter().all(Channel::is_resting)
    }

    /// Whether it can be put somewhere else without a sound. The long tail of a measured room may go on.
    pub fn is_free(&self) -> bool {
        self.channels.iter().all(|channel| channel.has_delivered() && !channel.is_reflecting())
    }

    pub fn rest(&mut self) {
        (self.in_use, self.opening) = (1, None);
    }

    pub fn reset(&mut self) {
        self.rest();
        self.channels.iter_mut().for_each(Channel::reset);
    }
}

/// The controls of a take that a cut has left behind.
pub struct Left {
    pub moment: Moment,
    reflections: f32,
    /// From 1 to 0, once the take is being cleared.
    share: f64,
    /// The time until the next take's sound arrives, if that is sooner than this one's.
    overtaken_in_s: Option<f64>,
}

impl Left {
    pub fn new(moment: &Moment) -> Self {
        Self {
            moment: moment.clone(),
            reflections: moment.levels.reflections.to,
            share: 1.0,
            overtaken_in_s: None,
        }
    }

    /// A held sound that takes less time to arrive after a cut would be heard twice for a while.
    pub fn give_way_to(&mut self, next: &Moment) {
        let [ours_s, next_s] = [&self.moment, next].map(|moment| moment.flight().seconds());
        self.overtaken_in_s = (ours_s - next_s > SAME_FLIGHT_S).then_some(next_s);
    }

    /// Begins a tick. If the take `is_next`, its reflections make way as soon as its direct sound is out.
    pub fn tick(&mut self, take: &mut Take, is_next: bool, rate_hz: f64) {
        self.moment.halt();
        if let Some(in_s) = &mut self.overtaken_in_s {
            let tick_s = TICK as f64 / rate_hz;
            *in_s -= tick_s;
            // The tick of the cut itself has passed too.
            self.moment.arrival.advance(smoothstep(1.0 + (*in_s - tick_s) / FADE_S) as f32, false);
        }
        if is_next && take.channels.iter().all(Channel::has_delivered) {
            if self.share <= 0.0 {
                take.channels.iter_mut().for_each(Channel::drop_reflections);
            }
            self.share -= TICK as f64 / (CLEARING_S * rate_hz);
            self.moment.levels.reflections.to = self.reflections * smoothstep(self.share) as f32;
        }
    }
}
