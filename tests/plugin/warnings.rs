//! What Status says of a host's ways.

use serde_json::Value;

use crate::common::clap_host::{Host, bundled};
use crate::common::*;
use crate::listening::{CORRECTION, with_correction};

/// Each channel has noise or nothing.
fn play(host: &mut Host, seconds: f64, sounds: [bool; 2]) -> String {
    let [left, right] = sounds.map(|sounds| if sounds { noise(1, 480) } else { vec![0.0; 480] });
    for _ in 0..(100.0 * seconds) as usize {
        host.process([&left[..], &right], [&mut [0.0; 480][..], &mut [0.0; 480]], []);
    }
    host.text("Status")
}

#[test]
fn two_seconds_of_sound_on_the_left_alone_may_be_a_mono_track() {
    let mut host = Host::started(&bundled(), "");
    assert_eq!(play(&mut host, 1.9, [true, false]), "OK");
    assert_eq!(play(&mut host, 5.0, [false, false]), "OK");
    assert!(play(&mut host, 0.2, [true, false]).contains("may be mono"));
    assert!(play(&mut host, 1.0, [false, false]).contains("may be mono"));
    assert_eq!(play(&mut host, 0.01, [true, true]), "OK");
    assert_eq!(play(&mut host, 3.0, [false, true]), "OK");
}

#[test]
fn a_dismissed_warning_of_mono_stays_away_in_the_saved_project() {
    let mut host = Host::started(&bundled(), "");
    let mut state: Value = serde_json::from_str(&host.save()).unwrap();
    state["fields"]["mono_is_dismissed"] = "true".into();
    assert!(host.load(&state.to_string()));
    assert_eq!(play(&mut host, 3.0, [true, false]), "OK");
    assert!(host.save().contains("mono_is_dismissed"));
}

#[test]
fn a_fast_run_that_is_not_flagged_as_a_bounce_is_reported_with_what_was_on() {
    for (settings, is_offline, named) in [
        ("headphones=on", false, Some("Headphone EQ")),
        ("tracking=on; tracker_port=39411", false, Some("Head Tracking")),
        ("headphones=on", true, None),
        ("headphones=on; bypass=on", false, None),
        ("", false, None),
    ] {
        let mut host = Host::started(&bundled(), "");
        assert!(host.load(&with_correction(settings, CORRECTION)));
        host.set_offline(is_offline);
        play(&mut host, 30.0, [true; 2]);
        host.set("headphones=off; tracking=off");
        let status = play(&mut host, 1.0, [true; 2]);
        assert!(
            named.map_or(status == "OK", |name| status.contains(&format!("bounce may have {name}"))),
            "{status}"
        );
        assert_eq!(play(&mut host, 30.0, [true; 2]), "OK");
    }
}

#[test]
fn a_project_with_a_correction_that_is_too_loud_opens_and_keeps_it_unplayed() {
    let stacked = "Filter: ON PK Fc 1000 Hz Gain 20 dB Q 1\n".repeat(2);
    let (mut first, mut host) = (Host::new(&bundled()), Host::started(&bundled(), ""));
    assert!(first.load(&with_correction("azimuth=30; headphones=on", &stacked)));
    assert!(host.load(&first.save()));
    assert!(
        null_db(&render(&mut renderer("azimuth=30"), &noise(1, 4000)), &host.render(&noise(1, 4000)))
            < -100.0
    );
    for host in [&mut first, &mut host] {
        assert!(
            host.text("Status").contains("not played: it peaks at +40.0 dB, 16.0 dB above"),
            "{}",
            host.text("Status")
        );
    }
}
