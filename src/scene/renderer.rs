//! One source in a room of its own: settings and audio in, two ears out.

use super::driver::{Driver, Played};
use crate::control::{Controls, Sounding};
use crate::dsp::simd::prefetch;
use crate::dsp::{Block, Ramp};
use crate::engine::Tables;
use crate::hrtf::{Head, HeadError};
use crate::layout::{Layout, MOST_CHANNELS};
use crate::mix::{Bus, Room};
use crate::motion::{Playhead, SourcePath};
use crate::params::{Param, ParamSet, Settings};
use crate::source::Source;

/// Renders one mono or stereo source, or one bed, for headphones, without latency.
///
/// Only making one, [`Renderer::set_custom_head`], [`Renderer::prepare_head`] and dropping allocate or free. Everything else
/// is safe on an audio thread. The output does not depend on how the input is cut into blocks.
pub struct Renderer {
    /// Samples since the last reset.
    clock: i64,
    layout: Layout,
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
        let source =
            Source::new(Tables::shared(rate_hz)?, if layout.is_bed() { layout } else { Layout::STEREO });
        Ok(Self {
            clock: 0,
            layout,
            driver: Driver::new(source),
            bus: Bus::default(),
            room: Room::new(rate_hz),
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
        let channels = &mut [&mut left[..frames], &mut right[..frames]];
        if self.layout.is_bed() {
            return self.process(channels);
        }
        self.driver.source.set_layout(layout);
        self.play(channels);
    }

    /// Takes the channels of the renderer's layout, and replaces the first two with the ears.
    ///
    /// It needs those two even for mono. Missing channels are silent, and the shortest sets the length.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let (layout, [left, right, ..]) = (self.layout, &mut *channels) else { return };
        match layout {
            Layout::MONO => return self.process_mono(left, right),
            Layout::STEREO => return self.process_stereo(left, right),
            _ => {}
        }
        let count = channels.len().min(layout.channels());
        let frames = channels[..count].iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut rest = channels[..count].iter_mut();
        let mut cut: [&mut [f32]; MOST_CHANNELS] =
            std::array::from_fn(|_| rest.next().map_or(Default::default(), |channel| &mut channel[..frames]));
        self.play(&mut cut[..count]);
    }

    fn play(&mut self, channels: &mut [&mut [f32]]) {
        let (clock, room) = (self.clock, &mut self.room);
        self.clock += channels[0].len() as i64;
        self.driver.play(
            (clock, true),
            channels,
            &mut self.bus,
            #[inline(always)]
            |Played { source, span, frame, bus, channels }| {
                let controls = &source.controls;
                if room.is_needed_for(bus) {
                    let is_on =
                        controls.settings.is_on(Param::Room) && !controls.settings.is_on(Param::Bypass);
                    let now = (clock + frame as i64) as f64;
                    room.render((span, now), bus, controls, is_on, |slot| source.heads().decoder(slot));
                }
                let gain = controls.master().ramp(|master| master.gain);
                for (ear, output) in channels[..2].iter_mut().enumerate() {
                    let (mut sound, mut faded) = (&bus.ears[ear], None);
                    if gain != Ramp::ONE || bus.dry.sound().is_some() {
                        let faded = faded.insert(bus.dry.sound().map_or(Block::SILENT, |dry| dry[ear]));
                        faded.mix(sound, gain);
                        sound = faded;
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
