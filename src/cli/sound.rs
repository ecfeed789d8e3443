//! The options that say how a source sounds.

use std::path::{Path, PathBuf};

use super::{Outcome, about, presets, warn};
use crate::folders;
use crate::hrtf::{BuiltIn, Head, HeadError, MIRRORED};
use crate::motion::{PathKind, Playhead, SourcePath};
use crate::params::{Engine, Param, ParamSet, Settings};
use crate::renderer::{CUSTOM_CHOICE, Preset, Renderer};

#[derive(clap::Args)]
pub struct SoundOptions {
    /// Degrees around the head: 0 is ahead and 90 is to the right
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    azimuth: Option<String>,
    /// Degrees above the ears, from -90 to 90
    #[arg(long, value_name = "DEG", allow_hyphen_values = true)]
    elevation: Option<String>,
    /// Metres from the centre of the head, from 0.1 to 100
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    distance: Option<String>,
    /// processed-hrir, brown-duda, itd-iid, stereo-pan, raw-hrir or ambisonic
    #[arg(long)]
    engine: Option<String>,
    /// A built-in head, as `auricle heads` lists them, or a SOFA file
    #[arg(long, value_name = "NAME|FILE.sofa")]
    hrtf: Option<PathBuf>,
    /// Use the ears that you have saved as your default. --hrtf and --set change them
    #[arg(long)]
    my_ears: bool,
    /// Settings to start from; `auricle presets` lists them. The other options change them
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<String>,
    /// Turns the room on, as a booth, concert-hall, cathedral or other type; `auricle rooms` lists them
    #[arg(long, value_name = "NAME")]
    room: Option<String>,
    /// A path with the columns time,azimuth,elevation,distance, on top of the position
    #[arg(long, value_name = "FILE.csv")]
    path: Option<PathBuf>,
    /// Any parameter, with a value as typed in a host; `auricle parameters` lists them
    #[arg(long = "set", value_name = "ID=VALUE")]
    assignments: Vec<String>,
}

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

pub fn users_ears() -> Outcome<Preset> {
    Preset::users_ears()
        .map_err(|error| error.to_string())?
        .ok_or("you have saved no ears yet; `auricle fit` finds them".into())
}

impl SoundOptions {
    pub fn resolve(&self) -> Outcome<Sound> {
        let preset = self.preset.as_ref().map(|name| presets::find(name, Path::new(""))).transpose()?;
        let mut sound = Sound::default();
        sound.take_preset(preset.unwrap_or_default());
        if self.my_ears {
            sound.take_ears(users_ears()?);
        }
        if let Some(file) = &self.path {
            sound.choose_path(SourcePath::load(file).map_err(|error| error.to_string())?);
        }
        let named = [
            (Param::Azimuth, &self.azimuth),
            (Param::Elevation, &self.elevation),
            (Param::Distance, &self.distance),
            (Param::Engine, &self.engine),
        ];
        for (param, text) in named.into_iter().filter_map(|(param, text)| Some((param, text.as_ref()?))) {
            sound.settings.set_text(param, text).map_err(|error| error.to_string())?;
        }
        if let Some(name) = &self.hrtf {
            sound.choose_head(name, Path::new(""));
        }
        let mut assignments = Vec::from_iter(self.room.as_deref().map(|name| (Param::RoomType, name)));
        for assignment in &self.assignments {
            let (id, text) =
                assignment.split_once('=').ok_or(format!("--set takes ID=VALUE, not \"{assignment}\""))?;
            let param = Param::from_id(id)
                .ok_or_else(|| format!("there is no parameter \"{id}\"; `auricle parameters` lists them"))?;
            assignments.push((param, text));
        }
        // A room type comes first, so that `--set room=off` outranks it.
        assignments.sort_by_key(|assignment| assignment.0 != Param::RoomType);
        let written: ParamSet = assignments.iter().map(|assignment| assignment.0).collect();
        for (param, text) in assignments {
            if param == Param::Hrtf && built_in_head(Path::new(text)).is_some() {
                sound.choose_head(Path::new(text), Path::new(""));
                continue;
            }
            match param.parse(text).map_err(|error| error.to_string())? {
                1.0 if param == Param::Headphones => {
                    return Err("on the command line, --headphones FILE corrects headphones".into());
                }
                value if param == Param::RoomType => sound.choose_room(value),
                value => sound.settings.set(param, value),
            }
        }
        sound.settings = sound.settings.unpacked_but_for(written);
        sound.check_path().map(|()| sound)
    }

    /// The files that the options name themselves.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.path.clone().into_iter().chain(self.preset.as_ref().map(PathBuf::from))
    }
}

impl Sound {
    /// The head stays, unless the preset names one.
    pub fn take_preset(&mut self, preset: Preset) {
        let (loaded, names_head) = (&preset.settings, preset.names_head());
        let is_kept = |param: Param| param.is_of_the_head() && !names_head;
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
        let group = Param::ALL.iter().filter(|param| param.group() == "Path");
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

    pub fn check_path(&self) -> Outcome {
        match (PathKind::of(&self.settings).is_own(), &self.path) {
            (true, None) => Err("path is one of your own, but no CSV file gives its points".into()),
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
    pub fn custom_head_file(&self) -> Outcome<Option<PathBuf>> {
        if self.settings.choice(Param::Hrtf) != CUSTOM_CHOICE || self.settings.later_head().is_some() {
            return Ok(None);
        }
        let default = folders::default_head().unwrap_or_default();
        match self.head_file.clone().or(default.exists().then(|| default.clone())) {
            None => Err(format!(
                "HRTF is Custom, but no SOFA file is named and {} does not exist",
                default.display()
            )),
            file => Ok(file),
        }
    }

    pub fn load_head(&self, rate_hz: f64) -> Outcome<Option<Head>> {
        let Some(path) = self.custom_head_file()? else { return Ok(None) };
        let head = Head::load(&path, rate_hz).map_err(about(&path))?;
        let info = head.info();
        let problems = [
            (
                info.has_room && self.settings.engine() != Engine::RawHrir,
                "it includes a room, which only --engine raw-hrir plays",
            ),
            (!self.settings.uses(Param::Hrtf), "this engine does not use a head, so it has no effect"),
            (info.directions == 1, "it has only one direction, which plays wherever the source is"),
            (info.is_mirrored, MIRRORED),
        ];
        problems.iter().filter(|problem| problem.0).for_each(|problem| warn(&path, problem.1));
        Ok(Some(head))
    }

    pub fn renderer(&self, rate_hz: f64, tempo_bpm: f64) -> Outcome<Renderer> {
        let (head, text) = (self.load_head(rate_hz)?, |error: HeadError| error.to_string());
        let mut renderer = Renderer::new(rate_hz).map_err(text)?;
        renderer.apply(&self.settings);
        renderer.prepare_head().map_err(text)?;
        renderer.set_path(self.path.clone());
        renderer.set_playhead(Playhead { tempo_bpm, ..Playhead::default() });
        head.iter().try_for_each(|head| renderer.set_custom_head(head)).map_err(text)?;
        Ok(renderer)
    }
}
