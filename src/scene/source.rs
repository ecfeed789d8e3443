//! Control of one source in a scene.

use super::Scene;
use super::voice::Voice;
use crate::geometry::Vector;
use crate::motion::{Playhead, SourcePath};
use crate::params::Param;

/// Names a source of the scene that returned it. It is never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(pub(super) u64);

/// A source, borrowed from its scene. Nothing here allocates.
pub struct SceneSource<'a> {
    pub(super) scene: &'a mut Scene,
    pub(super) index: usize,
}

impl SceneSource<'_> {
    fn voice(&mut self) -> &mut Voice {
        &mut self.scene.voices[self.index]
    }

    /// Starts, or carries on after a pause. A sound that has ended starts again.
    pub fn play(&mut self) -> &mut Self {
        self.voice().deck.is_playing = true;
        self
    }

    /// As [`Self::play`], this many seconds from now. The source's path starts then too.
    pub fn play_after(&mut self, seconds: f64) -> &mut Self {
        let frames = (seconds.clamp(0.0, 1e9) * self.scene.rate_hz()).round() as i64;
        let (start, tempo_bpm) = (self.scene.clock + frames, self.scene.tempo_bpm);
        let voice = self.voice();
        (voice.deck.wait_frames, voice.path_offset) = (frames as u64, -start);
        voice.source.controls.set_playhead(Playhead { tempo_bpm, ..Playhead::default() }, start as f64);
        self.play()
    }

    /// Fades out within 10 ms, and keeps the place in the sound.
    pub fn pause(&mut self) -> &mut Self {
        self.voice().deck.is_playing = false;
        self
    }

    /// False once it is paused or has ended.
    pub fn is_playing(&self) -> bool {
        self.scene.voices[self.index].deck.is_playing
    }

    /// Goes to this time in the sound, with a short fade if it is playing.
    pub fn seek(&mut self, seconds: f64) -> &mut Self {
        let frame = (seconds * self.scene.rate_hz()).round() as u64;
        self.voice().deck.seek(frame);
        self
    }

    /// Whether the sound starts again at its end, without a gap.
    pub fn set_looping(&mut self, is_looping: bool) -> &mut Self {
        self.voice().deck.is_looping = is_looping;
        self
    }

    /// Puts the source in the world, in metres: x to the right or east, y ahead or north, and z up.
    ///
    /// Until then, and after its azimuth, elevation or distance is set, it stays with the listener's head.
    pub fn place(&mut self, [x, y, z]: [f64; 3]) -> &mut Self {
        if Vector::new(x, y, z).length().is_finite() {
            self.voice().position_m = Some(Vector::new(x, y, z));
        }
        self
    }

    /// Changes a parameter. There is one room, so its shape and decay change for every source.
    pub fn set(&mut self, param: Param, value: f32) -> &mut Self {
        if param.is_shared_in_scenes() {
            self.scene.set(param, value);
            return self;
        }
        let clock = self.scene.clock;
        let voice = self.voice();
        voice.position_m.take_if(|_| matches!(param, Param::Azimuth | Param::Elevation | Param::Distance));
        voice.source.set(param, value, clock);
        self
    }

    /// As [`Renderer::set_path`](crate::Renderer::set_path).
    pub fn set_path(&mut self, path: Option<SourcePath>) -> Option<SourcePath> {
        std::mem::replace(&mut self.voice().source.controls.place.own_path, path)
    }
}
