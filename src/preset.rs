//! Presets: settings with a name, as TOML.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use crate::folders;
use crate::motion::SourcePath;
use crate::params::{Param, Range, Scope, Settings};
use crate::text::{self, Document, Entry, OtherEncodings, TextError};

const VERSION: u32 = 1;

macro_rules! embed {
    ($($name:literal),*) => { [$(include_str!(concat!("../presets/", $name, ".toml"))),*] };
}

const FACTORY: &[&str] = &embed![
    "voice-in-front",
    "whisper-at-the-ear",
    "podcast-guest-left",
    "podcast-guest-right",
    "behind-you",
    "keep-the-timbre",
    "virtual-speakers",
    "small-studio",
    "concert-hall",
    "cathedral",
    "distant-outdoors",
    "rain",
    "choir",
    "actor-leaving",
    "party-next-door",
    "slow-orbit",
    "tempo-swing",
    "doppler-fly-by",
    "rising-spiral",
    "buzzing-fly"
];

/// Named settings, with the path and the head that they may need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Preset {
    /// What it is listed as.
    pub name: String,
    /// What it is for.
    pub description: String,
    /// What it is listed under.
    pub group: String,
    /// Bypass, Headphone EQ and the tracker's settings belong to the session, and stay at their defaults here.
    pub settings: Settings,
    /// The user's own path.
    pub path: Option<SourcePath>,
    /// The SOFA file for Custom.
    pub head_file: Option<PathBuf>,
    /// Whether it asks for the default head, and does not merely leave the head unsaid.
    pub names_default_head: bool,
}

impl Param {
    pub(crate) fn is_in_presets(self) -> bool {
        !matches!(self.scope(), Scope::Session | Scope::Tracking)
    }

    /// The value of a key in a preset or a scene.
    pub(crate) fn read(self, entry: &Entry) -> Result<f32, TextError> {
        self.parse(&entry.text()?).map_err(|error| TextError::at(entry.line, error.to_string()))
    }
}

impl Preset {
    /// The presets that come with Auricle.
    pub fn factory() -> Vec<Self> {
        // A test shows that none is left out.
        FACTORY.iter().filter_map(|text| Self::from_toml(text).ok()).collect()
    }

    /// Whether loading it changes the listener's head.
    pub fn names_head(&self) -> bool {
        let is_set =
            |param: &Param| param.is_of_the_head() && self.settings.get(*param) != param.default_value();
        self.names_default_head || self.head_file.is_some() || Param::ALL.iter().any(is_set)
    }

    /// What loading it sets.
    pub(crate) fn values(&self, keeps_room: bool) -> impl Iterator<Item = (Param, f32)> {
        let names_head = self.names_head();
        let is_loaded = move |param: &Param| {
            param.is_in_presets()
                && (names_head || !param.is_of_the_head())
                && !(keeps_room && param.is_of_the_room())
        };
        Param::ALL.iter().copied().filter(is_loaded).map(|param| (param, self.settings.get(param)))
    }

    /// Reads a file. A head that it names is looked for from the file's folder.
    pub fn load(file: impl AsRef<Path>) -> Result<Self, TextError> {
        let file = file.as_ref();
        let mut preset = text::load(file, OtherEncodings::Refuse, Self::from_toml)?;
        preset.head_file = preset.head_file.map(|head| file.parent().unwrap_or(file).join(head));
        if preset.name.is_empty() {
            preset.name = file.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        Ok(preset)
    }

    /// Reads the text of a file. Parameters that it leaves out have their defaults.
    pub fn from_toml(text: &str) -> Result<Self, TextError> {
        let document = Document::new(text);
        let mut root = document.root()?;
        if !root.check_version(VERSION)? {
            return Err(TextError::at(1, "a preset must begin with `version = 1`"));
        }
        let read_path = |entry: Entry| {
            SourcePath::from_csv(&entry.text()?).map_err(|error| entry.error(format!("in its {error}")))
        };
        let mut preset = Self {
            name: root.read("name", |entry| entry.text())?.unwrap_or_default(),
            description: root.read("description", |entry| entry.text())?.unwrap_or_default(),
            group: root.read("group", |entry| entry.text())?.unwrap_or_default(),
            names_default_head: false,
            head_file: root.read("head_file", |entry| entry.text().map(PathBuf::from))?,
            path: root.read("own_path", read_path)?,
            settings: Settings::default(),
        };
        if let Some(mut section) = root.read("parameters", Entry::section)? {
            let speaks_of_head =
                Param::ALL.iter().any(|param| param.is_of_the_head() && section.peek(param.id()).is_some());
            for &param in Param::ALL.iter().filter(|param| param.is_in_presets()) {
                section
                    .read(param.id(), |entry| param.read(&entry))?
                    .inspect(|&value| preset.settings.set(param, value));
            }
            preset.names_default_head = speaks_of_head && !preset.names_head();
            section.finish()?;
        }
        root.finish().map(|()| preset)
    }

    /// The text that [`Self::from_toml`] reads back exactly.
    pub fn to_toml(&self) -> String {
        let texts = [
            ("name", Some(self.name.clone())),
            ("description", Some(self.description.clone()).filter(|text| !text.is_empty())),
            ("group", Some(self.group.clone()).filter(|text| !text.is_empty())),
            ("head_file", self.head_file.as_ref().map(|file| file.to_string_lossy().into())),
            ("own_path", self.path.as_ref().map(SourcePath::to_csv)),
        ];
        let mut toml = format!("version = {VERSION}\n");
        for (key, text) in texts.into_iter().filter_map(|(key, text)| Some((key, text?))) {
            _ = writeln!(toml, "{key} = {}", toml::Value::String(text));
        }
        toml.push_str("\n[parameters]\n");
        let is_written =
            |param: &&Param| param.is_in_presets() && (self.names_head() || !param.is_of_the_head());
        for &param in Param::ALL.iter().filter(is_written) {
            _ = match (param.range(), self.settings.get(param)) {
                (Range::Choice(_) | Range::List(_) | Range::Switch, value) => {
                    writeln!(toml, "{} = \"{}\"", param.id(), param.format(value))
                }
                (_, value) => writeln!(toml, "{} = {value}", param.id()),
            };
        }
        toml
    }

    /// The ears that the user has saved as their default, if they have.
    pub(crate) fn users_ears() -> Result<Option<Self>, TextError> {
        folders::users_ears().filter(|file| file.exists()).map(Self::load).transpose()
    }

    /// With the description and the group of the preset that it replaces, which only a text editor can write.
    pub(crate) fn with_notes_of(self, replaced: Option<&Self>) -> Self {
        let Some(Self { description, group, .. }) = replaced.cloned() else { return self };
        Self { description, group, ..self }
    }

    pub(crate) fn save_as_users_ears(&self) -> Result<PathBuf, String> {
        let file = folders::users_ears().ok_or("there is no configuration folder")?;
        let ears = self.clone().with_notes_of(Self::load(&file).ok().as_ref());
        let saved = file.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| ears.save(&file));
        saved.map(|()| file.clone()).map_err(|error| format!("{} was not saved: {error}", file.display()))
    }

    /// Writes a file, whole or not at all. It replaces one that is there.
    pub fn save(&self, file: impl AsRef<Path>) -> std::io::Result<()> {
        crate::files::write(file.as_ref(), &self.to_toml())
    }
}
