//! The system that a build is for, and the compiler that can build for it.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{self, cargo, succeeds, target};
use crate::tools;

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
pub const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

/// A target, its linker, and the Debian packages that hold that.
const LINKERS: [(&str, &str, &[&str]); 2] = [
    (WINDOWS, "x86_64-w64-mingw32-gcc", &["gcc-mingw-w64-x86-64"]),
    (ARM_LINUX, "aarch64-linux-gnu-gcc", &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    Mac,
    Windows,
}

impl System {
    pub fn name(self) -> &'static str {
        ["linux", "macos", "windows"][self as usize]
    }
}

#[derive(Clone, Default)]
pub struct Platform {
    /// `None` for this machine.
    pub triple: Option<String>,
    /// Debian's compiler builds the standard library from its source, where rustup has none.
    uses_debian: bool,
    linker: Option<&'static str>,
}

impl Platform {
    /// Installs what it takes to build for a target.
    pub fn prepare(triple: &str) -> Result<Self> {
        let libraries =
            shell::output(Command::new("rustc").args(["--print", "target-libdir", "--target", triple]))?;
        let uses_debian = !PathBuf::from(libraries.trim()).is_dir()
            && !succeeds(Command::new("rustup").args(["target", "add", triple]));
        if uses_debian {
            println!("rustup cannot add {triple}, so Debian's compiler builds for it.");
            tools::install_packages(&["rustc-web", "rust-web-src", "rust-web-clippy"])?;
        }
        let linker = LINKERS
            .iter()
            .find(|linker| linker.0 == triple && !triple.starts_with(Self::default().stem().as_str()));
        if let Some((_, program, packages)) =
            linker.filter(|linker| !succeeds(Command::new(linker.1).arg("--version")))
        {
            tools::install_packages(packages).with_context(|| format!("{program} is needed"))?;
        }
        Ok(Self { triple: Some(triple.into()), uses_debian, linker: linker.map(|linker| linker.1) })
    }

    /// How the triples of this processor and system begin.
    fn stem(&self) -> String {
        format!("{}-{}", self.processor(), ["unknown-linux", "apple", "pc-windows"][self.system() as usize])
    }

    pub fn system(&self) -> System {
        match self.triple.as_deref().unwrap_or(std::env::consts::OS) {
            name if name.contains("windows") => System::Windows,
            name if name.contains("darwin") || name == "macos" => System::Mac,
            _ => System::Linux,
        }
    }

    pub fn processor(&self) -> &str {
        self.triple.as_deref().and_then(|triple| triple.split('-').next()).unwrap_or(std::env::consts::ARCH)
    }

    /// The folder that holds `release` and `debug`.
    pub fn folder(&self) -> PathBuf {
        let root = if self.uses_debian { target().join("debian") } else { target() };
        self.triple.iter().fold(root, |root, triple| root.join(triple))
    }

    /// The name of one of cargo's settings for this target, in the environment.
    pub fn setting(&self, name: &str) -> String {
        format!(
            "CARGO_TARGET_{}_{name}",
            self.triple.as_deref().unwrap_or_default().to_uppercase().replace('-', "_")
        )
    }

    pub fn cargo(&self, task: &str) -> Command {
        let mut command = if self.uses_debian && task == "clippy" {
            let mut clippy = Command::new("/usr/bin/cargo-clippy");
            clippy.arg(task);
            clippy
        } else {
            cargo(task)
        };
        command
            .args(["--locked", "--package", "auricle"])
            .args(self.triple.iter().map(|triple| format!("--target={triple}")));
        command.envs(self.linker.map(|linker| (self.setting("LINKER"), linker)));
        if self.uses_debian {
            command.arg("-Zbuild-std").arg("--target-dir").arg(target().join("debian"));
            // Cargo points this at rustup's libraries for the programs that it runs.
            command
                .envs([("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")])
                .env_remove("LD_LIBRARY_PATH");
        }
        command
    }
}
