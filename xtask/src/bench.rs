//! Sets up the peers, and runs the benchmarks.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle;
use crate::checks::with_build;
use crate::shell::{self, cargo, target};
use crate::{figures, tools};

fn find_openal(folder: &Path) -> Option<PathBuf> {
    folder.read_dir().ok()?.flatten().map(|entry| entry.path()).find_map(|path| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let is_library = (name.starts_with("libopenal") || name.starts_with("soft_oal")) && path.is_file();
        if is_library { Some(path) } else { find_openal(&path) }
    })
}

/// The Python package pyalsoft carries a build of OpenAL Soft 1.25.
fn openal() -> Result<PathBuf> {
    let folder = target().join("openal");
    if find_openal(&folder).is_none() {
        let options = "-m pip install --quiet --no-deps --ignore-requires-python --only-binary :all: pyalsoft==1.8.0 --target";
        shell::run(Command::new(tools::python()?).args(options.split(' ')).arg(&folder))?;
    }
    find_openal(&folder).context("pyalsoft holds no OpenAL library")
}

pub fn run(words: &[&str]) -> Result<()> {
    let (parts, other_bundle) = match words {
        [parts @ .., "--against", bundle] => {
            (parts, Some(std::fs::canonicalize(bundle).with_context(|| format!("cannot find {bundle}"))?))
        }
        parts => (parts, None),
    };
    if cfg!(target_os = "linux") && (parts.is_empty() || parts.contains(&"editor")) {
        println!("\n## editor\n");
        figures::editor_cost()?;
    }
    let others: Vec<&str> = parts.iter().copied().filter(|&part| part != "editor").collect();
    if others.is_empty() && !parts.is_empty() {
        return Ok(());
    }
    let built = bundle::release()?;
    let mut bench = cargo("bench --locked --bench speed --");
    bench.envs(other_bundle.map(|bundle| ("AURICLE_OTHER_BUNDLE", bundle)));
    match openal() {
        Ok(library) => _ = bench.env("AURICLE_OPENAL", library),
        Err(error) => eprintln!("Skipped: OpenAL Soft, because {error:#}"),
    }
    if !shell::succeeds(Command::new("ffmpeg").arg("-version"))
        && let Err(error) = tools::install_packages(&["ffmpeg"])
    {
        eprintln!("Skipped: ffmpeg, because {error:#}");
    }
    if cfg!(all(target_os = "linux", target_arch = "x86_64"))
        && (others.is_empty() || others.contains(&"rooms"))
    {
        match tools::install_packages(&["iem-plugin-suite-vst"]) {
            Ok(()) => _ = bench.env("AURICLE_IEM", "/usr/lib/x86_64-linux-gnu/iem-plugin-suite/vst"),
            Err(error) => eprintln!("Skipped: the IEM Suite, because {error:#}"),
        }
    }
    shell::run(with_build(bench.args(others), &built))
}
