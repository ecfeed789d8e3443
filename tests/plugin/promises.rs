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

/// What state-2.json and preset-2.toml both say.
const SECOND_RELEASE: &str = "azimuth=50; elevation=-10; distance=3; width=40; room=on; room_type=club; natural=on; \
    low_cut=120; reverb=-2; built_in_head=imperial 2; ear_size=110; clarity=60; path=swing; gain=2";

/// For each half second of three and each ear, the level of three bands in dB.
fn levels_db(ears: &Stereo) -> Vec<f64> {
    let level = |half: usize, ear: usize, hz: f64| {
        let bins = spectrum(ears[ear][24_000 * half..][..24_000].iter().copied(), 24_000);
        db(bins[(hz / 2.0) as usize..(2.0 * hz) as usize].iter().map(|bin| bin.norm_sqr()).sum::<f64>()
            / 24e3
            / 24e3)
    };
    (0..36).map(|index| level(index / 6, index / 3 % 2, [200.0, 800.0, 3200.0][index % 3])).collect()
}

/// Each `.levels` file holds what its release made of three seconds of noise.
#[test]
fn a_released_state_sounds_as_it_did_and_survives_being_saved_anew() {
    // The room's tail has been redesigned since the first release, at the same level.
    for (name, settings, most_db) in [("state-1", VERSION_1, 1.5), ("state-2", SECOND_RELEASE, 0.2)] {
        let released = fixture(&format!("{name}.json"));
        let expected: Vec<f64> = fixture(&format!("{name}.levels"))
            .split_whitespace()
            .map(|level| level.parse().unwrap())
            .collect();
        let mut state = released.clone();
        for _ in 0..2 {
            let mut host = Host::new(&bundled());
            assert!(host.load(&state));
            host.start(RATE);
            let heard = levels_db(&host.render(&noise(1, 144_000)));
            let error =
                largest(heard.iter().zip(&expected).map(|(heard, expected)| (heard - expected).abs()));
            assert!(expected.len() == 36 && error < most_db, "{name}: {error} dB");
            let wanted = format!("{settings}; headphones={}", name == "state-2");
            assert_eq!(host.texts(), Host::started(&bundled(), &wanted).texts());
            state = host.save();
        }
        let [old, new] = [released, state].map(|json| serde_json::from_str::<Value>(&json).unwrap());
        for part in ["params", "fields"] {
            assert!(
                old[part].as_object().unwrap().iter().all(|(id, value)| new[part][id] == *value),
                "{name}: {part}"
            );
        }
    }
}

#[test]
fn the_presets_of_the_second_release_keep_their_meaning() {
    let ears = "built_in_head=imperial 2; ear_size=110";
    for (name, settings) in [("preset-2.toml", SECOND_RELEASE), ("my-ears-2.toml", ears)] {
        let (preset, mut expected) = (Preset::from_toml(&fixture(name)).unwrap(), Settings::default());
        assignments(settings).for_each(|(param, value)| expected.set(param, value));
        assert!(preset.settings == expected && preset.names_head(), "{name}");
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
