//! `auricle mix`

use std::path::{Path, PathBuf};

use super::output::{Output, OutputOptions, Plan};
use super::{Outcome, about, sound};
use crate::io::SceneFile;
use crate::scene::ParallelMixer;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene, as TOML; - is standard input
    scene: PathBuf,
    /// The .wav or .flac file to write; - is standard output
    output: PathBuf,
    /// How many cores to use; all of them if left out. The output is the same for any number
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Use the ears that you have saved as your default, where the scene names none
    #[arg(long)]
    my_ears: bool,
    #[command(flatten)]
    format: OutputOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let file = SceneFile::load(&arguments.scene, arguments.my_ears.then(sound::users_ears).transpose()?)
        .map_err(|error| error.to_string())?;
    play(&file, (&arguments.output, &arguments.format), arguments.threads)
}

/// On so many threads, or else on all cores.
pub fn play(file: &SceneFile, (output, format): (&Path, &OutputOptions), threads: Option<u16>) -> Outcome {
    let layout = format.choose_format(&mut file.sources[0].sound.settings.clone());
    let (scene, failure) = file.build(layout).map_err(|error| error.to_string())?;
    let length = file.frames() + if format.no_tail { 0 } else { scene.tail_samples() as u64 };
    let plan = Plan {
        layout,
        rate_hz: file.rate_hz,
        frames: Some(length),
        stamp: file.stamp(),
        sources: file.inputs(),
    };
    let (mut output, mut frames_left) = (Output::create(output, format, plan)?, length);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).into()).build();
    threads.map_err(about(&file.path))?.install(|| {
        let (mut mixer, mut channels) =
            (ParallelMixer::new(scene), vec![vec![0.0; ParallelMixer::CHUNK_FRAMES]; layout.channels()]);
        while frames_left > 0 {
            mixer.process(|seconds| file.walk.listener_at(seconds), &mut channels);
            if let Some(failure) = failure.get() {
                return Err(failure.to_string());
            }
            let frames = frames_left.min(ParallelMixer::CHUNK_FRAMES as u64) as usize;
            output.write(&mut channels, frames)?;
            frames_left -= frames as u64;
        }
        output.finish()
    })
}
