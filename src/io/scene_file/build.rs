//! Makes the scene that a file describes.

use std::sync::{Arc, OnceLock};

use super::file::SceneFile;
use super::stream::FileStream;
use crate::io::error::SoundError;
use crate::io::notes::warn;
use crate::layout::Layout;
use crate::params::{Param, Scope};
use crate::scene::Scene;
use crate::text::TextError;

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
        let (shared, own): (Vec<Param>, Vec<Param>) =
            Param::ALL.iter().partition(|param| param.scope() == Scope::Room);
        shared.iter().for_each(|&param| scene.set(param, self.sources[0].sound.settings.get(param)));
        for entry in &self.sources {
            if entry.start_s >= self.duration_s {
                let (line, start_s, end_s) = (entry.line, entry.start_s, self.duration_s);
                let when = format!("starts at {start_s} s, after the scene's end at {end_s} s");
                warn(&self.path, &format!("the source on line {line} {when}, and is not heard"));
            }
            let mut sound = entry.sound.clone();
            if entry.file.layout.ambix_order().is_some() {
                // The room is there for the other sources, so it earns no warning.
                for &param in Param::ALL.iter().filter(|param| param.is_of_the_room()) {
                    sound.settings.set(param, param.default_value());
                }
                sound.fit_to(entry.file.layout);
            }
            let length = self.frames().saturating_sub((entry.start_s * rate_hz).round() as u64);
            let id =
                scene.add(FileStream::new(entry, &self.path, self.rate_hz, length, Arc::clone(&failure)));
            let Some(mut source) = scene.source(id) else { continue };
            own.iter().for_each(|&param| _ = source.set(param, sound.settings.get(param)));
            source.set_path(sound.path);
            if let Some(position) = entry.position_m {
                source.place(position);
            }
            source.play_after(entry.start_s);
        }
        scene.prepare_heads()?;
        Ok((scene, failure))
    }
}
