use auricle::{Param, Playhead, Renderer, SourcePath};

use crate::common::*;

fn on_path(settings: &str, csv: &str) -> Renderer {
    let mut renderer = renderer(settings);
    renderer.set_path(Some(SourcePath::from_csv(csv).unwrap()));
    renderer
}

fn jump_to(renderer: &mut Renderer, seconds: f64) {
    renderer.set_playhead(Playhead::default().after(seconds));
}

/// Whether a click at this time in the song sounds as one from the still position does.
#[track_caller]
fn assert_at(settings: &str, csv: &str, seconds: f64, position: &str) {
    let mut moving = on_path(settings, csv);
    jump_to(&mut moving, seconds);
    let null = null_db(&render(&mut renderer(position), &click(64)), &render(&mut moving, &click(64)));
    assert!(null < -70.0, "{settings} at {seconds} s is not at {position}: {null} dB");
}

#[test]
fn built_in_paths_are_where_their_definitions_say() {
    for (settings, seconds, position) in [
        ("path=orbit; azimuth=10; elevation=30; distance=2", 1.0, "azimuth=100; elevation=30; distance=2"),
        ("path=orbit; path_direction=reverse; path_size=50", 1.0, "azimuth=-90; distance=0.5"),
        ("path=orbit; path_tilt=30; path_phase=90", 0.0, "azimuth=90; elevation=30"),
        ("path=orbit; path_sync=2 bars", 33.0, "azimuth=90"),
        ("path=orbit; path_sync=3 beats", 0.5, "azimuth=120"),
        ("path=swing; azimuth=20; path_size=50", 3.0, "azimuth=-25"),
        ("path=swing; path_size=50; path_tilt=90", 1.0, "elevation=45"),
        ("path=figure", 0.5, "azimuth=49.497; elevation=30"),
        ("path=spiral", 1.0, "elevation=60"),
        ("path=fly-by; distance=3; path_size=12.5", 0.0, "azimuth=-45; distance=4.24264"),
        ("path=fly-by; distance=3", 1.0, "distance=3"),
    ] {
        assert_at(settings, OWN_PATH, seconds, position);
    }
}

#[test]
fn rows_are_joined_the_short_way_and_the_ends_are_held() {
    let csv = "time,azimuth,elevation,distance\n2,170,0,1\n4,-150,20,3\n";
    assert_at("path=own timed", csv, 0.0, "azimuth=170");
    assert_at("path=own timed", csv, 3.0, "azimuth=-170; elevation=10; distance=2");
    assert_at("path=own timed", csv, 99.0, "azimuth=-150; elevation=20; distance=3");
    assert_at("path=own timed; azimuth=20; distance=2", csv, 2.0, "azimuth=-170; distance=2");
    // Three points and the leg back make a loop of three legs.
    assert_at("path=own looped", "time,azimuth\n0,0\n1,120\n2,-120\n", 4.0 + 4.0 * 5.0 / 6.0, "azimuth=-60");
}

#[test]
fn a_wander_depends_on_its_seed_alone() {
    let bounce =
        |seed: i32| render(&mut renderer(&format!("path=wander; path_seed={seed}")), &noise(1, 20_000));
    assert_eq!(bounce(3), bounce(3));
    assert!(null_db(&bounce(3), &bounce(4)) > -20.0);
}

#[test]
fn paths_are_as_quiet_as_automation() {
    // Each peaks at about 180°/s.
    let rates = [0.5, 0.32, 0.3, 0.125, 0.06, 0.3, 0.25, 1.0];
    for (path, rate) in PATHS.iter().zip(rates) {
        let settings = format!("path={path}; path_rate={rate}");
        let noise = NOISE_LIMITS.map(|(hz, _)| {
            let csv = if *path == "own timed" {
                "time,azimuth\n0,0\n0.9,162\n1.8,324\n2.7,126\n3.6,288\n4.5,90"
            } else {
                OWN_PATH
            };
            movement_noise_db(&render(&mut on_path(&settings, csv), &tone(hz, 4.5)), hz)
        });
        // This one also swings between 1 and 2 m, and its changes of level leave more at 500 Hz.
        let noise = [noise[0] - if *path == "own looped" { 18.0 } else { 0.0 }, noise[1], noise[2]];
        assert_quiet(&settings, noise, 0.0);
    }
}

#[test]
fn a_jump_of_the_transport_makes_no_click() {
    for path in PATHS {
        let output = change_during_tone(&mut on_path(&format!("path={path}"), OWN_PATH), |renderer| {
            jump_to(renderer, 34.3)
        });
        assert!(click_db(&output) < CLICK_LIMIT_DB, "{path}: {} dB", click_db(&output));
    }
}

#[test]
fn a_path_through_the_centre_of_the_head_is_finite_and_continuous() {
    let csv = "time,azimuth,distance\n0,-90,1\n1,-90,0\n1,90,0\n2,90,1\n";
    for engine in ENGINES {
        let output = render(
            &mut on_path(&format!("engine={engine}; path=own timed; doppler=on"), csv),
            &tone(220.0, 2.0),
        );
        assert!(
            peak(&output) < 2.5 && click_db(&output) < CLICK_LIMIT_DB,
            "{engine}: {} dB",
            click_db(&output)
        );
        assert!(
            ild_db(&part(&output, 40_000..47_000)) < -6.0 && ild_db(&part(&output, 53_000..60_000)) > 6.0
        );
    }
}

#[test]
fn a_moving_path_does_not_depend_on_the_block_size() {
    let mut renderer = on_path("path=spiral; room=on; decay=0.1", OWN_PATH);
    assert!(
        crate::timing::block_size_null_db(&mut renderer, &crate::timing::with_gap(5000, 30_000)) < -110.0
    );
}

#[test]
fn turning_the_head_is_turning_the_source_the_other_way() {
    for engine in ENGINES {
        for (head, source) in [
            ("yaw=40", "azimuth=-40"),
            ("pitch=30", "elevation=-30"),
            ("roll=25; azimuth=90", "azimuth=90; elevation=25"),
            ("yaw=50; pitch=20; azimuth=50; elevation=60", "elevation=40"),
            ("pitch=30; roll=90", "azimuth=30"),
            ("yaw=-90; pitch=30; roll=-90; azimuth=-90", "azimuth=-30"),
        ] {
            let [turned, moved] = [head, source].map(|settings| {
                response(&mut renderer(&format!("engine={engine}; distance=0.5; {settings}")))
            });
            assert!(null_db(&turned, &moved) < -90.0, "{engine}: {head} against {source}");
        }
    }
}

#[test]
fn turning_the_head_turns_the_reflections_too() {
    let room = "room=on; distance=2; reverb=-60";
    let turned = response(&mut renderer(&format!(
        "{room}; yaw=90; room_width=5; room_depth=9; listener_x=30; listener_y=40"
    )));
    let rebuilt = response(&mut renderer(&format!(
        "{room}; azimuth=-90; room_width=9; room_depth=5; listener_x=60; listener_y=30"
    )));
    assert!(null_db(&turned, &rebuilt) < -70.0);
    let noise = NOISE_LIMITS.map(|(hz, _)| {
        movement_noise_db(
            &play(&mut renderer(""), &tone(hz, 4.5), 512, |renderer, seconds| {
                renderer.set(Param::Yaw, 180.0 * seconds as f32)
            }),
            hz,
        )
    });
    assert_quiet("yaw", noise, 0.0);
}

fn load(bytes: &[u8]) -> Result<SourcePath, auricle::TextError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    SourcePath::load(&file)
}

#[test]
fn csv_as_people_save_it_is_the_same_path() {
    let clean = "time,azimuth,elevation,distance\n0,-30,0,1\n61.5,45.25,0,1\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let texts = [
        "time;azimuth;elevation;distance\r\n0;-30;0;1\r\n61,5;45,25;0;1\r\n",
        "sep=;\ntime;azimuth\n0,000;-30,000\n61,500;45,250\n",
        "time\tazimuth\r0\t−30\r61,5\t45,25",
        "\u{feff}Distance (m),AZIMUTH [°], Time_s ,Notes\n1,-30,0,start\n1,45.25,61.5,\"at last, home\"\n",
        "Flight path: time, azimuth and \"more\n,,,\ntime,azimuth,elevation,distance\n\n0,-30,,\n,,,\n# a comment\n61.5,45.25\n",
        "\"time\",\"azimuth\"\n\"0:00.0\",\"-30\"\n\"1:01,5\",\"45,25\"\n",
        "time (ms),azimuth,distance (cm),\n0,-30°,100,\n61500,45.25 deg,1 m,\n",
        "time   azimuth\n0:00:00   -30\n0:01:01.5  45.25\n",
    ];
    let others = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        b"time,azimuth (\xb0)\n0,-30\n61.5,45.25".into(),
    ];
    for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain(others) {
        assert_eq!(
            load(&bytes).map(|path| path.to_csv()),
            Ok(clean.into()),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_wrong_or_ambiguous_csv_names_the_line_and_the_cause() {
    for (csv, line, cause) in [
        ("0,30,0,1\n1,40,0,1", 1, "no header"),
        ("time,elevation\n0,0", 1, "no column for azimuth"),
        ("time,azimuth,elevaton\n0,0,5", 1, "did you mean \"elevation\""),
        ("time,azimuth,Azimuth\n0,0,5", 1, "two columns"),
        ("time,azimuth (gon)\n0,0", 1, "unit"),
        ("time,azimuth\n", 1, "no rows"),
        ("time,azimuth\n0,0\n\n1,left", 4, "\"left\" is not a number"),
        ("time,azimuth\n0,0\n#VALUE!,5", 3, "not a number"),
        ("time,azimuth\n0,NaN", 2, "not a number"),
        ("time,azimuth\n0,0\n,5", 3, "time is missing"),
        ("time,azimuth\n0,5,12,5", 2, "decimal commas"),
        ("time,azimuth\n\"1,234\",5.5", 2, "decimal or thousands"),
        ("time;azimuth\n0;5,5\n1.234;0", 3, "decimal or thousands"),
        ("time,azimuth\n2,0\n1,0", 3, "goes back"),
        ("time,azimuth\n0:75,0", 2, "not a time"),
        ("time,azimuth,elevation\n0,0,91", 2, "elevation 91"),
        ("time,azimuth,distance\n0,0,-1", 2, "distance -1"),
    ] {
        let error = load(csv.as_bytes()).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{csv}: {error}");
    }
}
