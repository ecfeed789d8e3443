//! Builds the two plugin bundles and the command line.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::platform::{MACS, Platform, System};
use crate::shell::{self, cargo, target};

pub const BUNDLES: [&str; 2] = ["Auricle.vst3", "Auricle.clap"];

#[derive(Default)]
pub struct Options {
    pub platform: Platform,
    is_debug: bool,
    /// For both kinds of Mac.
    pub is_universal: bool,
}

impl Options {
    pub fn release_for(platform: Platform) -> Self {
        Self { platform, ..Self::default() }
    }

    pub fn parse(words: &[&str]) -> Result<Self> {
        let (mut options, mut words) = (Self::default(), words.iter().flat_map(|word| word.split('=')));
        while let Some(word) = words.next() {
            match word {
                // The usual way to call nice-plug's bundler.
                "auricle" | "--release" => {}
                "--debug" => options.is_debug = true,
                "--universal" => options.is_universal = true,
                "--target" => {
                    options.platform = Platform::prepare(words.next().context("--target needs a name")?)?
                }
                other => bail!("unknown option {other}"),
            }
        }
        Ok(options)
    }

    /// Returns the library and the command line.
    fn compile(&self, platform: &Platform) -> Result<[PathBuf; 2]> {
        shell::run(platform.cargo("build").args((!self.is_debug).then_some("--release")))?;
        let names = match platform.system() {
            System::Linux => ["libauricle.so", "auricle"],
            System::Mac => ["libauricle.dylib", "auricle"],
            System::Windows => ["auricle.dll", "auricle.exe"],
        };
        Ok(names
            .map(|name| platform.folder().join(if self.is_debug { "debug" } else { "release" }).join(name)))
    }

    fn compile_for_both_macs(&self) -> Result<[PathBuf; 2]> {
        let [intel, arm] = MACS.map(|triple| self.compile(&Platform::prepare(triple)?));
        let (intel, arm, folder) = (intel?, arm?, target().join("universal"));
        std::fs::create_dir_all(&folder)?;
        let joined = ["libauricle.dylib", "auricle"].map(|name| folder.join(name));
        for (index, joined) in joined.iter().enumerate() {
            shell::run(Command::new("lipo").args(["-create", "-output"]).args([
                joined,
                &intel[index],
                &arm[index],
            ]))?;
        }
        Ok(joined)
    }
}

pub struct Built {
    /// The folder that holds [`BUNDLES`].
    pub bundles: PathBuf,
    pub program: PathBuf,
}

pub fn version() -> Result<String> {
    let id = shell::output(&mut cargo("pkgid --locked --package auricle"))?;
    Ok(id.trim().rsplit(['#', '@']).next().context("cargo gives no version")?.into())
}

/// Where each of [`BUNDLES`] has the library.
fn library_places(platform: &Platform) -> [String; 2] {
    let processor = match (platform.system(), platform.processor()) {
        (System::Windows, "aarch64") => "arm64",
        (System::Windows, "i686") => "x86",
        (System::Linux, "i686" | "x86") => "i386",
        (_, processor) => processor,
    };
    let [vst3, clap] = BUNDLES;
    match platform.system() {
        System::Linux => [format!("{vst3}/Contents/{processor}-linux/Auricle.so"), clap.into()],
        System::Windows => [format!("{vst3}/Contents/{processor}-win/{vst3}"), clap.into()],
        System::Mac => BUNDLES.map(|bundle| format!("{bundle}/Contents/MacOS/Auricle")),
    }
}

/// Describes a macOS bundle and signs it ad hoc, without which an ARM Mac does not load it.
fn seal(bundle: &Path, version: &str, signer: &str) -> Result<()> {
    let identifier = format!("audio.auricle.auricle.{}", bundle.extension().unwrap_or_default().display());
    let entries = [
        ("CFBundleExecutable", "Auricle"),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Auricle"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
    ];
    let entries = entries.map(|(key, value)| format!("<key>{key}</key><string>{value}</string>\n")).concat();
    let list = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{entries}\
        <key>NSHighResolutionCapable</key><true/>\n</dict></plist>\n"
    );
    std::fs::write(bundle.join("Contents/Info.plist"), list)?;
    std::fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
    shell::run(Command::new(signer).args(["--force", "--sign", "-"]).arg(bundle))
}

pub fn run(options: &Options) -> Result<Built> {
    let platform = &options.platform;
    let [library, program] =
        if options.is_universal { options.compile_for_both_macs() } else { options.compile(platform) }?;
    let bundles = platform.triple.iter().fold(target(), |root, triple| root.join(triple)).join("bundled");
    shell::remove(&bundles)?;
    for (bundle, place) in BUNDLES.iter().zip(library_places(platform)) {
        shell::copy(&library, &bundles.join(place))?;
        if platform.system() == System::Mac {
            seal(&bundles.join(bundle), &version()?, "codesign")?;
        }
        println!("Created {}", bundles.join(bundle).display());
    }
    Ok(Built { bundles, program })
}

/// The release build for this machine.
pub fn release() -> Result<Built> {
    run(&Options::default())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_mac_bundle_has_its_own_identifier_and_the_version_and_must_be_signed() {
        let (version, manifest) = (version().unwrap(), include_str!("../../Cargo.toml"));
        assert!(manifest.contains(&format!("\nversion = \"{version}\"")));
        for format in ["vst3", "clap"] {
            let bundle = target().join(format!("tmp/Auricle.{format}"));
            std::fs::create_dir_all(bundle.join("Contents")).unwrap();
            assert!(seal(&bundle, &version, "false").is_err() && seal(&bundle, &version, "true").is_ok());
            let list = std::fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
            assert!(list.contains(&format!("Identifier</key><string>audio.auricle.auricle.{format}<")));
            assert!(list.contains(&format!("CFBundleVersion</key><string>{version}<")));
        }
    }
}
