//! What presets there are, and which of their values are loaded.

use std::path::{Path, PathBuf};

use crate::folders;
use crate::instance::Instance;
use crate::params::{Param, Scope};
use crate::preset::Preset;

pub const OWN_GROUP: &str = "Yours";

#[derive(Clone)]
pub struct Listed {
    pub preset: Preset,
    /// For one of the user's own.
    pub file: Option<PathBuf>,
}

#[derive(Default)]
pub struct Presets {
    /// Read when it is first needed, and again after any file has changed.
    listed: Option<Vec<Listed>>,
    /// The last one from a file outside the user's folder.
    pub stray: Option<Preset>,
    /// The place in the list of the one that was chosen last.
    pub last: Option<usize>,
    /// The folder that stands in for the user's, in tests.
    pub folder: Option<PathBuf>,
    pub is_locked: bool,
    pub changes_linked_room: bool,
    pub saves_head: bool,
}

pub fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// Rolloff and Output are kept too, because a preset sets them for its own distance.
fn is_kept_by_lock(param: Param) -> bool {
    use Param::*;
    matches!(param, Azimuth | Elevation | Distance | Rolloff | Gain) || param.scope() == Scope::Path
}

impl Presets {
    pub fn folder(&self) -> Option<PathBuf> {
        self.folder.clone().or_else(folders::presets)
    }

    pub fn refresh(&mut self) {
        self.listed = None;
    }

    pub fn listed(&mut self) -> &[Listed] {
        let folder = self.folder();
        self.listed.get_or_insert_with(|| {
            let description = "Straight ahead at 1 m, without a room.".into();
            let start = Preset { name: "Default".into(), description, ..Preset::default() };
            let own = folder.iter().flat_map(|folder| folders::files_in(folder, "toml")).map(|file| {
                let damaged =
                    |error| Preset { description: format!("Cannot be used: {error}"), ..Preset::default() };
                let preset = Preset {
                    name: stem(&file),
                    group: OWN_GROUP.into(),
                    ..Preset::load(&file).unwrap_or_else(damaged)
                };
                Listed { preset, file: Some(file) }
            });
            std::iter::once(start)
                .chain(Preset::factory())
                .map(|preset| Listed { preset, file: None })
                .chain(own)
                .collect()
        })
    }

    pub fn values(&self, preset: &Preset, instance: &Instance) -> Vec<(Param, f32)> {
        let keeps_room = instance.ties().room.is_some() && !self.changes_linked_room;
        preset.values(keeps_room).filter(|value| !(self.is_locked && is_kept_by_lock(value.0))).collect()
    }
}
