//! `auricle render`

use std::path::PathBuf;

use super::audio_in::AudioFile;
use super::audio_out::{Output, OutputOptions};
use super::sound::SoundOptions;
use super::{Outcome, about};
use crate::motion::Playhead;
use crate::renderer::Renderer;

const BLOCK_FRAMES: usize = 4096;

#[derive(clap::Args)]
pub struct Arguments {
    /// WAV, AIFF, FLAC, MP3 or Ogg Vorbis; mono or stereo
    input: PathBuf,
    /// The WAV file to write, at the input's sample rate
    output: PathBuf,
    #[command(flatten)]
    sound: SoundOptions,
    /// Beats a minute, for a path that is synced; a bar has four beats
    #[arg(long, value_name = "BPM", default_value = "120", value_parser = tempo)]
    tempo: f64,
    #[command(flatten)]
    format: OutputOptions,
}

fn tempo(text: &str) -> Outcome<f64> {
    text.replace(',', ".")
        .parse()
        .ok()
        .filter(|bpm| (1.0..=1000.0).contains(bpm))
        .ok_or("it takes 1 to 1000".into())
}

pub fn run(arguments: &Arguments) -> Outcome {
    let sound = arguments.sound.resolve()?;
    let mut input = AudioFile::open(&arguments.input)?;
    let rate_hz = f64::from(input.rate_hz);
    let mut renderer = Renderer::new(rate_hz).map_err(about(&arguments.input))?;
    renderer.apply(&sound.settings);
    renderer.prepare_head().map_err(|error| error.to_string())?;
    renderer.set_path(sound.path.clone());
    renderer.set_playhead(Playhead { tempo_bpm: arguments.tempo, ..Playhead::default() });
    if let Some(head) = sound.load_head(rate_hz)? {
        renderer.set_custom_head(&head).map_err(|error| error.to_string())?;
    }
    let sources: Vec<PathBuf> = [Some(arguments.input.clone()), sound.custom_head_file()?]
        .into_iter()
        .flatten()
        .chain(arguments.sound.files())
        .collect();
    let mut tail = if arguments.format.no_tail { 0 } else { renderer.tail_samples() };
    let frames = input.frames.map(|frames| frames + tail as u64);
    let mut output = Output::create(&arguments.output, &sources, &arguments.format, input.rate_hz, frames)?;
    let (mut left, mut right) = (vec![0.0; BLOCK_FRAMES], vec![0.0; BLOCK_FRAMES]);
    loop {
        let read = input.read(&mut left, &mut right)?;
        let frames = BLOCK_FRAMES.min(read + tail);
        if frames == 0 {
            return output.finish();
        }
        tail -= frames - read;
        let (left, right) = (&mut left[..frames], &mut right[..frames]);
        left[read..].fill(0.0);
        right[read..].fill(0.0);
        if input.is_stereo {
            renderer.process_stereo(left, right);
        } else {
            renderer.process_mono(left, right);
        }
        output.write(left, right)?;
    }
}
