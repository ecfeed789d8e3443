//! The output of a command: its options, the correction of headphones, progress and interruption.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::progress::Progress;
use super::{Outcome, about};
use crate::dsp::math::peak;
use crate::headphones::{Correction, Headphones};
use crate::io::{AudioWriter, Stamp, is_stream};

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

pub struct Output {
    writer: AudioWriter,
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
        Ok(Self {
            writer: AudioWriter::create(path, rate_hz, options.bits, plan.stamp)?,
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
        let (left, right, before) = (&mut left.to_vec(), &mut right.to_vec(), self.writer.frames());
        self.correction.iter_mut().for_each(|correction| correction.process(true, left, right));
        if self.writer.clips() {
            self.peak = self.peak.max(peak(left)).max(peak(right));
            self.clipped_samples += left.iter().chain(&*right).filter(|sample| sample.abs() > 1.0).count();
        }
        self.writer.write(left, right)?;
        self.progress.advance(before, self.writer.frames());
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        let silence = vec![0.0; self.tail_frames];
        self.write(&silence, &silence)?;
        drop(self.progress);
        self.writer.finish()?;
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
