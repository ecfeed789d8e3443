//! One source in a room of its own: settings and audio in, two ears out.

use std::ops::Range;

use super::driver::{Driver, Played};
use crate::control::{Controls, Sounding};
use crate::dsp::simd::prefetch;
use crate::dsp::{Block, Ramp};
use crate::engine::Tables;
use crate::hrtf::{Head, HeadError};
use crate::layout::{Capacity, Layout, Order};
use crate::mix::{Bus, Room};
use crate::motion::{Playhead, SourcePath};
use crate::params::{Param, ParamSet, Settings};
use crate::source::Source;

/// Renders one mono or stereo source, or one bed, for headphones or as AmbiX, without latency.
///
/// Only making one, [`Renderer::set_custom_head`], [`Renderer::prepare_head`] and dropping allocate or free. Everything else
/// is safe on an audio thread. The output does not depend on how the input is cut into blocks.
pub struct Renderer {
    /// Samples since the last reset.
    clock: i64,
    /// Of the input and of the output.
    layouts: [Layout; 2],
    driver: Driver,
    bus: Bus,
    room: Room,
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
        Self::with_layout(rate_hz, Layout::STEREO)
    }

    /// As [`Self::new`], for the channels that [`Self::process`] takes.
    ///
    /// Each loudspeaker of a bed is a source at its own angle on top of the position, and all share one room.
    /// An Ambisonic bed turns with the azimuth and the head, and has its own distances and room.
    pub fn with_layout(rate_hz: f64, layout: Layout) -> Result<Self, HeadError> {
        Self::with_layouts(rate_hz, layout, Layout::BINAURAL)
    }

    /// As [`Self::with_layout`], with an `output` that is [`Layout::ambix`], or else the two ears.
    ///
    /// [`Param::InputLayout`], [`Param::OutputFormat`] and [`Param::ChannelOrder`] are for the plugin and the
    /// command line, and change nothing here.
    pub fn with_layouts(rate_hz: f64, input: Layout, output: Layout) -> Result<Self, HeadError> {
        let capacity = Capacity::of(if input.is_bed() { input } else { Layout::STEREO }, output);
        Self::with_capacity(rate_hz, capacity, [input, output.as_output()])
    }

    pub(crate) fn with_capacity(
        rate_hz: f64,
        capacity: Capacity,
        layouts: [Layout; 2],
    ) -> Result<Self, HeadError> {
        Ok(Self {
            clock: 0,
            layouts,
            driver: Driver::new(Source::new(Tables::shared(rate_hz)?, capacity, layouts)),
            bus: Bus::new(capacity.has_ambix_output),
            room: Room::new(rate_hz, capacity.has_ambix_output),
        })
    }

    /// The sample rate that it was made for.
    pub fn rate_hz(&self) -> f64 {
        self.driver.source.rate_hz()
    }

    /// The values that were last set.
    #[expect(clippy::misnamed_getters, reason = "`controls.settings` are those in force, after a room type")]
    pub fn settings(&self) -> &Settings {
        &self.driver.source.controls.given
    }

    /// Changes a parameter from the next sample on. The sound glides there, unless the source is put
    /// somewhere else: it then fades over, and a sound that starts is at the new place at once.
    #[inline]
    pub fn set(&mut self, param: Param, value: f32) {
        self.driver.source.controls.set(param, value, self.clock as f64);
    }

    /// Changes every parameter.
    pub fn apply(&mut self, settings: &Settings) {
        Param::ALL.iter().for_each(|&param| self.set(param, settings.get(param)));
    }

    /// Gives the renderer a head and sets [`Param::Hrtf`] to Custom. Until then, Custom plays the KU100.
    ///
    /// It fails if the head was prepared for another sample rate.
    pub fn set_custom_head(&mut self, head: &Head) -> Result<(), HeadError> {
        self.driver.set_custom_head(head, self.clock)
    }

    /// Prepares the head that [`Param::BuiltInHead`] names, and keeps it. See [`Self::is_head_ready`].
    pub fn prepare_head(&mut self) -> Result<(), HeadError> {
        self.driver.prepare_head()
    }

    /// False while the KU100 stands in for the head that the settings name, because that still needs
    /// [`Self::prepare_head`] or [`Self::set_custom_head`].
    pub fn is_head_ready(&self) -> bool {
        self.driver.is_head_ready()
    }

    /// Gives the renderer the points that the Own choices of [`Param::Path`] play.
    ///
    /// Returns the points before, so that they can be dropped away from the audio thread.
    pub fn set_path(&mut self, path: Option<SourcePath>) -> Option<SourcePath> {
        self.controls().set_path(path)
    }

    /// Song time at the next sample. It runs on by itself.
    pub fn playhead(&self) -> Playhead {
        self.driver.source.controls.playhead(self.clock as f64)
    }

    /// Sets song time at the next sample. After a jump, a path fades over to its new place.
    pub fn set_playhead(&mut self, playhead: Playhead) {
        self.driver.source.controls.set_playhead(playhead, self.clock as f64);
    }

    /// Forgets all past sound. The next sample is the start of the song, at the settings and without a glide.
    pub fn reset(&mut self) {
        self.driver.source.reset();
        self.room.reset();
        self.clock = 0;
    }

    /// How long the output goes on after the input has ended, with the present settings.
    pub fn tail_samples(&self) -> usize {
        self.driver.source.tail_samples(&self.room, &self.driver.source.controls.settings)
    }

    /// Replaces stereo input with the two ears. Samples that are not finite count as silence.
    ///
    /// If one slice is longer, its extra samples are left alone. A bed takes the two as its first channels.
    pub fn process_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_source(Layout::STEREO, left, right);
    }

    /// As [`Self::process_stereo`], for mono input in `left`. Width has no effect.
    pub fn process_mono(&mut self, left: &mut [f32], right: &mut [f32]) {
        right.iter_mut().zip(&*left).for_each(|(right, left)| *right = *left);
        self.process_source(Layout::MONO, left, right);
    }

    #[inline(always)]
    fn process_source(&mut self, layout: Layout, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        let [input, output] = self.layouts;
        self.driver.source.set_layouts([if input.is_bed() { input } else { layout }, output]);
        self.play(&mut [left, right], 0..frames);
    }

    /// Takes the channels of the input's layout, and replaces them with those of the output, and then silence.
    ///
    /// It needs two even for mono. Missing channels are silent, and the shortest sets the length.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let [input, output] = self.layouts;
        let count = channels.len().min(input.channels().max(output.channels()));
        let channels = &mut channels[..count];
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let [left, right, rest @ ..] = &mut *channels else { return };
        if input == Layout::MONO {
            right[..frames].copy_from_slice(&left[..frames]);
        }
        rest.iter_mut()
            .skip(input.channels().saturating_sub(2))
            .for_each(|channel| channel[..frames].fill(0.0));
        self.driver.source.set_layouts(self.layouts);
        self.play(channels, 0..frames);
    }

    /// For [`Self::play`]. The layouts have to be within the capacity.
    pub(crate) fn route(&mut self, layouts: [Layout; 2], order: Order) {
        (self.layouts, self.driver.source.order) = (layouts, order);
        self.driver.source.set_layouts(layouts);
    }

    /// Replaces these frames of two or more channels. Mono has to be in the first two.
    pub(crate) fn play(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        let (clock, room) = (self.clock - frames.start as i64, &mut self.room);
        let field_channels = self.layouts[1].ambix_order().map(|_| self.layouts[1].channels());
        self.clock += frames.len() as i64;
        self.driver.play(
            (clock, true),
            (channels, frames),
            &mut self.bus,
            #[inline(always)]
            |Played { source, span, frame, input, bus, channels }| {
                let controls = &source.controls;
                if room.is_needed_for(bus) {
                    let is_on =
                        controls.settings.is_on(Param::Room) && !controls.settings.is_on(Param::Bypass);
                    let (now, state) = ((clock + frame as i64) as f64, (is_on, field_channels.is_some()));
                    room.render((span, now), bus, controls, state, |slot| source.heads().decoder(slot));
                }
                let gain = controls.master().ramp(|master| master.gain);
                let is_plain = gain == Ramp::ONE && bus.dry.sound().is_none() && bus.ambix_output().is_none();
                for (index, (output, input)) in channels.iter_mut().zip(input).enumerate() {
                    let (mut sound, mut mixed) = (bus.ears.get(index).unwrap_or(&Block::SILENT), None);
                    if !is_plain {
                        let mixed = mixed.insert(Block::SILENT);
                        if let Some([dry]) = bus.dry.sound() {
                            mixed.set_product(input, dry);
                        }
                        if field_channels.is_none_or(|count| index < count) {
                            mixed.mix(&bus.channel(index), gain);
                        }
                        sound = mixed;
                    }
                    match output[frame..][..span.len()].first_chunk_mut() {
                        Some(whole) => *whole = sound.0,
                        None => output[frame..][..span.len()].copy_from_slice(&sound[span.range()]),
                    }
                }
                room.is_resting()
            },
        );
    }

    fn controls(&mut self) -> &mut Controls {
        &mut self.driver.source.controls
    }

    /// Begins a ramp to a value that [`Self::set`] will bring so many frames from now.
    pub(crate) fn foretell(&mut self, param: Param, value: f32, frames: usize) {
        let now = self.clock as f64;
        self.controls().foretell(param, value, now, now + frames as f64);
    }

    /// Where the source and the head are now, in silence too.
    pub(crate) fn sounding(&mut self) -> Sounding {
        let now = self.clock as f64;
        if self.is_asleep() {
            self.controls().end_holds(now);
        }
        self.controls().sounding(now)
    }

    /// Turns the head as a tracker says, on top of the parameters, to arrive in this many seconds.
    pub(crate) fn turn_head(&mut self, angles_deg: [f64; 3], in_s: f64) {
        let (now, wait) = (self.clock as f64, in_s * self.rate_hz());
        self.controls().turn_head(angles_deg, now, now + wait);
    }

    /// For swapping heads on the audio thread.
    pub(crate) fn source(&mut self) -> &mut Source {
        &mut self.driver.source
    }

    pub(crate) fn is_asleep(&self) -> bool {
        self.driver.source.is_asleep()
    }

    /// Asks the cache for what the next block will need, while the host's events are read.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        if !self.is_asleep() {
            prefetch(&self.bus.ears);
            self.driver.source.prefetch();
        }
    }
}
