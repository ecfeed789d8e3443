use std::f64::consts::TAU;

use auricle::Param;
use realfft::num_complex::Complex64;

use crate::common::*;

/// The rigid sphere's level by Duda and Martens' own recursion, which the renderer does not use.
fn sphere_db(distance_m: f64, angle_deg: f64, hz: f64) -> f64 {
    let (rho, mu, cos) = (distance_m / 0.0875, TAU * hz * 0.0875 / 344.0, angle_deg.to_radians().cos());
    let (zr, za) = ((Complex64::I * mu * rho).inv(), (Complex64::I * mu).inv());
    let (mut qr, mut qa, mut legendre) = ([zr, zr * (1.0 - zr)], [za, za * (1.0 - za)], [1.0, cos]);
    let mut sum =
        zr / (za * (za - 1.0)) + 3.0 * cos * zr * (zr - 1.0) / (za * (2.0 * za * za - 2.0 * za + 1.0));
    for order in (2..110).map(f64::from) {
        qr = [qr[1], qr[0] - (2.0 * order - 1.0) * zr * qr[1]];
        qa = [qa[1], qa[0] - (2.0 * order - 1.0) * za * qa[1]];
        legendre =
            [legendre[1], ((2.0 * order - 1.0) * cos * legendre[1] - (order - 1.0) * legendre[0]) / order];
        // The polynomials grow without bound, so each step is scaled back.
        let scale = qa[1].norm();
        (qr, qa) = (qr.map(|q| q / scale), qa.map(|q| q / scale));
        sum += (2.0 * order + 1.0) * legendre[1] * qr[1] / ((order + 1.0) * za * qa[1] - qa[0]);
    }
    db((rho * sum / mu).norm_sqr())
}

fn sphere_ild_db(distance_m: f64, azimuth: f64, hz: f64) -> f64 {
    sphere_db(distance_m, 90.0 - azimuth, hz) - sphere_db(distance_m, 90.0 + azimuth, hz)
}

fn ild_at(ears: &Stereo, hz: f64) -> f64 {
    level_db(&ears[1], hz, RATE) - level_db(&ears[0], hz, RATE)
}

#[test]
fn the_reference_sphere_has_the_published_values() {
    assert!(
        (sphere_ild_db(1.0, 90.0, 20.0) - 2.3).abs() < 0.05
            && (sphere_ild_db(0.2, 90.0, 20.0) - 12.0).abs() < 0.05
    );
}

#[test]
fn near_field_ild_follows_the_exact_sphere() {
    let mut worst = 0f64;
    for (engine, azimuth) in ["processed-hrir", "brown-duda", "ambisonic"]
        .iter()
        .flat_map(|engine| [20.0, 55.0, 82.0, 90.0].map(|at| (engine, at)))
    {
        let ears = |distance: f64| {
            response(&mut renderer(&format!(
                "engine={engine}; azimuth={azimuth}; distance={distance}; air=off"
            )))
        };
        let reference = ears(1.0);
        for distance in [0.1, 0.12, 0.17, 0.2, 0.35, 0.6, 3.0, 100.0] {
            let near = ears(distance);
            for hz in [50.0, 300.0, 1000.0, 3000.0, 7000.0, 14_000.0] {
                let expected = sphere_ild_db(distance, azimuth, hz) - sphere_ild_db(1.0, azimuth, hz);
                let error = (ild_at(&near, hz) - ild_at(&reference, hz) - expected).abs();
                assert!(error < 1.0, "{engine} at {azimuth}°, {distance} m, {hz} Hz: {error} dB");
                worst = worst.max(error);
            }
        }
    }
    println!("near field: {worst:.2} dB");
    assert!(worst < 1.1 * published("Near-field ILD, against the exact sphere")[0]);
}

#[test]
fn a_fine_sweep_of_distance_has_no_jump() {
    for radius in [6.5, 8.75, 12.0] {
        let mut renderer = renderer(&format!("azimuth=90; head_radius={radius}"));
        let levels = (0..=1500).map(|step| {
            renderer.set(Param::Distance, Param::Distance.from_fraction(step as f32 / 1500.0));
            let ears = response(&mut renderer);
            [(0, 100.0), (1, 100.0), (0, 4000.0), (1, 4000.0)].map(|(ear, hz)| level_db(&ears[ear], hz, RATE))
        });
        let levels: Vec<_> = levels.collect();
        // One step is 0.5 %, which moves the exact sphere's level by up to 0.4 dB at 0.1 m.
        assert!(
            largest(levels.windows(2).flat_map(|two| (0..4).map(|at| (two[0][at] - two[1][at]).abs())))
                < 0.45,
            "{radius} cm"
        );
    }
}

#[test]
fn the_level_stops_rising_inside_a_quarter_of_a_metre() {
    for azimuth in [0, 90] {
        let level = |distance: f64| {
            let ears = response(&mut renderer(&format!(
                "engine=brown-duda; azimuth={azimuth}; distance={distance}"
            )));
            db(ears.iter().map(|ear| response_at(ear, 50.0, RATE).norm_sqr()).sum())
        };
        assert!((level(0.1) - level(0.25)).abs() < 0.1 && level(0.25) > level(0.3) + 1.0);
    }
}

#[test]
fn air_takes_what_iso_9613_says() {
    for rate in [44_100.0, 48_000.0, 192_000.0] {
        let ears = |settings: &str| {
            response(&mut renderer_at(rate, &format!("engine=stereo-pan; rolloff=0; {settings}")))
        };
        for (distance, hz, per_100_m) in [
            (100.0, 1000.0, 0.5),
            (100.0, 4000.0, 3.0),
            (100.0, 8000.0, 10.5),
            (30.0, 8000.0, 10.5),
            (1.0, 8000.0, 10.5),
        ] {
            let loss = -level_db(&ears(&format!("distance={distance}"))[0], hz, rate);
            assert!(
                (loss - per_100_m * (distance - 1.0) / 100.0).abs() < 0.3,
                "{hz} Hz at {distance} m: {loss} dB"
            );
        }
        assert!(level_db(&ears("distance=100; air=off")[0], 8000.0, rate).abs() < 0.01);
    }
}

#[test]
fn doppler_delays_by_the_travel_time() {
    let start =
        |settings: &str| onset(&response(&mut renderer(&format!("engine=stereo-pan; air=off; {settings}"))));
    assert_eq!([start("distance=34.4"), start("distance=34.4; doppler=on")], [0, 4800]);
}

#[test]
fn a_tone_approaching_at_10_m_per_s_is_higher_and_clean() {
    for (start_m, block) in [(95.0, 512), (45.0, 64), (43.0, 512)] {
        let mut renderer = renderer("doppler=on; rolloff=0");
        let output = play(&mut renderer, &tone(1000.0, 4.0), block, |renderer, seconds| {
            renderer.set(Param::Distance, (start_m - 10.0 * seconds) as f32)
        });
        let power = windowed_power(&part(&output, 48_000..192_000));
        let hz = power.iter().enumerate().map(|(bin, power)| bin as f64 / 3.0 * power).sum::<f64>()
            / power.iter().sum::<f64>();
        let aliasing = movement_noise_db(&output, hz);
        println!("doppler: {hz:.2} Hz, {aliasing:.0} dB");
        assert!((1029.0..=1030.0).contains(&hz) && aliasing < -90.0, "{hz} Hz, {aliasing} dB");
    }
}

#[test]
fn with_doppler_a_flight_has_a_bounded_speed() {
    for (from, to) in [(100f32, 1f32), (1.0, 100.0)] {
        let mut renderer = renderer("engine=stereo-pan; doppler=on; rolloff=0; air=off");
        let output = play(&mut renderer, &tone(200.0, 3.0), 512, |renderer, seconds| {
            renderer
                .set(Param::Distance, from * (to / from).powf((2.5 * (seconds as f32 - 0.6)).clamp(0.0, 1.0)))
        });
        let rising: Vec<usize> =
            (24_000..output[0].len()).filter(|&at| output[0][at - 1] < 0.0 && output[0][at] >= 0.0).collect();
        let speeds =
            rising.windows(2).map(|two| (RATE / (two[1] - two[0]) as f64 / 200.0 - 1.0).abs() * 344.0);
        assert!((70.0..83.0).contains(&largest(speeds)));
        assert!(click_db(&part(&output, 20_000..144_000)) < CLICK_LIMIT_DB);
    }
}

#[test]
fn distance_folded_into_the_filters_is_that_of_the_stages() {
    let centres = third_octaves(-12..=12);
    for (rate, metres, direction) in
        [(RATE, 1.3, (90.0, 0.0)), (RATE, 30.0, (-40.0, 20.0)), (192e3, 5.0, (170.0, 0.0))]
    {
        let [folded, staged] = ["processed-hrir", "ambisonic"].map(|engine| {
            let [near, far] = [1.0, metres].map(|metres| {
                let ears = response_from(
                    &mut renderer_at(rate, &format!("engine={engine}; distance={metres}")),
                    direction,
                );
                ears.iter()
                    .flat_map(|ear| centres.iter().map(move |&hz| level_db(ear, hz, rate)))
                    .collect::<Vec<_>>()
            });
            far.iter().zip(near).map(|(far, near)| far - near).collect::<Vec<_>>()
        });
        let worst = largest(folded.iter().zip(staged).map(|(folded, staged)| (folded - staged).abs()));
        assert!(worst < 0.1, "{metres} m at {rate} Hz: {worst} dB");
    }
}
