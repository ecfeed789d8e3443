//! AmbiX as the output.

use auricle::{Clip, Layout, Param, Renderer, Scene};

use crate::common::*;

pub fn encoded(settings: &str, sound: &[f32]) -> Vec<Vec<f32>> {
    play_channels(&mut encoder(Layout::MONO, settings), (vec![sound.to_vec()], 16), 512, |_, _| {})
}

pub fn decoded(field: Vec<Vec<f32>>) -> Stereo {
    let mut decoder = Renderer::with_layout(RATE, Layout::ambix(3).unwrap()).unwrap();
    ears_of(&play_channels(&mut decoder, (field, 2), 512, |_, _| {}))
}

pub fn octaves_db(ear: &[f32]) -> Vec<f64> {
    let thirds = band_powers(ear, RATE, &third_octaves(-10..=10));
    thirds.chunks(3).map(|octave| db(mean(octave.iter().copied()))).collect()
}

/// From the Legendre functions. AmbiX counts azimuth to the left.
fn sn3d(channel: usize, azimuth_deg: f64, elevation_deg: f64) -> f64 {
    let (n, (up, level)) = (channel.isqrt() as i32, elevation_deg.to_radians().sin_cos());
    let (m, factorial) = (channel as i32 - n * n - n, |k: i32| (1..=k).map(f64::from).product::<f64>());
    let (mut before, mut legendre) =
        (0.0, (1..=m.abs()).map(|k| f64::from(2 * k - 1) * level).product::<f64>());
    for k in m.abs() + 1..=n {
        let next = (f64::from(2 * k - 1) * up * legendre - f64::from(k + m.abs() - 1) * before)
            / f64::from(k - m.abs());
        (before, legendre) = (legendre, next);
    }
    let (sin, cos) = (-azimuth_deg.to_radians() * f64::from(m.abs())).sin_cos();
    let scale = (if m == 0 { 1.0 } else { 2.0 } * factorial(n - m.abs()) / factorial(n + m.abs())).sqrt();
    scale * legendre * if m < 0 { sin } else { cos }
}

#[test]
fn the_gains_are_the_formulas_and_have_nothing_of_the_listener() {
    for (azimuth, elevation) in sphere(60) {
        let settings =
            format!("azimuth={azimuth}; elevation={elevation}; hrtf=kemar; engine=brown-duda; clarity=100");
        let field = encoded(&settings, &click(200));
        assert_eq!(field[0], click(200));
        for (channel, response) in field.iter().enumerate() {
            let expected = sn3d(channel, azimuth.into(), elevation.into());
            assert!(
                (f64::from(response[0]) - expected).abs() < 1e-4 && energy(&response[1..]) == 0.0,
                "{channel}"
            );
        }
    }
}

#[test]
fn it_carries_distance_doppler_and_width() {
    let far = encoded("distance=34.4; doppler=on; air=off", &click(9600));
    assert!((onset(&ears_of(&far)) as f64 - 4800.0).abs() < 7.0 && (db(energy(&far[0])) + 30.73).abs() < 0.5);
    let pair = vec![click(64), vec![0.0; 64]];
    let wide = play_channels(&mut encoder(Layout::STEREO, "width=60"), (pair, 16), 64, |_, _| {});
    assert!((wide[1][0] / wide[0][0] - 0.5).abs() < 1e-4);
}

#[test]
fn played_back_it_matches_the_ambisonic_engine() {
    let rooms = [
        "room=on; distance=3",
        "room=on; room_type=church; distance=5",
        "room=on; room_type=booth; low_cut=200",
    ];
    for (settings, limit_db) in [("", 0.5)].into_iter().chain(rooms.map(|room| (room, 2.0))) {
        for (azimuth, elevation) in sphere(5) {
            let settings = format!("{settings}; azimuth={azimuth}; elevation={elevation}; engine=ambisonic");
            let direct = response(&mut renderer(&settings));
            let through = decoded(encoded(&settings, &click(direct[0].len())));
            let [direct, through] = [direct, through].map(|ears| ears.map(|ear| octaves_db(&ear)).concat());
            let error = largest(direct.iter().zip(&through).map(|(one, other)| (one - other).abs()));
            println!("{settings}: {error:.2} dB");
            assert!(error < limit_db, "{settings}: {direct:.1?} {through:.1?}");
        }
    }
}

#[test]
fn the_tail_is_diffuse() {
    let field = encoded("room=on; decay=2; reflections=-60; azimuth=70", &click(96_000));
    let tail: Vec<&[f32]> = field.iter().map(|channel| &channel[200..]).collect();
    for (channel, sound) in tail.iter().enumerate().skip(1) {
        let product: f64 = sound.iter().zip(tail[0]).map(|(one, other)| f64::from(one * other)).sum();
        assert!(product.abs() < 0.15 * (energy(sound) * energy(tail[0])).sqrt(), "channel {channel}");
        assert!(db(energy(sound) / energy(tail[0]) * (2 * channel.isqrt() + 1) as f64).abs() < 1.0);
    }
}

#[test]
fn movement_is_as_quiet_and_blocks_do_not_matter() {
    let noises = NOISE_LIMITS.map(|(hz, _)| {
        let orbit =
            |renderer: &mut Renderer, seconds: f64| renderer.set(Param::Azimuth, 180.0 * seconds as f32);
        let field = play_channels(&mut encoder(Layout::MONO, ""), (vec![tone(hz, 2.5)], 16), 512, orbit);
        movement_noise_db(&decoded(field), hz)
    });
    assert_quiet("AmbiX", noises, 0.0);
    let [whole, parts] = [512, 37].map(|block| {
        let mut renderer = encoder(Layout::MONO, "room=on; path=orbit; distance=2; low_cut=100");
        play_channels(&mut renderer, (vec![noise(1, 20_000)], 16), block, |_, _| {})
    });
    assert!(
        whole
            .chunks(2)
            .zip(parts.chunks(2))
            .all(|(one, other)| null_db(&ears_of(one), &ears_of(other)) < -100.0)
    );
}

#[test]
fn a_scene_gives_the_same_field() {
    let (settings, sound) = ("room=on; azimuth=-100; elevation=20; distance=2", noise(1, 20_000));
    let mut scene = Scene::with_output(RATE, Layout::ambix(2).unwrap()).unwrap();
    assignments(settings).for_each(|(param, value)| scene.set(param, value));
    let source = scene.add(Clip::mono(sound.clone()));
    scene.source(source).unwrap().play();
    let mut field = vec![vec![9.0; sound.len()]; 10];
    let mut channels: Vec<&mut [f32]> = field.iter_mut().map(Vec::as_mut_slice).collect();
    allocations::forbid(|| scene.process_channels(&mut channels));
    let expected = encoded(settings, &sound);
    assert!((0..8).all(|first| null_db(&ears_of(&expected[first..]), &ears_of(&field[first..])) < -100.0));
    assert_eq!(energy(&field[9]), 0.0);
}
