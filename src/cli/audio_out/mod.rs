//! Writes the two ears to a file, whole or not at all.

mod encoder;
mod progress;

use std::fs::File;
use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoder::{Encoder, Format};
use progress::Progress;

use super::stamp::Stamp;
use super::{Outcome, about, is_stream};
use crate::dsp::math::peak;
use crate::files::PendingFile;
use crate::folders::has_extension;
use crate::headphones::{Correction, Headphones};

/// A WAV file with one of these would pass for something that it is not. Any other name gets WAV.
const OTHER_AUDIO_ENDINGS: &str =
    "aac ac3 aif aifc aiff alac ape au caf m4a m4b mka mp2 mp3 mp4 oga ogg opus w64 webm wma wv";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args)]
pub struct OutputOptions {
    /// 16 or 24 for integer samples, or 32 for floating point. Unless given, WAV has 32 and FLAC 24
    #[arg(long, value_parser = PossibleValuesParser::new(["16", "24", "32"]).try_map(|bits| bits.parse::<u16>()))]
    bits: Option<u16>,
    /// End with the input, and leave out the tail
    #[arg(long)]
    pub no_tail: bool,
    /// Do not show progress
    #[arg(long, short)]
    quiet: bool,
    /// A ParametricEQ.txt of AutoEq or Equalizer APO. The output then suits those headphones alone
    #[arg(long, value_name = "FILE")]
    headphones: Option<PathBuf>,
}

impl OutputOptions {
    /// For a file that any player can play.
    pub fn for_listening(headphones: Option<PathBuf>) -> Self {
        Self { bits: Some(16), no_tail: true, quiet: true, headphones }
    }
}

/// What is known of the sound before it is made.
#[derive(Default)]
pub struct Plan {
    pub rate_hz: u32,
    pub frames: Option<u64>,
    pub stamp: Option<Stamp>,
    /// The files that it is made from, which must not be replaced.
    pub sources: Vec<PathBuf>,
}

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

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| about(path)(format!("it cannot be written: {error}"))
}

fn choose_format(path: &Path, bits: Option<u16>, plan: Plan) -> Outcome<Format> {
    let is_flac = has_extension(path, "flac");
    let is_foreign = OTHER_AUDIO_ENDINGS.split(' ').any(|ending| has_extension(path, ending));
    match bits {
        _ if is_foreign => Err("the output is WAV or FLAC; end its name with .wav or .flac".into()),
        Some(32) if is_flac => {
            Err("FLAC has no floating point; use --bits 24, or end the name with .wav".into())
        }
        _ => Ok(Format {
            rate_hz: plan.rate_hz,
            bits: bits.unwrap_or(if is_flac { 24 } else { 32 }),
            is_flac,
            stamp: plan.stamp,
        }),
    }
}

pub struct Output {
    encoder: Encoder,
    destination: Destination,
    path: PathBuf,
    progress: Progress,
    correction: Option<Correction>,
    /// How long the correction rings after the sound.
    tail_frames: usize,
    clipped_samples: usize,
    peak: f32,
}

impl Output {
    pub fn create(path: &Path, options: &OutputOptions, plan: Plan) -> Outcome<Self> {
        let is_output = |source: &PathBuf| same_file::is_same_file(source, path).unwrap_or(false);
        if !is_stream(path) && path.is_file() && plan.sources.iter().chain(&options.headphones).any(is_output)
        {
            return Err(about(path)("the output would overwrite an input; choose another name"));
        }
        let (rate_hz, frames) = (plan.rate_hz, plan.frames);
        let format = choose_format(path, options.bits, plan).map_err(about(path))?;
        let correct = |file: &Path| {
            let headphones = Headphones::load(file).map_err(|error| error.to_string())?;
            Correction::new(&headphones, rate_hz.into()).map_err(about(file))
        };
        let mut correction = options.headphones.as_deref().map(correct).transpose()?;
        correction.iter_mut().for_each(|correction| correction.start(true));
        let tail_frames = if correction.is_none() || options.no_tail {
            0
        } else {
            (Correction::TAIL_S * f64::from(rate_hz)) as usize
        };
        // Without the handler, an interruption would leave the temporary file behind.
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        let (file, destination) = Destination::open(path).map_err(cannot_write(path))?;
        Ok(Self {
            encoder: Encoder::new(file, format).map_err(cannot_write(path))?,
            destination,
            path: path.into(),
            progress: if options.quiet { Progress::Hidden } else { Progress::new(frames, rate_hz) },
            correction,
            tail_frames,
            clipped_samples: 0,
            peak: 0.0,
        })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Outcome {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err("interrupted; nothing was written".into());
        }
        let (left, right, before) = (&mut left.to_vec(), &mut right.to_vec(), self.encoder.frames);
        self.correction.iter_mut().for_each(|correction| correction.process(true, left, right));
        if self.encoder.format.bits < 32 {
            self.peak = self.peak.max(peak(left)).max(peak(right));
            self.clipped_samples += left.iter().chain(&*right).filter(|sample| sample.abs() > 1.0).count();
        }
        self.encoder.write(left, right).map_err(cannot_write(&self.path))?;
        self.progress.advance(before, self.encoder.frames);
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        let silence = vec![0.0; self.tail_frames];
        self.write(&silence, &silence)?;
        drop(self.progress);
        self.encoder.finish().and_then(|()| self.destination.finish()).map_err(cannot_write(&self.path))?;
        if self.clipped_samples > 0 {
            let over_db = (200.0 * self.peak.log10()).ceil() / 10.0;
            eprintln!(
                "warning: {} samples clipped, by up to {over_db:.1} dB; lower the gain by that much, or write WAV with --bits 32",
                self.clipped_samples
            );
        }
        Ok(())
    }
}
