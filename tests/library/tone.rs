use crate::common::*;

/// The level in each third octave, averaged over directions and ears.
pub fn diffuse_field_db(renderer: &mut auricle::Renderer, centres: &[f64]) -> Vec<f64> {
    let ears = sphere(200).flat_map(|direction| response_from(renderer, direction)).collect::<Vec<_>>();
    let bands: Vec<_> = ears.iter().map(|ear| band_powers(ear, renderer.rate_hz(), centres)).collect();
    (0..centres.len()).map(|band| db(mean(bands.iter().map(|powers| powers[band])))).collect()
}

#[test]
fn every_engine_is_flat_and_as_loud_as_its_input() {
    let engines = FLAT_ENGINES
        .iter()
        .flat_map(|engine| ["ku100", "kemar"].map(|head| format!("engine={engine}; hrtf={head}")));
    let others = [
        "colour=0",
        "colour=50",
        "colour=50; hrtf=kemar",
        "engine=brown-duda; head_radius=12",
        "engine=itd-iid; cues=itd",
    ];
    for settings in engines.chain(others.map(String::from)) {
        let worst = largest(
            diffuse_field_db(&mut renderer(&settings), &third_octaves(-15..=12))
                .iter()
                .map(|level| level.abs()),
        );
        println!("{settings}: {worst:.2} dB");
        let most_db = if settings.contains("colour=50") {
            0.75
        } else if settings.contains("brown") {
            0.35
        } else {
            0.16
        };
        assert!(worst < most_db, "{settings}: {worst} dB");
    }
}

#[test]
fn raw_responses_are_as_loud_as_their_input_at_every_rate() {
    for (head, rate) in [("ku100", 48e3), ("kemar", 48e3), ("ku100", 44.1e3), ("kemar", 96e3)] {
        let bands = diffuse_field_db(
            &mut renderer_at(rate, &format!("engine=raw-hrir; hrtf={head}")),
            &third_octaves(-9..=11),
        );
        let level = db(mean(bands.iter().map(|level| 10f64.powf(level / 10.0))));
        assert!(level.abs() < 1.0, "{head} at {rate}: {level} dB");
    }
}

#[test]
fn without_colour_the_ears_together_are_flat_and_keep_their_differences() {
    let centres = third_octaves(-6..=12);
    for direction in sphere(40) {
        let [full, plain] =
            ["colour=100", "colour=0"].map(|settings| response_from(&mut renderer(settings), direction));
        let plain_bands = plain.each_ref().map(|ear| band_powers(ear, RATE, &centres));
        let together =
            (0..centres.len()).map(|band| db(0.5 * (plain_bands[0][band] + plain_bands[1][band])).abs());
        assert!(largest(together) < 1.0, "{direction:?}");
        let ild = |ears: &Stereo, hz: f64| level_db(&ears[1], hz, RATE) - level_db(&ears[0], hz, RATE);
        assert!(
            mean(centres.iter().map(|&hz| (ild(&full, hz) - ild(&plain, hz)).abs())) < 1.0,
            "{direction:?}"
        );
        assert!((itd_us(&full, RATE) - itd_us(&plain, RATE)).abs() < 10.0);
    }
}

#[test]
fn spectrum_and_itd_are_the_same_at_every_rate() {
    let centres = third_octaves(-15..=12);
    for settings in ENGINES.iter().map(|engine| format!("engine={engine}")).chain(["hrtf=kemar".into()]) {
        for direction in [(0.0, 0.0), (30.0, 0.0), (-60.0, 10.0), (90.0, 0.0), (140.0, 40.0), (-20.0, -60.0)]
        {
            let measure = |rate: f64| {
                let ears = response_from(&mut renderer_at(rate, &settings), direction);
                (
                    itd_us(&ears, rate),
                    ears.iter().flat_map(|ear| band_powers(ear, rate, &centres)).collect::<Vec<_>>(),
                )
            };
            let (itd, bands) = measure(RATE);
            for rate in [44_100.0, 96_000.0, 192_000.0] {
                let (other_itd, other_bands) = measure(rate);
                // One ear of Stereo Pan is silent at the side.
                let worst = largest(
                    bands.iter().zip(other_bands).map(|(one, other)| db((one + 1e-9) / (other + 1e-9)).abs()),
                );
                assert!(worst < 0.5, "{settings} from {direction:?} at {rate}: {worst} dB");
                assert!(
                    (itd - other_itd).abs() < 5.0 || settings.contains("pan"),
                    "{settings} at {rate}: {itd}, {other_itd}"
                );
            }
        }
    }
}

#[test]
fn any_rate_from_8_to_384_khz_works() {
    for rate in [8000.0, 11_025.0, 22_050.0, 37_800.5, 384_000.0] {
        for engine in ENGINES {
            let mut renderer = renderer_at(rate, &format!("engine={engine}"));
            assert!(ild_db(&response_from(&mut renderer, (70.0, 0.0))) > 3.0, "{engine} at {rate}");
            let ears: Vec<_> =
                sphere(50).flat_map(|direction| response_from(&mut renderer, direction)).collect();
            let level = db(mean(ears.iter().map(|ear| response_at(ear, 1000.0, rate).norm_sqr())));
            assert!(level.abs() < 1.0 || *engine == "raw-hrir", "{engine} at {rate}: {level} dB");
        }
    }
    for rate in [0.0, 999.0, 800_000.0, f64::NAN] {
        assert!(auricle::Renderer::new(rate).err().unwrap().to_string().contains("sample rate"));
    }
}

#[test]
fn level_follows_distance_rolloff_and_output() {
    for (settings, expected) in [
        ("distance=2", -6.02),
        ("distance=8; rolloff=50", -9.03),
        ("distance=4; rolloff=200", -24.08),
        ("distance=50; rolloff=0", 0.0),
        ("distance=0.25", 12.04),
        ("distance=0.1", 12.04),
        ("gain=-20", -20.0),
    ] {
        let level =
            level_db(&response(&mut renderer(&format!("engine=stereo-pan; {settings}")))[0], 30.0, RATE);
        assert!((level - expected).abs() < 0.05, "{settings}: {level} dB");
    }
}

#[test]
fn stereo_input_is_its_mean_or_two_sources_apart() {
    let input = [noise(1, 2000), noise(2, 2000)];
    let stereo = |settings: &str| play_stereo(&mut renderer(settings), input.clone(), || 256, |_, _| {});
    let alone =
        |channel: usize, azimuth: i32| render(&mut renderer(&format!("azimuth={azimuth}")), &input[channel]);
    let half_sum = |one: Stereo, other: Stereo| {
        [0, 1].map(|ear| one[ear].iter().zip(&other[ear]).map(|(a, b)| (a + b) / 2.0).collect())
    };
    assert!(null_db(&stereo("azimuth=20"), &half_sum(alone(0, 20), alone(1, 20))) < -110.0);
    assert!(null_db(&stereo("azimuth=20; width=60"), &half_sum(alone(0, -10), alone(1, 50))) < -100.0);
    assert_eq!(stereo("azimuth=20; width=60; gain=6; bypass=on"), input);
}
