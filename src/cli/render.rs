//! `auricle render`

use std::path::PathBuf;

use super::audio_in::AudioFile;
use super::audio_out::{Output, OutputOptions, Plan};
use super::bed::Bed;
use super::layout::Layout;
use super::sound::SoundOptions;
use super::{Outcome, about};
use crate::renderer::Renderer;

const BLOCK_FRAMES: usize = 4096;

#[derive(clap::Args)]
pub struct Arguments {
    /// WAV, RF64, Wave64, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis; - is standard input
    input: PathBuf,
    /// The .wav or .flac file to write, at the input's sample rate; - is standard output
    output: PathBuf,
    #[command(flatten)]
    sound: SoundOptions,
    /// What more than two channels are, if the file does not say: quad, 5.1, 7.1, 7.1.4 or ambix
    #[arg(long, value_name = "NAME", value_parser = Layout::named)]
    layout: Option<Layout>,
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

enum Player {
    Source(Box<Renderer>),
    Bed(Box<Bed>),
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (sound, path) = (arguments.sound.resolve()?, &arguments.input);
    let mut input = AudioFile::open(path)?;
    let header = input.header.clone();
    let (rate_hz, tempo_bpm) = (f64::from(header.rate_hz), arguments.tempo);
    let mut player = match Layout::of(path, &header, arguments.layout, "--layout").map_err(about(path))? {
        Some(layout) => Player::Bed(Box::new(Bed::new(layout, header.channels, &sound, rate_hz, tempo_bpm)?)),
        None => Player::Source(Box::new(sound.renderer(rate_hz, tempo_bpm)?)),
    };
    let mut tail = match &player {
        _ if arguments.format.no_tail => 0,
        Player::Source(renderer) => renderer.tail_samples(),
        Player::Bed(bed) => bed.tail_samples(),
    };
    let sources =
        [Some(path.clone()), sound.custom_head_file()?].into_iter().flatten().chain(arguments.sound.files());
    let plan = Plan {
        rate_hz: header.rate_hz,
        frames: header.frames.map(|frames| frames.saturating_add(tail as u64)),
        stamp: header.stamp,
        sources: sources.collect(),
    };
    let mut output = Output::create(&arguments.output, &arguments.format, plan)?;
    let mut channels = vec![vec![0.0; BLOCK_FRAMES]; header.channels];
    loop {
        let read = input.read(&mut channels, 0)?;
        let frames = BLOCK_FRAMES.min(read + tail);
        if frames == 0 {
            return output.finish();
        }
        tail -= frames - read;
        let ear = |channel: usize| channels[channel.min(header.channels - 1)][..frames].to_vec();
        let [mut left, mut right] =
            if header.channels > 2 { [0, 1].map(|_| vec![0.0; frames]) } else { [0, 1].map(ear) };
        match &mut player {
            Player::Source(renderer) if header.channels == 1 => renderer.process_mono(&mut left, &mut right),
            Player::Source(renderer) => renderer.process_stereo(&mut left, &mut right),
            Player::Bed(bed) => bed.add(&channels, |_| [0.0; 3], [&mut left, &mut right]),
        }
        output.write(&left, &right)?;
    }
}
