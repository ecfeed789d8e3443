//! One `[[source]]` of a scene file.

use std::path::{Path, PathBuf};

use super::fixes::Geodetic;
use super::walk::Walk;
use crate::folders::has_extension;
use crate::io::audio_in::{AudioFile, Header};
use crate::io::error::{AudioError, SoundError};
use crate::io::layout::{Contents, contents_of, layout_named};
use crate::io::notes::is_stream;
use crate::io::sound::{Sound, built_in_head, find_preset};
use crate::layout::Layout;
use crate::motion::SourcePath;
use crate::params::{Param, ParamSet, Scope, Settings};
use crate::text::{Entry, Section, TextError};

const WORLD_M: std::ops::RangeInclusive<f64> = -1e8..=1e8;
const HEAD_RELATIVE: [&str; 3] = ["azimuth", "elevation", "distance"];

/// What the parts of a scene file have in common.
pub struct Context {
    folder: PathBuf,
    /// What the keys at the top of the file give to every source.
    pub defaults: Sound,
    pub default_head_line: Option<usize>,
    /// The first preset that has a room, and each value that is written out for the room, with its line.
    preset_with_room: Option<Settings>,
    room: Vec<(Param, f32, usize)>,
    pub files: Vec<PathBuf>,
}

impl Context {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.into(),
            defaults: Sound::default(),
            default_head_line: None,
            preset_with_room: None,
            room: Vec::new(),
            files: Vec::new(),
        }
    }

    /// The file that a key names. A scene from Windows may use backslashes.
    pub fn file(&mut self, entry: &Entry) -> Result<PathBuf, TextError> {
        let name = entry.text()?;
        if name.trim().is_empty() {
            return Err(entry.error("it needs the name of a file"));
        }
        if is_stream(Path::new(&name)) {
            return Ok(name.into());
        }
        let forms = [self.folder.join(&name), self.folder.join(name.trim().replace('\\', "/"))];
        let file = forms.iter().find(|file| file.exists()).unwrap_or(&forms[0]);
        self.files.push(file.clone());
        Ok(file.clone())
    }

    pub fn share(&mut self, param: Param, entry: &Entry) -> Result<(), TextError> {
        let value = param.read(entry)?;
        if let Some((_, _, line)) = self.room.iter().find(|known| known.0 == param && known.1 != value) {
            return Err(
                entry.error(format!("all sources share one room, and line {line} gives it another value"))
            );
        }
        self.room.push((param, value, entry.line));
        Ok(())
    }

    pub fn choose_room(&mut self, entry: &Entry, sound: &mut Sound) -> Result<(), TextError> {
        self.share(Param::RoomType, entry)?;
        sound.choose_room(Param::RoomType.read(entry)?);
        Ok(())
    }

    /// Puts a source into the scene's one room. What is written out outranks a type, and a type a preset.
    pub fn furnish(&self, sound: &mut Sound) {
        let preset = self.preset_with_room.clone().unwrap_or_default();
        for &param in Param::ALL.iter().filter(|param| param.scope() == Scope::Room) {
            let written = self.room.iter().find(|known| known.0 == param);
            sound.settings.set(param, written.map_or(preset.get(param), |known| known.1));
        }
        let written: ParamSet = self.room.iter().map(|known| known.0).collect();
        sound.settings = sound.settings.unpacked_but_for(written);
    }
}

/// Takes the `wanted` parameters out of a table. Returns the line of `hrtf`, if it is there.
pub fn read_parameters(
    section: &mut Section,
    context: &mut Context,
    sound: &mut Sound,
    wanted: impl Fn(Param) -> bool,
) -> Result<Option<usize>, TextError> {
    let mut head_line = None;
    if let Some(entry) = wanted(Param::Engine).then(|| section.take("preset")).flatten() {
        let preset = find_preset(&entry.text()?, &context.folder).map_err(|cause| entry.error(cause))?;
        context.files.push(context.folder.join(entry.text()?));
        head_line = preset.names_head().then_some(entry.line);
        sound.take_preset(preset);
        if sound.settings.is_on(Param::Room) {
            context.preset_with_room.get_or_insert_with(|| sound.settings.clone());
        }
    }
    // `room` is a switch, but may name a type.
    let names_type = |entry: Entry| Param::Room.read(&entry).is_err() && Param::RoomType.read(&entry).is_ok();
    let key = if section.peek("room").is_some_and(names_type) { "room" } else { Param::RoomType.id() };
    section.read(key, |entry| context.choose_room(&entry, sound))?;
    for &param in Param::ALL.iter().filter(|&&param| wanted(param)) {
        let Some(entry) = section.take(param.id()) else { continue };
        let text = entry.text()?;
        match param {
            Param::Hrtf if built_in_head(Path::new(text.trim())).is_some() => {
                sound.choose_head(Path::new(text.trim()), Path::new(""))
            }
            Param::Headphones => return Err(entry.error("it is not part of a scene; pass --headphones FILE")),
            Param::Hrtf if param.parse(&text).is_err() => {
                sound.choose_head(&context.file(&entry)?, Path::new(""))
            }
            Param::Path
                if ["csv", "tsv", "txt"].iter().any(|kind| has_extension(Path::new(text.trim()), kind)) =>
            {
                sound.choose_path(
                    SourcePath::load(context.file(&entry)?).map_err(|error| entry.error(error))?,
                );
            }
            _ if param.scope() == Scope::Room => context.share(param, &entry)?,
            _ => sound.settings.set(param, param.read(&entry)?),
        }
        if param == Param::Hrtf {
            head_line = Some(entry.line);
        }
        if matches!(param, Param::Path | Param::ChannelOrder | Param::Directivity) {
            sound.check_path().map_err(|cause| entry.error(cause))?;
        }
    }
    Ok(head_line)
}

/// `position = [x, y, z]`, or the three as keys of their own, with the entry that gave it.
pub fn read_position<'a>(section: &mut Section<'a>) -> Result<Option<([f64; 3], Entry<'a>)>, TextError> {
    let (list, axes) = (section.take("position"), ["x", "y", "z"].map(|key| section.take(key)));
    let first_axis = axes.iter().flatten().next().cloned();
    let (parts, entry) = match (list, first_axis) {
        (None, None) => return Ok(None),
        (Some(_), Some(axis)) => return Err(axis.error("there is a position already")),
        (None, Some(axis)) => (axes.to_vec(), axis),
        (Some(list), None) => (list.clone().items().into_iter().map(Some).collect(), list),
    };
    if !matches!(parts.len(), 2 | 3) {
        return Err(entry.error("it takes [x, y] or [x, y, z] in metres, with decimal points"));
    }
    let mut position = [0.0; 3];
    for (value, part) in position.iter_mut().zip(parts) {
        *value = part.map_or(Ok(0.0), |part| part.number_in(WORLD_M))?;
    }
    Ok(Some((position, entry)))
}

fn read_geodetic<'a>(
    section: &mut Section<'a>,
    walk: &Walk,
) -> Result<Option<([f64; 3], Entry<'a>)>, TextError> {
    let latitude = section.take("latitude").or_else(|| section.take("lat"));
    let longitude = section.take("longitude").or_else(|| section.take("lon"));
    match (latitude, longitude, section.take("height")) {
        (None, None, None) => Ok(None),
        (Some(latitude), Some(longitude), height) => {
            let origin = walk.origin.ok_or_else(|| {
                latitude.error("it needs a listener whose track has latitudes and longitudes")
            })?;
            let place = Geodetic {
                latitude_deg: latitude.number_in(-90.0..=90.0)?,
                longitude_deg: longitude.number_in(-180.0..=180.0)?,
            };
            let [east, north] = origin.metres_to(place);
            Ok(Some(([east, north, height.map_or(Ok(0.0), |height| height.number_in(WORLD_M))?], latitude)))
        }
        (Some(one), ..) | (_, Some(one), _) | (.., Some(one)) => {
            Err(one.error("latitude and longitude are both needed"))
        }
    }
}

#[derive(Clone)]
pub struct SourceFile {
    pub path: PathBuf,
    pub line: usize,
    pub header: Header,
    pub contents: Contents,
    pub seconds: f64,
}

impl SourceFile {
    fn probe(
        path: PathBuf,
        line: usize,
        choices: (Option<Layout>, Option<&str>),
    ) -> Result<Self, AudioError> {
        let file = AudioFile::open(&path)?;
        let contents = contents_of(&path, &file, choices, "layout =")?;
        Self::new(path, line, file, contents)
    }

    pub fn new(path: PathBuf, line: usize, file: AudioFile, contents: Contents) -> Result<Self, AudioError> {
        let header = file.header.clone();
        // A master is a WAV file, whose length is known without reading its gigabytes.
        let known = header.frames.filter(|&frames| frames > 0 && matches!(contents, Contents::Programme(_)));
        let frames = known.map_or_else(|| file.count_frames(), Ok)?;
        Ok(Self { seconds: frames as f64 / f64::from(header.rate_hz), path, line, header, contents })
    }
}

pub struct SourceEntry {
    pub line: usize,
    pub file: SourceFile,
    pub sound: Sound,
    pub position_m: Option<[f64; 3]>,
    pub start_s: f64,
    pub is_looping: bool,
    /// The SOFA file that it plays through.
    pub head: Option<PathBuf>,
    head_line: usize,
}

impl SourceEntry {
    /// For a file that is played by itself.
    pub fn alone(file: SourceFile, sound: Sound) -> Result<Self, SoundError> {
        let (line, head) = (file.line, sound.custom_head_file()?);
        Ok(Self {
            line,
            file,
            sound,
            position_m: None,
            start_s: 0.0,
            is_looping: false,
            head,
            head_line: line,
        })
    }

    pub fn read(entry: Entry, context: &mut Context, walk: &Walk) -> Result<Self, TextError> {
        let mut section = entry.section()?;
        let (line, file) = (section.line, section.take("file"));
        // A name is for the reader of the scene.
        section.take("name");
        let start_s = section
            .take("start")
            .or_else(|| section.take("start_time"))
            .map_or(Ok(0.0), |entry| entry.seconds())?;
        let is_on = |entry: Entry| {
            Param::Room.parse(&entry.text()?).map_err(|_| entry.error("it takes true or false"))
        };
        let is_looping = section.read("loop", is_on)?.is_some_and(|on| on != 0.0);
        let place = match (read_position(&mut section)?, read_geodetic(&mut section, walk)?) {
            (Some(_), Some((_, entry))) => return Err(entry.error("the source has a position already")),
            (position, geodetic) => position.or(geodetic),
        };
        if let Some((place, relative)) =
            place.as_ref().zip(HEAD_RELATIVE.into_iter().find_map(|key| section.peek(key)))
        {
            return Err(relative.error(format!(
                "line {} places the source in the world already; give one or the other",
                place.1.line
            )));
        }
        let layout = section
            .read("layout", |entry| layout_named(&entry.text()?).map_err(|cause| entry.error(cause)))?;
        let programme = section.read("programme", |entry| entry.text())?;
        if let Some(entry) = section.peek(Param::OutputFormat.id()) {
            return Err(entry.error("a scene has one output, so this belongs at its top"));
        }
        let mut sound = context.defaults.clone();
        let head_line = read_parameters(&mut section, context, &mut sound, |_| true)?
            .or(context.default_head_line)
            .unwrap_or(line);
        section.finish()?;
        let file = file.ok_or(TextError::at(line, "file: this source has none"))?;
        let file = SourceFile::probe(
            context.file(&file)?,
            file.line,
            (layout.or(sound.settings.input_layout()), programme.as_deref()),
        )
        .map_err(|cause| file.error(cause))?;
        if is_looping && matches!(file.contents, Contents::Programme(_)) {
            return Err(TextError::at(
                line,
                "loop: an ADM programme plays once; give a layout to loop its bare channels",
            ));
        }
        let is_one = matches!(file.contents, Contents::Channels(layout) if !layout.is_bed());
        if let Some((_, entry)) = place.as_ref().filter(|_| !is_one) {
            return Err(entry.error(
                "a surround, Ambisonic or ADM file stays round the listener, and has no place of its own",
            ));
        }
        Ok(Self {
            line,
            file,
            head: sound
                .custom_head_file()
                .map_err(|cause| TextError::at(head_line, format!("hrtf: {cause}")))?,
            head_line,
            sound,
            position_m: place.map(|place| place.0),
            start_s,
            is_looping,
        })
    }

    pub fn head_error(&self, cause: impl std::fmt::Display) -> TextError {
        TextError::at(self.head_line, format!("hrtf: {cause}"))
    }
}
