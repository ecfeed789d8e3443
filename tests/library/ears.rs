//! Fitting the sound to a listener: the later heads, Ear Size and Clarity.

use auricle::{Head, Measurement, Param};

use crate::common::*;
use crate::tone::diffuse_field_db;

const LATER_HEADS: [&str; 4] = ["imperial 1", "imperial 2", "ircam 1", "ircam 2"];

fn from_flat_db(ear: &[f32], rate: f64) -> f64 {
    largest(band_powers(ear, rate, &third_octaves(-15..=12)).into_iter().map(|power| db(power).abs()))
}

#[test]
fn each_later_head_is_its_own_and_has_sources_on_their_sides() {
    let mut heard = vec![response_from(&mut renderer(""), (80.0, 0.0))];
    for head in LATER_HEADS {
        for engine in ["raw-hrir", "ambisonic", "processed-hrir"] {
            let mut renderer = renderer(&format!("built_in_head={head}; engine={engine}"));
            for side in [-1.0, 1.0] {
                let ears = response_from(&mut renderer, (80.0 * side as f32, 0.0));
                let (ild, itd) = (side * ild_db(&ears), side * itd_us(&ears, RATE));
                assert!(ild > 6.0 && (500.0..850.0).contains(&itd), "{head}, {engine}: {ild} dB, {itd} µs");
                assert!(!heard.contains(&ears));
                heard.push(ears);
            }
        }
    }
}

#[test]
fn every_head_and_ear_size_is_flat_on_average() {
    let heads = LATER_HEADS.map(|head| format!("built_in_head={head}"));
    let sizes = ["ear_size=80", "ear_size=125", "ear_size=93; hrtf=kemar", "ear_size=112; colour=50"];
    for settings in heads.iter().map(String::as_str).chain(sizes) {
        let bands = diffuse_field_db(&mut renderer(settings), &third_octaves(-15..=12));
        let worst = largest(bands.iter().map(|level| level.abs()));
        println!("{settings}: {worst:.2} dB");
        assert!(worst < if settings.contains("colour") { 0.75 } else { 0.16 }, "{settings}: {bands:.1?} dB");
    }
}

#[test]
fn ear_size_moves_a_notch_of_a_custom_head_in_proportion() {
    // An echo of three samples from the front puts a notch at 8 kHz.
    let measure = |(azimuth, elevation): (f32, f32)| {
        let mut ear = click(64);
        ear[3] = if azimuth.abs() < 30.0 && elevation.abs() < 30.0 { 0.8 } else { 0.0 };
        Measurement { azimuth_deg: azimuth.into(), elevation_deg: elevation.into(), ears: [ear.clone(), ear] }
    };
    let head = Head::from_measurements(&sphere(400).map(measure).collect::<Vec<_>>(), RATE, RATE).unwrap();
    for size in [80.0, 91.0, 100.0, 110.0, 125.0] {
        let ear = &response(&mut renderer_with(&head, &format!("ear_size={size}")))[0];
        let lowest = (200..550)
            .map(|step| 20.0 * f64::from(step))
            .min_by(|&one, &other| level_db(ear, one, RATE).total_cmp(&level_db(ear, other, RATE)));
        assert!((lowest.unwrap() * size / 800_000.0 - 1.0).abs() < 0.015, "{size} %: {lowest:?} Hz");
    }
}

#[test]
fn ear_size_keeps_the_itd() {
    let itds = |size: i32| {
        let mut renderer = renderer(&format!("ear_size={size}"));
        sphere(60).map(|direction| itd_us(&response_from(&mut renderer, direction), RATE)).collect::<Vec<_>>()
    };
    for size in [80, 125] {
        let errors: Vec<f64> =
            itds(100).iter().zip(itds(size)).map(|(usual, itd)| (itd - usual).abs()).collect();
        println!(
            "{size} %: {:.1} µs in the mean, {:.1} at most",
            mean(errors.clone()),
            largest(errors.clone())
        );
        assert!(mean(errors.clone()) < 6.0 && largest(errors) < 20.0);
    }
}

#[test]
fn clarity_makes_the_front_flat_and_leaves_the_back_alone() {
    for (settings, rate) in [
        ("", RATE),
        ("hrtf=kemar", 44_100.0),
        ("built_in_head=ircam 1; ear_size=117", 96_000.0),
        ("colour=40; ear_size=85", RATE),
    ] {
        let mut clear = renderer_at(rate, &format!("clarity=100; {settings}"));
        let worst = largest(response(&mut clear).iter().map(|ear| from_flat_db(ear, rate)));
        assert!(worst < 1.0, "{settings}: {worst} dB");
        let [clear, plain] =
            [clear, renderer_at(rate, settings)].map(|mut one| response_from(&mut one, (150.0, 0.0)));
        assert!(null_db(&plain, &clear) < -100.0);
    }
}

#[test]
fn clarity_makes_the_centre_of_a_wide_source_flat_and_keeps_its_sides_apart() {
    for settings in ["width=60", "width=60; hrtf=kemar", "width=30; built_in_head=imperial 2", "width=90"] {
        let mut renderer = renderer(&format!("clarity=100; {settings}"));
        let worst = largest(response(&mut renderer).iter().map(|ear| from_flat_db(ear, RATE)));
        renderer.reset();
        let right = play_stereo(&mut renderer, [vec![0.0; 1024], click(1024)], || 256, |_, _| {});
        println!(
            "{settings}: {worst:.2} dB; one side has {:.1} dB, {:.0} µs",
            ild_db(&right),
            itd_us(&right, RATE)
        );
        assert!(worst < 3.0 && ild_db(&right) > 2.0 && itd_us(&right, RATE) > 60.0, "{settings}");
    }
}

#[test]
fn fitted_ears_move_and_change_in_silence() {
    let noise = NOISE_LIMITS.map(|(hz, _)| {
        let turn = |renderer: &mut auricle::Renderer, seconds: f64| {
            renderer.set(Param::Azimuth, (180.0 * seconds) as f32);
        };
        movement_noise_db(&play(&mut renderer("clarity=100; ear_size=90"), &tone(hz, 4.5), 512, turn), hz)
    });
    assert_quiet("Clarity and Ear Size", noise, 0.0);
    for change in ["ear_size=125", "ear_size=80", "clarity=100", "built_in_head=ircam 2"] {
        let mut renderer = renderer("built_in_head=ircam 2; width=50");
        set(&mut renderer, "built_in_head=as hrtf");
        let click = click_db(&change_during_tone(&mut renderer, |renderer| set(renderer, change)));
        assert!(click < CLICK_LIMIT_DB, "{change}: {click} dB");
    }
}
