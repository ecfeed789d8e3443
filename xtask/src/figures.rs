//! Makes the images of the manual, and the figures that need a window.

use std::process::Command;

use anyhow::Result;

use crate::bundle;
use crate::checks::with_build;
use crate::{shell, tools};

fn run(script: &str) -> Result<()> {
    let built = bundle::release()?;
    let mut python = Command::new(tools::python()?);
    // The scripts drive the build as the tests do.
    shell::run(with_build(
        python.arg(script).env("PYTHONPATH", shell::repository().join("tests/python")),
        &built,
    ))
}

fn run_on_a_screen(script: &str) -> Result<()> {
    tools::install_packages(tools::HOST_PACKAGES)?;
    tools::install_dawdreamer(&tools::python()?)?;
    run(script)
}

pub fn screenshot() -> Result<()> {
    run_on_a_screen("xtask/screenshot.py")
}

pub fn editor_cost() -> Result<()> {
    run_on_a_screen("xtask/editor_cost.py")
}

pub fn plots() -> Result<()> {
    run("xtask/plots.py")
}
