//! Many sources around a listener who moves.

mod audio;
mod deck;
#[cfg(feature = "cli")]
mod parallel;
mod source;
mod voice;

use std::sync::Arc;

pub use audio::{Audio, Clip};
use deck::Deck;
#[cfg(feature = "cli")]
pub(crate) use parallel::ParallelMixer;
pub use source::{SceneSource, SourceId};
use voice::{Voice, Workspace};

use crate::dsp::{Ramp, Span, TICK};
use crate::hrtf::{Head, HeadError};
use crate::params::Param;
use crate::renderer::{Ambience, Conductor, Lull, Sends, Source, Tables};

/// Where the listener is and which way they face. At first they are at the origin and face along y.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Listener {
    /// Metres: x to the right or east, y ahead or north, and z up.
    pub position_m: [f64; 3],
    /// Degrees, positive to the right.
    pub yaw_deg: f64,
    /// Degrees, positive up.
    pub pitch_deg: f64,
    /// Degrees, positive towards the right shoulder.
    pub roll_deg: f64,
}

impl Param {
    /// Whether it belongs to the room itself, and not to what one source sends into it.
    pub(crate) fn is_shared_in_scenes(self) -> bool {
        self.is_of_the_room() && !matches!(self, Self::Room | Self::Reflections | Self::Reverb)
    }
}

/// Sources that share a listener and a room, so that reverberation and the decoding of reflections are paid once.
///
/// Only [`Scene::new`], [`Scene::add`], [`Scene::remove`], [`Scene::set_custom_head`], [`Scene::prepare_heads`] and dropping allocate
/// or free. Changes take effect within 64 samples. The room moves with the listener, and does not turn.
pub struct Scene {
    voices: Vec<Voice>,
    next_id: u64,
    listener: Listener,
    /// Never played. It holds the settings and the heads that sources start with, and those of the room.
    template: Source,

    tempo_bpm: f64,
    ambience: Ambience,
    sends: Sends,
    workspace: Workspace,
    /// How much of the tick in `sends` has been handed out.
    taken: usize,
    /// The first sample of the next tick.
    clock: i64,
    tables: Arc<Tables>,
}

impl Scene {
    /// An empty scene at a sample rate from 1 to 768 kHz.
    pub fn new(rate_hz: f64) -> Result<Self, HeadError> {
        let tables = Tables::shared(rate_hz)?;
        Ok(Self {
            voices: Vec::new(),
            next_id: 0,
            listener: Listener::default(),
            template: Source::new(tables.clone()),

            tempo_bpm: 120.0,
            ambience: Ambience::new(&tables),
            sends: Sends::default(),
            workspace: Workspace::default(),
            taken: TICK,
            clock: 0,
            tables,
        })
    }

    /// The sample rate that it was made for.
    pub fn rate_hz(&self) -> f64 {
        self.tables.rate_hz
    }

    /// Adds a source, paused, with the settings that were given to [`Self::set`].
    pub fn add(&mut self, audio: impl Audio + 'static) -> SourceId {
        self.voices.retain(|voice| !voice.is_finished());
        let mut source = Source::new(self.tables.clone());
        source.heads.adopt(&self.template.heads);
        Param::ALL
            .iter()
            .for_each(|&param| source.set(param, self.template.controls.given.get(param), self.clock));
        self.next_id += 1;
        self.voices.push(Voice::new(self.next_id, source, Deck::new(Box::new(audio), self.rate_hz())));
        SourceId(self.next_id)
    }

    /// Fades a source out and lets its tail ring. Its memory is freed by a later `add` or `remove`.
    pub fn remove(&mut self, id: SourceId) {
        if let Some(voice) = self.voices.iter_mut().find(|voice| voice.id == id.0) {
            (voice.deck.is_playing, voice.is_removed) = (false, true);
        }
        self.voices.retain(|voice| !voice.is_finished());
    }

    /// `None` if the source has been removed.
    pub fn source(&mut self, id: SourceId) -> Option<SceneSource<'_>> {
        let index = self.voices.binary_search_by_key(&id.0, |voice| voice.id).ok()?;
        (!self.voices[index].is_removed).then_some(SceneSource { scene: self, index })
    }

    /// Changes a parameter for every source, and for those to come.
    pub fn set(&mut self, param: Param, value: f32) {
        self.template.controls.set(
            param,
            value,
            self.clock as f64,
            Lull::asleep_if(self.ambience.is_resting()),
        );
        self.voices.iter_mut().for_each(|voice| voice.source.set(param, value, self.clock));
    }

    /// Gives every source this head as Custom, and sets [`Param::Hrtf`] to Custom.
    pub fn set_custom_head(&mut self, head: &Head) -> Result<(), HeadError> {
        let mut sources =
            std::iter::once(&mut self.template).chain(self.voices.iter_mut().map(|voice| &mut voice.source));
        sources.try_for_each(|source| source.set_custom_head(head, self.clock))
    }

    /// Prepares every head that [`Param::BuiltInHead`] names for any source. Until then, those play the KU100.
    pub fn prepare_heads(&mut self) -> Result<(), HeadError> {
        for source in self.voices.iter_mut().map(|voice| &mut voice.source) {
            if let Some(later) = source.controls.settings.later_head() {
                source.heads.prepare_later(later, self.tables.rate_hz)?;
                self.template.heads.prepare_later(later, self.tables.rate_hz)?;
            }
        }
        let later = self.template.controls.settings.later_head();
        later.map_or(Ok(()), |later| self.template.heads.prepare_later(later, self.tables.rate_hz))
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
        self.voices
            .iter()
            .map(|voice| voice.source.tail_samples(&self.ambience, &self.template.controls.settings))
            .max()
            .unwrap_or(0)
    }

    /// Writes the next frames of the two ears.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            if self.taken == TICK {
                self.sends.clear();
                for voice in &mut self.voices {
                    voice.render(self.clock, &self.listener, &mut self.workspace, &mut self.sends);
                }
                self.finish_tick();
                self.taken = 0;
            }
            (*left, *right) = (self.sends.ears[0][self.taken], self.sends.ears[1][self.taken]);
            self.taken += 1;
        }
    }

    /// Adds what the sources share to the ears in `sends`.
    fn finish_tick(&mut self) {
        match self.clock {
            0 => self.template.controls.wake(0.0),
            clock => self.template.controls.tick(clock as f64),
        }
        let (controls, heads) = (&self.template.controls, &self.template.heads);
        let conductor = Conductor { controls, heads, tick_start: self.clock, reverb_gain: Ramp::ONE };
        self.ambience.render(Span::WHOLE, &mut self.sends, &conductor);
        self.clock += TICK as i64;
    }
}
