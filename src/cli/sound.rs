//! The options that say how a source sounds.

use std::path::{Path, PathBuf};

use super::Outcome;
use crate::io::{Sound, built_in_head, find_preset};
use crate::motion::SourcePath;
use crate::params::{Param, ParamSet};
use crate::preset::Preset;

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

pub fn users_ears() -> Outcome<Preset> {
    Preset::users_ears()
        .map_err(|error| error.to_string())?
        .ok_or("you have saved no ears yet; `auricle fit` finds them".into())
}

impl SoundOptions {
    pub fn resolve(&self) -> Outcome<Sound> {
        let preset = self.preset.as_ref().map(|name| find_preset(name, Path::new(""))).transpose()?;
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
        sound.check_path()?;
        Ok(sound)
    }

    /// The files that the options name themselves.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.path.clone().into_iter().chain(self.preset.as_ref().map(PathBuf::from))
    }
}
