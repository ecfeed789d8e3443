//! Stands in for Apple's SDK, so that the Mac binaries can be linked on Linux as a check.
//!
//! The stubs list no symbols, so the result shows that our own code links, and is not for shipping.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::platform::Platform;
use crate::shell::{self, target};

const LIBRARIES: [&str; 5] = ["System", "c", "m", "objc", "iconv"];
const FRAMEWORKS: [&str; 7] =
    ["AppKit", "Foundation", "CoreFoundation", "CoreGraphics", "CoreVideo", "QuartzCore", "OpenGL"];
const ENTRY_POINTS: [&str; 4] = ["_clap_entry", "_GetPluginFactory", "_bundleEntry", "_bundleExit"];

fn write_sdk() -> Result<PathBuf> {
    let sdk = target().join("mac-stubs");
    let libraries = LIBRARIES.map(|name| format!("usr/lib/lib{name}"));
    let frameworks = FRAMEWORKS.map(|name| format!("System/Library/Frameworks/{name}.framework/{name}"));
    for place in libraries.iter().chain(&frameworks) {
        let file = sdk.join(format!("{place}.tbd"));
        std::fs::create_dir_all(file.parent().unwrap_or(&sdk))?;
        let head = "--- !tapi-tbd\ntbd-version: 4\ntargets: [ x86_64-macos, arm64-macos ]";
        std::fs::write(file, format!("{head}\ninstall-name: '/{place}'\n...\n"))?;
    }
    Ok(sdk)
}

pub fn link(platform: &Platform) -> Result<()> {
    let libraries = shell::output(Command::new("rustc").args(["--print", "target-libdir"]))?;
    let mut build = platform.cargo("build");
    build.env("SDKROOT", write_sdk()?).env("MACOSX_DEPLOYMENT_TARGET", "11.0");
    build.env(platform.setting("LINKER"), PathBuf::from(libraries.trim()).with_file_name("bin/rust-lld"));
    build.env(platform.setting("RUSTFLAGS"), "-Clink-arg=-undefined -Clink-arg=dynamic_lookup");
    shell::run(build.args(["--config", "profile.dev.package.auricle.opt-level=0"]))?;
    let processor: u32 = if platform.processor() == "aarch64" { 0x0100_000C } else { 0x0100_0007 };
    for (name, symbols) in [("libauricle.dylib", &ENTRY_POINTS[..]), ("auricle", &["_main"])] {
        let bytes = std::fs::read(platform.folder().join("debug").join(name))?;
        let header = [0xFEED_FACF, processor].map(u32::to_le_bytes).concat();
        ensure!(bytes.starts_with(&header), "{name} is not a Mach-O file for {}", platform.processor());
        for symbol in symbols {
            let entry = format!("\0{symbol}\0");
            ensure!(bytes.windows(entry.len()).any(|part| part == entry.as_bytes()), "{name} lacks {symbol}");
        }
    }
    Ok(())
}
