//! Installs what the tests need.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{self, succeeds, target};

const REQUIREMENTS: &str = "tests/python/requirements.txt";
/// Ardour and Qtractor as hosts, ffmpeg as a second reader of audio, a screen with OpenGL to open the editor on, and Orca to read it.
pub const HOST_PACKAGES: &[&str] = &[
    "ardour",
    "at-spi2-core",
    "dbus",
    "ffmpeg",
    "imagemagick",
    "jackd2",
    "libgl1",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
    "openbox",
    "orca",
    "python3-pyatspi",
    "qtractor",
    "wmctrl",
    "x11-utils",
    "xdotool",
    "xvfb",
];

/// Installs those of the Debian packages that are missing.
pub fn install_packages(packages: &[&str]) -> Result<()> {
    let is_installed = |package: &str| {
        let status =
            Command::new("dpkg-query").args(["--show", "--showformat=${db:Status-Status}", package]).output();
        status.is_ok_and(|output| output.stdout == b"installed")
    };
    let missing: Vec<&str> = packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    ensure!(
        succeeds(Command::new("apt-get").arg("--version")),
        "there is no apt-get to install {}",
        missing.join(", ")
    );
    let is_root =
        Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout.trim_ascii() == b"0");
    let apt = |arguments: &[&str]| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        shell::run(
            command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]).args(arguments),
        )
    };
    println!("Installing {}", missing.join(", "));
    apt(&["update"])?;
    apt(&[&["install", "--no-install-recommends"], &missing[..]].concat())
}

/// The interpreter of an environment under the target folder that has our Python packages.
pub fn python() -> Result<PathBuf> {
    environment("python", REQUIREMENTS)
}

/// The EBU's ADM renderer needs an older NumPy than our tests do, and so an environment of its own.
pub fn ear() -> Result<PathBuf> {
    environment("ear", "tests/python/ear-requirements.txt")
}

fn environment(name: &str, requirements: &str) -> Result<PathBuf> {
    let environment = target().join(name);
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let (wanted, record) = (std::fs::read(requirements)?, environment.join("installed.txt"));
    if std::fs::read(&record).is_ok_and(|installed| installed == wanted) && python.exists() {
        return Ok(python);
    }
    let system = if cfg!(windows) { "python" } else { "python3" };
    if !succeeds(Command::new(system).args(["-c", "import ensurepip"])) {
        install_packages(&["python3-venv"]).context("Python 3 with its venv module is needed")?;
    }
    shell::run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&environment))?;
    shell::run(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--requirement",
        requirements,
    ]))?;
    std::fs::write(record, wanted)?;
    Ok(python)
}

/// DawDreamer has no package for some versions of Python, so it is installed apart from the rest.
pub fn install_dawdreamer(python: &Path) -> Result<()> {
    if succeeds(Command::new(python).args(["-m", "pip", "show", "dawdreamer"])) {
        return Ok(());
    }
    shell::run(Command::new(python).args(["-m", "pip", "install", "--quiet", "dawdreamer==0.9.0"]))
}
