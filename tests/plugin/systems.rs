//! A project that travels between systems. `cargo xtask test --target` runs this on each in turn.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::clap_host::{Host, bundled, state_with_head};
use crate::common::*;

const SETTINGS: &str = "azimuth=50; distance=2; room=on; doppler=on; path=orbit; ear_size=110";

fn samples(file: &Path) -> Stereo {
    let all: Vec<f32> = hound::WavReader::open(file).unwrap().samples().map(Result::unwrap).collect();
    [0, 1].map(|ear| all[ear..].iter().step_by(2).copied().collect())
}

/// This system's file, and the other system's.
fn exchange(name: &str) -> Option<[PathBuf; 2]> {
    let (folder, other) =
        (folder_or_skip("AURICLE_EXCHANGE")?, std::env::var("AURICLE_OTHER_SYSTEM").unwrap());
    std::fs::create_dir_all(&folder).unwrap();
    Some([std::env::consts::OS, &other].map(|system| folder.join(format!("{system} {name}"))))
}

#[test]
fn another_systems_project_finds_its_head_by_hash_and_bounces_alike() {
    let Some([ours, theirs]) = exchange("project.json") else { return };
    let bounce = |state: &str| {
        let mut host = Host::started(&bundled(), "");
        assert!(host.load(state));
        assert!(!host.text("Status").contains("KU100"), "{}", host.text("Status"));
        host.render(&noise(1, 48_000))
    };
    let (folder, heads) =
        (tempfile::tempdir().unwrap(), dirs::config_dir().unwrap().join("auricle").join("heads"));
    let head = folder.path().join("Öhrchen 耳.sofa");
    std::fs::copy(repository("tests/data/sofa/clean.sofa"), &head).unwrap();
    let state = state_with_head(&head, SETTINGS);
    std::fs::write(ours, serde_json::to_vec(&(&state, bounce(&state))).unwrap()).unwrap();
    std::fs::create_dir_all(&heads).unwrap();
    std::fs::copy(&head, heads.join("renamed.sofa")).unwrap();
    drop(folder);
    let (state, expected): (String, Stereo) =
        serde_json::from_slice(&std::fs::read(theirs).unwrap()).unwrap();
    let null = null_db(&expected, &bounce(&state));
    println!("{null:.0} dB");
    assert!(null < -100.0, "{null} dB");
}

#[test]
fn the_command_line_replaces_a_file_and_renders_alike() {
    let Some([ours, theirs]) = exchange("Öhrchen 耳.wav") else { return };
    let run = |arguments: &[&str]| {
        let mut program = Command::new(std::env::var_os("AURICLE_PROGRAM").unwrap());
        program.current_dir(ours.parent().unwrap()).args(arguments).output().unwrap()
    };
    let output = ours.to_str().unwrap();
    for arguments in [
        &["demo", "tune.wav"][..],
        &["demo", output],
        &["render", "tune.wav", output, "--preset", "Cathedral"],
    ] {
        assert!(run(arguments).status.success(), "{:?}", run(arguments));
    }
    let null = null_db(&samples(&theirs), &samples(&ours));
    println!("{null:.0} dB");
    assert!(
        null < -100.0 && samples(&ours)[0].len() > samples(&ours.with_file_name("tune.wav"))[0].len(),
        "{null} dB"
    );
    for (name, cause) in [("con.wav", "device"), (r".\LPT1.wav", "device"), ("ab:c.wav", "cannot hold")]
        .into_iter()
        .filter(|_| cfg!(windows))
    {
        assert!(String::from_utf8(run(&["demo", name]).stderr).unwrap().contains(cause), "{name}");
    }
}
