//! `auricle fit`: "Find my ears" in a terminal, one plain line at a time, for screen readers.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::output::{Output, OutputOptions, Plan};
use super::{Outcome, about, print};
use crate::fit::{
    self, BlindTest, EAR_HEIGHTS_CM, Ears, Fitting, HEAD_ROUNDS_CM, Place, ROUNDS, Sound, Source,
};
use crate::folders;

const RATE_HZ: u32 = 48_000;
const PLAYERS: [&str; 5] = ["afplay", "pw-play", "paplay", "aplay -q", "ffplay -nodisp -autoexit -v quiet"];
const WINDOWS_PLAYER: &str =
    "powershell -NoProfile -Command [Media.SoundPlayer]::new($env:AURICLE_SOUND).PlaySync();#";

#[derive(clap::Args)]
pub struct Arguments {
    /// Centimetres round your head, above the eyebrows
    #[arg(long, value_name = "CM", value_parser = |text: &str| centimetres(text, HEAD_ROUNDS_CM))]
    head: Option<f32>,
    /// Centimetres from the top of your ear to the bottom of its lobe
    #[arg(long, value_name = "CM", value_parser = |text: &str| centimetres(text, EAR_HEIGHTS_CM))]
    ear: Option<f32>,
    /// A program that plays a WAV file. Unless given, the system's own is used
    #[arg(long, value_name = "COMMAND", conflicts_with = "files")]
    player: Option<String>,
    /// Play nothing, and write each sound to this folder for you to play
    #[arg(long, value_name = "FOLDER")]
    files: Option<PathBuf>,
    /// A ParametricEQ.txt that corrects your headphones
    #[arg(long, value_name = "FILE")]
    headphones: Option<PathBuf>,
}

fn centimetres(text: &str, range: std::ops::RangeInclusive<f32>) -> Outcome<f32> {
    let number = text.trim().trim_end_matches("cm").trim().replace(',', ".").parse().ok();
    number.filter(|cm| range.contains(cm)).ok_or(format!("it takes {} to {} cm", range.start(), range.end()))
}

struct Terminal {
    folder: PathBuf,
    /// Those still to be tried, of which the first that works stays.
    players: Vec<String>,
    is_players_choice: bool,
    format: OutputOptions,
}

impl Terminal {
    fn play(&mut self, name: &str, sound: &Sound) -> Outcome {
        let file = self.folder.join(format!("{name}.wav"));
        let mut output =
            Output::create(&file, &self.format, Plan::made_up(crate::Layout::BINAURAL, RATE_HZ))?;
        output.write(&mut sound.clone(), sound[0].len())?;
        output.finish()?;
        while let Some(player) = self.players.first() {
            let is_one_word = std::path::Path::new(player).is_file();
            let mut words =
                player.split(|letter: char| letter == ' ' && !is_one_word).filter(|word| !word.is_empty());
            let mut command = Command::new(words.next().unwrap_or_default());
            command
                .args(words)
                .arg(&file)
                .env("AURICLE_SOUND", &file)
                .stdin(Stdio::null())
                .stdout(Stdio::null());
            match command
                .stderr(if self.is_players_choice { Stdio::inherit() } else { Stdio::null() })
                .status()
            {
                Ok(status) if status.success() => return Ok(()),
                _ if self.is_players_choice => return Err(format!("the player \"{player}\" failed")),
                _ => _ = self.players.remove(0),
            }
        }
        print(&format!("Play this file: {}\n", file.display()))
    }

    /// Asks until the answer begins with one of the letters of a choice. R plays the sound again, and Q stops.
    fn ask(&mut self, question: &str, choices: &[&str], sound: Option<(&str, &Sound)>) -> Outcome<usize> {
        sound.map(|(name, sound)| self.play(name, sound)).transpose()?;
        loop {
            print(&format!("{question}\n"))?;
            _ = std::io::stdout().flush();
            let mut line = String::new();
            let has_ended = std::io::stdin()
                .read_line(&mut line)
                .map_err(|error| format!("cannot read the answer: {error}"))?
                == 0;
            match line.trim().to_lowercase().chars().next() {
                _ if has_ended => return Err("the input ended before the last answer".into()),
                Some('q') => return Err("stopped".into()),
                Some('r') => _ = sound.map(|(name, sound)| self.play(name, sound)).transpose()?,
                Some(letter)
                    if let Some(choice) = choices.iter().position(|letters| letters.contains(letter)) =>
                {
                    return Ok(choice);
                }
                _ => print("That is not one of the answers.\n")?,
            }
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let scratch =
        tempfile::tempdir().map_err(|error| format!("cannot make a folder for the sounds: {error}"))?;
    let system = if cfg!(windows) { &[WINDOWS_PLAYER][..] } else { &PLAYERS };
    let mut terminal = Terminal {
        folder: arguments.files.clone().unwrap_or(scratch.path().into()),
        players: match (&arguments.player, &arguments.files) {
            (Some(player), _) => vec![player.clone()],
            (_, Some(_)) => Vec::new(),
            _ => system.iter().map(|&player| player.into()).collect(),
        },
        is_players_choice: arguments.player.is_some(),
        format: OutputOptions::for_listening(arguments.headphones.clone()),
    };
    std::fs::create_dir_all(&terminal.folder).map_err(about(&terminal.folder))?;
    let (first, seed) = (Ears::measured(arguments.head, arguments.ear), fit::fresh_seed());
    print(&format!("Starting from {first}.\n"))?;
    if arguments.head.or(arguments.ear).is_none() {
        print("With a tape measure, --head CM and --ear CM give a better start.\n")?;
    }
    let mut fitting = Fitting::new(first, folders::heads().as_deref(), RATE_HZ.into(), seed)?;
    fitting.notes.iter().for_each(|note| eprintln!("warning: {note}"));
    print(
        "Put on headphones. Twice, a noise goes from in front of you, over your head, to behind you.\nSay which time that was clearer. Type R to hear it again, or Q to stop.\n",
    )?;
    while let Some(pair) = fitting.pair() {
        let (round, sound) =
            (fitting.round() + 1, fitting.sounds.tours(&pair).map_err(|error| error.to_string())?);
        let question = format!("Pair {round} of {ROUNDS}. Which was clearer: 1, 2, or S for the same?");
        let choice =
            terminal.ask(&question, &["1a", "2b", "s0="], Some((&format!("pair-{round}"), &sound)))?;
        fitting.choose((choice < 2).then_some(choice));
    }
    let best = fitting.best();
    print(&format!("Your best fit is {best}.\nFor render, that is: {}\n", options(&best)))?;
    let Ok(0) = terminal.ask("Take a blind test of direction? Y or N", &["y", "n"], None) else {
        return offer_to_save(&mut terminal, &best);
    };
    let mut test = BlindTest::new(best.clone(), seed);
    while let Some((ears, place)) = test.trial() {
        let (number, sound) =
            (test.done() + 1, fitting.sounds.at(ears, place).map_err(|error| error.to_string())?);
        let question =
            format!("Sound {number} of {}. F for front, O for overhead or B for behind?", BlindTest::TRIALS);
        test.answer(
            Place::ALL
                [terminal.ask(&question, &["f1", "o2", "b3"], Some((&format!("test-{number}"), &sound)))?],
        );
    }
    print(&format!("{}\n", test.verdict()))?;
    offer_to_save(&mut terminal, &best)
}

fn options(ears: &Ears) -> String {
    let head = match &ears.source {
        Source::BuiltIn(head) => head.id(),
        Source::File(file) => format!("\"{}\"", file.display()),
    };
    format!("--hrtf {head} --set ear_size={} --set head_radius={}", ears.size_percent, ears.head_radius_cm)
}

fn offer_to_save(terminal: &mut Terminal, ears: &Ears) -> Outcome {
    if terminal.ask("Save it as your default for new instances? Y or N", &["y", "n"], None) != Ok(0) {
        return print("Nothing was saved.\n");
    }
    let file = ears.preset().save_as_users_ears()?;
    print(&format!("Saved as {}. On the command line, --my-ears uses it.\n", file.display()))
}
