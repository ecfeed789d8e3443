//! One source: its controls, its heads, and the takes that cuts pass its input between.

use std::sync::Arc;

use super::ambience::{Ambience, Sends};
use super::channel::{Scratch, Stage};
use super::controls::Controls;
use super::crossfade::{Loudness, Opening};
use super::heads::{CUSTOM_CHOICE, HeadPlayer, Heads, TAKES};
use super::input::Input;
use super::lanes::Lull;
use super::tables::Tables;
use super::take::{Left, Take};
use crate::dsp::kernels::{prefetch, vectorised};
use crate::dsp::{Block, Ramp, Span, TICK};
use crate::hrtf::{Head, HeadError};
use crate::params::{Param, Settings};

pub struct Source {
    pub controls: Controls,
    pub heads: Heads,
    /// Cuts go round these. The one after `current` is the oldest.
    takes: [Take; TAKES],
    current: usize,
    /// For each older take that still sounds.
    left: [Option<Left>; TAKES],
    has_old_takes: bool,
    loudness: Loudness,
    /// Above this, the input ends the wait of a value that might be a sawtooth's reset.
    onset_level: f32,
    scratch: Scratch,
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
            takes: std::array::from_fn(|index| Take::new(index, &tables)),
            current: 0,
            left: Default::default(),
            has_old_takes: false,
            loudness: Loudness::new(tables.rate_hz),
            onset_level: 0.0,
            scratch: Scratch::default(),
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

    #[inline]
    pub fn lull(&self) -> Lull {
        if !self.is_asleep && self.loudness.is_quiet() {
            Lull::Quiet
        } else {
            Lull::asleep_if(self.is_asleep)
        }
    }

    pub fn set(&mut self, param: Param, value: f32, clock: i64) {
        if !self.controls.waits_for_an_onset() {
            self.onset_level = self.loudness.steady();
        }
        self.controls.set(param, value, clock as f64, self.lull());
    }

    /// How much of the input the next span may take, so that a cut can fall on the first sample of a sound.
    #[inline(always)]
    pub fn frames_to_take(&mut self, left: &[f32], right: &[f32], clock: i64) -> usize {
        if self.controls.waits_for_an_onset() {
            let is_onset = |(left, right): (&f32, &f32)| left.abs().max(right.abs()) > self.onset_level;
            match left.iter().zip(right).take(TICK).position(is_onset) {
                Some(0) => self.controls.take_onset(clock as f64),
                Some(frames) => return frames,
                None => {}
            }
        }
        left.len()
    }

    pub fn set_custom_head(&mut self, head: &Head, clock: i64) -> Result<(), HeadError> {
        if head.rate_hz() != self.rate_hz() {
            let (prepared, needed) = (head.rate_hz(), self.rate_hz());
            return Err(HeadError::Unusable(format!("it was prepared for {prepared} Hz, not {needed} Hz")));
        }
        self.heads.install(HeadPlayer::new(Some(head)));
        self.set(Param::Hrtf, CUSTOM_CHOICE as f32, clock);
        self.set(Param::BuiltInHead, 0.0, clock);
        Ok(())
    }

    pub fn reset(&mut self) {
        self.controls.reset();
        self.heads.reset();
        self.takes.iter_mut().for_each(Take::reset);
        self.fall_asleep();
    }

    fn fall_asleep(&mut self) {
        self.takes.iter_mut().for_each(Take::rest);
        self.left.iter_mut().for_each(|left| *left = None);
        self.loudness.clear();
        (self.current, self.has_old_takes, self.is_asleep, self.heard_in_tick) = (0, false, true, false);
    }

    /// With the tail of the `ambience` that the source plays into, whose settings are `shared`.
    pub fn tail_samples(&self, ambience: &Ambience, shared: &Settings) -> usize {
        let settings = &self.controls.settings;
        let [before, engine, reflections] = self.takes[0].channels[0].tail_samples(settings, &self.heads);
        let room = settings.is_on(Param::Room).then(|| ambience.tail_samples(shared, reflections));
        before + engine.max(room.unwrap_or(0))
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.controls.moment);
        prefetch(&self.controls.place);
        prefetch(&self.takes[self.current].channels[0]);
        self.heads.prefetch(self.current);
    }

    fn next(&self) -> usize {
        (self.current + 1) % TAKES
    }

    /// Moves the controls on if a tick begins at sample `clock`, and makes any cut that is due there.
    #[inline(always)]
    pub fn begin(&mut self, span: Span, clock: i64) {
        let (now, wakes) = (clock as f64, std::mem::replace(&mut self.is_asleep, false));
        if wakes {
            self.controls.wake(now);
        }
        let mut cuts = self.leave_if_due();
        if span.begins_tick() && !wakes {
            if self.has_old_takes {
                self.tick_old_takes();
            }
            self.controls.tick(now);
        }
        if span.begins_tick() || wakes {
            self.heads.tick(Heads::choice(&self.controls.settings), wakes, &self.controls.pace);
            if self.controls.has_changed && !cuts {
                self.takes[self.current].place(&self.controls.moment);
            }
            cuts = cuts || self.leave_if_due();
        }
        if cuts {
            self.cut(now);
        }
    }

    /// If a cut is wanted and a take is free for it, the present take keeps the controls as they are now.
    #[inline(always)]
    fn leave_if_due(&mut self) -> bool {
        let is_due = self.controls.wants_cut() && self.takes[self.next()].is_free();
        if is_due {
            (self.left[self.current], self.has_old_takes) = (Some(Left::new(&self.controls.moment)), true);
        }
        is_due
    }

    #[cold]
    fn cut(&mut self, now: f64) {
        self.controls.cut(now);
        if let Some(left) = self.left[self.current].as_mut().filter(|_| !self.loudness.is_quiet()) {
            left.give_way_to(&self.controls.moment);
        }
        self.current = self.next();
        self.left[self.current] = None;
        let take = &mut self.takes[self.current];
        take.opening = Some(Opening::new(&self.loudness, self.tables.rate_hz));
        take.place(&self.controls.moment);
    }

    #[inline(never)]
    fn tick_old_takes(&mut self) {
        let next = self.next();
        for (index, (take, left)) in self.takes.iter_mut().zip(&mut self.left).enumerate() {
            take.opening.take_if(|opening| opening.is_done());
            if let Some(left) = left {
                left.tick(take, index == next, self.tables.rate_hz);
            }
        }
        // A take that another is still opening over may get sound yet.
        for index in (0..TAKES).filter(|&index| index != self.current) {
            let is_passed = self.takes[(index + 1) % TAKES].opening.is_none();
            if self.left[index].take_if(|_| is_passed && self.takes[index].is_resting()).is_some() {
                self.takes[index].rest();
            }
        }
        self.has_old_takes = self.left.iter().any(Option::is_some);
    }

    /// Adds the input, times `gain`, to the sends. [`Self::begin`] comes first.
    #[inline(always)]
    pub fn render(&mut self, input: &Input, gain: Ramp, sends: &mut Sends) {
        if self.has_old_takes {
            self.render_all_takes(input, gain, sends);
        } else {
            self.render_take(self.current, input, gain, sends);
        }
        self.loudness.take(input);
        self.heard_in_tick |= input.is_live();
    }

    #[inline(always)]
    fn render_take(&mut self, index: usize, input: &Input, gain: Ramp, sends: &mut Sends) {
        let moment = self.left[index].as_ref().map_or(&self.controls.moment, |left| &left.moment);
        let (pace, tables) = (&self.controls.pace, &*self.tables);
        let mut stage =
            Stage { moment, pace, tables, heads: &mut self.heads, sends, scratch: &mut self.scratch };
        self.takes[index].render(input, gain, &mut stage);
    }

    /// From the newest take to the oldest, each takes its share of what is left of the input.
    #[inline(never)]
    fn render_all_takes(&mut self, input: &Input, gain: Ramp, sends: &mut Sends) {
        let mut left_over = Block([1.0; TICK]);
        for age in 0..TAKES {
            let (index, mut share) = ((self.current + TAKES - age) % TAKES, Block::SILENT);
            match self.takes[index].opening.as_mut().filter(|_| age + 1 < TAKES) {
                Some(opening) => opening.take_share(input, &mut left_over, &mut share),
                None => std::mem::swap(&mut share, &mut left_over),
            }
            if age == 0 || self.left[index].is_some() {
                vectorised(
                    #[inline(always)]
                    || self.render_take(index, &input.times(&share), gain, sends),
                );
            }
        }
    }

    /// Ends a tick, and falls asleep if nothing is left to hear, here or elsewhere.
    #[inline(always)]
    pub fn end_tick(&mut self, rests_elsewhere: impl FnOnce() -> bool) {
        if !std::mem::take(&mut self.heard_in_tick)
            && self.takes.iter().all(Take::is_resting)
            && rests_elsewhere()
        {
            self.fall_asleep();
        }
    }
}
