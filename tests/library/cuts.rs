//! Sound that starts, stops and jumps.

use auricle::{Param, Playhead, Preset, Renderer, SourcePath};

use crate::common::*;

const HIT: usize = 2400;

/// Six drum hits over a floor of noise, the first after one gap.
fn hits(gap: usize, floor: f32) -> Vec<f32> {
    let mut sound: Vec<f32> = noise(3, 7 * gap).iter().map(|sample| floor * sample).collect();
    for hit in sound.chunks_mut(gap).skip(1) {
        for (at, (sum, sample)) in hit.iter_mut().zip(noise(1, HIT)).enumerate() {
            *sum += sample * (-(at as f32) / 480.0).exp();
        }
    }
    sound
}

fn ilds_db(ears: &Stereo) -> impl Iterator<Item = f64> {
    (0..ears[0].len() - 256).step_by(128).map(|start| ild_db(&part(ears, start..start + 256)))
}

/// Plays in blocks that are also split at each multiple of `every`, where `change` is called with its number.
fn play_with_steps(
    renderer: &mut Renderer,
    input: &[f32],
    [block, every]: [usize; 2],
    mut change: impl FnMut(&mut Renderer, usize),
) -> Stereo {
    let mut at = 0;
    let size = || {
        let size = (block - at % block).min(every - at % every);
        at += size;
        size
    };
    play_stereo(renderer, [input.to_vec(), input.to_vec()], size, |renderer, seconds| {
        let at = (seconds * RATE).round() as usize;
        if at.is_multiple_of(every) {
            change(renderer, at / every);
        }
    })
}

#[test]
fn a_drum_hit_plays_where_its_lane_has_stepped_to() {
    let songs = [
        ("", 12_288, 0.0),
        ("room=on", 12_288, 0.0),
        ("doppler=on", 12_001, 0.0),
        ("doppler=on; room=on; distance=2", 12_288, 1e-3),
        ("", 12_288, 1e-3),
        ("", 4608, 0.0),
        ("width=20", 3001, 1e-3),
    ];
    for (engine, (settings, gap, floor)) in ENGINES.iter().flat_map(|engine| songs.map(|song| (engine, song)))
    {
        for (from, to, block) in
            [(-90.0, 90.0, 512), (45.0, -45.0, 64), (0.0, 20.0, 4096), (170.0, -100.0, 441)]
        {
            let (settings, sound) = (format!("engine={engine}; {settings}"), hits(gap, floor));
            let heard = play_with_steps(&mut renderer(&settings), &sound, [block, gap], |renderer, hit| {
                renderer.set(Param::Azimuth, if hit % 2 == 1 { to } else { from })
            });
            let wanted = render(&mut renderer(&format!("{settings}; azimuth={to}")), &sound);
            let [heard, wanted] = [heard, wanted].map(|ears| ild_db(&part(&ears, 5 * gap..5 * gap + HIT)));
            // A plain pan leaves the far ear silent, where any level of noise is many decibels.
            assert!(
                (heard.clamp(-30.0, 30.0) - wanted.clamp(-30.0, 30.0)).abs() < 1.5,
                "{settings}, gap {gap}, {from}° to {to}°: {heard} dB, not {wanted}"
            );
        }
    }
}

#[test]
fn ringing_hits_step_from_behind_and_by_small_angles() {
    for (from, to, gap, decay) in
        [(180.0, 90.0, 12_288, 4800.0), (-170.0, 60.0, 4608, 2400.0), (-10.0, 10.0, 4608, 2400.0)]
    {
        let sound: Vec<f32> = (0..)
            .zip(noise(1, 7 * gap))
            .map(|(at, sample)| sample * (-((at % gap) as f32) / decay).exp())
            .collect();
        let heard = play_with_steps(&mut renderer(""), &sound, [512, gap], |renderer, hit| {
            renderer.set(Param::Azimuth, if hit % 2 == 1 { to } else { from })
        });
        for (hit, azimuth) in [(4, from), (5, to)] {
            let wanted = render(&mut renderer(&format!("azimuth={azimuth}")), &sound);
            let [heard, wanted] =
                [&heard, &wanted].map(|ears| ild_db(&part(ears, hit * gap..hit * gap + HIT)));
            assert!((heard - wanted).abs() < 1.5, "hit {hit} of {from}° and {to}°: {heard} dB, not {wanted}");
        }
    }
}

#[test]
fn each_pass_of_a_loop_starts_where_its_lanes_do() {
    let mut renderer = renderer("doppler=on; path=orbit; distance=30");
    let heard = play_with_steps(&mut renderer, &tone(1000.0, 2.0), [480, 480], |renderer, block| {
        renderer.set_playhead(Playhead::default().after(121.0 + (block % 100) as f64 / 100.0));
        renderer.set(Param::Distance, 30.0 - 0.05 * (block % 100) as f32);
        // The rate's first value comes a block late.
        if block % 100 > 0 {
            renderer.set(Param::PathRate, if block % 100 < 50 { 0.5 } else { 0.1 + block as f32 / 1e3 });
        }
    });
    let [first, second] = [0, 48_000].map(|start| part(&heard, start + 9600..start + 24_000));
    assert!(null_db(&first, &second) < -40.0, "{} dB", null_db(&first, &second));
}

#[test]
fn a_straight_flight_through_the_head_passes_neither_ear() {
    for (engine, start) in ENGINES.iter().flat_map(|engine| [(engine, 0.0), (engine, 180.0)]) {
        let mut renderer = renderer(&format!("engine={engine}; hrtf=kemar; azimuth={start}"));
        let heard = play(&mut renderer, &steady(1.0), 512, |renderer, seconds| {
            renderer.set(Param::Distance, (1.0 - 2.0 * seconds as f32).abs());
            renderer.set(Param::Azimuth, if seconds < 0.5 { start } else { 180.0 - start });
        });
        assert!(largest(ilds_db(&heard).map(f64::abs)) < 3.0, "{engine} from {start}°");
    }
}

#[test]
fn a_sawtooth_whose_reset_is_ramped_stays_behind() {
    for (block, ramp) in [(64, 256), (128, 1152), (512, 512), (512, 1024), (1024, 1024), (441, 882)] {
        for way in [1.0, -1.0] {
            let reset = 24_000 / block * block;
            let heard = play(&mut renderer(""), &steady(1.0), block, |renderer, seconds| {
                let after = (seconds * RATE).round() - reset as f64;
                let share = (after / f64::from(ramp)).clamp(0.0, 1.0);
                let lane = 179.0 - 358.0 * share + 88.0 * (after - share * f64::from(ramp)) / RATE;
                renderer.set(Param::Azimuth, (way * lane) as f32);
            });
            let worst = largest(ilds_db(&part(&heard, reset - 1000..reset + 4000)).map(f64::abs));
            assert!(worst < 4.0, "block {block}, ramp {ramp}, way {way}: {worst} dB");
        }
    }
}

#[test]
fn each_pass_of_a_looped_fly_by_has_the_same_pitch() {
    let (pass, sound) = (122_880, tone(1000.0, 5.12));
    let mut renderer = renderer("distance=4; doppler=on; path=fly-by; path_rate=0.1");
    let heard = play_with_steps(&mut renderer, &sound, [512, pass], |renderer, _| {
        renderer.set_playhead(Playhead::default())
    });
    let [first, second] = [0, pass].map(|start| part(&heard, start + 6000..start + 30_000));
    assert!(null_db(&first, &second) < -60.0, "{} dB", null_db(&first, &second));
}

#[test]
fn no_change_of_preset_swells() {
    let (change, presets) = (38_400, Preset::factory());
    let in_room = |preset: &Preset| preset.settings.get(Param::Room) != 0.0;
    // An old room rings on beside the new sound, and two sounds of one level add to 3 dB.
    for (sound, has_rooms, most_db) in [(tone(300.0, 1.0), false, 2.0), (noise(1, 48_000), true, 3.0)] {
        let presets: Vec<&Preset> = presets.iter().filter(|preset| has_rooms || !in_room(preset)).collect();
        let loudest_db = |old: usize, new: usize| {
            let heard = play_with_steps(&mut renderer(""), &sound, [512, change], |renderer, step| {
                renderer.apply(&presets[if step == 0 { old } else { new }].settings)
            });
            let power = |at: usize| heard.iter().map(|ear| energy(&ear[at..at + 1440])).sum();
            largest((change..change + 8000).step_by(480).map(power).map(db))
        };
        let alone: Vec<f64> = (0..presets.len()).map(|preset| loudest_db(preset, preset)).collect();
        for (old, new) in (0..alone.len()).flat_map(|old| (0..alone.len()).map(move |new| (old, new))) {
            let swell = loudest_db(old, new) - alone[old].max(alone[new]);
            assert!(swell < most_db, "{} to {}: {swell} dB", presets[old].name, presets[new].name);
        }
    }
}

#[test]
fn a_held_sound_that_comes_nearer_by_a_cut_is_not_heard_twice() {
    for nearer in ["distance=2", "doppler=off; distance=70"] {
        let mut renderer = renderer("engine=stereo-pan; doppler=on; distance=34.4; rolloff=0; air=off");
        let heard = play_with_steps(&mut renderer, &tone(300.0, 1.0), [512, 24_000], |renderer, step| {
            set(renderer, if step == 0 { "" } else { nearer })
        });
        assert!(peak(&heard) < 0.25 * 1.05, "{nearer}: {}", peak(&heard));
    }
}

#[test]
fn a_cut_makes_no_click_on_a_held_tone_however_soft() {
    for (engine, more) in ENGINES.iter().flat_map(|engine| ["", "doppler=on"].map(|more| (engine, more))) {
        for (level, every) in [(1.0, 12_000), (1e-4, 12_000), (1.0, 1500), (1.0, 300)] {
            let sound: Vec<f32> = tone(220.0, 1.0).iter().map(|sample| level * sample).collect();
            let mut renderer = renderer(&format!("engine={engine}; {more}"));
            let heard = play_with_steps(&mut renderer, &sound, [512, every], |renderer, step| {
                set(renderer, ["azimuth=-80; distance=1", "azimuth=100; distance=3", "azimuth=0"][step % 3])
            });
            assert!(
                click_db(&heard) < CLICK_LIMIT_DB,
                "{engine}; {more}; every {every}: {}",
                click_db(&heard)
            );
        }
    }
}

#[test]
fn a_tail_rings_on_through_a_cut() {
    let sound = [noise(1, 2000), vec![0.0; 20_000]].concat();
    let settings = "room=on; doppler=on; distance=20; room_width=25; room_depth=30; azimuth=-60";
    let heard = play_with_steps(&mut renderer(settings), &sound, [512, 2560], |renderer, step| {
        set(renderer, if step == 0 { "" } else { "azimuth=80" })
    });
    assert!(null_db(&render(&mut renderer(settings), &sound), &heard) < -100.0);
}

#[test]
fn large_steps_of_a_steady_movement_stay_a_glide() {
    // A fade between two places 61° apart would have neither the ITD nor the level of those between.
    let orbit = |block: usize| {
        play(&mut renderer("engine=stereo-pan"), &tone(500.0, 4.5), block, |renderer, seconds| {
            renderer.set(Param::Azimuth, (720.0 * seconds % 360.0) as f32)
        })
    };
    let heard = orbit(4096);
    let powers = (24_000..96_000)
        .step_by(96)
        .map(|at| energy(&heard[0][at..at + 96]) + energy(&heard[1][at..at + 96]));
    let spread: Vec<f64> = powers.map(db).collect();
    assert!(largest(spread.iter().map(|level| (level - spread[0]).abs())) < 0.05);
    let seven_bits = NOISE_LIMITS.map(|(hz, _)| {
        let heard = play(&mut renderer(""), &tone(hz, 4.5), 64, |renderer, seconds| {
            renderer.set(Param::Azimuth, ((seconds * 64.0).floor() * 360.0 / 128.0) as f32)
        });
        movement_noise_db(&heard, hz)
    });
    assert_quiet("7-bit steps", seven_bits, 18.0);
}

#[test]
fn cuts_do_not_depend_on_the_block_size() {
    let sound = hits(5001, 0.05);
    for engine in ENGINES {
        let mut renderer = renderer(&format!("engine={engine}; room=on; doppler=on"));
        let mut bounce = |block: usize| {
            set(&mut renderer, "azimuth=0");
            renderer.reset();
            play_with_steps(&mut renderer, &sound, [block, 5001], |renderer, step| {
                renderer.set(Param::Azimuth, 100.0 * step as f32)
            })
        };
        let reference = bounce(512);
        assert_eq!(reference, bounce(512));
        assert!(largest([1, 63, 4096].map(|block| null_db(&reference, &bounce(block)))) < -110.0, "{engine}");
    }
}

#[test]
fn the_speed_of_a_path_is_its_rate() {
    let mut renderer = renderer("engine=stereo-pan; path=orbit");
    renderer.set_playhead(Playhead::default().after(120.0));
    let heard = play(&mut renderer, &steady(4.0), 512, |renderer, seconds| {
        renderer.set(Param::PathRate, 0.25 + seconds as f32 / 16.0);
        // Lanes that start to move together are no cut.
        let late = (seconds as f32 - 2.0).max(0.0);
        set(renderer, &format!("azimuth={}; elevation={late}; distance={}", 0.1 * late, 1.0 + 0.01 * late));
    });
    for (index, ild) in ilds_db(&heard).enumerate().skip(8) {
        let seconds = (128 * index + 128) as f64 / RATE;
        let side = (std::f64::consts::TAU * (0.25 * seconds + seconds * seconds / 32.0)).sin();
        assert!(side.abs() < 0.1 || ild * side > 0.0, "{ild} dB at {seconds} s");
    }
}

#[test]
fn a_synced_path_follows_the_bars_and_not_the_beats() {
    let mut moving = renderer("path=orbit; path_sync=2 bars");
    let mut playhead = Playhead::default().after(9.5);
    playhead.beats_per_bar = 3.0;
    playhead.set_bars(4.5);
    moving.set_playhead(playhead);
    assert!(
        null_db(&render(&mut renderer("azimuth=90"), &click(64)), &render(&mut moving, &click(64))) < -70.0
    );
}

#[test]
fn a_curve_stays_between_its_neighbours_distances() {
    for (path, distances) in
        [("own looped", [20, 1, 1, 1]), ("own looped", [1, 1, 30, 2]), ("own timed", [20, 1, 1, 9])]
    {
        let rows = distances.iter().enumerate().map(|(index, metres)| format!("{index},0,{metres}\n"));
        let mut renderer = renderer(&format!("engine=stereo-pan; path={path}"));
        renderer.set_path(
            SourcePath::from_csv(&format!("time,azimuth,distance\n{}", rows.collect::<String>())).ok(),
        );
        let level = 2.0 * db(peak(&render(&mut renderer, &tone(200.0, 5.0))) / 0.25);
        assert!(level.abs() < 0.05, "{path} through {distances:?}: {level} dB");
    }
}

#[test]
fn bypass_fades_once_and_without_a_dip() {
    for (settings, block) in [
        ("", 512),
        ("doppler=on; distance=30; rolloff=0; air=off", 64),
        ("room=on; reverb=-60; reflections=-60", 441),
    ] {
        let (sound, mut renderer) =
            (vec![0.25; 72_000], renderer(&format!("engine=stereo-pan; gain=-6; {settings}")));
        let [heard, _] = play_with_steps(&mut renderer, &sound, [block, 24_000], |renderer, step| {
            renderer.set(Param::Bypass, (step % 2) as f32)
        });
        let only_rises =
            |part: &[f32], way: f32| part.windows(2).all(|pair| way * (pair[1] - pair[0]) > -1e-4);
        assert!(only_rises(&heard[23_000..47_000], 1.0) && only_rises(&heard[47_000..], -1.0), "{settings}");
        assert_eq!(heard[25_000..48_000], sound[25_000..48_000]);
        assert!((heard[71_999] - heard[23_000]).abs() < 1e-6, "{settings}");
    }
}

#[test]
fn quick_cuts_just_after_doppler_is_switched_on_leave_no_hole() {
    let mut renderer = renderer("engine=stereo-pan; distance=60; rolloff=0; air=off");
    let heard =
        play_with_steps(&mut renderer, &vec![0.25; 48_000], [480, 1440], |renderer, step| match step {
            8 => renderer.set(Param::Doppler, 1.0),
            9..14 => renderer.set(Param::Azimuth, 180.0 * (step % 2) as f32),
            _ => {}
        });
    assert!(heard[0][4800..].iter().all(|sample| (sample - 0.25).abs() < 0.01));
}
