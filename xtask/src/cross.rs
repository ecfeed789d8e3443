//! Tests for other systems, from Linux: Windows under Wine, ARM under QEMU, and lints and linking for macOS.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

use crate::bundle::{self, Built, Options};
use crate::checks::with_build;
use crate::platform::{ARM_LINUX, MACS, Platform, WINDOWS};
use crate::shell::{self, cargo, target};
use crate::{mac_stubs, package, tools};

/// Tests need not be the fastest code, and this lets every core compile them.
const MANY_UNITS: [&str; 2] = ["--config", "profile.release.package.auricle.codegen-units=16"];

pub fn run() -> Result<()> {
    [WINDOWS, ARM_LINUX, MACS[0], MACS[1]].into_iter().try_for_each(test)
}

pub fn test(triple: &str) -> Result<()> {
    match triple {
        WINDOWS => windows(Platform::prepare(triple)?),
        ARM_LINUX => arm(&Platform::prepare(triple)?),
        _ if MACS.contains(&triple) => mac(&Platform::prepare(triple)?),
        _ => bail!(
            "there is no test for {triple}; there is for {WINDOWS}, {ARM_LINUX} and {}",
            MACS.join(" and ")
        ),
    }
}

fn lint(platform: &Platform) -> Result<()> {
    shell::run(platform.cargo("clippy").args(["--all-targets", "--", "-D", "warnings"]))
}

fn mac(platform: &Platform) -> Result<()> {
    lint(platform)?;
    mac_stubs::link(platform)
}

fn arm(platform: &Platform) -> Result<()> {
    tools::install_packages(&["qemu-user"])?;
    let mut test = platform.cargo("test");
    // This processor has NEON, but none of the later checks that are slow to emulate.
    test.env(platform.setting("RUNNER"), "qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu");
    shell::run(test.args(MANY_UNITS).args([
        "--release",
        "--no-default-features",
        "--lib",
        "--test",
        "library",
    ]))
}

/// Runs a command on a virtual screen, with a Wine folder of its own.
fn under_wine(command: &Command) -> Command {
    let mut wrapped = Command::new("xvfb-run");
    wrapped.args(["--auto-servernum", "--server-args=-screen 0 2700x1750x24", "sh", "-c"]);
    // Wine must have ended before its screen does.
    wrapped.args([r#""$@"; status=$?; wineserver --wait; exit $status"#, "sh"]);
    wrapped.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    wrapped.env("WINEPREFIX", target().join("wine")).env("LC_ALL", "C.UTF-8");
    wrapped.envs([
        ("WINEDEBUG", "-all"),
        ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winedbg.exe="),
    ]);
    wrapped
}

/// Returns the library that has to be loaded into Wine.
fn set_up_wine(dots_per_inch: &str) -> Result<PathBuf> {
    let mut set_scale = Command::new("wine");
    set_scale.args([
        "reg",
        "add",
        r"HKCU\Control Panel\Desktop",
        "/v",
        "LogPixels",
        "/t",
        "REG_DWORD",
        "/f",
        "/d",
    ]);
    shell::run(&mut under_wine(set_scale.arg(dots_per_inch)))?;
    let library = target().join("wine/drive_c/windows/system32/bcryptprimitives.dll");
    if !library.exists() {
        let mut compile = Command::new("x86_64-w64-mingw32-gcc");
        shell::run(compile.args(["-shared", "xtask/wine/random.c", "-ladvapi32", "-o"]).arg(library))?;
    }
    let mend = target().join("wine/child_window.so");
    shell::run(Command::new("cc").args(["-shared", "-fPIC", "xtask/wine/child_window.c", "-o"]).arg(&mend))?;
    Ok(mend)
}

/// Leaves a project of this machine's in `exchange`, and opens the `other` system's.
fn exchange_on_linux(built: &Built, exchange: &Path, other: &str) -> Result<()> {
    let mut test = cargo("test --locked --package auricle --test plugin systems::");
    test.env("AURICLE_EXCHANGE", exchange)
        .env("AURICLE_OTHER_SYSTEM", other)
        .env("XDG_CONFIG_HOME", exchange);
    shell::run(with_build(&mut test, built))
}

fn windows(platform: Platform) -> Result<()> {
    tools::install_packages(&[
        "wine",
        "wine64",
        "xvfb",
        "xauth",
        "libgl1",
        "libgl1-mesa-dri",
        "libglx-mesa0",
    ])?;
    let (options, exchange) = (Options::release_for(platform.clone()), target().join("exchange"));
    let (built, native) = (bundle::run(&options)?, bundle::release()?);
    package::run(&built, &options)?;
    shell::remove(&exchange)?;
    exchange_on_linux(&native, &exchange, "linux")?;
    let on_drive = |path: &Path| format!("Z:{}", path.display()).replace('/', r"\");
    for (dots_per_inch, tests) in [("96", &["--tests"][..]), ("192", &["--test", "hosts", "window::"])] {
        let mut test = platform.cargo("test");
        test.env("LD_PRELOAD", set_up_wine(dots_per_inch)?);
        test.args(MANY_UNITS)
            .args(["--release", "--no-fail-fast"])
            .args(tests)
            .env(platform.setting("RUNNER"), "wine");
        let places = [
            ("AURICLE_BUNDLES", &built.bundles),
            ("AURICLE_PROGRAM", &built.program),
            ("AURICLE_EXCHANGE", &exchange),
        ];
        test.envs(places.map(|(name, path)| (name, on_drive(path))));
        shell::run(&mut under_wine(
            test.env("AURICLE_OTHER_SYSTEM", "linux").env("AURICLE_TAKE_DESKTOP", "1"),
        ))?;
    }
    exchange_on_linux(&native, &exchange, "windows")?;
    lint(&platform)
}
