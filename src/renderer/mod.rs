//! One source: settings and audio in, two ears out.

mod ambience;
mod channel;
mod controls;
mod crossfade;
mod heads;
mod input;
mod lanes;
mod levels;
mod moment;
mod place;
mod preset;
mod source;
mod tables;
mod take;

pub(crate) use ambience::{Ambience, Conductor, Sends};
pub(crate) use heads::{CUSTOM_CHOICE, HeadPlayer, Heads};
pub(crate) use input::{Input, take_silence};
pub(crate) use lanes::Lull;
pub(crate) use place::Sounding;
pub use preset::Preset;
pub(crate) use source::Source;
pub(crate) use tables::Tables;

use crate::dsp::kernels::{prefetch, vectorised};
use crate::dsp::{Block, Ramp, Span};
use crate::hrtf::{Head, HeadError};
use crate::motion::{Playhead, SourcePath};
use crate::params::{Param, ParamSet, Settings};

/// Renders one mono or stereo source for headphones, without latency.
///
/// Only [`Renderer::new`], [`Renderer::set_custom_head`], [`Renderer::prepare_head`] and dropping allocate or free. Everything else
/// is safe on an audio thread. The output does not depend on how the input is cut into blocks.
pub struct Renderer {
    source: Source,
    ambience: Ambience,
    sends: Sends,
    /// Samples since the last reset.
    clock: i64,
    /// From the clock to the samples of the song.
    grid_offset: i64,
}

impl Renderer {
    /// The parameters that [`Self::tail_samples`] depends on.
    pub(crate) const TAIL_PARAMS: ParamSet = {
        use Param::*;
        Param::TYPED.with(&[Engine, Hrtf, BuiltInHead, Air, Doppler, Room, RoomType, Natural, LowCut])
    };

    /// Makes a renderer for a sample rate from 1 to 768 kHz, with default settings.
    ///
    /// The first one at a rate prepares the KU100 and KEMAR, and later ones share them.
    pub fn new(rate_hz: f64) -> Result<Self, HeadError> {
        let tables = Tables::shared(rate_hz)?;
        let (ambience, sends) = (Ambience::new(&tables), Sends::default());
        Ok(Self { source: Source::new(tables), ambience, sends, clock: 0, grid_offset: 0 })
    }

    /// The sample rate that it was made for.
    pub fn rate_hz(&self) -> f64 {
        self.source.rate_hz()
    }

    /// The values that were last set.
    #[expect(clippy::misnamed_getters, reason = "`controls.settings` are those in force, after a room type")]
    pub fn settings(&self) -> &Settings {
        &self.source.controls.given
    }

    /// Changes a parameter from the next sample on. The sound glides there, unless the source is put
    /// somewhere else: it then fades over, and a sound that starts is at the new place at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.source.set(param, value, self.clock);
    }

    /// Changes every parameter.
    pub fn apply(&mut self, settings: &Settings) {
        Param::ALL.iter().for_each(|&param| self.set(param, settings.get(param)));
    }

    /// Gives the renderer a head and sets [`Param::Hrtf`] to Custom. Until then, Custom plays the KU100.
    ///
    /// It fails if the head was prepared for another sample rate.
    pub fn set_custom_head(&mut self, head: &Head) -> Result<(), HeadError> {
        self.source.set_custom_head(head, self.clock)
    }

    /// Prepares the head that [`Param::BuiltInHead`] names, and keeps it. Until then, that choice plays the KU100.
    pub fn prepare_head(&mut self) -> Result<(), HeadError> {
        let rate_hz = self.rate_hz();
        self.settings().later_head().map_or(Ok(()), |later| self.source.heads.prepare_later(later, rate_hz))
    }

    /// Gives the renderer the points that the Own choices of [`Param::Path`] play.
    ///
    /// Returns the points before, so that they can be dropped away from the audio thread.
    pub fn set_path(&mut self, path: Option<SourcePath>) -> Option<SourcePath> {
        std::mem::replace(&mut self.source.controls.place.own_path, path)
    }

    /// Song time at the next sample. It runs on by itself.
    pub fn playhead(&self) -> Playhead {
        self.source.controls.place.clock.at(self.clock as f64)
    }

    /// Sets song time at the next sample. After a jump, a path fades over to its new place.
    pub fn set_playhead(&mut self, playhead: Playhead) {
        self.source.controls.set_playhead(playhead, self.clock as f64);
        if self.source.is_asleep() {
            // Ticks then fall on the same samples of the song, wherever a bounce starts.
            self.grid_offset = (self.playhead().seconds * self.rate_hz() + 0.5) as i64 - self.clock;
        }
    }

    /// Forgets all past sound. The next sample is the start of the song, at the settings and without a glide.
    pub fn reset(&mut self) {
        self.source.reset();
        self.ambience.reset();
        (self.clock, self.grid_offset) = (0, 0);
    }

    /// How long the output goes on after the input has ended, with the present settings.
    pub fn tail_samples(&self) -> usize {
        self.source.tail_samples(&self.ambience, &self.source.controls.settings)
    }

    /// Replaces stereo input with the two ears. Samples that are not finite count as silence.
    ///
    /// If one slice is longer, its extra samples are left alone.
    pub fn process_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.source.controls.set_stereo(true);
        self.process(left, right);
    }

    /// As [`Self::process_stereo`], for mono input in `left`. Width has no effect.
    pub fn process_mono(&mut self, left: &mut [f32], right: &mut [f32]) {
        right.iter_mut().zip(&*left).for_each(|(right, left)| *right = *left);
        self.source.controls.set_stereo(false);
        self.process(left, right);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        vectorised(
            #[inline(always)]
            || self.process_spans(left, right),
        );
    }

    #[inline(always)]
    fn process_spans(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        // On the stack, it is in the cache already, however many instances there are.
        let (mut done, mut input) = (0, Input::SILENT);
        while done < frames {
            let (left, right) = (&mut left[done..frames], &mut right[done..frames]);
            let mut taken = if self.source.is_asleep() { take_silence(left, right) } else { 0 };
            if taken == 0 {
                let span = Span::at(
                    self.clock + self.grid_offset,
                    self.source.frames_to_take(left, right, self.clock),
                );
                taken = span.len();
                self.render(span, &mut input, &mut left[..taken], &mut right[..taken]);
            }
            done += taken;
            self.clock += taken as i64;
        }
    }

    #[inline(always)]
    fn render(&mut self, span: Span, input: &mut Input, left: &mut [f32], right: &mut [f32]) {
        input.read(span, [left, right]);
        self.source.begin(span, self.clock);
        let bypass = self.source.controls.master.bypass.ramp;
        self.sends.clear();
        self.source.render(input, bypass.complement(), &mut self.sends);
        let (controls, heads, tick_start) =
            (&self.source.controls, &self.source.heads, self.clock - span.start as i64);
        let conductor = Conductor { controls, heads, tick_start, reverb_gain: controls.master.reverb.ramp };
        self.ambience.render(span, &mut self.sends, &conductor);
        for (ear, output) in [left, right].into_iter().enumerate() {
            let (mut sound, mut mixed) = (&self.sends.ears[ear], None);
            if controls.master.gain != Ramp::ONE || !bypass.is_zero() {
                let mixed = mixed.insert(Block::SILENT);
                mixed.set(sound, controls.master.gain.times(bypass.complement()));
                mixed.mix(&input.channels[ear], bypass);
                sound = mixed;
            }
            match output.first_chunk_mut() {
                Some(whole) => *whole = sound.0,
                None => output.copy_from_slice(&sound[span.range()]),
            }
        }
        if span.ends_tick() {
            self.source.end_tick(|| self.ambience.is_resting());
        }
    }

    /// Where the source and the head are now, in silence too.
    pub(crate) fn sounding(&mut self) -> Sounding {
        if self.source.is_asleep() {
            self.source.controls.wake(self.clock as f64);
        }
        Sounding { position: self.source.controls.moment.position, head: self.source.controls.moment.head }
    }

    /// Turns the head as a tracker says, on top of the parameters, to arrive in this many seconds.
    pub(crate) fn turn_head(&mut self, angles_deg: [f64; 3], in_s: f64) {
        let (now, wait_s) = (self.clock as f64, if self.clock == 0 { 0.0 } else { in_s });
        let due = now + wait_s * self.rate_hz();
        self.source.controls.tracked.turn(angles_deg, now, due);
    }

    /// For swapping custom heads on the audio thread.
    pub(crate) fn heads(&mut self) -> &mut Heads {
        &mut self.source.heads
    }

    /// Asks the cache for what the next block will need, while the host's events are read.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        if !self.is_asleep() {
            prefetch(&self.sends.ears);
            self.source.prefetch();
        }
    }

    pub(crate) fn is_asleep(&self) -> bool {
        self.source.is_asleep()
    }
}
