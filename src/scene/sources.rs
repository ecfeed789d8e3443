//! Many sources around a listener who moves, and the control of each.

use std::sync::Arc;

use super::audio::Audio;
use super::deck::Deck;
use super::driver::Driver;
use super::listener::Listener;
use super::track::{Automation, Track, Workspace};
use crate::dsp::{Block, Span, TICK};
use crate::engine::Tables;
use crate::geometry::Vector;
use crate::hrtf::{Head, HeadError};
use crate::layout::{Capacity, Layout};
use crate::mix::{Bus, Room};
use crate::motion::{Playhead, SourcePath};
use crate::params::{Param, Scope};
use crate::source::Source;

/// Sources that share a listener and a room, so that reverberation and the decoding of reflections are paid once.
///
/// Only [`Scene::new`], [`Scene::add`], [`Scene::remove`], [`Scene::set_custom_head`], [`Scene::prepare_heads`] and dropping allocate
/// or free. Changes take effect within 64 samples. The room moves with the listener, and does not turn.
pub struct Scene {
    pub(super) tracks: Vec<Track>,
    next_id: u64,
    listener: Listener,
    /// Never played. It holds the settings and the heads that sources start with, and those of the room.
    template: Driver,
    tempo_bpm: f64,
    output: Layout,
    room: Room,
    pub(super) bus: Bus,
    workspace: Workspace,
    /// How much of the tick in `bus` has been handed out.
    taken: usize,
    /// The first sample of the next tick.
    pub(super) clock: i64,
    tables: Arc<Tables>,
}

impl Scene {
    /// An empty scene at a sample rate from 1 to 768 kHz.
    pub fn new(rate_hz: f64) -> Result<Self, HeadError> {
        Self::with_output(rate_hz, Layout::BINAURAL)
    }

    /// As [`Self::new`], for an `output` that is [`Layout::ambix`], or else the two ears.
    pub fn with_output(rate_hz: f64, output: Layout) -> Result<Self, HeadError> {
        let (tables, output) = (Tables::shared(rate_hz)?, output.as_output());
        let (capacity, has_ambix) =
            (Capacity::of(Layout::MONO, Layout::BINAURAL), output != Layout::BINAURAL);
        Ok(Self {
            tracks: Vec::new(),
            next_id: 0,
            listener: Listener::default(),
            template: Driver::new(Source::new(tables.clone(), capacity, [Layout::MONO, Layout::BINAURAL])),
            output,
            tempo_bpm: 120.0,
            room: Room::new(rate_hz, has_ambix),
            bus: Bus::new(has_ambix),
            workspace: Workspace::new(has_ambix),
            taken: TICK,
            clock: 0,
            tables,
        })
    }

    /// The sample rate that it was made for.
    pub fn rate_hz(&self) -> f64 {
        self.tables.rate_hz
    }

    /// What [`Self::process_channels`] writes.
    pub fn output(&self) -> Layout {
        self.output
    }

    /// Adds a source, paused, with the settings that were given to [`Self::set`].
    pub fn add(&mut self, audio: impl Audio + 'static) -> SourceId {
        self.tracks.retain(|track| !track.is_finished());
        let (input, output) = (audio.layout(), self.output);
        let mut source = Source::new(self.tables.clone(), Capacity::of(input, output), [input, output]);
        source.heads_mut().adopt(self.template.source.heads());
        for &param in Param::ALL {
            source.controls.set(param, self.template.source.controls.given.get(param), self.clock as f64);
        }
        self.next_id += 1;
        self.tracks.push(Track::new(
            self.next_id,
            Driver::new(source),
            Deck::new(Box::new(audio), self.rate_hz()),
        ));
        SourceId(self.next_id)
    }

    /// Fades a source out and lets its tail ring. Its memory is freed by a later `add` or `remove`.
    pub fn remove(&mut self, id: SourceId) {
        if let Some(track) = self.tracks.iter_mut().find(|track| track.id == id.0) {
            (track.deck.is_playing, track.is_removed) = (false, true);
        }
        self.tracks.retain(|track| !track.is_finished());
    }

    /// `None` if the source has been removed.
    pub fn source(&mut self, id: SourceId) -> Option<SceneSource<'_>> {
        let index = self.tracks.binary_search_by_key(&id.0, |track| track.id).ok()?;
        (!self.tracks[index].is_removed).then_some(SceneSource { scene: self, index })
    }

    /// Changes a parameter for every source, and for those to come.
    pub fn set(&mut self, param: Param, value: f32) {
        self.template.source.controls.set(param, value, self.clock as f64);
        self.tracks
            .iter_mut()
            .for_each(|track| track.driver.source.controls.set(param, value, self.clock as f64));
    }

    /// Gives every source this head as Custom, and sets [`Param::Hrtf`] to Custom.
    pub fn set_custom_head(&mut self, head: &Head) -> Result<(), HeadError> {
        let mut drivers =
            std::iter::once(&mut self.template).chain(self.tracks.iter_mut().map(|track| &mut track.driver));
        drivers.try_for_each(|driver| driver.set_custom_head(head, self.clock))
    }

    /// Prepares every head that [`Param::BuiltInHead`] names for any source. See [`Self::are_heads_ready`].
    pub fn prepare_heads(&mut self) -> Result<(), HeadError> {
        for track in &mut self.tracks {
            track.driver.prepare_head()?;
            self.template.source.heads_mut().prepare(&track.driver.source.controls.settings)?;
        }
        self.template.prepare_head()
    }

    /// False while the KU100 stands in for a head that a source names, because that still needs
    /// [`Self::prepare_heads`] or [`Self::set_custom_head`].
    pub fn are_heads_ready(&self) -> bool {
        self.tracks.iter().all(|track| track.driver.is_head_ready())
    }

    /// Moves and turns the listener. Values that are not finite are ignored.
    pub fn set_listener(&mut self, listener: Listener) {
        let angles = [listener.yaw_deg, listener.pitch_deg, listener.roll_deg];
        if listener.position_m.iter().chain(&angles).all(|value| value.abs() < 1e12) {
            self.listener = listener;
        }
    }

    /// The tempo of synced paths, for sources that [`SceneSource::play_after`] starts from now on.
    pub fn set_tempo(&mut self, beats_per_minute: f64) {
        self.tempo_bpm = beats_per_minute;
    }

    /// How long the output goes on after the last source has ended.
    pub fn tail_samples(&self) -> usize {
        self.tracks
            .iter()
            .map(|track| {
                track.driver.source.tail_samples(&self.room, &self.template.source.controls.settings)
            })
            .max()
            .unwrap_or(0)
    }

    /// Writes the next frames of the two ears.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_channels(&mut [left, right]);
    }

    /// Writes the next frames of the output's channels, and silence in any others. The shortest sets the length.
    pub fn process_channels(&mut self, channels: &mut [&mut [f32]]) {
        let (frames, mut done) = (channels.iter().map(|channel| channel.len()).min().unwrap_or(0), 0);
        while done < frames {
            if self.taken == TICK {
                self.bus.clear();
                for track in &mut self.tracks {
                    track.render(self.clock, &self.listener, &mut self.workspace, &mut self.bus);
                }
                self.finish_tick();
                self.taken = 0;
            }
            let count = (TICK - self.taken).min(frames - done);
            for (index, channel) in channels.iter_mut().enumerate() {
                let sound =
                    if index < self.output.channels() { self.bus.channel(index) } else { Block::SILENT };
                channel[done..][..count].copy_from_slice(&sound[self.taken..][..count]);
            }
            (self.taken, done) = (self.taken + count, done + count);
        }
    }

    /// Adds what the sources share to the output in `bus`.
    pub(super) fn finish_tick(&mut self) {
        let (template, now) = (&mut self.template.source, self.clock as f64);
        if self.room.is_needed_for(&self.bus) {
            if self.room.is_resting() {
                template.controls.start(now, self.clock / TICK as i64);
            } else {
                template.controls.tick(now);
            }
            if template.controls.wants_cut() {
                template.controls.cut(now);
            }
            self.room.render(
                (Span::WHOLE, now),
                &mut self.bus,
                &template.controls,
                (true, self.output != Layout::BINAURAL),
                |slot| template.heads().decoder(slot),
            );
        }
        self.clock += TICK as i64;
    }
}

/// Names a source of the scene that returned it. It is never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(u64);

/// A source, borrowed from its scene. Nothing here allocates.
pub struct SceneSource<'a> {
    scene: &'a mut Scene,
    index: usize,
}

impl SceneSource<'_> {
    fn track(&mut self) -> &mut Track {
        &mut self.scene.tracks[self.index]
    }

    /// Starts, or carries on after a pause. A sound that has ended starts again.
    pub fn play(&mut self) -> &mut Self {
        self.track().deck.is_playing = true;
        self
    }

    /// As [`Self::play`], this many seconds from now. The source's path starts then too.
    pub fn play_after(&mut self, seconds: f64) -> &mut Self {
        let frames = (seconds.clamp(0.0, 1e9) * self.scene.rate_hz()).round() as i64;
        let (start, tempo_bpm) = (self.scene.clock + frames, self.scene.tempo_bpm);
        let track = self.track();
        track.deck.wait_frames = frames as u64;
        track
            .driver
            .source
            .controls
            .set_playhead(Playhead { tempo_bpm, ..Playhead::default() }, start as f64);
        self.play()
    }

    /// Fades out within 10 ms, and keeps the place in the sound.
    pub fn pause(&mut self) -> &mut Self {
        self.track().deck.is_playing = false;
        self
    }

    /// False once it is paused or has ended.
    pub fn is_playing(&self) -> bool {
        self.scene.tracks[self.index].deck.is_playing
    }

    /// Goes to this time in the sound, with a short fade if it is playing.
    pub fn seek(&mut self, seconds: f64) -> &mut Self {
        let frame = (seconds * self.scene.rate_hz()).round() as u64;
        self.track().deck.seek(frame);
        self
    }

    /// Whether the sound starts again at its end, without a gap.
    pub fn set_looping(&mut self, is_looping: bool) -> &mut Self {
        self.track().deck.is_looping = is_looping;
        self
    }

    /// Puts the source in the world, in metres: x to the right or east, y ahead or north, and z up.
    ///
    /// Until then, and after its azimuth, elevation or distance is set, it stays with the listener's head.
    pub fn place(&mut self, [x, y, z]: [f64; 3]) -> &mut Self {
        if Vector::new(x, y, z).length().is_finite() {
            self.track().position_m = Some(Vector::new(x, y, z));
        }
        self
    }

    /// Changes a parameter. There is one room, so its shape and decay change for every source.
    pub fn set(&mut self, param: Param, value: f32) -> &mut Self {
        if param.scope() == Scope::Room {
            self.scene.set(param, value);
            return self;
        }
        let clock = self.scene.clock;
        let track = self.track();
        track.position_m.take_if(|_| matches!(param, Param::Azimuth | Param::Elevation | Param::Distance));
        track.driver.source.controls.set(param, value, clock as f64);
        self
    }

    /// Has it stay where it is in the world while the listener turns, as part of a bed.
    pub(crate) fn surround_listener(&mut self) {
        self.track().surrounds = true;
    }

    pub(crate) fn automate(&mut self, param: Param, value: Automation) {
        self.track().automation = Some((param, value));
    }

    /// As [`Renderer::set_path`](crate::Renderer::set_path).
    pub fn set_path(&mut self, path: Option<SourcePath>) -> Option<SourcePath> {
        self.track().driver.source.controls.set_path(path)
    }
}
