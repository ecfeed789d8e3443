use auricle::{Head, Measurement};
use proptest::prelude::*;

use crate::common::*;

const HEAD_ENGINES: &[&str] = &["processed-hrir", "raw-hrir", "ambisonic"];

fn variant(name: &str) -> std::path::PathBuf {
    repository(&format!("tests/data/sofa/{name}.sofa"))
}

fn names_in(folder: &std::path::Path) -> Vec<String> {
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter_map(|name| name.strip_suffix(".sofa").map(String::from)).collect()
}

#[test]
fn every_real_head_loads_with_its_ears_the_right_way_round() {
    let Some(folder) = folder_or_skip("AURICLE_REAL_SOFA") else { return };
    assert!(names_in(&folder).len() >= 18);
    for name in names_in(&folder) {
        let head = Head::load(folder.join(format!("{name}.sofa")), RATE)
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(head.info().has_room, name.contains("brir") || name == "pyfar_generalfir", "{name}");
        assert!(!head.info().is_mirrored, "{name}");
        for engine in HEAD_ENGINES {
            let mut renderer = renderer_with(&head, &format!("engine={engine}"));
            let [left, right] = [-80.0, 80.0].map(|azimuth| response_from(&mut renderer, (azimuth, 0.0)));
            let (level, itd) = (db(energy(&right[1])), itd_us(&right, RATE));
            println!(
                "{name} {engine}: ILD {:.1} and {:.1} dB, ITD {itd:.0} µs, level {level:.1} dB",
                ild_db(&left),
                ild_db(&right)
            );
            assert!((-20.0..15.1).contains(&level) || name.contains("berta"), "{name} {engine}: {level} dB");
            if !["pulse", "berta_lattest", "pyfar_generalfir"].contains(&name.as_str()) {
                assert!(itd > 0.0, "{name} {engine}: {itd} µs");
                // A room reaches both ears alike, so the first 10 ms decide.
                let direct = |ears: &Stereo| ild_db(&part(ears, 0..ears[0].len().min(480)));
                assert!(
                    direct(&right) > 2.0 && direct(&left) < -2.0 && ild_db(&right) > 0.0,
                    "{name} {engine}"
                );
            }
        }
    }
}

#[test]
fn bass_that_a_measurement_could_not_hold_is_even() {
    let real = folder_or_skip("AURICLE_REAL_SOFA")
        .map(|folder| Head::load(folder.join("ari_nh2_dtf.sofa"), RATE).unwrap());
    for mut renderer in
        real.iter().map(|head| renderer_with(head, "")).chain([renderer("built_in_head=imperial 1")])
    {
        let places = sphere(60).chain([(0.0, 0.0), (180.0, 0.0)]);
        let ears: Vec<_> = places.flat_map(|place| response_from(&mut renderer, place)).collect();
        let worst =
            largest(ears.iter().flat_map(|ear| [50.0, 150.0].map(|hz| level_db(ear, hz, RATE).abs())));
        println!("{worst:.1} dB");
        assert!(worst < 2.5, "{worst} dB");
    }
}

#[test]
fn every_way_of_saving_a_head_renders_alike() {
    let sound = |name: &str, engine: &str| {
        let head = Head::load(variant(name), RATE).unwrap_or_else(|error| panic!("{name}: {error}"));
        let mut renderer = renderer_with(&head, &format!("engine={engine}"));
        let responses = sphere(30).map(|direction| part(&response_from(&mut renderer, direction), 0..128));
        responses
            .fold(Stereo::default(), |all, ears| [0, 1].map(|ear| [&all[ear][..], &ears[ear][..]].concat()))
    };
    let names: Vec<_> = names_in(&repository("tests/data/sofa"))
        .into_iter()
        .filter(|name| name.starts_with("same_"))
        .collect();
    assert_eq!(names.len(), 20);
    for engine in HEAD_ENGINES {
        let clean = sound("clean", engine);
        for name in &names {
            let null = null_db(&clean, &sound(name, engine));
            assert!(null < -80.0, "{name} through {engine}: {null} dB");
        }
    }
}

#[test]
fn every_bad_file_is_refused_with_its_own_cause() {
    for (name, cause) in [
        ("bad_cut_short", "cut short"),
        ("bad_empty", "empty"),
        ("bad_not_a_number", "not a finite number"),
        ("bad_one_ear", "1 receiver"),
        ("bad_rate", "sample rate"),
        ("bad_silent", "silent"),
        ("bad_web_page", "web page"),
        ("not_there", "cannot be read"),
    ] {
        let error = Head::load(variant(name), RATE).unwrap_err().to_string();
        assert!(error.contains(cause), "{name}: {error}");
    }
}

#[test]
fn the_same_contents_at_the_same_rate_share_one_table() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("Öhrchen 耳 two.sofa");
    std::fs::copy(variant("clean"), &copy).unwrap();
    let head = Head::load(variant("clean"), RATE).unwrap();
    assert_eq!(head, Head::load(&copy, RATE).unwrap());
    let other_rate = Head::load(&copy, 44_100.0).unwrap();
    assert_ne!(head, other_rate);
    assert!(renderer("").set_custom_head(&other_rate).is_err());
}

#[test]
fn a_new_head_fades_in_over_the_old_one() {
    let [first, second] =
        [variant("clean"), repository("hrtf/kemar.sofa")].map(|path| Head::load(path, RATE).unwrap());
    for engine in HEAD_ENGINES {
        let settings = format!("engine={engine}; azimuth=50");
        let output = change_during_tone(&mut renderer_with(&first, &settings), |renderer| {
            renderer.set_custom_head(&second).unwrap()
        });
        assert!(click_db(&output) < CLICK_LIMIT_DB, "{engine}");
        let kemar = change_during_tone(&mut renderer(&format!("{settings}; hrtf=kemar")), |_| {});
        assert!(null_db(&part(&kemar, 24_000..40_000), &part(&output, 24_000..40_000)) < -110.0, "{engine}");
    }
}

#[test]
fn damaged_files_give_an_error_or_a_finite_head() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut random, mut refused) = (folder.path().join("damaged.sofa"), Random(1), 0);
    for name in ["clean", "same_classic", "same_deflate", "same_variable_length_strings"].repeat(15) {
        let mut bytes = std::fs::read(variant(name)).unwrap();
        for _ in 0..4 {
            let at = random.below(bytes.len().min(20_000));
            bytes[at] = random.below(256) as u8;
        }
        std::fs::write(&path, bytes).unwrap();
        match Head::load(&path, RATE) {
            Ok(head) => assert!(peak(&response(&mut renderer_with(&head, ""))).is_finite()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 10);
}

fn odd_directions() -> impl Strategy<Value = Vec<(f64, f64)>> {
    let scattered = |azimuths: f64, elevations: f64| {
        prop::collection::vec((-azimuths..azimuths, -elevations..elevations), 1..200)
    };
    let ring = |(count, at, upright): (usize, f64, bool)| {
        let angles = (0..count).map(|step| 360.0 * step as f64 / count as f64);
        angles.map(|angle| if upright { (at, angle) } else { (angle, at.round()) }).collect()
    };
    prop_oneof![
        scattered(720.0, 90.0),
        scattered(0.02, 0.02),
        scattered(180.0, 1e-6),
        scattered(40.0, 10.0),
        (1..400usize, -90.0..=90.0, any::<bool>()).prop_map(ring),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    })]

    #[test]
    fn odd_sets_give_finite_and_safe_heads(
        directions in odd_directions(),
        taps in prop_oneof![1..4usize, 4..700usize],
        rates in (8000.0..=384_000.0, prop::sample::select(vec![8000.0, 48_000.0])),
        (shape, seed, exponent) in (0..5, any::<u32>(), -38..38),
    ) {
        let mut random = Random(seed.into());
        let mut sample = |tap: usize| 10f32.powi(exponent) * match shape {
            0 => random.next() as f32 - 0.5,
            1 => 1.0,
            2 => (-1f32).powi(tap as i32),
            3 => f32::from(tap + 1 == taps),
            _ => 10f32.powf(-30.0 * random.next() as f32),
        };
        let set: Vec<_> = directions.iter().map(|&(azimuth_deg, elevation_deg)| {
            Measurement { azimuth_deg, elevation_deg, ears: [0, 1].map(|_| (0..taps).map(&mut sample).collect()) }
        }).collect();
        match Head::from_measurements(&set, rates.0, rates.1) {
            Err(error) => prop_assert!(error.to_string().contains("silent"), "{error}"),
            Ok(head) => for engine in HEAD_ENGINES {
                let mut renderer = renderer_with(&head, &format!("engine={engine}"));
                for ear in sphere(40).flat_map(|direction| response_from(&mut renderer, direction)) {
                    prop_assert!(db(energy(&ear) + 1e-30) < 25.0, "{engine}: {} dB", db(energy(&ear)));
                }
            },
        }
    }
}
