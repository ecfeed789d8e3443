//! What a host learns without a window.

use auricle::Param;

use crate::common::*;
use crate::desktop::turn;
use crate::host::{Call, FORMATS, Format};
use crate::track::Track;

pub fn state(settings: &str) -> String {
    let mut host = clap_host::Host::new(&clap_host::bundled());
    host.set(settings);
    host.save()
}

#[test]
fn both_formats_list_the_released_parameters_at_their_indices() {
    let _turn = turn();
    let released = std::fs::read_to_string(repository("tests/data/host-parameters-2.tsv")).unwrap();
    for format in FORMATS {
        let mut track = Track::new(format);
        assert_eq!((released.lines().count(), track.params.len()), (1 + 55, Param::ALL.len() + 3));
        for (line, param) in released.lines().skip(1).zip(track.params.clone()) {
            let kinds = [(param.is_read_only, "readout"), (param.is_list, "list"), (param.wraps, "circle")];
            let kind = kinds.iter().find(|kind| kind.0).map_or("plain", |kind| kind.1);
            let places = if param.is_list { param.steps } else { 4 };
            let texts: Vec<String> = (0..=places)
                .map(|place| track.plugin.text_at(param.id, f64::from(place) / f64::from(places)))
                .collect();
            let (default, texts) = (track.plugin.text(param.id), texts.join("|"));
            assert_eq!(
                line,
                format!("{}\t{}\t{kind}\t{}\t{default}\t{texts}", param.id, param.name, param.steps)
            );
        }
    }
}

#[test]
fn both_formats_open_a_released_state_and_sound_alike() {
    let _turn = turn();
    let released = std::fs::read_to_string(repository("tests/data/state-1.json")).unwrap();
    let [vst3, clap] = FORMATS.map(|format| {
        let mut track = Track::new(format);
        assert!(track.plugin.load(&released));
        let [old, new] = [&released, &track.plugin.save()]
            .map(|json| serde_json::from_str::<serde_json::Value>(json).unwrap());
        for part in ["params", "fields"] {
            assert!(
                old[part].as_object().unwrap().iter().all(|(id, value)| new[part][id] == *value),
                "{part}"
            );
        }
        let (mut processor, mut audio) = (track.plugin.activate(), [noise(1, 9000), noise(2, 9000)]);
        let [azimuth, gain] = ["Azimuth", "Output"].map(|name| track.id(name));
        processor.begin();
        processor.process(&mut audio, &[(100, azimuth, 0.3), (1000, gain, 0.6), (3000, azimuth, 0.31)]);
        audio
    });
    assert!(peak(&vst3) > 0.01 && vst3 == clap);
}

#[test]
fn the_host_hears_of_each_new_status() {
    let _turn = turn();
    for format in FORMATS {
        let mut track = Track::new(format);
        let status = track.id("Status");
        track.play();
        assert!(!track.plugin.load("{}"));
        track.wait_for_call(
            "a warning",
            |call| matches!(*call, Call::Readout(id, value) if id == status && value > 0.0),
        );
        let warning = track.plugin.fraction(status);
        assert!(track.text("Status").contains("damaged"));
        assert!(!track.plugin.load(r#"{"params": {}, "fields": {}}"#));
        track.wait_for_call(
            "another",
            |call| matches!(*call, Call::Readout(id, value) if id == status && value != warning),
        );
        track.log.take();
        assert!(track.plugin.load(&state("")));
        track.wait_for_call("the all-clear", |call| *call == Call::Readout(status, 0.0));
        assert_eq!(track.text("Status"), "OK");
        track.destroy();
    }
}

#[test]
fn the_host_hears_when_the_tracker_changes_by_itself() {
    let _turn = turn();
    for format in FORMATS {
        let (busy, mut track) = (std::net::UdpSocket::bind("127.0.0.1:0").unwrap(), Track::new(format));
        let readout = track.id("Tracker Status");
        assert!(track.plugin.load(&state(&format!("tracker_port={}", busy.local_addr().unwrap().port()))));
        track.play();
        track.automate("Head Tracking", 1.0);
        for (text, socket) in [("is busy", Some(busy)), ("Waiting on port", None)] {
            track.wait_for(text, |track| {
                let (is_shown, value) =
                    (track.text("Tracker Status").contains(text), track.plugin.fraction(readout));
                (is_shown && value > 0.0 && track.log.has(|call| *call == Call::Readout(readout, value)))
                    .then_some(())
            });
            track.log.take();
            drop(socket);
        }
        if format == Format::Clap {
            track.automate("Head Tracking", 0.0);
            track.wait_for_call("a rescan", |call| *call == Call::Rescan);
        }
        track.destroy();
    }
}

#[test]
fn a_clap_tail_is_new_as_soon_as_state_is_loaded() {
    let _turn = turn();
    let mut track = Track::new(Format::Clap);
    let _processor = track.plugin.activate();
    for settings in ["room=on; decay=10", ""] {
        assert!(track.plugin.load(&state(settings)));
        assert_eq!(track.plugin.tail_samples() as usize, renderer(settings).tail_samples());
    }
}
