use auricle::{Param, Playhead};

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
    for block in [1, 17, 441, 1024, 2048, 4096, 8192] {
        assert_quiet(&format!("block {block}"), orbit_noise_db("", 180.0, || block), 0.0);
    }
    let mut random = Random(1);
    assert_quiet("random blocks", orbit_noise_db("", 180.0, || 1 + random.below(700)), 0.0);
}

#[test]
fn a_path_is_as_quiet_when_the_host_runs_the_song_slower_or_faster() {
    for (speed, block) in
        [0.5, 0.77, 1.03, 1.5, 2.0].into_iter().flat_map(|speed| [64, 512, 4096].map(|block| (speed, block)))
    {
        let mut renderer = renderer(&format!("path=orbit; path_rate={}", 0.5 / speed));
        let heard = play(&mut renderer, &tone(2000.0, 4.5), block, |renderer, seconds| {
            // Hosts count song time in whole samples.
            renderer.set_playhead(Playhead::default().after((speed * seconds * RATE).round() / RATE))
        });
        let noise = movement_noise_db(&heard, 2000.0);
        assert!(noise < -80.0, "{speed} times, block {block}: {noise} dB");
    }
}

#[test]
fn a_drag_is_prompt_again_soon_after_a_hesitation() {
    for pause_s in [0.02, 0.09, 0.18, 0.4] {
        let azimuth = |seconds: f64| 40.0 * (seconds - (seconds - 0.5).clamp(0.0, pause_s)) - 40.0;
        let heard = play(&mut renderer("engine=stereo-pan"), &vec![1.0; 96_000], 480, |renderer, seconds| {
            renderer.set(Param::Azimuth, azimuth(seconds) as f32)
        });
        let at = ((0.9 + pause_s) * RATE) as usize;
        let heard_deg = 2.0 * f64::from(heard[1][at].atan2(heard[0][at])).to_degrees() - 90.0;
        let lag_s = (azimuth(at as f64 / RATE) - heard_deg) / 40.0;
        assert!((0.0..0.02).contains(&lag_s), "{lag_s} s after a pause of {pause_s} s");
    }
}

#[test]
fn a_slow_controller_moves_a_doppler_source_at_a_steady_pitch() {
    let heard =
        play(&mut renderer("engine=stereo-pan; doppler=on"), &tone(1000.0, 4.0), 512, |renderer, seconds| {
            let fraction = Param::Distance.to_fraction(10.0 + 3.0 * seconds as f32);
            renderer.set(Param::Distance, Param::Distance.from_fraction((127.0 * fraction).round() / 127.0))
        });
    let wave = &heard[0];
    let crossing = |at: usize| {
        (wave[at] < 0.0 && wave[at + 1] >= 0.0)
            .then(|| at as f64 + f64::from(wave[at] / (wave[at] - wave[at + 1])))
    };
    let crossings: Vec<f64> = (48_000..wave.len() - 1).filter_map(crossing).collect();
    let cents = crossings.windows(11).map(|times| 1200.0 * (480.0 / (times[10] - times[0])).log2());
    // Leaving at 3 m/s is 15 cents flat.
    assert!(largest(cents.map(|cents| (cents + 15.0).abs())) < 16.0);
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
