//! Why a file cannot be read, played or written.

use std::path::{Path, PathBuf};

use super::adm::AdmError;
use crate::hrtf::HeadError;
use crate::text::TextError;

pub const LAYOUT_NAMES: &str = "quad, 5.1, 7.1, 7.1.2, 7.1.4 or ambix";

fn channels(count: &usize) -> String {
    format!("it has {count} channel{}", if *count == 1 { "" } else { "s" })
}

/// What is wrong with an audio file.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Unopened(std::io::Error),
    #[error("it cannot be read: {0}")]
    Unreadable(std::io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("it holds no samples")]
    NoSamples,
    /// With what it is.
    #[error(
        "it is {0}, and cannot be read. Convert it to WAV first, as `ffmpeg -i FILE converted.wav` does for most sound"
    )]
    Unsupported(String),
    /// With the name of its format.
    #[error("this {0} file is damaged, and no sound can be found in it; get it again from where it came")]
    Damaged(&'static str),
    #[error(transparent)]
    Rate(HeadError),
    #[error(
        "its sample rate or its channels change at about {at_s:.1} s, or it is damaged there; convert it to WAV first"
    )]
    Changes { at_s: f64 },
    #[error(
        "a file with another sample rate or other channels is joined to it at {at_s:.3} s; convert it to WAV first"
    )]
    Joined { at_s: f64 },
    #[error("it cannot be resampled: {0}")]
    Resampling(Box<dyn std::error::Error + Send + Sync>),

    /// With how the user would choose a layout.
    #[error("{0}. To play its bare channels, give {1} and what they are")]
    Adm(AdmError, &'static str),
    #[error("it has no ADM metadata, and so no programmes")]
    NoAdm,

    #[error("it takes mono, stereo, binaural, {LAYOUT_NAMES}")]
    UnknownLayout,
    #[error("{}, but quad has 4, 5.1 has 6, 7.1 has 8, 7.1.2 has 10, 7.1.4 has 12, and ambix has 4, 9 or 16", channels(.0))]
    WrongLayout(usize),
    #[error("it is Ambisonics in the FuMa form; convert it to AmbiX")]
    Fuma,
    /// With how the user would choose a layout.
    #[error("it has 4 channels and no channel mask, so it may be quad or AmbiX; give {0} quad or {0} ambix")]
    QuadOrAmbix(&'static str),
    #[error("{} and no channel mask; only mono, stereo, {LAYOUT_NAMES} can be played", channels(.0))]
    NoLayout(usize),

    #[error("it cannot be written: {0}")]
    Unwritable(std::io::Error),
    #[error("the output is WAV or FLAC; end its name with .wav or .flac")]
    ForeignEnding,
    #[error("FLAC has no floating point; use --bits 24, or end the name with .wav")]
    FloatFlac,
    #[error("FLAC would pass AmbiX off as loudspeakers; end the name with .wav")]
    AmbixFlac,
}

impl Fault {
    pub fn of(self, file: &Path) -> AudioError {
        AudioError { file: file.into(), fault: self }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", file.display())]
pub struct AudioError {
    pub file: PathBuf,
    pub fault: Fault,
}

/// Why settings cannot be played.
#[derive(Debug, thiserror::Error)]
pub enum SoundError {
    #[error(transparent)]
    Text(#[from] TextError),
    #[error(transparent)]
    Audio(#[from] AudioError),
    #[error("there is no preset \"{name}\" (`auricle presets` lists them){suggestion}")]
    NoPreset { name: String, suggestion: String },
    #[error("channel_order is for a host's tracks; a file is read in the order of its mask or its layout")]
    ChannelOrder,
    #[error("path is one of your own, but no CSV file gives its points")]
    NoPoints,
    #[error("the path's facing cannot be read: {0}")]
    Facing(String),
    #[error("HRTF is Custom, but no SOFA file is named and {} does not exist", .0.display())]
    NoHead(PathBuf),
    #[error("{}: {}", .0.display(), .1)]
    HeadFile(PathBuf, HeadError),
    #[error(transparent)]
    Head(#[from] HeadError),
}
