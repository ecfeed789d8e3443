use auricle::Param;

use crate::common::*;

fn orbit_noise_db(settings: &str, speed: f64, mut block: impl FnMut() -> usize) -> [f64; 3] {
    NOISE_LIMITS.map(|(hz, _)| {
        let orbit = |renderer: &mut auricle::Renderer, seconds: f64| {
            renderer.set(Param::Azimuth, (speed * seconds % 360.0) as f32)
        };
        movement_noise_db(
            &play_stereo(&mut renderer(settings), [tone(hz, 4.5), tone(hz, 4.5)], &mut block, orbit),
            hz,
        )
    })
}

#[test]
fn every_engine_moves_as_silently_as_the_manual_says() {
    for (row, settings, speed) in [
        ("Processed HRIR, KU100", "", 180.0),
        ("The same at 360°/s", "", 360.0),
        ("Processed HRIR, KEMAR", "hrtf=kemar", 180.0),
        ("Brown-Duda", "engine=brown-duda", 180.0),
        ("ITD/IID", "engine=itd-iid", 180.0),
        ("Stereo Pan", "engine=stereo-pan", 180.0),
        ("Raw HRIR, KU100", "engine=raw-hrir", 180.0),
        ("Raw HRIR, KEMAR", "engine=raw-hrir; hrtf=kemar", 180.0),
        ("Ambisonic", "engine=ambisonic", 180.0),
    ] {
        let (noise, figures) = (orbit_noise_db(settings, speed, || 512), published(row));
        println!("{row}: {noise:.0?} dB");
        assert!((0..3).all(|tone| noise[tone] < figures[tone] + 1.5), "{row}: {noise:.1?} dB");
    }
}

#[test]
fn other_speeds_and_elevations_are_as_quiet() {
    for speed in [10.0, 90.0, -180.0] {
        assert_quiet(&format!("{speed}°/s"), orbit_noise_db("", speed, || 512), 0.0);
    }
    for settings in [
        "elevation=-60",
        "elevation=-60; hrtf=kemar",
        "elevation=-21",
        "elevation=35",
        "elevation=80",
        "colour=40",
        "distance=3",
        "distance=40",
    ] {
        assert_quiet(settings, orbit_noise_db(settings, 180.0, || 512), 0.0);
    }
}

#[test]
fn other_block_sizes_are_as_quiet() {
    for block in [1, 17, 441, 1024, 2048, 4096] {
        assert_quiet(&format!("block {block}"), orbit_noise_db("", 180.0, || block), 0.0);
    }
    let mut random = Random(1);
    assert_quiet("random blocks", orbit_noise_db("", 180.0, || 1 + random.below(700)), 0.0);
}

#[test]
fn crossing_behind_takes_the_short_way() {
    let output = change_during_tone(&mut renderer("engine=stereo-pan; azimuth=179"), |renderer| {
        set(renderer, "azimuth=-179")
    });
    // The long way would pass both ears.
    assert!(
        (0..170)
            .all(|part_index| ild_db(&part(&output, 240 * part_index..240 * (part_index + 1))).abs() < 0.2)
    );
}

#[test]
fn passing_over_a_pole_makes_no_click() {
    for (engine, pole) in ENGINES.iter().flat_map(|engine| [(engine, 1.0), (engine, -1.0)]) {
        let output =
            play(&mut renderer(&format!("engine={engine}")), &tone(220.0, 1.0), 256, |renderer, seconds| {
                let angle = 180.0 * seconds as f32;
                renderer.set(Param::Azimuth, if angle < 90.0 { 40.0 } else { -140.0 });
                renderer.set(Param::Elevation, pole * (90.0 - (angle - 90.0).abs()));
            });
        assert!(click_db(&output) < CLICK_LIMIT_DB, "{engine}: {} dB", click_db(&output));
    }
}

#[test]
fn the_click_measure_finds_a_hard_switch() {
    let mut cut = tone(220.0, 0.9);
    cut[20_020..].fill(0.0);
    assert!(click_db(&[cut.clone(), cut]) > -20.0);
}

#[test]
fn no_change_of_any_parameter_clicks() {
    for (engine, &param) in
        ENGINES.iter().flat_map(|engine| Param::ALL.iter().map(move |param| (engine, param)))
    {
        for (from, to) in [(0.0, 1.0), (1.0, 0.0), (0.25, 0.7), (0.0, 0.45)] {
            let mut renderer = renderer(&format!("engine={engine}; azimuth=50; width=30"));
            renderer.set(param, param.from_fraction(from));
            let click = click_db(&change_during_tone(&mut renderer, |renderer| {
                renderer.set(param, param.from_fraction(to))
            }));
            assert!(click < CLICK_LIMIT_DB, "{engine}, {param:?} from {from} to {to}: {click} dB");
        }
    }
}

#[test]
fn a_jump_arrives_within_80_ms() {
    let (input, jump) = (noise(1, 24_000), 12_288);
    for engine in ENGINES {
        for (from, to) in [
            ("azimuth=-90", "azimuth=89"),
            ("elevation=-80", "elevation=70"),
            ("distance=100", "distance=0.3"),
        ] {
            for in_a_stream in [false, true] {
                let output = play(
                    &mut renderer(&format!("engine={engine}; {from}")),
                    &input,
                    256,
                    |renderer, seconds| {
                        if seconds >= jump as f64 / RATE {
                            set(renderer, to);
                        } else if in_a_stream {
                            assignments(from)
                                .for_each(|(param, value)| renderer.set(param, value - seconds as f32));
                        }
                    },
                );
                let there = render(&mut renderer(&format!("engine={engine}; {to}")), &input);
                let after = jump + 3840..input.len();
                let null = null_db(&part(&there, after.clone()), &part(&output, after));
                assert!(null < -30.0, "{engine} to {to}: {null} dB");
            }
        }
    }
}
