//! Makes the archive that users download.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::bundle::{BUNDLES, Built, Options, version};
use crate::platform::{System, WINDOWS};
use crate::shell::{self, cargo, target};
use crate::{tools, vst3_presets};

/// From the repository, and where each goes in the archive.
const FILES: [(&str, &str); 7] = [
    ("README.md", "README.md"),
    ("docs", "docs"),
    ("presets", "presets"),
    ("LICENSE-MIT", "LICENSE-MIT"),
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("hrtf/NOTICE.txt", "hrtf/NOTICE.txt"),
    ("src/editor/widgets/fonts/OFL.txt", "LICENSE-FONT.txt"),
];

/// The libraries that every Windows 10 has, beside those whose names begin with `api-ms-win-`.
const OF_WINDOWS: &str = "advapi32 bcrypt bcryptprimitives combase dwmapi gdi32 kernel32 msvcrt ntdll ole32 oleaut32 \
    opengl32 propsys rpcrt4 shell32 uiautomationcore user32 userenv ws2_32";

fn check_imports(file: &Path) -> Result<()> {
    let dumper = if cfg!(windows) { "objdump" } else { "x86_64-w64-mingw32-objdump" };
    let headers = shell::output(Command::new(dumper).arg("-p").arg(file))?.to_lowercase();
    for name in headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")) {
        let is_known = OF_WINDOWS.split(' ').any(|known| name.strip_suffix(".dll") == Some(known));
        ensure!(
            is_known || name.starts_with("api-ms-win-"),
            "{} needs {name}, which Windows lacks",
            file.display()
        );
    }
    Ok(())
}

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
fn crate_licences(triple: &str) -> Result<String> {
    let metadata =
        shell::output(cargo("metadata --locked --format-version 1 --filter-platform").arg(triple))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let mut tree =
        cargo("tree --locked --package auricle --edges normal,no-proc-macro --prefix none --target");
    let linked = shell::output(tree.arg(triple))?;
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

pub fn run(built: &Built, options: &Options) -> Result<PathBuf> {
    let (system, triple) = (options.platform.system(), options.platform.triple.as_deref());
    let processor = if options.is_universal { "universal" } else { options.platform.processor() };
    let name = format!("auricle-{}-{}-{processor}", version()?, system.name());
    if triple == Some(WINDOWS) {
        [&built.program, &built.bundles.join(BUNDLES[1])]
            .into_iter()
            .try_for_each(|file| check_imports(file))?;
    }

    let (parent, archive) =
        (target().join("archive"), name.clone() + if system == System::Windows { ".zip" } else { ".tar.gz" });
    let folder = parent.join(&name);
    [&folder, &parent.join(&archive)].into_iter().try_for_each(|old| shell::remove(old))?;
    BUNDLES.iter().try_for_each(|bundle| shell::copy(&built.bundles.join(bundle), &folder.join(bundle)))?;
    shell::copy(&built.program, &folder.join(built.program.file_name().unwrap_or_default()))?;
    FILES.iter().try_for_each(|(from, to)| shell::copy(Path::new(from), &folder.join(to)))?;
    shell::copy(Path::new(&format!("xtask/install/{}.txt", system.name())), &folder.join("INSTALL.txt"))?;
    vst3_presets::write(&folder.join("vst3-presets"))?;
    fs::write(folder.join("LICENSE-CRATES.txt"), crate_licences(triple.unwrap_or("host-tuple"))?)?;

    let (packer, flags) = match std::env::var_os("SystemRoot") {
        // The tar of Windows itself writes zip files, and that of Git does not.
        Some(root) => (Path::new(&root).join("System32/tar.exe"), "-acf"),
        None if system == System::Windows => {
            tools::install_packages(&["zip"]).map(|()| ("zip".into(), "-qr"))?
        }
        None => ("tar".into(), "-acf"),
    };
    // On macOS, tar would add a file for each file's attributes, and so break the signatures.
    shell::run(
        Command::new(packer).env("COPYFILE_DISABLE", "1").current_dir(&parent).args([flags, &archive, &name]),
    )?;
    shell::remove(&folder)?;
    println!("Created {}", parent.join(&archive).display());
    Ok(parent.join(archive))
}
