//! One source: its controls, its two input channels and its heads.

use std::sync::Arc;

use super::ambience::{Ambience, Sends};
use super::channel::{Channel, Scratch, Stage};
use super::controls::Controls;
use super::heads::{CUSTOM_CHOICE, HeadPlayer, Heads};
use super::input::Input;
use super::tables::Tables;
use crate::dsp::{Block, Ramp};
use crate::engine::Feed;
use crate::hrtf::{Head, HeadError};
use crate::params::{Engine, Param, Settings};

pub struct Source {
    pub controls: Controls,
    pub heads: Heads,
    channels: [Channel; 2],
    first_channel: Block,
    scratch: Scratch,
    /// Whether the right channel has been played since the source last slept.
    has_split: bool,
    /// Whether the input and every tail have ended. Controls are not ticked then.
    is_asleep: bool,
    heard_in_tick: bool,
    tables: Arc<Tables>,
}

impl Source {
    pub fn new(tables: Arc<Tables>) -> Self {
        Self {
            controls: Controls::new(Settings::default(), tables.rate_hz),
            heads: Heads::new(&tables),
            channels: [0, 1].map(|index| Channel::new(index, &tables)),
            first_channel: Block::SILENT,
            scratch: Scratch::default(),
            has_split: false,
            is_asleep: true,
            heard_in_tick: false,
            tables,
        }
    }

    pub fn rate_hz(&self) -> f64 {
        self.tables.rate_hz
    }

    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    pub fn set(&mut self, param: Param, value: f32, clock: i64) {
        self.controls.set(param, value, clock as f64, self.is_asleep);
    }

    pub fn set_custom_head(&mut self, head: &Head, clock: i64) -> Result<(), HeadError> {
        if head.rate_hz() != self.rate_hz() {
            let (prepared, needed) = (head.rate_hz(), self.rate_hz());
            return Err(HeadError::Unusable(format!("it was prepared for {prepared} Hz, not {needed} Hz")));
        }
        self.heads.install(HeadPlayer::new(Some(head)));
        self.set(Param::Hrtf, CUSTOM_CHOICE as f32, clock);
        Ok(())
    }

    pub fn reset(&mut self) {
        self.controls.reset();
        self.heads.reset();
        self.channels.iter_mut().for_each(Channel::reset);
        (self.is_asleep, self.has_split, self.heard_in_tick) = (true, false, false);
    }

    /// With the tail of the `ambience` that the source plays into, whose controls are `shared`.
    pub fn tail_samples(&self, ambience: &Ambience, shared: &Controls) -> usize {
        let [before, engine, reflections] = self.channels[0].tail_samples(&self.controls, &self.heads);
        let (has_field, has_room) =
            (self.controls.settings.engine() == Engine::Ambisonic, self.controls.settings.is_on(Param::Room));
        let [decoder, late] = ambience.tail_samples(shared);
        let field = if has_field { engine + decoder } else { engine };
        before + if has_room { field.max(reflections + decoder).max(late) } else { field }
    }

    /// Moves the controls on if a tick begins at sample `clock`, or if the source wakes there.
    #[inline(always)]
    pub fn begin(&mut self, input: &Input, clock: i64) {
        let snap = std::mem::replace(&mut self.is_asleep, false);
        if !snap && !input.span.begins_tick() {
            return;
        }
        self.controls.tick(clock as f64, snap);
        self.heads.tick(self.controls.settings.choice(Param::Hrtf), snap, &self.controls.pace);
        if !self.controls.changed.is_empty() {
            self.has_split |= !self.controls.switches.split.ramp.is_zero();
            for channel in &mut self.channels[..1 + usize::from(self.has_split)] {
                channel.place(&self.controls);
            }
        }
    }

    /// Adds the input, times `gain`, to the sends. [`Self::begin`] comes first.
    #[inline(always)]
    pub fn render(&mut self, input: &Input, gain: Ramp, sends: &mut Sends) {
        let split = self.controls.switches.split.ramp;
        let feed = Feed { span: input.span, samples: &input.mean, is_live: input.is_live, gain: Ramp::ONE }
            .weighted(gain);
        let mut feeds =
            [feed, Feed { samples: &input.channels[1], ..feed.weighted(split.times(Ramp::steady(0.5))) }];
        if self.has_split {
            // What goes to the second channel leaves the first.
            self.first_channel = input.mean;
            self.first_channel.mix(&input.channels[1], split.times(Ramp::steady(-0.5)));
            feeds[0].samples = &self.first_channel;
        }
        let mut stage =
            Stage { controls: &self.controls, tables: &self.tables, heads: &mut self.heads, sends };
        for (channel, feed) in self.channels.iter_mut().zip(feeds).take(1 + usize::from(self.has_split)) {
            channel.render(feed, &mut stage, &mut self.scratch);
        }
        self.heard_in_tick |= input.is_live;
    }

    /// Ends a tick, and falls asleep if nothing is left to hear, here or elsewhere.
    #[inline(always)]
    pub fn end_tick(&mut self, rests_elsewhere: impl FnOnce() -> bool) {
        if !std::mem::take(&mut self.heard_in_tick) {
            self.is_asleep = self.channels.iter().all(Channel::is_resting) && rests_elsewhere();
            self.has_split &= !self.is_asleep;
        }
    }
}
