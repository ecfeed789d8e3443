//! Writes an audio file, whole or not at all.

mod encoder;

use std::fs::File;
use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use encoder::{Encoder, Format};

use super::error::{AudioError, Fault};
use super::notes::is_stream;
use super::stamp::Stamp;
use crate::files::PendingFile;
use crate::folders::has_extension;

/// A WAV file with one of these would pass for something that it is not. Any other name gets WAV.
const OTHER_AUDIO_ENDINGS: &str =
    "aac ac3 aif aifc aiff alac ape au caf m4a m4b mka mp2 mp3 mp4 oga ogg opus w64 webm wma wv";

enum Destination {
    File(PendingFile),
    /// A header needs the length, so the sound waits in a temporary file.
    StandardOutput(File),
}

impl Destination {
    /// With a handle to write through.
    fn open(path: &Path) -> io::Result<(File, Self)> {
        if !is_stream(path) {
            let pending = PendingFile::create(path)?;
            Ok((pending.file.as_file().try_clone()?, Self::File(pending)))
        } else if io::stdout().is_terminal() {
            Err(io::Error::other("standard output is a terminal; pipe it into a program"))
        } else {
            let file = tempfile::tempfile()?;
            Ok((file.try_clone()?, Self::StandardOutput(file)))
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::File(pending) => pending.finish(),
            Self::StandardOutput(mut file) => {
                file.rewind()?;
                io::copy(&mut file, &mut io::stdout())?;
                io::Write::flush(&mut io::stdout())
            }
        }
    }
}

pub struct AudioWriter {
    encoder: Encoder,
    destination: Destination,
    path: PathBuf,
}

impl AudioWriter {
    /// The name decides the format. Unless `bits` are given, WAV has 32 and FLAC 24.
    pub fn create(
        path: &Path,
        (rate_hz, channels): (u32, u16),
        bits: Option<u16>,
        stamp: Option<Stamp>,
    ) -> Result<Self, AudioError> {
        let is_flac = has_extension(path, "flac");
        if OTHER_AUDIO_ENDINGS.split(' ').any(|ending| has_extension(path, ending)) {
            return Err(Fault::ForeignEnding.of(path));
        } else if is_flac && bits == Some(32) {
            return Err(Fault::FloatFlac.of(path));
        } else if is_flac && channels > 2 {
            return Err(Fault::AmbixFlac.of(path));
        }
        let format =
            Format { rate_hz, channels, bits: bits.unwrap_or(if is_flac { 24 } else { 32 }), is_flac, stamp };
        let create = || {
            let (file, destination) = Destination::open(path)?;
            Ok(Self { encoder: Encoder::new(file, format)?, destination, path: path.into() })
        };
        create().map_err(|error| Fault::Unwritable(error).of(path))
    }

    /// Whether samples beyond full scale are lost.
    pub fn clips(&self) -> bool {
        self.encoder.format.bits < 32
    }

    pub fn frames(&self) -> u64 {
        self.encoder.frames
    }

    pub fn write(&mut self, channels: &[&mut [f32]]) -> Result<(), AudioError> {
        self.encoder.write(channels).map_err(|error| Fault::Unwritable(error).of(&self.path))
    }

    pub fn finish(self) -> Result<(), AudioError> {
        let finished = self.encoder.finish().and_then(|()| self.destination.finish());
        finished.map_err(|error| Fault::Unwritable(error).of(&self.path))
    }
}
