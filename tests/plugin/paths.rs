use serde_json::Value;

use crate::common::clap_host::{Host, bundled};
use crate::common::*;

fn on_path(settings: &str) -> Host {
    let mut host = Host::started(&bundled(), settings);
    let mut state: Value = serde_json::from_str(&host.save()).unwrap();
    state["fields"]["own_path"] = Value::from(OWN_PATH).to_string().into();
    assert!(host.load(&state.to_string()));
    assert_eq!(serde_json::from_str::<Value>(&host.save()).unwrap(), state);
    host
}

#[test]
fn a_bounce_from_the_middle_matches_the_whole_song() {
    let (song, start) = (noise(1, 200_000), 100_003);
    for (path, sync) in PATHS.iter().flat_map(|path| [(path, "off"), (path, "1 bar")]) {
        let mut host = on_path(&format!("path={path}; path_sync={sync}; room=on; decay=0.2"));
        let whole = host.render(&song);
        assert!(
            null_db(&whole, &Host::started(&bundled(), "room=on; decay=0.2").render(&song)) > -10.0,
            "{path} stands still"
        );
        host.reset();
        host.playhead = Some(start);
        let (rest, tail) = (host.play(&song[start..], 735, |_| Vec::new()), host.tail_samples());
        let null = null_db(&part(&whole, start + tail..song.len()), &part(&rest, tail..song.len() - start));
        assert!(null < -80.0, "{path}, sync {sync}: {null} dB");
    }
}

#[test]
fn a_long_tail_is_the_same_wherever_a_bounce_starts() {
    let (mut host, song) = (on_path("room=on; decay=2"), [vec![0.0; 70_001], noise(1, 30_000)].concat());
    let whole = host.render(&song);
    host.reset();
    host.playhead = Some(50_003);
    assert!(null_db(&part(&whole, 50_003..song.len()), &host.render(&song[50_003..])) < -100.0);
}

#[test]
fn each_pass_of_a_loop_is_the_same() {
    let mut host = on_path("path=wander; path_sync=1 bar");
    let passes = [0, 1].map(|_| {
        host.playhead = Some(96_000);
        part(&host.render(&noise(1, 48_000)), 9600..48_000)
    });
    assert!(null_db(&passes[0], &passes[1]) < -100.0);
}

#[test]
fn a_path_keeps_moving_while_the_host_is_stopped() {
    let mut host = on_path("path=orbit; path_sync=1 bar");
    host.playhead = None;
    let output = host.render(&noise(1, 96_000));
    assert!(ild_db(&part(&output, 20_000..28_000)) > 8.0 && ild_db(&part(&output, 68_000..76_000)) < -8.0);
}

#[test]
fn a_path_of_one_bar_is_ahead_on_each_downbeat_after_a_change_of_meter() {
    for meter in [3, 5, 7] {
        let mut host = on_path("engine=stereo-pan; path=orbit; path_sync=1 bar");
        (host.later_meter, host.playhead) = (meter, Some(360_000));
        let output = host.render(&tone(1000.0, 1.0 + f64::from(meter)));
        for downbeat in [1, 2].map(|bar| 24_000 + bar * 24_000 * usize::from(meter)) {
            let [before, on, after] =
                [0, 2400, 4800].map(|at| ild_db(&part(&output, downbeat + at - 2448..downbeat + at - 2352)));
            assert!(before < -0.5 && on.abs() < 0.2 && after > 0.5, "{meter}/4: {before}, {on}, {after} dB");
        }
    }
}
