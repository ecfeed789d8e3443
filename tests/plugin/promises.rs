//! What users have stored must keep its meaning. The files in tests/data are never regenerated.

use auricle::{Param, Preset, Settings, SourcePath};
use serde_json::Value;

use crate::common::clap_host::{Host, bundled};
use crate::common::*;

/// What state-1.json and preset-1.toml both say, beside `OWN_PATH`.
const VERSION_1: &str = "azimuth=-70; elevation=15; distance=2.5; hrtf=kemar; head_radius=9.5; doppler=on; \
    room=on; room_width=9; decay=1.2; high_cut=6000; pre_delay=20; path=own looped; path_sync=2 bars; gain=-3";

fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository("tests/data").join(name)).unwrap()
}

#[test]
fn a_state_of_version_1_keeps_its_meaning() {
    let mut host = Host::new(&bundled());
    assert!(host.load(&fixture("state-1.json")));
    host.start(RATE);
    assert_eq!(host.texts(), Host::started(&bundled(), VERSION_1).texts());
    let mut expected = renderer("");
    // Hosts hold each value as a fraction of its range.
    for (param, value) in assignments(VERSION_1) {
        expected.set(param, param.from_fraction(param.to_fraction(value)));
    }
    expected.set_path(Some(SourcePath::from_csv(OWN_PATH).unwrap()));
    let input = noise(1, 48_000);
    let null = null_db(&host.render(&input), &render(&mut expected, &input));
    assert!(null < -100.0, "{null} dB");
    let [old, new] =
        [fixture("state-1.json"), host.save()].map(|json| serde_json::from_str::<Value>(&json).unwrap());
    for field in ["head", "preset_name", "window_size"] {
        assert!(old["fields"][field].is_string() && new["fields"][field] == old["fields"][field], "{field}");
    }
}

#[test]
fn a_preset_of_version_1_keeps_its_meaning() {
    let (preset, mut expected) = (Preset::from_toml(&fixture("preset-1.toml")).unwrap(), Settings::default());
    assignments(VERSION_1).for_each(|(param, value)| expected.set(param, value));
    assert_eq!((preset.name.as_str(), preset.settings), ("Fixture", expected));
    assert_eq!(preset.path, Some(SourcePath::from_csv(OWN_PATH).unwrap()));
}

/// The id, the number that hosts know it by, the default, and the choices or three points of the range.
fn describe(param: Param, host: &Host) -> String {
    let is_choice =
        param.format(param.limits().1).parse::<f32>().is_err() && param.from_fraction(0.4321).fract() == 0.0;
    let values: Vec<String> = match is_choice {
        true => (0..=param.limits().1 as usize).map(|choice| param.format(choice as f32)).collect(),
        false => [0.0, 0.25, 1.0].map(|fraction| format!("{:.2}", param.from_fraction(fraction))).into(),
    };
    format!("{} {} {}: {}", param.id(), host.number_of(param), param.default_value(), values.join(", "))
}

#[test]
fn parameters_keep_their_ids_ranges_and_orders() {
    let host = Host::new(&bundled());
    let mut described = Param::ALL.iter().map(|&param| describe(param, &host));
    // New parameters may come between the old ones.
    for line in fixture("parameters-1.txt").lines() {
        assert!(described.any(|now| now == line), "{line}");
    }
}

#[test]
fn the_manual_lists_every_parameter() {
    let page = std::fs::read_to_string(repository("docs/parameters.md")).unwrap();
    for param in Param::ALL {
        assert!(page.contains(&format!("| {} | `{}` |", param.name(), param.id())), "{param:?}");
    }
}
