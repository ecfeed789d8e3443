//! Rules that hold for any automation, tried on random songs. `AURICLE_SONGS` sets how many.

use std::f64::consts::TAU;

use auricle::{Layout, Param, Preset, Renderer};

use crate::common::*;

const BLOCKS: [usize; 7] = [32, 64, 128, 256, 441, 512, 1024];
const SECOND: usize = 48_000;

/// Every parameter that moves or switches the source: other settings, and two values that sound far apart with them.
const LANES: &[(&str, Param, [f32; 2])] = &[
    ("", Param::Azimuth, [-70.0, 55.0]),
    ("roll=90", Param::Elevation, [-60.0, 50.0]),
    ("azimuth=30", Param::Distance, [0.6, 3.0]),
    ("azimuth=40", Param::Width, [0.0, 180.0]),
    ("", Param::Yaw, [-45.0, 80.0]),
    ("azimuth=180; roll=90", Param::Pitch, [-60.0, 60.0]),
    ("elevation=85", Param::Roll, [-65.0, 60.0]),
    ("path=orbit; path_rate=0.01", Param::PathPhase, [-80.0, 70.0]),
    ("path=swing; path_rate=0.01; path_phase=90; azimuth=-50", Param::PathSize, [0.0, 130.0]),
    ("path=orbit; path_rate=0.01; elevation=85", Param::PathTilt, [-60.0, 60.0]),
    ("path_rate=0.01; path_phase=130; azimuth=-60", Param::Path, [0.0, 1.0]),
    ("azimuth=70; engine=itd-iid", Param::Cues, [1.0, 2.0]),
    ("azimuth=70; cues=itd only", Param::Engine, [0.0, 2.0]),
    ("distance=100", Param::Air, [0.0, 1.0]),
    ("azimuth=80; engine=brown-duda", Param::Spread, [0.0, 360.0]),
    ("directivity=cardioid", Param::Facing, [0.0, 120.0]),
    ("facing=120", Param::Directivity, [0.0, 4.0]),
    ("directivity=cardioid; azimuth=60", Param::FacingFrom, [0.0, 2.0]),
    ("", Param::Occlusion, [0.0, 35.0]),
    ("azimuth=-80; gain=-6", Param::Bypass, [0.0, 1.0]),
];

/// Fails if any song gives a figure above the limit. A song gets each of [`LANES`] in turn.
fn check(limit: f64, song: impl Fn(&mut Random, (String, Param, [f32; 2])) -> f64) {
    let songs = std::env::var("AURICLE_SONGS").map_or(2 * LANES.len(), |count| count.parse().unwrap());
    let figure = |seed: usize| {
        let (mut random, (settings, param, mut values)) = (Random(seed as u64), LANES[seed % LANES.len()]);
        values.rotate_left(random.below(2));
        let engines = [
            "processed-hrir",
            "brown-duda",
            "itd-iid",
            "ambisonic",
            "raw-hrir",
            "ambisonic; output_format=ambix 3",
        ];
        let engine = engines[random.below(engines.len())];
        (song(&mut random, (format!("engine={engine}; {settings}"), param, values)), seed, param)
    };
    let figures: Vec<_> = (0..songs).map(figure).collect();
    println!("worst of {songs}: {:.1}", largest(figures.iter().map(|figure| figure.0)));
    let wrong: Vec<_> = figures.iter().filter(|figure| figure.0 > limit || figure.0.is_nan()).collect();
    assert!(wrong.is_empty(), "figure, seed and parameter: {wrong:.1?}");
}

fn between(random: &mut Random, low: f64, high: f64) -> usize {
    (low + (high - low) * random.next()) as usize
}

/// A lane that goes back and forth between two values. Each edge is its first sample and its last.
fn lane_at(param: Param, values: [f32; 2], edges: &[[usize; 2]], at: usize) -> f32 {
    let begun = edges.partition_point(|edge| edge[0] <= at);
    let [to, from] = [begun, begun + 1].map(|index| param.to_fraction(values[index % 2]));
    match begun.checked_sub(1).map(|last| edges[last]) {
        Some([start, end]) if at < end => {
            param.from_fraction(from + (to - from) * (at - start) as f32 / (end - start) as f32)
        }
        _ => values[begun % 2],
    }
}

/// Only the left input sounds, so that Width moves it.
fn bounce(
    settings: &str,
    sound: &[f32],
    block: usize,
    mut automate: impl FnMut(&mut Renderer, usize),
) -> Stereo {
    let right = if settings.contains("azimuth=40") { vec![0.0; sound.len()] } else { sound.to_vec() };
    if settings.contains("ambix") {
        let automate =
            |renderer: &mut Renderer, seconds: f64| automate(renderer, (seconds * RATE).round() as usize);
        let field = play_channels(
            &mut encoder(Layout::STEREO, settings),
            (vec![sound.to_vec(), right], 16),
            block,
            automate,
        );
        // Two microphones that face the sides.
        return [0.7, -0.7]
            .map(|side| field[0].iter().zip(&field[1]).map(|(all, left)| all + side * left).collect());
    }
    play_stereo(
        &mut renderer(settings),
        [sound.to_vec(), right],
        || block,
        |renderer, seconds| automate(renderer, (seconds * RATE).round() as usize),
    )
}

/// How far apart two sounds' ears are in level, in decibels.
fn apart_db(one: &Stereo, other: &Stereo, range: std::ops::Range<usize>) -> f64 {
    largest((0..2).map(|ear| db(energy(&one[ear][range.clone()]) / energy(&other[ear][range.clone()])).abs()))
}

#[test]
fn output_below_0_db_makes_no_moment_of_any_song_louder() {
    let presets = Preset::factory();
    check(0.5, |random, (settings, param, values)| {
        let (seed, sound) = (random.below(1 << 30) as u64, noise(1, 2 * SECOND));
        let [faded, plain] = [true, false].map(|has_fades| {
            let mut random = Random(seed);
            bounce(
                &format!("{settings}; room=on; room_type=cathedral; gain=0"),
                &sound,
                256,
                |renderer, _| {
                    let (event, preset) = (random.below(60), &presets[random.below(presets.len())]);
                    let (value, gain_db) =
                        (values[random.below(2)], -40.0 * random.next() * random.below(2) as f64);
                    match event {
                        0 => Param::ALL
                            .iter()
                            .filter(|&&param| param != Param::Gain)
                            .for_each(|&param| renderer.set(param, preset.settings.get(param))),
                        1 | 2 => renderer.set(param, value),
                        _ => {}
                    }
                    if has_fades && event < 4 {
                        renderer.set(Param::Gain, gain_db as f32);
                    }
                },
            )
        });
        let power = |ears: &Stereo, start: usize| {
            ears.iter().map(|ear| energy(&ear[start..][..4800])).sum::<f64>() + 1e-12
        };
        largest((0..sound.len()).step_by(4800).map(|start| db(power(&faded, start) / power(&plain, start))))
    });
}

#[test]
fn a_lane_that_has_rested_for_two_blocks_and_25_ms_is_on_its_side() {
    check(0.0, |random, (settings, param, values)| {
        let (block, is_sloped, sound) = (BLOCKS[random.below(7)], random.below(2), steady(2.0));
        let mut edges: Vec<[usize; 2]> = Vec::new();
        while edges.last().is_none_or(|edge| edge[1] < sound.len()) {
            let start = edges.last().map_or(0, |edge| edge[1]) + between(random, 0.06 * RATE, 0.16 * RATE);
            edges.push([start, start + is_sloped * between(random, 0.002 * RATE, 0.06 * RATE)]);
        }
        let heard = bounce(&settings, &sound, block, |renderer, at| {
            renderer.set(param, lane_at(param, values, &edges, at))
        });
        let still =
            values.map(|value| bounce(&settings, &sound, 512, |renderer, _| renderer.set(param, value)));
        let rests = edges.windows(2).enumerate().flat_map(|(index, pair)| {
            let (first, last) = (pair[0][1] + 2 * block + 1200 - 128, pair[1][0].min(sound.len()) - 256);
            (first..last).step_by(64).map(move |start| (index, start..start + 256))
        });
        let is_wrong = |(index, window): &(usize, std::ops::Range<usize>)| {
            apart_db(&heard, &still[(index + 1) % 2], window.clone())
                > apart_db(&heard, &still[index % 2], window.clone())
        };
        rests.filter(is_wrong).count() as f64
    });
}

#[test]
fn a_lane_that_has_arrived_before_a_hit_puts_the_hit_there() {
    check(2.0, |random, (settings, param, values)| {
        let (block, ramp, early) = (BLOCKS[random.below(6)], random.below(1500), random.below(500));
        let (floor, room) = (1e-3 * random.below(2) as f32, ["on; decay=0.2", "off"][random.below(2)]);
        let (settings, mut onset) = (format!("{settings}; room={room}"), 0);
        let onsets = [(); 5].map(|()| {
            onset += between(random, 9000.0, 16_000.0);
            onset
        });
        let mut sound: Vec<f32> = noise(3, onset + 2400).iter().map(|sample| floor * sample).collect();
        for (at, hit) in
            onsets.iter().flat_map(|&onset| (onset..).zip(noise(1, 2400).into_iter().enumerate()))
        {
            sound[at] += hit.1 * (-(hit.0 as f32) / 480.0).exp();
        }
        let edges = onsets.map(|onset| [onset - early - block - ramp, onset - early - block]);
        let heard = bounce(&settings, &sound, block, |renderer, at| {
            renderer.set(param, lane_at(param, values, &edges, at))
        });
        let still =
            values.map(|value| bounce(&settings, &sound, 512, |renderer, _| renderer.set(param, value)));
        largest(
            onsets
                .iter()
                .enumerate()
                .map(|(hit, &onset)| apart_db(&heard, &still[(hit + 1) % 2], onset..onset + 1200)),
        )
    });
}

#[test]
fn a_step_on_a_bass_note_does_not_click() {
    let smoothstep = |share: f64| (3.0 - 2.0 * share.clamp(0.0, 1.0)) * share.clamp(0.0, 1.0).powi(2);
    check(-50.0, |random, (settings, param, values)| {
        let mut sound = vec![0.0; 3 * SECOND];
        let steps = [0, 1, 2, 3].map(|note| {
            let (onset, hz) = (4800 + 24_000 * note, 45.0 + 65.0 * random.next());
            for (sample, seconds) in sound[onset..].iter_mut().zip((0..SECOND).map(|at| at as f64 / RATE)) {
                let envelope = (-seconds / 0.15).exp()
                    * smoothstep(seconds / 0.012)
                    * smoothstep(10.0 * (1.0 - seconds));
                *sample += (0.25 * envelope * (TAU * hz * seconds).sin()) as f32;
            }
            [onset - 300 + random.below(900); 2]
        });
        let block = [1, 17, 64, 256][random.below(4)];
        let heard = bounce(&settings, &sound, block, |renderer, at| {
            renderer.set(param, lane_at(param, values, &steps, at))
        });
        2.0 * db(peak(&heard.each_ref().map(|ear| band_passed(ear, RATE, 800.0, 24e3))) / peak(&heard))
    });
}

#[test]
fn no_switch_or_cut_leaves_a_hole_in_a_held_sound() {
    use Param::*;
    let switches = [
        Doppler, Doppler, Bypass, Bypass, Engine, Hrtf, Room, RoomType, Cues, Path, Azimuth, Elevation, Yaw,
        Width,
    ];
    check(12.0, |random, _| {
        let (block, sound, mut due) = (BLOCKS[random.below(7)], steady(3.0), SECOND / 4);
        let settings =
            "distance=12; doppler=on; rolloff=0; air=off; path_rate=0.01; reverb=-60; reflections=-20";
        let heard = bounce(settings, &sound, block, |renderer, at| {
            if at >= due {
                due += between(random, 0.03 * RATE, 0.4 * RATE);
                let param =
                    if random.below(3) == 0 { Distance } else { switches[random.below(switches.len())] };
                renderer.set(
                    param,
                    param.from_fraction(random.next() as f32).max(if param == Distance {
                        1.0
                    } else {
                        f32::MIN
                    }),
                );
            }
        });
        // Places differ in level, so a hole is measured against the sound on both sides of it.
        let power = |start: usize| db(heard.iter().map(|ear| energy(&ear[start..][..256])).sum());
        let levels: Vec<f64> = (0..sound.len() - 256).step_by(64).map(power).collect();
        let depth = |around: &[f64]| {
            largest(around[..240].to_vec()).min(largest(around[241..].to_vec())) - around[240]
        };
        largest(levels.windows(481).map(depth))
    });
}
