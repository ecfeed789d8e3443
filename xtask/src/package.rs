//! Makes the archive that users download.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::bundle::{BUNDLES, Built, Kind};
use crate::shell::{self, cargo, target};

/// From the repository, and where each goes in the archive.
const FILES: [(&str, &str); 7] = [
    ("README.md", "README.md"),
    ("docs", "docs"),
    ("presets", "presets"),
    ("LICENSE-MIT", "LICENSE-MIT"),
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("hrtf/NOTICE.txt", "hrtf/NOTICE.txt"),
    ("src/editor/fonts/OFL.txt", "LICENSE-FONT.txt"),
];

fn licence_texts(folder: &Path) -> Vec<String> {
    let files = |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        ["licen", "copying", "notice"].iter().any(|start| name.starts_with(start))
    };
    let of_fonts =
        files(&folder.join("fonts")).filter(|path| path.extension().is_some_and(|kind| kind == "txt"));
    files(folder)
        .filter(is_licence)
        .chain(of_fonts)
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}

/// Every crate that is linked in, then each licence text once, under the crates that carry it.
fn crate_licences(packages: &[Value]) -> Result<String> {
    let linked = shell::output(&mut cargo(
        "tree --locked --package auricle --edges normal,no-proc-macro --prefix none",
    ))?;
    let mut notice = "Auricle is built on these crates. Their source is on crates.io.\n\n".to_string();
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in packages.iter().filter(|package| !package["source"].is_null()) {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.lines().any(|line| line.trim_end_matches(" (*)") == name) {
            notice += &format!("{name}: {}\n", field("license"));
            for text in licence_texts(&Path::new(field("manifest_path")).with_file_name("")) {
                texts.entry(text).or_default().push(name.clone());
            }
        }
    }
    Ok(texts
        .iter()
        .fold(notice, |notice, (text, names)| notice + &format!("\n==== {}\n\n{text}", names.join(", "))))
}

pub fn run(built: &Built, kind: Kind) -> Result<PathBuf> {
    let metadata =
        shell::output(&mut cargo("metadata --locked --format-version 1 --filter-platform host-tuple"))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let version =
        packages.iter().find(|package| package["name"] == "auricle").and_then(|own| own["version"].as_str());
    let processor = if kind == Kind::Universal { "universal" } else { ARCH };
    let name = format!("auricle-{}-{OS}-{processor}", version.context("cargo does not list auricle")?);

    let parent = target().join("archive");
    let folder = parent.join(&name);
    shell::remove(&parent)?;
    BUNDLES.iter().try_for_each(|bundle| shell::copy(&built.bundles.join(bundle), &folder.join(bundle)))?;
    shell::copy(&built.program, &folder.join(built.program.file_name().unwrap_or_default()))?;
    FILES.iter().try_for_each(|(from, to)| shell::copy(Path::new(from), &folder.join(to)))?;
    fs::write(folder.join("LICENSE-CRATES.txt"), crate_licences(packages)?)?;

    // The tar of Windows itself writes zip files, and that of Git does not.
    let windows_tar = std::env::var_os("SystemRoot").map(|root| Path::new(&root).join("System32/tar.exe"));
    let archive = format!("{name}.{}", if windows_tar.is_some() { "zip" } else { "tar.gz" });
    shell::run(
        Command::new(windows_tar.unwrap_or("tar".into()))
            .current_dir(&parent)
            .args(["-acf", &archive, &name]),
    )?;
    shell::remove(&folder)?;
    println!("Created {}", parent.join(&archive).display());
    Ok(parent.join(archive))
}
