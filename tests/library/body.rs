//! Spread, directivity and occlusion.

use auricle::{Clip, Listener, Param, Scene, SourcePath};

use crate::ambix::{decoded, encoded};
use crate::common::*;

const PLACES: [(f32, f32); 6] =
    [(0.0, 0.0), (40.0, 0.0), (90.0, 0.0), (-130.0, 20.0), (180.0, 0.0), (-20.0, 70.0)];
const SPREADS: [f32; 8] = [0.0, 30.0, 60.0, 90.0, 140.0, 200.0, 280.0, 360.0];
const SPREADING: [&str; 6] = ["processed-hrir", "brown-duda", "itd-iid", "stereo-pan", "ambisonic", "ambix"];

/// The response through an engine, or through AmbiX and a decoder.
fn heard(way: &str, settings: &str) -> Stereo {
    if way == "ambix" {
        decoded(encoded(settings, &click(9600)))
    } else {
        render(&mut renderer(&format!("engine={way}; {settings}")), &click(9600))
    }
}

fn spread_from(way: &str, (azimuth, elevation): (f32, f32)) -> [Stereo; 8] {
    SPREADS.map(|spread| heard(way, &format!("azimuth={azimuth}; elevation={elevation}; spread={spread}")))
}

/// From 63 Hz to 16 kHz.
fn octaves_db(channels: &[Vec<f32>]) -> Vec<f64> {
    let thirds: Vec<Vec<f64>> =
        channels.iter().map(|ear| band_powers(ear, RATE, &third_octaves(-13..=13))).collect();
    (0..9).map(|octave| db(mean(thirds.iter().flat_map(|ear| ear[3 * octave..][..3].to_vec())))).collect()
}

/// The peak of the ears' normalised cross-correlation within 1 ms, from 700 Hz to 4 kHz.
fn coherence(ears: &Stereo) -> f64 {
    let [left, right] =
        ears.each_ref().map(|ear| band_passed(&[&[0.0; 480], &ear[..]].concat(), RATE, 700.0, 4000.0));
    let at = |lag: usize| {
        left[48..].iter().zip(&right[lag..]).map(|(left, right)| f64::from(left * right)).sum::<f64>()
    };
    largest((0..=96).map(|lag| at(lag).abs())) / (energy(&left) * energy(&right)).sqrt()
}

/// Of pink noise, with the shelf of ITU-R BS.1770 in octaves.
fn loudness_db(ears: &Stereo) -> f64 {
    let weights_db = [-2.7, -0.7, -0.1, 0.0, 0.7, 3.1, 3.9, 4.0, 4.0];
    db(mean(
        octaves_db(ears).iter().zip(weights_db).map(|(level, weight)| 10f64.powf(0.1 * (level + weight))),
    ))
}

fn at_db(ears: &Stereo, hz: f64) -> f64 {
    db(mean(ears.iter().map(|ear| band_powers(ear, RATE, &[hz])[0])))
}

fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn spread_lowers_the_coherence_steadily_and_takes_the_side_away_last() {
    let mut faults = Vec::new();
    for (way, place) in SPREADING.into_iter().flat_map(|way| PLACES.map(|place| (way, place))) {
        let all = spread_from(way, place);
        let (figures, sides_db) = (all.each_ref().map(coherence), all.each_ref().map(ild_db));
        let report = format!("{way} {place:?}: coherence {figures:.2?}, ILD {sides_db:.1?}");
        println!("{report}");
        let falls =
            figures.windows(2).all(|pair| pair[1] < pair[0].max(0.3)) && figures[1] <= figures[0] - 0.03;
        let keeps_side = sides_db[0].abs() < 2.0 || sides_db[2] / sides_db[0].clamp(-20.0, 20.0) > 0.5;
        if !(falls && figures[7] <= 0.3 && keeps_side && sides_db[7].abs() < 1.0) {
            faults.push(report);
        }
    }
    assert_none(faults);
}

#[test]
fn spread_keeps_the_loudness_and_is_flat_all_round() {
    let mut faults = Vec::new();
    for (way, place) in SPREADING.into_iter().flat_map(|way| PLACES.map(|place| (way, place))) {
        let all = spread_from(way, place);
        let changes_db = all.each_ref().map(|ears| loudness_db(ears) - loudness_db(&all[0]));
        let [point_db, last_db] =
            [&all[0], &all[7]].map(|ears| loudness_db(ears) - loudness_db(&[click(9600), click(9600)]));
        let bands_db = all[7]
            .clone()
            .map(|ear| octaves_db(&[ear]).iter().map(|level| level - last_db).collect::<Vec<_>>());
        let report =
            format!("{way} {place:?}: loudness {changes_db:.1?}, all round {last_db:.1} and {bands_db:.1?}");
        println!("{report}");
        // AmbiX knows no head, so it goes from the loudness of its direction to that of the input.
        let ends_db = if way == "ambix" { [0.0f64.min(-point_db), 0.0f64.max(-point_db)] } else { [0.0; 2] };
        let stays = changes_db.iter().all(|change| (ends_db[0] - 1.0..ends_db[1] + 1.0).contains(change));
        if !stays || last_db.abs() > 2.5 || largest(bands_db.concat().into_iter().map(f64::abs)) > 2.5 {
            faults.push(report);
        }
    }
    assert_none(faults);
}

#[test]
fn a_spread_click_stays_short_and_has_no_deep_comb_in_mono() {
    let mut faults = Vec::new();
    let mono = |[left, right]: &Stereo| -> Vec<f32> {
        left.iter().zip(right).map(|(left, right)| left + right).collect()
    };
    // To the side, the ears' delay alone leaves a notch in mono. No third octave may lie much lower than that.
    let centres = third_octaves(-9..=9);
    for place in PLACES {
        let all = spread_from("processed-hrir", place);
        for (spread, ears) in SPREADS.iter().zip(&all) {
            let early = mean(ears.iter().map(|ear| energy(&ear[..onset(ears) + 720]) / energy(ear)));
            let lowest_db = |ears: &Stereo| {
                -largest(band_powers(&mono(ears), RATE, &centres).into_iter().map(|power| -db(power)))
            };
            let dip_db = lowest_db(&all[0]) - lowest_db(ears);
            // On the median plane the copies cancel, so there is not even a fine ripple: 12 Hz against 400 Hz.
            let ripple =
                |around: &[f64]| db(mean(around.iter().copied()) / mean(around[66..70].iter().copied()));
            let ripple_db = largest(powers(&mono(ears), RATE)[..1400].windows(136).map(ripple));
            println!(
                "{place:?} {spread}°: {early:.3} within 15 ms, a dip of {dip_db:.1} dB, ripple {ripple_db:.1} dB"
            );
            if early < 0.9 || dip_db > 3.0 || (place.0 % 180.0 == 0.0 && ripple_db > 1.0) {
                faults.push(format!("{place:?} {spread}°"));
            }
        }
    }
    assert_none(faults);
}

#[test]
fn in_ambix_spread_leaves_w_alone_and_ends_as_a_diffuse_field() {
    let field = encoded("azimuth=50; spread=360", &click(9600));
    assert_eq!(field[0], click(9600));
    for (channel, response) in field.iter().enumerate() {
        assert!((energy(response) * (2 * channel.isqrt() + 1) as f64 - 1.0).abs() < 0.01, "{channel}");
    }
}

#[test]
fn facing_the_listener_a_pattern_leaves_the_direct_sound_unchanged() {
    let mut random = Random(5);
    for engine in ENGINES {
        let place = format!(
            "azimuth={}; elevation={}; distance=2",
            360.0 * random.next() - 180.0,
            80.0 * random.next()
        );
        for pattern in ["voice", "loudspeaker", "brass", "cardioid"] {
            let null =
                null_db(&heard(engine, &place), &heard(engine, &format!("{place}; directivity={pattern}")));
            assert!(null < -110.0, "{engine} {pattern}: {null}");
        }
    }
}

#[test]
fn a_voice_that_turns_away_keeps_its_bass_and_loses_its_treble_steadily() {
    for way in ENGINES.iter().copied().chain(["ambix"]) {
        let turned = |facing: i32| {
            heard(way, &format!("azimuth=30; elevation=40; directivity=voice; facing={facing}"))
        };
        let all = [0, 30, -60, 90, -120, 150, 180].map(turned);
        let [bass, treble] =
            [125.0, 8000.0].map(|hz| all.each_ref().map(|ears| at_db(ears, hz) - at_db(&all[0], hz)));
        println!("{way}: {bass:.1?} at 125 Hz and {treble:.1?} at 8 kHz");
        assert!(bass.iter().all(|db| (-4.0..0.01).contains(db)) && (-28.0..-12.0).contains(&treble[6]));
        assert!(treble.is_sorted_by(|before, after| after < before));
    }
}

#[test]
fn each_echo_has_the_pattern_at_its_own_angle_and_the_tail_has_the_mean() {
    // Only the right wall is near. Its echo leaves the source to the right and a little back.
    let room = "distance=1; air=off; room=on; room_width=30; room_depth=30; room_height=20; listener_x=90; reverb=-60";
    let [plain, right, left] = ["", "directivity=cardioid; facing=-90", "directivity=cardioid; facing=90"]
        .map(|body| part(&heard("processed-hrir", &format!("{room}; {body}")), 600..1200));
    let cosine = 6.0 / 37f64.sqrt();
    assert!((at_db(&right, 1000.0) - at_db(&plain, 1000.0) - 2.0 * db(0.5 + 0.5 * cosine)).abs() < 0.1);
    assert!(at_db(&left, 1000.0) < at_db(&plain, 1000.0) - 35.0);

    let tail =
        |body: &str| part(&heard("stereo-pan", &format!("room=on; reflections=-60; {body}")), 960..9600);
    assert!(null_db(&tail("directivity=voice"), &tail("directivity=voice; facing=140")) < -80.0);
    assert!(
        (at_db(&tail("directivity=cardioid"), 1000.0) - at_db(&tail(""), 1000.0) - db(1.0 / 3.0)).abs()
            < 0.05
    );
}

/// The level of a cardioid in each 10 ms, against that of a source without a pattern.
fn gains_on_path(settings: &str, csv: &str) -> Vec<f64> {
    let [shaped, plain] = ["cardioid", "none"].map(|pattern| {
        let mut renderer =
            renderer(&format!("engine=stereo-pan; air=off; directivity={pattern}; {settings}"));
        renderer.set_path(SourcePath::from_csv(csv).ok());
        render(&mut renderer, &tone(1000.0, 2.0))
    });
    let power =
        |ears: &Stereo, at: usize| ears.iter().map(|ear| energy(&ear[480 * at..][..480])).sum::<f64>();
    (0..200).map(|at| (power(&shaped, at) / power(&plain, at)).sqrt()).collect()
}

#[test]
fn a_source_faces_along_its_path_or_as_its_file_says() {
    for (settings, expected) in [("", 0.5), ("facing=90", 1.0), ("facing=90; path_direction=reverse", 0.0)] {
        let gains = gains_on_path(&format!("path=orbit; facing_from=path; {settings}"), "");
        assert!(gains.iter().all(|gain| (gain - expected).abs() < 0.02), "{settings}: {gains:.2?}");
    }
    let there_and_back =
        gains_on_path("path=own timed; facing_from=path", "t,az,dist\n0,0,9\n1,0,2\n1.5,0,6");
    assert!(
        [(50, 1.0), (125, 0.0), (190, 1.0)]
            .iter()
            .all(|&(at, gain)| (there_and_back[at] - gain).abs() < 0.01)
    );

    let csv = "time,azimuth,facing\n0,0,0\n2,0,160\n";
    for (at, gain) in gains_on_path("path=own timed; facing=20", csv).into_iter().enumerate() {
        let angle_rad = (20.0 + 0.8 * (at as f64 + 0.5)).to_radians();
        assert!((gain - 0.5 - 0.5 * angle_rad.cos()).abs() < 0.01, "{at}: {gain}");
    }
    let path = SourcePath::from_csv(csv).unwrap();
    assert!(path.facings_deg() == [0.0, 160.0] && SourcePath::from_csv(&path.to_csv()).unwrap() == path);
    assert!(path.with_facings(vec![1.0]).is_err());
    // The first releases took no notice of such a column.
    assert_eq!(SourcePath::from_csv("time,azimuth,facing\n0,5,north").unwrap().points()[0].azimuth_deg, 5.0);
}

#[test]
fn a_listener_walks_round_a_source_that_faces_east() {
    let level = |pattern: f32, bearing_deg: f64| {
        let mut scene = Scene::new(RATE).unwrap();
        let id = scene.add(Clip::mono(noise(1, 4800)));
        let mut source = scene.source(id).unwrap();
        source
            .place([0.0; 3])
            .set(Param::Directivity, pattern)
            .set(Param::FacingFrom, 2.0)
            .set(Param::Facing, 90.0)
            .play();
        let (east, north) = bearing_deg.to_radians().sin_cos();
        let mut listener = Listener::default();
        (listener.position_m, listener.yaw_deg) = ([2.0 * east, 2.0 * north, 0.0], 25.0);
        scene.set_listener(listener);
        let (mut left, mut right) = (vec![0.0; 4800], vec![0.0; 4800]);
        scene.process(&mut left, &mut right);
        energy(&left).sqrt()
    };
    for bearing_deg in [0.0, 50.0, 90.0, 200.0, 270.0] {
        let expected = 0.5 + 0.5 * f64::to_radians(bearing_deg - 90.0).cos();
        assert!((level(4.0, bearing_deg) / level(0.0, bearing_deg) - expected).abs() < 0.01, "{bearing_deg}");
    }
}

#[test]
fn occlusion_ends_as_a_wall_and_takes_the_direct_sound_first() {
    for way in ENGINES.iter().copied().chain(["ambix"]) {
        let all = [0, 20, 40, 60, 80, 100].map(|occlusion| heard(way, &format!("occlusion={occlusion}")));
        let [bass, treble] =
            [125.0, 4000.0].map(|hz| all.each_ref().map(|ears| at_db(&all[0], hz) - at_db(ears, hz)));
        println!("{way}: {bass:.1?} at 125 Hz and {treble:.1?} at 4 kHz");
        assert!(
            (5.0..25.0).contains(&bass[5])
                && treble[5] > bass[5] + 18.0
                && bass.is_sorted()
                && treble.is_sorted()
        );
    }
    let parts = [("room=off", 0), ("room=on; reverb=-60", 480), ("room=on; reflections=-60", 480)];
    let losses_db = parts.map(|(settings, start)| {
        let [open, ajar] = [0, 40].map(|shut| heard("stereo-pan", &format!("{settings}; occlusion={shut}")));
        at_db(&part(&open, start..9600), 2000.0) - at_db(&part(&ajar, start..9600), 2000.0)
    });
    assert!(losses_db.is_sorted_by(|first, later| *later < first - 2.0), "{losses_db:?}");
}

#[test]
fn sweeps_make_no_zipper_noise() {
    let sweep = |settings: &str, param: Param, [from, to]: [f32; 2], hz: f64| {
        play(&mut renderer(settings), &tone(hz, 2.5), 512, |renderer, seconds| {
            renderer.set(param, from + (to - from) * (0.5 * (seconds as f32 - 0.5)).max(0.0));
        })
    };
    for room in ["off", "on"] {
        let settings = format!("azimuth=30; directivity=voice; room={room}");
        let noises_db = [(Param::Facing, 180.0), (Param::Occlusion, 100.0)]
            .map(|(param, end)| movement_noise_db(&sweep(&settings, param, [0.0, end], 2000.0), 2000.0));
        let clicks_db =
            click_db(&part(&sweep(&settings, Param::Spread, [0.0, 360.0], 220.0), 19_000..120_000));
        println!("room {room}: Facing and Occlusion {noises_db:.1?} dB, Spread {clicks_db:.1} dB");
        assert!(largest(noises_db) < -85.0 && clicks_db < -85.0);
    }
}

#[test]
fn a_body_sounds_the_same_in_any_blocks_and_ends_within_its_tail() {
    let settings =
        "spread=120; directivity=brass; facing=70; occlusion=30; path=orbit; facing_from=path; width=40";
    for room in ["off", "on; decay=0.1"] {
        let (mut renderer, mut random) = (renderer(&format!("{settings}; room={room}")), Random(2));
        let frames = 9600 + renderer.tail_samples();
        let input = [1, 2].map(|seed| [noise(seed, 9600), vec![0.0; frames]].concat());
        let whole = play_stereo(&mut renderer, input.clone(), || 512, |_, _| {});
        renderer.reset();
        assert!(
            null_db(&whole, &play_stereo(&mut renderer, input, || 1 + random.below(100), |_, _| {})) < -90.0
        );
        assert!(peak(&part(&whole, frames..frames + 9600)) < 1e-5 * peak(&whole));
    }
}
