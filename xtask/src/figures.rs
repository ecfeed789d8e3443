//! Makes the images of the manual.

use std::process::Command;

use anyhow::Result;

use crate::bundle::{self, Kind};
use crate::checks::with_build;
use crate::{shell, tools};

fn run(script: &str) -> Result<()> {
    let built = bundle::run(Kind::Release)?;
    let mut python = Command::new(tools::python()?);
    // The scripts drive the build as the tests do.
    shell::run(with_build(
        python.arg(script).env("PYTHONPATH", shell::repository().join("tests/python")),
        &built,
    ))
}

pub fn screenshot() -> Result<()> {
    tools::install_packages(tools::HOST_PACKAGES)?;
    tools::install_dawdreamer(&tools::python()?)?;
    run("xtask/screenshot.py")
}

pub fn plots() -> Result<()> {
    run("xtask/plots.py")
}
