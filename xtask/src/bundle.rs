//! Builds the two plugin bundles and the command line.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail};

use crate::shell::{self, cargo, repository, target};

pub const BUNDLES: [&str; 2] = ["Auricle.vst3", "Auricle.clap"];
const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Release,
    Debug,
    /// For both kinds of Mac.
    Universal,
}

impl Kind {
    pub fn from_options(options: &[&str]) -> Result<Self> {
        let mut kind = Self::Release;
        for &option in options {
            match option {
                // The usual way to call nice-plug's bundler.
                "auricle" | "--release" => {}
                "--debug" => kind = Self::Debug,
                "--universal" => kind = Self::Universal,
                other => bail!("unknown option {other}"),
            }
        }
        Ok(kind)
    }
}

pub struct Built {
    /// The folder that holds [`BUNDLES`].
    pub bundles: PathBuf,
    pub program: PathBuf,
}

pub fn run(kind: Kind) -> Result<Built> {
    let (profile, flags) =
        if kind == Kind::Debug { ("debug", &[][..]) } else { ("release", &["--release".to_string()][..]) };
    let program = target().join(profile).join(format!("auricle{EXE_SUFFIX}"));
    let mut build = cargo("build --locked --package auricle");
    if kind == Kind::Universal {
        shell::run(build.args(flags).args(MAC_TARGETS.map(|name| format!("--target={name}"))))?;
        let halves = MAC_TARGETS.map(|name| target().join(name).join("release/auricle"));
        shell::run(Command::new("lipo").args(["-create", "-output"]).arg(&program).args(halves))?;
    } else {
        shell::run(build.args(flags))?;
    }
    let bundles = target().join("bundled");
    shell::remove(&bundles)?;
    // The bundler reads the plugin's name from bundler.toml in the working folder.
    std::env::set_current_dir(repository().join("xtask"))?;
    let bundled = nice_plug_xtask::bundle(&target(), "auricle", flags, kind == Kind::Universal);
    std::env::set_current_dir(repository())?;
    bundled?;
    // It takes the command line for a stand-alone version of the plugin.
    for name in [format!("Auricle{EXE_SUFFIX}"), "Auricle.app".into()] {
        shell::remove(&bundles.join(name))?;
    }
    Ok(Built { bundles, program })
}
