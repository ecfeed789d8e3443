//! Settings with the files that they name, as the command line and scenes give them.

use std::path::{Path, PathBuf};

use super::error::SoundError;
use super::notes::warn;
use crate::folders;
use crate::hrtf::{BuiltIn, Head, MIRRORED};
use crate::layout::Layout;
use crate::motion::{PathKind, Playhead, SourcePath};
use crate::params::{CUSTOM_CHOICE, Engine, Param, Scope, Settings};
use crate::preset::Preset;
use crate::scene::Renderer;
use crate::text::{simplified, suggestion};

/// Settings, and the files that they need.
#[derive(Clone, Default)]
pub struct Sound {
    pub settings: Settings,
    pub head_file: Option<PathBuf>,
    pub path: Option<SourcePath>,
}

pub fn built_in_head(name: &Path) -> Option<BuiltIn> {
    BuiltIn::named(name.to_str()?)
}

/// A file within `folder`, or else the name of one of the user's presets or of a factory one.
pub fn find_preset(name: &str, folder: &Path) -> Result<Preset, SoundError> {
    let (file, wanted) = (folder.join(name), simplified(name));
    let is_named = |file: &std::path::PathBuf| {
        file.file_stem().is_some_and(|stem| simplified(&stem.to_string_lossy()) == wanted)
    };
    let is_file = file.is_file() || folders::has_extension(&file, "toml");
    if let Some(file) = is_file.then_some(file).or_else(|| folders::preset_files().into_iter().find(is_named))
    {
        return Ok(Preset::load(file)?);
    }
    let factory = Preset::factory();
    factory.iter().find(|preset| simplified(&preset.name) == wanted).cloned().ok_or_else(|| {
        let suggestion = suggestion(name, factory.iter().map(|preset| preset.name.as_str()));
        SoundError::NoPreset { name: name.into(), suggestion }
    })
}

impl Sound {
    /// The head stays, unless the preset names one.
    pub fn take_preset(&mut self, preset: Preset) {
        let (loaded, names_head) = (&preset.settings, preset.names_head());
        let is_kept = |param: Param| (param.is_of_the_head() && !names_head) || param == Param::OutputFormat;
        self.settings =
            Settings::from_fn(|param| if is_kept(param) { &self.settings } else { loaded }.get(param));
        self.path = preset.path;
        if names_head {
            self.head_file = preset.head_file;
        }
    }

    pub fn take_ears(&mut self, ears: Preset) {
        Param::ALL
            .iter()
            .filter(|param| param.is_of_the_head())
            .for_each(|&param| self.settings.set(param, ears.settings.get(param)));
        self.head_file = ears.head_file;
    }

    /// A file's rows play as they are written, whatever a preset's own path had for size or tilt.
    pub fn choose_path(&mut self, path: SourcePath) {
        let group = Param::ALL.iter().filter(|param| param.scope() == Scope::Path);
        group.for_each(|&param| self.settings.set(param, param.default_value()));
        self.settings.set(Param::Path, PathKind::OwnTimed as usize as f32);
        self.path = Some(path);
    }

    pub fn choose_room(&mut self, room_type: f32) {
        self.settings.set(Param::RoomType, room_type);
        if self.settings.has_room_type() {
            self.settings.set(Param::Room, 1.0);
        }
    }

    pub fn check_path(&self) -> Result<(), SoundError> {
        match (PathKind::of(&self.settings).is_own(), &self.path) {
            _ if self.settings.is_on(Param::ChannelOrder) => Err(SoundError::ChannelOrder),
            (true, None) => Err(SoundError::NoPoints),
            (true, Some(SourcePath { facing_error: Some(cause), .. }))
                if self.settings.pattern().is_some() =>
            {
                Err(SoundError::Facing(cause.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Takes a choice of HRTF, or else a file within `folder`.
    pub fn choose_head(&mut self, name: &Path, folder: &Path) {
        let is_custom = name.as_os_str().eq_ignore_ascii_case("custom");
        self.head_file = (built_in_head(name).is_none() && !is_custom).then(|| folder.join(name));
        if let Some(head) = built_in_head(name) {
            return head.choose_in(&mut self.settings);
        }
        self.settings.set(Param::Hrtf, CUSTOM_CHOICE as f32);
        self.settings.set(Param::BuiltInHead, 0.0);
    }

    /// The file that the settings ask for, if they ask for a custom head.
    pub fn custom_head_file(&self) -> Result<Option<PathBuf>, SoundError> {
        if self.settings.choice(Param::Hrtf) != CUSTOM_CHOICE || self.settings.later_head().is_some() {
            return Ok(None);
        }
        let default = folders::default_head().unwrap_or_default();
        match self.head_file.clone().or(default.exists().then(|| default.clone())) {
            None => Err(SoundError::NoHead(default)),
            file => Ok(file),
        }
    }

    pub fn load_head(&self, rate_hz: f64) -> Result<Option<Head>, SoundError> {
        let Some(path) = self.custom_head_file()? else { return Ok(None) };
        let head = Head::load(&path, rate_hz).map_err(|error| SoundError::HeadFile(path.clone(), error))?;
        let info = head.info();
        let problems = [
            (
                info.has_room && self.settings.engine() != Engine::RawHrir,
                "it includes a room, which only --engine raw-hrir plays",
            ),
            (
                !self.settings.uses(Param::Hrtf),
                "this engine or output does not use a head, so it has no effect",
            ),
            (info.directions == 1, "it has only one direction, which plays wherever the source is"),
            (info.is_mirrored, MIRRORED),
        ];
        problems.iter().filter(|problem| problem.0).for_each(|problem| warn(&path, problem.1));
        Ok(Some(head))
    }

    /// An Ambisonic file has its own places and room. This warns of what then has no effect, and takes it out.
    pub fn fit_to(&mut self, layout: Layout) {
        let ids = self.take_out_unused(layout).iter().map(|param| param.id()).collect::<Vec<_>>().join(", ");
        if !ids.is_empty() {
            eprintln!(
                "warning: an Ambisonic file has its own places and room, so these have no effect on it: {ids}"
            );
        }
    }

    /// Returns what it has taken out.
    pub fn take_out_unused(&mut self, layout: Layout) -> Vec<Param> {
        use Param::*;
        let is_unused = |param: &&Param| {
            !matches!(
                param,
                Azimuth
                    | Gain
                    | Occlusion
                    | Yaw
                    | Pitch
                    | Roll
                    | Hrtf
                    | BuiltInHead
                    | Engine
                    | InputLayout
                    | OutputFormat
            ) && self.settings.get(**param) != param.default_value()
        };
        let unused: Vec<Param> =
            Param::ALL.iter().filter(is_unused).filter(|_| layout.ambix_order().is_some()).copied().collect();
        unused.iter().for_each(|&param| self.settings.set(param, param.default_value()));
        unused
    }

    pub fn renderer(&self, layout: Layout, rate_hz: f64, tempo_bpm: f64) -> Result<Renderer, SoundError> {
        let (head, mut renderer) = (
            self.load_head(rate_hz)?,
            Renderer::with_layouts(rate_hz, layout, self.settings.output_layout())?,
        );
        renderer.apply(&self.settings);
        renderer.prepare_head()?;
        renderer.set_path(self.path.clone());
        renderer.set_playhead(Playhead { tempo_bpm, ..Playhead::default() });
        if let Some(head) = head {
            renderer.set_custom_head(&head)?;
        }
        Ok(renderer)
    }
}
