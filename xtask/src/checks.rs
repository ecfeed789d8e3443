//! Lints and tests.

use std::process::Command;

use anyhow::Result;

use crate::bundle::{self, Built, Options};
use crate::shell::{self, cargo};
use crate::{package, tools};

pub fn lint() -> Result<()> {
    shell::run(&mut cargo("fmt --all --check"))?;
    shell::run(&mut cargo("clippy --locked --workspace --all-targets -- -D warnings"))?;
    for features in ["", "cli", "plugin", "editor"] {
        shell::run(cargo("check --locked --no-default-features --features").arg(features))?;
    }
    let python = tools::python()?;
    shell::run(Command::new(&python).args(["-m", "ruff", "check"]))?;
    shell::run(Command::new(&python).args(["-m", "ruff", "format", "--check"]))
}

/// Tells a program where the bundles and the command line are.
pub fn with_build<'a>(command: &'a mut Command, built: &Built) -> &'a mut Command {
    command.env("AURICLE_BUNDLES", &built.bundles).env("AURICLE_PROGRAM", &built.program)
}

/// Under CI, a test that is skipped for want of a host fails, unless `allow_skips` is set.
pub fn test(allow_skips: bool) -> Result<()> {
    let is_strict =
        !allow_skips && std::env::var("CI").is_ok_and(|value| !["", "0", "false"].contains(&value.as_str()));
    let excuse = |what: &str, error: anyhow::Error| {
        eprintln!("Skipped: {what}, because {error:#}");
        if is_strict { Err(error) } else { Ok(()) }
    };
    let built = bundle::release()?;
    if let Err(error) = tools::install_packages(tools::HOST_PACKAGES) {
        excuse("installing Ardour, Qtractor, ffmpeg and a virtual screen", error)?;
    }
    shell::run(&mut cargo("test --locked --package xtask --examples"))?;
    shell::run(with_build(&mut cargo("test --locked --package auricle"), &built))?;
    let python = match tools::python() {
        Ok(python) => python,
        Err(error) => {
            return excuse(
                "every test in tests/python (the command line, DawDreamer, Ardour and Qtractor)",
                error,
            );
        }
    };
    if let Err(error) = tools::install_dawdreamer(&python) {
        excuse("installing DawDreamer", error)?;
    }
    if cfg!(target_os = "linux") && shell::succeeds(Command::new("orca").arg("--version")) {
        let mut read = Command::new(&python);
        read.args([
            "tests/python/reader.py",
            "cargo",
            "test",
            "--locked",
            "--package",
            "auricle",
            "--test",
            "hosts",
        ]);
        shell::run(with_build(read.args(["--", "survives_anything", "no_block_allocates"]), &built))?;
    }
    let mut pytest = Command::new(python);
    match tools::ear() {
        Ok(ear) => _ = pytest.env("AURICLE_EAR", ear),
        Err(error) => excuse("installing the EBU's ADM renderer", error)?,
    }
    pytest.env("AURICLE_ARCHIVE", package::run(&built, &Options::default())?);
    pytest.args(["-m", "pytest", "-rs", "tests/python"]).args(is_strict.then_some("--no-skips"));
    shell::run(with_build(&mut pytest, &built))
}
