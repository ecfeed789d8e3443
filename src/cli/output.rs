//! The output of a command: its options, the correction of headphones, progress and interruption.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::progress::Progress;
use super::{Outcome, about};
use crate::dsp::math::peak;
use crate::headphones::{Correction, Headphones};
use crate::io::{AudioWriter, Stamp, is_stream};
use crate::layout::Layout;
use crate::params::{Param, Settings};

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
    /// binaural, or ambix1, ambix2 or ambix3 for a field of 4, 9 or 16 channels
    #[arg(long, value_name = "NAME", value_parser = |name: &str| Param::OutputFormat.parse(name))]
    output_format: Option<f32>,
    /// A ParametricEQ.txt of AutoEq or Equalizer APO. The output then suits those headphones alone
    #[arg(long, value_name = "FILE")]
    headphones: Option<PathBuf>,
}

impl OutputOptions {
    /// For a file that any player can play.
    pub fn for_listening(headphones: Option<PathBuf>) -> Self {
        Self { bits: Some(16), no_tail: true, quiet: true, output_format: None, headphones }
    }

    /// The option outranks the settings.
    pub fn choose_format(&self, settings: &mut Settings) -> Layout {
        self.output_format.inspect(|&format| settings.set(Param::OutputFormat, format));
        settings.output_layout()
    }
}

/// What is known of the sound before it is made.
pub struct Plan {
    pub layout: Layout,
    pub rate_hz: u32,
    pub frames: Option<u64>,
    pub stamp: Option<Stamp>,
    /// The files that it is made from, which must not be replaced.
    pub sources: Vec<PathBuf>,
}

impl Plan {
    /// For a sound that is made from no file.
    pub fn made_up(layout: Layout, rate_hz: u32) -> Self {
        Self { layout, rate_hz, frames: None, stamp: None, sources: Vec::new() }
    }
}

pub struct Output {
    channels: usize,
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
        let (rate_hz, frames, channels) = (plan.rate_hz, plan.frames, plan.layout.channels());
        if channels > 2 && options.headphones.is_some() {
            return Err("AmbiX has nothing of the listener in it, so it cannot take --headphones".into());
        }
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
            channels,
            writer: AudioWriter::create(path, (rate_hz, channels as u16), options.bits, plan.stamp)?,
            progress: if options.quiet { Progress::Hidden } else { Progress::new(frames, rate_hz) },
            correction,
            tail_frames,
            clipped_samples: 0,
            peak: 0.0,
        })
    }

    /// Takes so many frames of the first channels, and may change them.
    pub fn write(&mut self, channels: &mut [Vec<f32>], frames: usize) -> Outcome {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err("interrupted; nothing was written".into());
        }
        let mut channels: Vec<&mut [f32]> =
            channels[..self.channels].iter_mut().map(|channel| &mut channel[..frames]).collect();
        if let (Some(correction), [left, right]) = (&mut self.correction, &mut channels[..]) {
            correction.process(true, left, right);
        }
        for channel in channels.iter().filter(|_| self.writer.clips()) {
            self.peak = self.peak.max(peak(channel));
            self.clipped_samples += channel.iter().filter(|sample| sample.abs() > 1.0).count();
        }
        let before = self.writer.frames();
        self.writer.write(&channels)?;
        self.progress.advance(before, self.writer.frames());
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        self.write(&mut vec![vec![0.0; self.tail_frames]; self.channels], self.tail_frames)?;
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
