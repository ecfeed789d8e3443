//! Builds, installs and tests Auricle. Run it as `cargo xtask`.

mod bench;
mod bundle;
mod checks;
mod cross;
mod figures;
mod install;
mod mac_stubs;
mod package;
mod platform;
mod shell;
mod tools;
mod vst3_presets;

use anyhow::{Result, bail};

const USAGE: &str = "\
cargo xtask install                 build, install the plugins and bounce a demo
cargo xtask test [--allow-skips]    run every test, and install what they need
cargo xtask test --target TARGET    test for Windows, ARM Linux or macOS, from Debian
cargo xtask cross                   do that for all of them
cargo xtask bundle [--debug] [--universal | --target TARGET]
                                    build target/bundled/Auricle.vst3 and Auricle.clap
cargo xtask package [--universal | --target TARGET]
                                    make an archive in target/archive
cargo xtask screenshot | plots      make the images in docs/images
cargo xtask bench [PART]... [--against OTHER.clap]
                                    measure speed beside OpenAL Soft, sofar, ffmpeg and another build
cargo xtask lint                    check formatting, lints and feature sets";

fn main() -> Result<()> {
    std::env::set_current_dir(shell::repository())?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["install"] => install::run(),
        ["test"] => checks::test(false),
        ["test", "--allow-skips"] => checks::test(true),
        ["test", "--target", triple] => cross::test(triple),
        ["cross"] => cross::run(),
        ["bundle", ref options @ ..] => bundle::run(&bundle::Options::parse(options)?).map(drop),
        ["package", ref options @ ..] => {
            let options = bundle::Options::parse(options)?;
            package::run(&bundle::run(&options)?, &options).map(drop)
        }
        ["screenshot"] => figures::screenshot(),
        ["plots"] => figures::plots(),
        ["bench", ref parts @ ..] => bench::run(parts),
        ["lint"] => checks::lint(),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("unknown command. These are known:\n{USAGE}"),
    }
}
