use auricle::{Head, Param};
use serde_json::{Value, json};

use crate::common::clap_host::{Host, bundled, linked, state_with_head};
use crate::common::*;

const SETTINGS: &str = "azimuth=-70; elevation=15; distance=3; hrtf=kemar; colour=60; gain=-3";

fn restored(state: &str, before_activation: bool) -> Host {
    let mut host = Host::new(&bundled());
    if !before_activation {
        host.start(RATE);
    }
    assert!(host.load(state));
    if before_activation {
        host.start(RATE);
    }
    host
}

#[test]
fn state_restores_before_or_after_activation() {
    let mut original = Host::started(&bundled(), SETTINGS);
    let (state, expected) = (original.save(), original.render(&noise(1, 3000)));
    for before_activation in [true, false] {
        let mut host = restored(&state, before_activation);
        assert_eq!(host.render(&noise(1, 3000)), expected);
        assert_eq!((host.texts(), host.save()), (original.texts(), state.clone()));
    }
}

#[test]
fn damaged_state_is_refused_whole() {
    let good = Host::started(&bundled(), SETTINGS).save();
    let changed = |pointer: &str, value: Value| {
        let mut state: Value = serde_json::from_str(&good).unwrap();
        *state.pointer_mut(pointer).unwrap() = value;
        state.to_string()
    };
    let mut host = Host::started(&bundled(), "azimuth=10");
    let before = host.save();
    for (state, cause) in [
        (String::new(), "damaged"),
        (good[..good.len() / 2].into(), "damaged"),
        (changed("/params/gain/f32", json!(1e30)), "Output"),
        (changed("/params/engine/i32", json!(-4)), "Engine"),
        (changed("/params/azimuth", json!({ "bool": true })), "Azimuth"),
        (changed("/fields/version", json!("99")), "newer"),
        (changed("/fields", json!({})), "no version"),
        (changed("/fields", json!({ "version": "1", "head": "[" })), "head"),
    ] {
        assert!(!host.load(&state), "{state}");
        assert!(host.text("Status").contains(cause), "{}", host.text("Status"));
        assert_eq!(host.save(), before);
    }
    assert!(host.load(&good));
    assert_eq!(host.text("Status"), "OK");
}

#[test]
fn a_parameter_that_the_state_lacks_goes_to_its_default() {
    let mut host = Host::started(&bundled(), SETTINGS);
    assert!(host.load(r#"{"params": {}, "fields": {"version": "1"}}"#));
    assert_eq!(
        host.texts(),
        Param::ALL.iter().map(|param| param.format(param.default_value())).collect::<Vec<_>>()
    );
}

#[test]
fn a_restored_head_plays_from_the_first_sample() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine Öhrchen 耳.sofa");
    std::fs::copy(repository("tests/data/sofa/clean.sofa"), &path).unwrap();
    let expected =
        render(&mut renderer_with(&Head::load(&path, RATE).unwrap(), "azimuth=40"), &noise(1, 3000));
    for before_activation in [true, false] {
        let mut host = restored(&state_with_head(&path, "azimuth=40"), before_activation);
        assert!(null_db(&expected, &host.render(&noise(1, 3000))) < -100.0);
        assert_eq!(host.text("Status"), "mine Öhrchen 耳.sofa");
    }
}

#[test]
fn a_missing_or_changed_head_is_reported_and_its_reference_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gone.sofa");
    std::fs::copy(repository("tests/data/sofa/same_classic.sofa"), &path).unwrap();
    let state = state_with_head(&path, "azimuth=40");
    let head_of = |state: &str| serde_json::from_str::<Value>(state).unwrap()["fields"]["head"].clone();
    std::fs::copy(repository("hrtf/kemar.sofa"), &path).unwrap();
    for cause in ["has changed", "is missing"] {
        let mut host = restored(&state, true);
        assert!(host.text("Status").contains(&format!("gone.sofa {cause}")), "{}", host.text("Status"));
        assert!(
            null_db(&render(&mut renderer("azimuth=40"), &noise(1, 3000)), &host.render(&noise(1, 3000)))
                < -100.0
        );
        assert_eq!((head_of(&host.save()), host.text("HRTF")), (head_of(&state), "Custom".into()));
        _ = std::fs::remove_file(&path);
    }
}

#[test]
fn status_says_when_a_heads_ears_contradict_its_positions() {
    let mut host = restored(&state_with_head(&repository("tests/data/sofa/right_first.sofa"), ""), true);
    assert!(host.text("Status").contains("contradict"), "{}", host.text("Status"));
}

#[test]
fn heads_change_under_running_audio_without_a_gap_or_a_click() {
    let states = ["tests/data/sofa/clean.sofa", "hrtf/kemar.sofa"]
        .map(|path| state_with_head(&repository(path), "azimuth=40"));
    let (mut host, mut output) = (Host::started(&linked(), "azimuth=40"), Stereo::default());
    for (index, input) in tone(220.0, 2.0).chunks(1000).enumerate() {
        if (10..40).contains(&index) {
            assert!(host.load(&states[index % 2]));
        }
        output.iter_mut().zip(host.render(input)).for_each(|(all, part)| all.extend(part));
    }
    assert!(click_db(&output) < CLICK_LIMIT_DB, "{} dB", click_db(&output));
    assert!((1..96).all(|index| peak(&part(&output, 1000 * index..1000 * index + 500)) > 0.15));
}

#[test]
fn links_and_a_tracks_name_are_saved() {
    let mut host = Host::new(&bundled());
    let mut state: serde_json::Value = serde_json::from_str(&host.save()).unwrap();
    assert!(state["fields"]["ties"].is_null());
    state["fields"]["ties"] =
        r#"{"room":"Kitchen","listener":null,"track_name":"Flute","reverb_of_type_db":-4.0}"#.into();
    assert!(host.load(&state.to_string()));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&host.save()).unwrap(), state);
}

#[test]
fn a_hosts_preset_changes_the_source_and_leaves_the_listener_and_the_channels() {
    let mut host = Host::started(&linked(), "azimuth=40; hrtf=kemar; ear_size=110; input_layout=binaural");
    let preset = std::fs::read_to_string(repository("presets/rain.toml")).unwrap();
    let state = |preset: &str| json!({ "params": {}, "fields": { "version": "1", "preset": json!(preset).to_string() } });
    assert!(!host.load(&state("version = 1\nnonsense").to_string()) && host.text("Azimuth") == "40.0° right");
    assert!(host.load(&state(&preset).to_string()));
    let texts = ["Azimuth", "Spread", "HRTF", "Ear Size", "Input Layout"].map(|name| host.text(name));
    assert_eq!(texts, ["0.0° ahead", "360.0°", "KEMAR", "110 %", "Binaural"]);
}
