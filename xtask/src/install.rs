//! Installs for the current user.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{self, BUNDLES};
use crate::shell::{self, target};
use crate::vst3_presets;

/// The user's folders for VST3 and for CLAP, as those specifications name them.
fn plugin_folders() -> Option<[PathBuf; 2]> {
    Some(match std::env::consts::OS {
        "macos" => {
            ["VST3", "CLAP"].map(|format| Some(dirs::home_dir()?.join("Library/Audio/Plug-Ins").join(format)))
        }
        "windows" => {
            ["VST3", "CLAP"].map(|format| Some(dirs::data_local_dir()?.join("Programs/Common").join(format)))
        }
        _ => [".vst3", ".clap"].map(|format| Some(dirs::home_dir()?.join(format))),
    })
    .and_then(|[vst3, clap]| Some([vst3?, clap?]))
}

pub fn run() -> Result<()> {
    let folders = plugin_folders().context("cannot find your home folder")?;
    let built = bundle::release()?;
    let installed = [0, 1].map(|format| folders[format].join(BUNDLES[format]));
    for (name, destination) in BUNDLES.iter().zip(&installed) {
        shell::replace(&built.bundles.join(name), destination)?;
    }
    let presets = vst3_presets::write(&vst3_presets::users_folder().context("cannot find your documents")?)?;
    let demo = target().join("auricle-demo.wav");
    shell::run(Command::new(&built.program).arg("demo").arg(&demo))?;
    println!("\nAuricle is installed. Rescan the plugins in your DAW.");
    for (what, path) in [
        ("VST3", &installed[0]),
        ("CLAP", &installed[1]),
        ("VST3 presets", &presets),
        ("Command line", &built.program),
        ("Demo", &demo),
    ] {
        println!("  {what:<14}{}", path.display());
    }
    if cfg!(windows) {
        println!(r"If your DAW does not find the VST3, copy it to C:\Program Files\Common Files\VST3.");
    }
    println!("Play the demo on headphones: it circles your head twice, starting to the right.");
    Ok(())
}
