//! One source, from its input to the bus.
//!
//! A source has a small pool of voices, of which one plays most of the time. A jump, a switch, another head
//! and Bypass are all the same thing: a cut, which fades the input over to a new voice.

mod channel;
mod crossfade;
mod halo;
mod heads;
mod input;
mod onsets;
mod seat;
mod setup;
mod tone;
mod voice;

use std::sync::{Arc, LazyLock};

use crossfade::{Crossfade, Cut, VOICES};
use halo::Halo;
use heads::raw_channels;
pub use heads::{HeadPlayer, Heads};
pub use input::{Input, take_silence};
use onsets::{ONSET_SAMPLES, Onsets};
use setup::Setup;
use voice::{Stage, Voice, Window};

use crate::control::Controls;
use crate::dsp::simd::vectorised;
use crate::dsp::{Block, Ramp, Span, Step, TICK};
use crate::engine::Tables;
use crate::engine::distance::History;
use crate::layout::{Capacity, Layout, Order, PLANE_WAVES, file_order};
use crate::mix::{Bus, Room};
use crate::motion::Pace;
use crate::params::{Param, Settings};
use crate::room::EchoLine;

/// Times are in samples. What every tick reads comes first, so that it shares its cache lines.
#[repr(C)]
pub struct Source {
    /// Whether the input and every tail have ended. Nothing is ticked then.
    is_asleep: bool,
    heard_in_tick: bool,
    /// Of the input and of the output.
    layouts: [Layout; 2],
    pub order: Order,
    crossfade: Crossfade,
    onsets: Onsets,
    stage: Stage,
    /// Oldest first. Those past the crossfade's count are free.
    voices: [Voice; VOICES],
    pub controls: Controls,
}

impl Source {
    pub fn new(tables: Arc<Tables>, capacity: Capacity, layouts: [Layout; 2]) -> Self {
        let (rate_hz, controls) = (tables.rate_hz, Controls::new(Settings::default(), tables.rate_hz));
        let signals = capacity.signals;
        if capacity.has_ambix_input {
            LazyLock::force(&PLANE_WAVES);
        }
        Self {
            is_asleep: true,
            heard_in_tick: false,
            layouts,
            order: file_order(),
            crossfade: Crossfade::new(rate_hz),
            voices: std::array::from_fn(|_| Voice::new(capacity, &tables)),
            onsets: Onsets::new(rate_hz),
            stage: Stage {
                heads: Heads::new(&tables, capacity),
                history: History::new(signals, rate_hz),
                is_in_flight: false,
                echo_lines: (0..signals).map(|_| EchoLine::new(rate_hz)).collect(),
                pace: Pace::new(rate_hz),
                scratch: Default::default(),
                buffers: Default::default(),
                halo: Halo::new(rate_hz, capacity.has_ambix_output),
                tables,
            },
            controls,
        }
    }

    /// Adds a span of input, which begins at sample `now` in the song's tick of this number, to the bus.
    #[inline(always)]
    pub fn render(&mut self, input: &Input, now: f64, tick: i64, bus: &mut Bus) {
        self.follow_controls(input, now, tick);
        if self.voices[0].setup.has_doppler || !self.crossfade.is_over() || self.stage.is_in_flight {
            self.write_history(input);
        }
        if self.crossfade.is_over() {
            self.voices[0].render(input, Window::Open, Ramp::ONE, &self.controls, &mut self.stage, bus);
        } else {
            self.render_crossfade(input, now, bus);
        }
        if self.stage.halo.is_busy() {
            self.render_halo(input.span, bus);
        }
        if self.stage.echo_lines.iter().any(EchoLine::is_busy) {
            self.render_echoes(input.span, now, bus);
        }
        self.onsets.take(input);
        self.heard_in_tick |= input.is_live();
    }

    /// Moves the controls on if a tick begins, and makes any cut that is due.
    #[inline(always)]
    fn follow_controls(&mut self, input: &Input, now: f64, tick: i64) {
        if std::mem::take(&mut self.is_asleep) {
            self.controls.start(now, tick);
            let setup = self.take_setup();
            return self.voices[0].start(setup, 0, &self.controls, &self.stage);
        }
        if input.span.begins_tick() {
            self.controls.tick(now);
            if self.crossfade.is_over() {
                self.voices[0].follow(Step::Advance, &self.controls, &self.stage);
            } else {
                self.follow_crossfade(now);
            }
        }
        if self.controls.wants_cut() || self.controls.has_switched || self.stage.heads.has_changed {
            let jumps = self.controls.wants_cut();
            self.cut(now, jumps);
        }
        if self.onsets.is_rising(input) {
            self.land_hit(input, now);
        }
    }

    /// A hit starts where the host has put the source, whatever a glide or a fade still had to do.
    #[cold]
    fn land_hit(&mut self, input: &Input, now: f64) {
        let tick_start = now - input.span.start as f64;
        let is_waiting = self.controls.wants_cut() || self.controls.has_switched;
        let is_behind = (is_waiting || self.controls.is_behind(tick_start))
            && !self.crossfade.has_onset_after(tick_start - ONSET_SAMPLES);
        if (is_behind || self.crossfade.awaits_onset())
            && let Some(frames) = self.onsets.find(input)
        {
            if is_behind {
                // The hit hides the end of a voice that is in its way, unless it has yet to reach the listener.
                while self.crossfade.count() > 1 && self.is_full() && !self.voices[0].setup.has_doppler {
                    self.drop_oldest();
                }
                self.cut(now + frames as f64, true);
            }
            self.crossfade.take_onset(now + frames as f64);
        }
    }

    fn take_setup(&mut self) -> Setup {
        (self.controls.has_switched, self.stage.heads.has_changed) = (false, false);
        Setup::new(&self.controls, &self.stage.heads, self.layouts)
    }

    /// Whether another voice might not fit.
    fn is_full(&self) -> bool {
        let (count, capacity) = (self.crossfade.count(), self.stage.heads.capacity());
        let raw = self.voices[count - 1].raw.end - self.voices[0].raw.start;
        count == VOICES || (raw > 0 && raw + capacity.signals > raw_channels(capacity))
    }

    /// Starts a new voice, if one is free. Unless the source `jumps`, the old ones go on moving with it.
    #[cold]
    fn cut(&mut self, now: f64, jumps: bool) {
        let count = self.crossfade.count();
        if self.is_full() {
            return;
        }
        if jumps {
            self.voices[..count].iter_mut().for_each(|voice| voice.leave_behind(&self.controls));
            self.controls.cut(now);
        }
        let setup = self.take_setup();
        if jumps || setup != self.voices[count - 1].setup {
            let first_raw = self.voices[count - 1].raw.end;
            self.voices[count].start(setup, first_raw, &self.controls, &self.stage);
            // Bypass lets no sound land that is still in flight.
            self.crossfade.push(Cut::new(now, self.onsets.is_held() || setup.is_dry));
            self.crossfade.set_flight(count - 1, self.voices[count - 1].flight_samples());
            self.crossfade.set_flight(count, self.voices[count].flight_samples());
        }
    }

    #[inline(never)]
    fn follow_crossfade(&mut self, now: f64) {
        self.retire_voices(now);
        for (age, voice) in self.voices[..self.crossfade.count()].iter_mut().enumerate() {
            voice.follow(Step::Advance, &self.controls, &self.stage);
            self.crossfade.set_flight(age, voice.flight_samples());
        }
    }

    /// Frees the oldest voice once it has rung out, and has it go sooner if it is in the way.
    fn retire_voices(&mut self, now: f64) {
        let is_full = self.is_full();
        let (fade, oldest) = (&mut self.crossfade, &self.voices[0]);
        let (count, echo_time) = (fade.count(), now - oldest.echo_samples() - TICK as f64);
        if count == 1 {
            if fade.has_opened(0..1, echo_time) {
                fade.finish();
            }
            return;
        }
        let has_ended =
            fade.has_closed(0, now) && oldest.is_resting() && fade.has_opened(1..count, echo_time);
        let is_unwanted =
            self.voices[count - 1].setup.is_dry || oldest.setup.head.slot == self.stage.heads.replaced();
        // The history begins when Doppler is switched on.
        let next_has_sound =
            oldest.setup.has_doppler || !self.voices[1].setup.has_doppler || fade.has_opened(1..2, now);
        if fade.released(now) == 1.0 || (has_ended && fade.released(now) == 0.0) {
            self.drop_oldest();
        } else if (is_full && next_has_sound) || (is_unwanted && fade.has_closed(0, now)) {
            fade.release_oldest(now);
        }
    }

    fn drop_oldest(&mut self) {
        self.voices[0].reset(&mut self.stage.heads);
        self.voices.rotate_left(1);
        self.crossfade.drop_oldest();
    }

    #[inline(always)]
    fn write_history(&mut self, input: &Input) {
        let flying = self.voices[..self.crossfade.count()].iter().filter(|voice| voice.setup.has_doppler);
        let longest = flying.map(Voice::flight_samples).reduce(f64::max);
        let Stage { history, is_in_flight, buffers, .. } = &mut self.stage;
        *is_in_flight =
            history.begin(input.span, input.is_live() && longest.is_some(), longest.unwrap_or(0.0));
        if *is_in_flight {
            for (index, line) in history.lines.iter_mut().enumerate() {
                line.write(input.span, input.signal(index, self.layouts[0].is_bed(), &mut buffers[0]));
            }
        }
    }

    /// What is left of a voice in the tick that begins at `start`.
    fn unreleased(&self, age: usize, start: f64) -> Ramp {
        let left = |time: f64| if age == 0 { 1.0 - self.crossfade.released(time) as f32 } else { 1.0 };
        Ramp { from: left(start - 1.0), to: left(start + (TICK - 1) as f64) }
    }

    #[inline(never)]
    fn render_crossfade(&mut self, input: &Input, now: f64, bus: &mut Bus) {
        let (start, mut gains) = (now - input.span.start as f64, Block::SILENT);
        for age in 0..self.crossfade.count() {
            let window = if self.crossfade.has_closed(age, start) {
                Window::Closed
            } else {
                input.span.range().for_each(|at| gains[at] = self.crossfade.direct(age, start + at as f64));
                Window::Fading(&gains)
            };
            let (left, others) = (self.unreleased(age, start), std::mem::take(&mut bus.ears));
            vectorised(
                #[inline(always)]
                || self.voices[age].render(input, window, left, &self.controls, &mut self.stage, bus),
            );
            for (ear, mut sum) in bus.ears.iter_mut().zip(others) {
                sum.mix(ear, left);
                *ear = sum;
            }
        }
    }

    #[inline(never)]
    fn render_halo(&mut self, span: Span, bus: &mut Bus) {
        vectorised(
            #[inline(always)]
            || self.stage.halo.render(span, bus),
        );
    }

    #[inline(never)]
    fn render_echoes(&mut self, span: Span, now: f64, bus: &mut Bus) {
        let (start, high_cut_hz) =
            (now - span.start as f64, self.controls.master().get(|master| master.decay.high_cut_hz));
        vectorised(
            #[inline(always)]
            || {
                for channel in 0..self.stage.echo_lines.len() {
                    if !self.stage.echo_lines[channel].write(span, high_cut_hz) {
                        continue;
                    }
                    for age in 0..self.crossfade.count() {
                        let (left, fade) = (self.unreleased(age, start), &self.crossfade);
                        let share = |delay: f64| fade.echo(age, [start, start + TICK as f64], delay);
                        let gains = (left.to, (!fade.is_over()).then_some(share));
                        self.voices[age].reflect((span, channel), gains, &self.controls, &self.stage, bus);
                    }
                }
            },
        );
    }

    /// Ends a tick, and falls asleep if nothing is left to hear, here or elsewhere.
    #[inline(always)]
    pub fn end_tick(&mut self, rests_elsewhere: bool) {
        if !std::mem::take(&mut self.heard_in_tick)
            && rests_elsewhere
            && self.stage.history.activity.is_resting()
            && !self.stage.echo_lines.iter().any(EchoLine::is_busy)
            && !self.stage.halo.is_busy()
            && self.voices.iter().all(Voice::is_resting)
        {
            self.fall_asleep();
        }
    }

    fn fall_asleep(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.reset(&mut self.stage.heads));
        self.stage.echo_lines.iter_mut().for_each(EchoLine::reset);
        self.stage.halo.reset();
        self.crossfade.finish();
        self.onsets.clear();
        (self.is_asleep, self.heard_in_tick) = (true, false);
    }

    pub fn reset(&mut self) {
        self.controls.reset();
        self.stage.history.activity.stop();
        self.fall_asleep();
    }

    #[inline(always)]
    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    pub fn rate_hz(&self) -> f64 {
        self.stage.tables.rate_hz
    }

    #[inline(always)]
    pub fn layouts(&self) -> [Layout; 2] {
        self.layouts
    }

    /// They have to be within its capacity.
    #[inline(always)]
    pub fn set_layouts(&mut self, layouts: [Layout; 2]) {
        if self.layouts != layouts {
            (self.layouts, self.controls.has_switched) = (layouts, true);
        }
    }

    pub fn heads(&self) -> &Heads {
        &self.stage.heads
    }

    pub fn heads_mut(&mut self) -> &mut Heads {
        &mut self.stage.heads
    }

    /// A custom head that has been replaced and can no longer be heard.
    #[inline]
    pub fn take_replaced_head(&mut self) -> Option<Box<HeadPlayer>> {
        let heads = &mut self.stage.heads;
        let is_heard = |voice: &Voice| voice.setup.head.slot == heads.replaced();
        if heads.has_room() || self.voices.iter().any(is_heard) { None } else { heads.take_replaced() }
    }

    /// With the tail of the `room` that the source plays into, whose settings are `shared`.
    pub fn tail_samples(&self, room: &Room, shared: &Settings) -> usize {
        let Stage { heads, history, echo_lines, halo, .. } = &self.stage;
        let mut setup = Setup::playing(&self.controls, heads, self.layouts);
        // A source that sleeps has not followed its controls yet.
        setup.has_spread |= self.controls.settings.is_on(Param::Spread);
        setup.is_occluded |= self.controls.settings.is_on(Param::Occlusion);
        let [air, tone, engine] =
            self.voices[0].first_channel().tail_samples(setup.engine, heads.raw_tail_samples(setup.head));
        let if_on = |is_on: bool, samples: usize| if is_on { samples } else { 0 };
        if_on(setup.has_doppler, history.tail_samples())
            + if_on(setup.has_air, air)
            + if_on(setup.has_tone(), tone)
            + (engine + if_on(setup.has_spread, halo.tail_samples()))
                .max(if_on(setup.has_room, room.tail_samples(shared, echo_lines[0].tail_samples())))
    }

    /// Asks the cache for what the next block will need.
    #[inline(always)]
    pub fn prefetch(&self) {
        self.voices[0].prefetch();
        self.controls.prefetch();
    }
}
