//! The `auricle` command.

mod demo;
mod fit;
mod inspect;
mod mix;
mod output;
mod presets;
mod progress;
mod render;
mod sound;

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::hrtf::BuiltIn;
use crate::io::{AudioError, SoundError, find_preset};
use crate::params::{Param, Settings};

/// A failure, as the sentence that the user reads.
type Outcome<T = ()> = Result<T, String>;

/// Puts the file's name before an error.
fn about<Error: Display>(path: &Path) -> impl Fn(Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

macro_rules! read_as_sentences {
    ($($error:ty),*) => {$(
        impl From<$error> for String {
            fn from(error: $error) -> Self {
                error.to_string()
            }
        }
    )*};
}
read_as_sentences!(AudioError, SoundError);

/// Places sounds around a listener who wears headphones.
#[derive(Parser)]
#[command(name = "auricle", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Render a mono, stereo, surround or Ambisonic file for headphones
    Render(Box<render::Arguments>),
    /// Render a scene of many sources, around a listener who may walk
    Mix(mix::Arguments),
    /// Describe a SOFA file and what has to be repaired to play it, or the programmes of an ADM file
    Inspect {
        /// The SOFA file, a built-in head, or a WAV file with ADM metadata
        file: PathBuf,
    },
    /// Write a short tune that circles the head, to try your headphones with
    Demo {
        /// The .wav or .flac file to write
        output: PathBuf,
        #[command(flatten)]
        format: output::OutputOptions,
    },
    /// List the presets, or print one as a file to start your own from
    Presets {
        /// The name or the file of a preset
        name: Option<String>,
    },
    /// List the built-in heads that --hrtf takes
    Heads,
    /// Find the head and the ear size that suit you, by listening for about three minutes
    Fit(fit::Arguments),
    /// List the room types that --room takes
    Rooms,
    /// List the parameters that --set takes
    Parameters,
    /// Show the credits and licences of the built-in heads
    Credits,
}

fn list_parameters() -> String {
    let describe = |param: &Param| {
        let default = param.format(param.default_value());
        format!("{}: {}; default {default}\n    {}\n", param.id(), param.allowed(), param.help())
    };
    Param::ALL.iter().map(describe).collect()
}

fn list_rooms() -> String {
    let describe = |(place, name): (usize, &&str)| {
        let mut settings = Settings::default();
        settings.set(Param::RoomType, place as f32);
        let [width, depth, height, decay] =
            [Param::RoomWidth, Param::RoomDepth, Param::RoomHeight, Param::Decay]
                .map(|param| settings.in_force(param));
        format!("{:<14}{width} × {depth} × {height} m, {decay} s\n", name.to_lowercase().replace(' ', "-"))
    };
    Param::RoomType.choices().unwrap_or_default().iter().enumerate().skip(1).map(describe).collect()
}

fn print(text: &str) -> Outcome {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(format!("cannot print: {error}")),
        _ => Ok(()),
    }
}

/// Runs the `auricle` command with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Render(arguments) => render::run(&arguments),
        Command::Mix(arguments) => mix::run(&arguments),
        Command::Inspect { file } => inspect::describe(&file).and_then(|text| print(&text)),
        Command::Demo { output, format } => demo::run(&output, &format),
        Command::Presets { name: None } => print(&presets::list()),
        Command::Presets { name: Some(name) } => find_preset(&name, Path::new(""))
            .map_err(String::from)
            .and_then(|preset| print(&preset.to_toml())),
        Command::Heads => {
            print(&BuiltIn::ALL.map(|head| format!("{:<12}{}\n", head.id(), head.description())).concat())
        }
        Command::Fit(arguments) => fit::run(&arguments),
        Command::Rooms => print(&list_rooms()),
        Command::Parameters => print(&list_parameters()),
        Command::Credits => print(crate::CREDITS),
    };
    outcome.map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
