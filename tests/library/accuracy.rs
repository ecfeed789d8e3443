use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use auricle::Measurement;
use realfft::num_complex::Complex64;

use crate::common::*;

const RADIUS_S: f64 = 0.0875 / 344.0;

/// A built-in head as the second reader sees it, with its rate.
pub fn measured(head: &str) -> (Vec<Measurement>, f64) {
    let sofa = sofar::reader::OpenOptions::new()
        .sample_rate(if head == "kemar" { 44_100.0 } else { 48_000.0 })
        .normalized(false)
        .open(repository(&format!("hrtf/{head}.sofa")))
        .unwrap();
    let (taps, set) = (sofa.filter_len(), sofa.hrtf());
    let measurements =
        set.source_position.values.chunks(3).zip(set.data_ir.values.chunks(2 * taps)).map(|(place, pair)| {
            let [ahead, left, up] = [0, 1, 2].map(|axis| f64::from(place[axis]));
            Measurement {
                azimuth_deg: -left.atan2(ahead).to_degrees(),
                elevation_deg: up.atan2(ahead.hypot(left)).to_degrees(),
                ears: [pair[..taps].to_vec(), pair[taps..].to_vec()],
            }
        });
    (measurements.collect(), sofa.sample_rate().into())
}

pub fn direction_of(measurement: &Measurement) -> (f32, f32) {
    (measurement.azimuth_deg as f32, measurement.elevation_deg as f32)
}

fn lateral_rad((azimuth, elevation): (f32, f32)) -> f64 {
    (f64::from(azimuth).to_radians().sin() * f64::from(elevation).to_radians().cos()).asin()
}

#[test]
fn processed_responses_match_the_equalised_measurements() {
    let centres = third_octaves(-6..=12);
    for head in ["ku100", "kemar"] {
        // Both grids are close to even, so the plain mean is the diffuse field.
        let (set, rate) = measured(head);
        let mut diffuse = vec![0.0; powers(&[], rate).len()];
        for ear in set.iter().flat_map(|measurement| &measurement.ears) {
            diffuse
                .iter_mut()
                .zip(powers(ear, rate))
                .for_each(|(sum, power)| *sum += power / (2 * set.len()) as f64);
        }
        let mut renderer = renderer(&format!("hrtf={head}"));
        let (mut level_errors, mut itd_errors) = (Vec::new(), Vec::new());
        for measurement in set.iter().step_by(set.len() / 150) {
            let ours = response_from(&mut renderer, direction_of(measurement));
            itd_errors.push((itd_us(&ours, RATE) - itd_us(&measurement.ears, rate)).abs());
            for (ours, theirs) in ours.iter().zip(&measurement.ears) {
                let equalised: Vec<f64> =
                    powers(theirs, rate).iter().zip(&diffuse).map(|(power, mean)| power / mean).collect();
                let bands =
                    band_powers(ours, RATE, &centres).into_iter().zip(in_bands(&equalised, rate, &centres));
                level_errors.extend(bands.map(|(ours, theirs)| db(ours / theirs).abs()));
            }
        }
        let (level_error, itd_error) = (mean(level_errors), mean(itd_errors));
        println!("{head}: {level_error:.2} dB, {itd_error:.1} µs");
        let figures = published("Processed HRIR, against the equalised measurements");
        let figures = &figures[if head == "ku100" { 0 } else { 2 }..];
        assert!(
            level_error < 1.1 * figures[0] && itd_error < 1.1 * figures[1],
            "{head}: {level_error} dB, {itd_error} µs"
        );
    }
}

#[test]
fn head_radius_scales_the_itd() {
    for engine in ["processed-hrir", "brown-duda", "itd-iid"] {
        let itd = |radius: f64| {
            itd_us(
                &response(&mut renderer(&format!("engine={engine}; azimuth=60; head_radius={radius}"))),
                RATE,
            )
        };
        for radius in [6.5, 12.0] {
            assert!(
                (itd(radius) / itd(8.75) / (radius / 8.75) - 1.0).abs() < 0.04,
                "{engine} at {radius} cm"
            );
        }
    }
}

#[test]
fn itd_iid_meets_its_formulas() {
    for direction in sphere(60).chain([(30.0, 0.0), (150.0, 0.0), (90.0, 0.0), (-87.0, 0.0)]) {
        let angle = lateral_rad(direction);
        let (itd, ild) =
            (1e6 * RADIUS_S * (angle + angle.sin()), 20.0 * 2.0 / PI * (angle / FRAC_PI_4).atan());
        for (cues, itd, ild) in [("both", itd, ild), ("itd", itd, 0.0), ("iid", 0.0, ild)] {
            let ears = response_from(&mut renderer(&format!("engine=itd-iid; cues={cues}")), direction);
            let [left, right] = ears.each_ref().map(|ear| response_at(ear, 4000.0, RATE).norm_sqr());
            assert!((itd_us(&ears, RATE) - itd).abs() < 5.0, "{cues} from {direction:?}");
            assert!(
                (db(right / left) - ild).abs() < 0.1 && (left + right - 2.0).abs() < 0.01,
                "{cues} from {direction:?}"
            );
        }
    }
}

#[test]
fn stereo_pan_is_the_cosine_law_without_delay() {
    for direction in sphere(30).chain([(90.0, 0.0)]) {
        let ears = response_from(&mut renderer("engine=stereo-pan"), direction);
        let (right, left) = (lateral_rad(direction) / 2.0 + FRAC_PI_4).sin_cos();
        assert!((f64::from(ears[0][0]) - 2f64.sqrt() * left).abs() < 0.011);
        assert!((f64::from(ears[1][0]) - 2f64.sqrt() * right).abs() < 0.011);
    }
}

/// One ear's delay and shadow, `angle` away from its axis.
fn brown_duda_ear(angle: f64, hz: f64) -> Complex64 {
    let delay_s = RADIUS_S * if angle < FRAC_PI_2 { 1.0 - angle.cos() } else { 1.0 + angle - FRAC_PI_2 };
    let (alpha, t_beta, z) =
        (1.05 + 0.95 * (1.2 * angle).cos(), 2.0 / RADIUS_S / RATE, Complex64::cis(-TAU * hz / RATE));
    let shadow = (2.0 * alpha + t_beta + (t_beta - 2.0 * alpha) * z) / (2.0 + t_beta + (t_beta - 2.0) * z);
    shadow * Complex64::cis(-TAU * hz * delay_s)
}

#[test]
fn brown_duda_has_the_published_delay_and_shadow() {
    for direction in sphere(40) {
        let (ears, angle) =
            (response_from(&mut renderer("engine=brown-duda"), direction), lateral_rad(direction));
        for hz in [200.0, 700.0, 1500.0, 4000.0] {
            let expected = brown_duda_ear(FRAC_PI_2 - angle, hz) / brown_duda_ear(FRAC_PI_2 + angle, hz);
            let ours = response_at(&ears[1], hz, RATE) / response_at(&ears[0], hz, RATE);
            assert!((ours / expected - 1.0).norm() < 0.02, "{direction:?} at {hz} Hz: {ours} for {expected}");
        }
    }
}

#[test]
fn brown_duda_has_the_published_pinna_in_front_and_another_behind() {
    let echoes = [
        [0.5, 1.0, 2.0, 1.0],
        [-1.0, 5.0, 4.0, 0.5],
        [0.5, 5.0, 7.0, 0.5],
        [-0.25, 5.0, 11.0, 0.5],
        [0.25, 5.0, 13.0, 0.5],
    ];
    let model = |direction: (f32, f32), hz: f64| {
        let (azimuth, elevation) = (f64::from(direction.0).to_radians(), f64::from(direction.1).to_radians());
        let (angle, around) =
            (lateral_rad(direction), elevation.sin().atan2(azimuth.cos() * elevation.cos()));
        let echo = |[gain, a, b, d]: [f64; 4]| {
            Complex64::from_polar(
                gain,
                -TAU * hz * (a * (angle / 2.0).cos() * (d * (FRAC_PI_2 - around)).sin() + b) / 44_100.0,
            )
        };
        (1.0 + echoes.map(echo).iter().sum::<Complex64>()) * brown_duda_ear(FRAC_PI_2 - angle, hz)
    };
    let right_ear = |direction| response_from(&mut renderer("engine=brown-duda"), direction)[1].clone();
    // The equaliser is the same everywhere, so it cancels against the front.
    let front = right_ear((0.0, 0.0));
    for direction in [(0.0, 45.0), (0.0, -40.0), (40.0, 20.0), (60.0, -10.0)] {
        let ours = right_ear(direction);
        let errors = third_octaves(-3..=11).into_iter().map(|hz| {
            let expected = db((model(direction, hz) / model((0.0, 0.0), hz)).norm_sqr());
            (level_db(&ours, hz, RATE) - level_db(&front, hz, RATE) - expected).abs()
        });
        let error = mean(errors);
        assert!(error < 0.3, "{direction:?}: {error} dB");
    }
    let behind = right_ear((180.0, 0.0));
    assert!(
        mean(
            third_octaves(6..=11)
                .iter()
                .map(|&hz| (level_db(&behind, hz, RATE) - level_db(&front, hz, RATE)).abs())
        ) > 2.0
    );
}

#[test]
fn ambisonic_comes_near_to_processed_hrir() {
    let centres = third_octaves(-6..=12);
    for head in ["ku100", "kemar"] {
        let mut renderers =
            ["processed-hrir", "ambisonic"].map(|engine| renderer(&format!("engine={engine}; hrtf={head}")));
        let (mut level_errors, mut itd_errors) = (Vec::new(), Vec::new());
        for direction in sphere(200) {
            let [wanted, ours] = renderers.each_mut().map(|renderer| response_from(renderer, direction));
            itd_errors.push((itd_us(&ours, RATE) - itd_us(&wanted, RATE)).abs());
            let bands = |ears: &Stereo| {
                ears.iter().flat_map(|ear| band_powers(ear, RATE, &centres)).collect::<Vec<_>>()
            };
            level_errors.extend(
                bands(&ours).iter().zip(bands(&wanted)).map(|(ours, wanted)| db(ours / wanted).abs()),
            );
        }
        let (level_error, itd_error) = (mean(level_errors), mean(itd_errors));
        println!("ambisonic {head}: {level_error:.2} dB, {itd_error:.1} µs");
        let figures = published("Ambisonic, against Processed HRIR");
        let figures = &figures[if head == "ku100" { 0 } else { 2 }..];
        assert!(
            level_error < 1.1 * figures[0] && itd_error < 1.1 * figures[1],
            "{head}: {level_error} dB, {itd_error} µs"
        );
    }
}
