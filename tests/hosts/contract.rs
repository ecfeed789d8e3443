//! What a host learns without a window.

use auricle::Param;
use vst3::Steinberg::Vst::IEditControllerTrait;

use crate::common::*;
use crate::desktop::turn;
use crate::host::{Call, FORMATS, Format, Log, Plugin};
use crate::track::Track;
use crate::vst3::Vst3;

pub fn state(settings: &str) -> String {
    let mut host = clap_host::Host::new(&clap_host::bundled());
    host.set(settings);
    host.save()
}

#[test]
fn both_formats_list_the_released_parameters_at_their_indices() {
    let _turn = turn();
    let released = std::fs::read_to_string(repository("tests/data/parameters-1.txt")).unwrap();
    for format in FORMATS {
        let params = Track::new(format).params.clone();
        assert_eq!(params.len(), Param::ALL.len() + 2);
        for (line, param) in released.lines().zip(&params) {
            assert_eq!(line.split(' ').nth(1).unwrap(), param.id.to_string());
        }
        let named = |has: fn(&crate::host::ParamInfo) -> bool| -> Vec<&str> {
            params[..48].iter().filter(|param| has(param)).map(|param| param.name.as_str()).collect()
        };
        assert_eq!(named(|param| param.wraps), ["Azimuth", "Path Phase", "Head Yaw", "Head Roll"]);
        assert_eq!(
            named(|param| param.is_list),
            ["Engine", "HRTF", "Cues", "Path", "Path Sync", "Path Direction"]
        );
        assert_eq!(named(|param| param.is_read_only && param.steps == 0), ["Status", "Tracker Status"]);
        assert_eq!([params[46].id, params[47].id], [1_255_002_098, 1_439_622_873]);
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
fn a_vst3_host_is_asked_not_to_render_ahead_while_tracking() {
    let (_turn, log) = (turn(), Log::new());
    let mut plugin = Vst3::new(&log, "Strict");
    let tracking = plugin.params()[Param::Tracking as usize].id;
    assert_eq!(plugin.may_render_ahead(), Some(true));
    // SAFETY: the controller lives.
    unsafe { plugin.controller.setParamNormalized(tracking, 1.0) };
    assert_eq!((log.take(), plugin.may_render_ahead()), (vec![Call::Prefetch], Some(false)));
    assert!(plugin.load(&state("")));
    assert_eq!((log.take(), plugin.may_render_ahead()), (vec![Call::Prefetch], Some(true)));
    log.check();
}

#[test]
fn the_tail_is_new_as_soon_as_state_is_loaded() {
    let _turn = turn();
    for format in FORMATS {
        let mut track = Track::new(format);
        let _processor = track.plugin.activate();
        for settings in ["room=on; decay=10", ""] {
            assert!(track.plugin.load(&state(settings)));
            assert_eq!(track.plugin.tail_samples() as usize, renderer(settings).tail_samples());
        }
    }
}
