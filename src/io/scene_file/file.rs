//! Reads a scene file, and checks everything in it before any sound is made.

use std::path::{Path, PathBuf};

use super::fixes::WALKING_M_PER_S;
use super::source_entry::{Context, SourceEntry, SourceFile, read_parameters, read_position};
use super::walk::Walk;
use crate::hrtf::RATES_HZ;
use crate::io::audio_in::AudioFile;
use crate::io::error::SoundError;
use crate::io::layout::Contents;
use crate::io::notes::is_stream;
use crate::io::sound::Sound;
use crate::io::stamp::Stamp;
use crate::params::Param;
use crate::preset::Preset;
use crate::scene::Listener;
use crate::text::{self, Document, Entry, OtherEncodings, Section, TextError};

const VERSION: u32 = 1;

pub struct SceneFile {
    pub path: PathBuf,
    pub rate_hz: u32,
    pub duration_s: f64,
    pub tempo_bpm: f64,
    pub walk: Walk,
    pub sources: Vec<SourceEntry>,
    other_inputs: Vec<PathBuf>,
}

fn read_listener(mut section: Section, context: &mut Context) -> Result<Walk, TextError> {
    let speed = section.read("speed", |entry| entry.number_in(0.01..=1000.0))?.unwrap_or(WALKING_M_PER_S);
    let track = section.take("track");
    let position = read_position(&mut section)?;
    let mut angle = |key: &'static str| section.read(key, |entry| entry.number_in(-360.0..=360.0));
    let angles = [angle("yaw")?, angle("pitch")?, angle("roll")?];
    section.finish()?;
    let Some(track) = track else {
        let [yaw_deg, pitch_deg, roll_deg] = angles.map(|angle| angle.unwrap_or(0.0));
        return Ok(Walk::standing(Listener {
            position_m: position.map_or([0.0; 3], |found| found.0),
            yaw_deg,
            pitch_deg,
            roll_deg,
        }));
    };
    if position.is_some() {
        return Err(track.error("the listener has a position too; give one or the other"));
    }
    Walk::load(&context.file(&track)?, speed, angles).map_err(|error| track.error(error))
}

/// `[room]` turns the room on, and may leave "room_" out of its keys.
fn read_room(mut section: Section, context: &mut Context) -> Result<(), TextError> {
    context.defaults.settings.set(Param::Room, 1.0);
    for (key, param) in
        [("width", Param::RoomWidth), ("depth", Param::RoomDepth), ("height", Param::RoomHeight)]
    {
        section.read(key, |entry| context.share(param, &entry))?;
    }
    let mut sound = context.defaults.clone();
    section.read("type", |entry| context.choose_room(&entry, &mut sound))?;
    read_parameters(&mut section, context, &mut sound, Param::is_of_the_room)?;
    context.defaults = sound;
    section.finish()
}

impl SceneFile {
    pub fn load(path: &Path, ears: Option<Preset>) -> Result<Self, TextError> {
        let parse = |text: &str| Self::parse(path, text, ears);
        if is_stream(path) {
            return text::read(path, Ok(std::io::stdin()), OtherEncodings::Refuse, parse);
        }
        text::load(path, OtherEncodings::Refuse, parse)
    }

    /// A scene of one file, which is also made from `other_inputs`.
    pub fn of_one(
        (path, audio, contents): (&Path, AudioFile, Contents),
        sound: Sound,
        other_inputs: Vec<PathBuf>,
    ) -> Result<Self, SoundError> {
        let file = SourceFile::new(path.into(), 0, audio, contents)?;
        Ok(Self {
            path: path.into(),
            rate_hz: file.header.rate_hz,
            duration_s: file.seconds,
            tempo_bpm: 120.0,
            walk: Walk::standing(Listener::default()),
            sources: vec![SourceEntry::alone(file, sound)?],
            other_inputs,
        })
    }

    fn parse(path: &Path, text: &str, ears: Option<Preset>) -> Result<Self, TextError> {
        let document = Document::new(text);
        let mut root = document.root()?;
        root.check_version(VERSION)?;
        let rate_hz = root.read("sample_rate", |entry| entry.number_in(RATES_HZ))?;
        let duration = root.read("duration", |entry| entry.seconds())?;
        let tempo_bpm = root.read("tempo", |entry| entry.number_in(1.0..=1000.0))?.unwrap_or(120.0);
        let mut context = Context::new(path.parent().unwrap_or(path));
        ears.into_iter().for_each(|ears| context.defaults.take_ears(ears));
        let listener = root.read("listener", Entry::section)?;
        let walk = listener
            .map(|section| read_listener(section, &mut context))
            .transpose()?
            .unwrap_or(Walk::standing(Listener::default()));
        let (entries, room) = (root.take("source").map(Entry::items), root.take_table("room"));

        let mut defaults = context.defaults.clone();
        let head_line = read_parameters(&mut root, &mut context, &mut defaults, |_| true)?;
        (context.defaults, context.default_head_line) = (defaults, head_line);
        root.finish()?;
        room.map(|entry| read_room(entry.section()?, &mut context)).transpose()?;
        let entries = entries
            .filter(|entries| !entries.is_empty())
            .ok_or(TextError::at(1, "source: the scene has no [[source]]"))?;
        let mut sources = entries
            .into_iter()
            .map(|entry| SourceEntry::read(entry, &mut context, &walk))
            .collect::<Result<Vec<_>, _>>()?;
        sources.iter_mut().for_each(|source| context.furnish(&mut source.sound));

        let mut custom = sources.iter().filter(|source| source.head.is_some());
        if let Some(other) = custom.next().and_then(|first| custom.find(|other| other.head != first.head)) {
            return Err(other.head_error(
                "a scene can have only one SOFA file, and another source names a different one",
            ));
        }
        Ok(Self {
            path: path.into(),
            rate_hz: rate_hz
                .map(|rate| rate.round() as u32)
                .or(sources.iter().map(|source| source.file.header.rate_hz).max())
                .unwrap_or(48_000),
            duration_s: duration.map_or_else(|| natural_duration_s(&sources, &walk), Ok)?,
            tempo_bpm,
            walk,
            sources,
            other_inputs: context.files,
        })
    }

    /// Puts the first source that has a time stamp back at its time.
    pub fn stamp(&self) -> Option<Stamp> {
        self.sources.iter().find_map(|source| {
            let mut stamp = source.file.header.stamp.clone()?;
            let start_s = stamp.frames as f64 / f64::from(source.file.header.rate_hz) - source.start_s;
            stamp.frames = (start_s * f64::from(self.rate_hz)).round() as u64;
            (start_s >= 0.0).then_some(stamp)
        })
    }

    /// Every file that the mix reads.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let heads = self.sources.iter().filter_map(|source| source.head.clone());
        self.other_inputs.iter().cloned().chain(heads).chain([self.path.clone()]).collect()
    }
}

/// Until the last sound ends. A loop goes on for that long, or for as long as the listener or its path moves.
fn natural_duration_s(sources: &[SourceEntry], walk: &Walk) -> Result<f64, TextError> {
    let end_s = |source: &SourceEntry| match source.is_looping {
        true => {
            source.sound.path.as_ref().map_or(0.0, |path| source.start_s + path.times_s().1).max(walk.end_s())
        }
        false => source.start_s + source.file.seconds,
    };
    match sources.iter().map(end_s).fold(0.0, f64::max) {
        0.0 => Err(TextError::at(
            sources[0].line,
            "loop: every source loops, so the scene needs a duration at its top",
        )),
        seconds => Ok(seconds),
    }
}
