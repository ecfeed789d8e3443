//! Writes stereo WAV, whole or not at all, and shows progress.

use std::fs::File;
use std::io::{BufWriter, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hound::{SampleFormat, WavSpec, WavWriter};
use indicatif::{ProgressBar, ProgressStyle};

use super::{Outcome, about};
use crate::dsp::math::peak;
use crate::files::PendingFile;
use crate::folders::has_extension;
use crate::headphones::{Correction, Headphones};

/// Shorter output is done before progress could be read.
const LONG_S: u64 = 60;
const WAV_LIMIT_BYTES: u64 = u32::MAX as u64 - 1024;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args)]
pub struct OutputOptions {
    /// 16 or 24 for integer samples, or 32 for floating point
    #[arg(long, default_value = "32", value_parser = PossibleValuesParser::new(["16", "24", "32"]).try_map(|bits| bits.parse::<u16>()))]
    bits: u16,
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
        Self { bits: 16, no_tail: true, quiet: true, headphones }
    }
}

enum Progress {
    Hidden,
    Bar(ProgressBar),
    /// One line for each tenth, for logs and pipes.
    Lines {
        total_frames: u64,
    },
}

impl Progress {
    fn new(frames: Option<u64>, rate_hz: u32) -> Self {
        let styled =
            |bar: ProgressBar, template: &str| {
                Self::Bar(bar.with_style(
                    ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()),
                ))
            };
        match (frames, std::io::stderr().is_terminal()) {
            (Some(frames), _) if frames < LONG_S * u64::from(rate_hz) => Self::Hidden,
            (Some(frames), true) => styled(ProgressBar::new(frames), "{wide_bar} {percent} %, {eta} left"),
            (Some(total_frames), false) => Self::Lines { total_frames },
            (None, _) => styled(ProgressBar::new_spinner(), "{spinner} rendering for {elapsed}"),
        }
    }

    fn advance(&self, from: u64, to: u64) {
        match self {
            Self::Bar(bar) => bar.set_position(to),
            Self::Lines { total_frames } if 10 * to / total_frames > 10 * from / total_frames => {
                eprintln!("{} %", (10 * to / total_frames * 10).min(100));
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Self::Bar(bar) = self {
            bar.finish_and_clear();
        }
    }
}

pub struct Output {
    writer: WavWriter<BufWriter<File>>,
    pending: PendingFile,
    path: PathBuf,
    progress: Progress,
    frames: u64,
    correction: Option<Correction>,
    /// How long the correction rings after the sound.
    tail_frames: usize,
    clipped_samples: u64,
    peak: f32,
}

impl Output {
    /// Refuses to replace any of the `sources`. `frames` is the expected length, if it is known.
    pub fn create(
        path: &Path,
        sources: &[PathBuf],
        options: &OutputOptions,
        rate_hz: u32,
        frames: Option<u64>,
    ) -> Outcome<Self> {
        if path.is_file()
            && sources
                .iter()
                .chain(&options.headphones)
                .any(|source| same_file::is_same_file(source, path).unwrap_or(false))
        {
            return Err(about(path)("the output would overwrite an input; choose another name"));
        }
        if ["flac", "mp3", "ogg", "opus", "m4a", "aif", "aiff"].iter().any(|other| has_extension(path, other))
        {
            return Err(about(path)("the output is always WAV; give it the extension .wav"));
        }
        check_length(frames.unwrap_or(0), options.bits).map_err(about(path))?;
        let headphones = options
            .headphones
            .as_deref()
            .map(Headphones::load)
            .transpose()
            .map_err(|error| error.to_string())?;
        let mut correction = headphones.map(|headphones| Correction::new(&headphones, rate_hz.into()));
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
        let cannot_write = |error: std::io::Error| about(path)(format!("it cannot be written: {error}"));
        let pending = PendingFile::create(path).map_err(cannot_write)?;
        let sample_format = if options.bits == 32 { SampleFormat::Float } else { SampleFormat::Int };
        let spec =
            WavSpec { channels: 2, sample_rate: rate_hz, bits_per_sample: options.bits, sample_format };
        let file =
            BufWriter::with_capacity(1 << 18, pending.file.as_file().try_clone().map_err(cannot_write)?);
        let writer = WavWriter::new(file, spec).map_err(about(path))?;
        let progress = if options.quiet { Progress::Hidden } else { Progress::new(frames, rate_hz) };
        Ok(Self {
            writer,
            pending,
            path: path.into(),
            progress,
            correction,
            tail_frames,
            frames: 0,
            clipped_samples: 0,
            peak: 0.0,
        })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Outcome {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err("interrupted; nothing was written".into());
        }
        let (left, right) = (&mut left.to_vec(), &mut right.to_vec());
        self.correction.iter_mut().for_each(|correction| correction.process(true, left, right));
        let (bits, frames) = (self.writer.spec().bits_per_sample, self.frames + left.len() as u64);
        check_length(frames, bits).map_err(about(&self.path))?;
        self.peak = self.peak.max(peak(left)).max(peak(right));
        let full_scale = (1u32 << (bits - 1)) as f32;
        for &sample in left.iter().zip(&*right).flat_map(|(left, right)| [left, right]) {
            let written = if bits == 32 {
                self.writer.write_sample(sample)
            } else {
                self.clipped_samples += u64::from(sample.abs() > 1.0);
                self.writer
                    .write_sample((sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32)
            };
            written.map_err(about(&self.path))?;
        }
        self.progress.advance(std::mem::replace(&mut self.frames, frames), frames);
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        let silence = vec![0.0; self.tail_frames];
        self.write(&silence, &silence)?;
        drop(self.progress);
        self.writer.finalize().map_err(about(&self.path))?;
        self.pending.finish().map_err(about(&self.path))?;
        if self.clipped_samples > 0 {
            let over_db = (200.0 * self.peak.log10()).ceil() / 10.0;
            eprintln!(
                "warning: {} samples clipped, by up to {over_db:.1} dB; lower the gain by that much, or use --bits 32",
                self.clipped_samples
            );
        }
        Ok(())
    }
}

fn check_length(frames: u64, bits: u16) -> Outcome {
    if frames.saturating_mul(u64::from(bits) / 4) > WAV_LIMIT_BYTES {
        return Err(
            "the output would be larger than the 4 GiB that WAV can hold; split it, or use fewer --bits"
                .into(),
        );
    }
    Ok(())
}
