//! `auricle render`

use std::path::PathBuf;

use super::output::{Output, OutputOptions, Plan};
use super::sound::SoundOptions;
use super::{Outcome, mix};
use crate::io::{AudioFile, Contents, SceneFile, contents_of, layout_named};
use crate::layout::Layout;

const BLOCK_FRAMES: usize = 4096;

#[derive(clap::Args)]
pub struct Arguments {
    /// WAV, RF64, Wave64, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis; - is standard input
    input: PathBuf,
    /// The .wav or .flac file to write, at the input's sample rate; - is standard output
    output: PathBuf,
    #[command(flatten)]
    sound: SoundOptions,
    /// What more than two channels are, if the file does not say: quad, 5.1, 7.1, 7.1.2, 7.1.4 or ambix. With it, ADM metadata is not read
    #[arg(long, value_name = "NAME", value_parser = layout_named)]
    layout: Option<Layout>,
    /// Which programme of an ADM file to play, by its name, id or number; `auricle inspect` lists them
    #[arg(long, value_name = "NAME", conflicts_with = "layout")]
    programme: Option<String>,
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
    let (mut sound, path) = (arguments.sound.resolve()?, &arguments.input);
    let mut input = AudioFile::open(path)?;
    let header = input.header.clone();
    let choices = (arguments.layout.or(sound.settings.input_layout()), arguments.programme.as_deref());
    let output_layout = arguments.format.choose_format(&mut sound.settings);
    let layout = match contents_of(path, &input, choices, "--layout")? {
        Contents::Channels(layout) => layout,
        programme => {
            let scene =
                SceneFile::of_one((path, input, programme), sound, arguments.sound.files().collect())?;
            return mix::play(&scene, (&arguments.output, &arguments.format), None);
        }
    };
    sound.fit_to(layout);
    let mut renderer = sound.renderer(layout, header.rate_hz.into(), arguments.tempo)?;
    let mut tail = if arguments.format.no_tail { 0 } else { renderer.tail_samples() };
    let sources =
        [Some(path.clone()), sound.custom_head_file()?].into_iter().flatten().chain(arguments.sound.files());
    let plan = Plan {
        layout: output_layout,
        rate_hz: header.rate_hz,
        frames: header.frames.map(|frames| frames.saturating_add(tail as u64)),
        stamp: header.stamp,
        sources: sources.collect(),
    };
    let mut output = Output::create(&arguments.output, &arguments.format, plan)?;
    let mut channels = vec![vec![0.0; BLOCK_FRAMES]; header.channels.max(output_layout.channels())];
    loop {
        let read = input.read(&mut channels[..header.channels], 0)?;
        let frames = BLOCK_FRAMES.min(read + tail);
        if frames == 0 {
            return output.finish();
        }
        tail -= frames - read;
        // Whole blocks, so that where a render ends does not change its rounding.
        renderer.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        output.write(&mut channels, frames)?;
    }
}
