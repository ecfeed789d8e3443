//! `auricle mix`

mod fixes;
mod gpx;
mod scene_file;
mod source_entry;
mod stream;
mod surround;
mod walk;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use scene_file::SceneFile;
use stream::FileStream;
use surround::Surround;

use super::audio_out::{Output, OutputOptions, Plan};
use super::{Outcome, about, sound, warn};
use crate::params::Param;
use crate::scene::{ParallelMixer, Scene};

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

/// `failure` takes the first error that any file meets while it plays.
fn build(file: &SceneFile, frames: u64, failure: &Arc<OnceLock<String>>) -> Outcome<(Scene, Vec<Surround>)> {
    let rate_hz = f64::from(file.rate_hz);
    let mut scene = Scene::new(rate_hz).map_err(|error| error.to_string())?;
    scene.set_tempo(file.tempo_bpm);
    for entry in file.sources.iter().filter(|entry| entry.head.is_some()).take(1) {
        let head = entry
            .sound
            .load_head(rate_hz)
            .map_err(|cause| entry.head_error(cause).in_file(&file.path).to_string())?;
        head.iter().try_for_each(|head| scene.set_custom_head(head)).map_err(|error| error.to_string())?;
    }
    // Every source has the one room in its settings.
    for &param in Param::ALL.iter().filter(|param| param.is_shared_in_scenes()) {
        scene.set(param, file.sources[0].sound.settings.get(param));
    }
    let mut surrounds = Vec::new();
    for entry in &file.sources {
        if entry.start_s >= file.duration_s {
            let (line, start_s, end_s) = (entry.line, entry.start_s, file.duration_s);
            warn(
                &file.path,
                &format!(
                    "the source on line {line} starts at {start_s} s, after the scene's end at {end_s} s, and is not heard"
                ),
            );
        }
        let length = frames.saturating_sub((entry.start_s * rate_hz).round() as u64);
        let stream = FileStream::new(entry, &file.path, file.rate_hz, length, failure.clone());
        if let Some(layout) = entry.file.layout {
            surrounds.push(Surround::new(file, entry, layout, stream)?);
            continue;
        }
        let id = scene.add(stream);
        let Some(mut source) = scene.source(id) else { continue };
        for &param in Param::ALL.iter().filter(|param| !param.is_shared_in_scenes()) {
            source.set(param, entry.sound.settings.get(param));
        }
        source.set_path(entry.sound.path.clone());
        entry.position_m.inspect(|&position| _ = source.place(position));
        source.play_after(entry.start_s);
    }
    scene.prepare_heads().map_err(|error| error.to_string())?;
    Ok((scene, surrounds))
}

pub fn run(arguments: &Arguments) -> Outcome {
    let file = SceneFile::load(&arguments.scene, arguments.my_ears.then(sound::users_ears).transpose()?)
        .map_err(|error| error.to_string())?;
    let (sounding, failure) = ((file.duration_s * f64::from(file.rate_hz)).round() as u64, Arc::default());
    let (scene, mut surrounds) = build(&file, sounding, &failure)?;
    let tail =
        surrounds.iter().map(|surround| surround.bed.tail_samples()).fold(scene.tail_samples(), usize::max);
    let length = sounding + if arguments.format.no_tail { 0 } else { tail as u64 };
    let plan =
        Plan { rate_hz: file.rate_hz, frames: Some(length), stamp: file.stamp(), sources: file.inputs() };
    let (mut output, mut frames_left) = (Output::create(&arguments.output, &arguments.format, plan)?, length);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.unwrap_or(0).into()).build();
    threads.map_err(about(&arguments.scene))?.install(|| {
        let (mut mixer, mut ears) = (ParallelMixer::new(scene), [[0.0; ParallelMixer::CHUNK_FRAMES]; 2]);
        while frames_left > 0 {
            mixer.process(|seconds| file.walk.listener_at(seconds), &mut ears);
            for surround in &mut surrounds {
                surround.add(length - frames_left, &file.walk, ears.each_mut().map(|ear| &mut ear[..]));
            }
            if let Some(failure) = failure.get() {
                return Err(failure.clone());
            }
            let frames = frames_left.min(ears[0].len() as u64) as usize;
            output.write(&ears[0][..frames], &ears[1][..frames])?;
            frames_left -= frames as u64;
        }
        output.finish()
    })
}
