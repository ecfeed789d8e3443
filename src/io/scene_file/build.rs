//! Makes the scene that a file describes.

use std::sync::{Arc, OnceLock};

use super::cast::cast;
use super::file::SceneFile;
use super::reel::Reel;
use super::source_entry::SourceEntry;
use super::stream::FileStream;
use crate::io::error::SoundError;
use crate::io::layout::Contents;
use crate::io::notes::warn;
use crate::io::sound::Sound;
use crate::layout::Layout;
use crate::params::{Param, Scope};
use crate::scene::{Audio, Scene, SourceId};
use crate::text::TextError;

fn add(scene: &mut Scene, audio: impl Audio + 'static, sound: Sound, entry: &SourceEntry) -> SourceId {
    let id = scene.add(audio);
    if let Some(mut source) = scene.source(id) {
        let own = Param::ALL.iter().filter(|param| param.scope() != Scope::Room);
        own.for_each(|&param| _ = source.set(param, sound.settings.get(param)));
        source.set_path(sound.path);
        entry.position_m.inspect(|&position| _ = source.place(position));
        source.play_after(entry.start_s);
    }
    id
}

impl SceneFile {
    /// Without the tail.
    pub fn frames(&self) -> u64 {
        (self.duration_s * f64::from(self.rate_hz)).round() as u64
    }

    /// With the place of the first error that any file meets while it plays.
    pub fn build(&self, output: Layout) -> Result<(Scene, Arc<OnceLock<TextError>>), SoundError> {
        let (rate_hz, failure) = (f64::from(self.rate_hz), Arc::default());
        let mut scene = Scene::with_output(rate_hz, output)?;
        scene.set_tempo(self.tempo_bpm);
        if let Some(entry) = self.sources.iter().find(|entry| entry.head.is_some())
            && let Some(head) =
                entry.sound.load_head(rate_hz).map_err(|cause| entry.head_error(cause).in_file(&self.path))?
        {
            scene.set_custom_head(&head)?;
        }
        // Every source has the one room in its settings.
        for &param in Param::ALL.iter().filter(|param| param.scope() == Scope::Room) {
            scene.set(param, self.sources[0].sound.settings.get(param));
        }
        for entry in &self.sources {
            if entry.start_s >= self.duration_s {
                let (line, start_s, end_s) = (entry.line, entry.start_s, self.duration_s);
                let when = format!("starts at {start_s} s, after the scene's end at {end_s} s");
                warn(&self.path, &format!("the source on line {line} {when}, and is not heard"));
            }
            let length = self.frames().saturating_sub((entry.start_s * rate_hz).round() as u64);
            let stream = FileStream::new(entry, &self.path, self.rate_hz, length, Arc::clone(&failure));
            let mut sound = entry.sound.clone();
            match &entry.file.contents {
                Contents::Programme(programme) => {
                    if sound.settings.is_on(Param::Path) {
                        warn(
                            &entry.file.path,
                            "its objects have their own movement, so the path has no effect",
                        );
                    }
                    let reel = Reel::new(stream, entry.file.header.channels, rate_hz);
                    cast(programme, &reel, (&mut scene, &sound), |scene, audio, sound| {
                        add(scene, audio, sound, entry)
                    })?;
                }
                &Contents::Channels(layout) => {
                    if layout.ambix_order().is_some() {
                        // The room is there for the other sources, so it earns no warning.
                        for &param in Param::ALL.iter().filter(|param| param.is_of_the_room()) {
                            sound.settings.set(param, param.default_value());
                        }
                        sound.fit_to(layout);
                    }
                    add(&mut scene, stream, sound, entry);
                }
            }
        }
        scene.prepare_heads()?;
        Ok((scene, failure))
    }
}
