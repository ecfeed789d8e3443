use auricle::Param;

use crate::common::*;
use crate::timing::{block_size_null_db, with_gap};

/// What the room adds to the response.
pub fn room_alone(rate: f64, settings: &str) -> Stereo {
    let mut wet = response(&mut renderer_at(rate, &format!("room=on; {settings}")));
    let dry = response(&mut renderer_at(rate, settings));
    wet.iter_mut().zip(dry).for_each(|(wet, dry)| wet.iter_mut().zip(dry).for_each(|(wet, dry)| *wet -= dry));
    wet
}

pub fn tail(rate: f64, settings: &str) -> Stereo {
    room_alone(rate, &format!("reflections=-60; {settings}"))
}

/// From Schroeder's curve between −5 and −35 dB, in the octave around `hz`.
pub fn t60_s(ears: &Stereo, rate: f64, hz: f64) -> f64 {
    let [left, right] = ears.each_ref().map(|ear| band_passed(ear, rate, hz / 1.414, hz * 1.414));
    let mut left_over = energy(&left) + energy(&right);
    let total = left_over;
    let curve = left.iter().zip(&right).enumerate().map(|(at, (left, right))| {
        left_over -= f64::from(left * left + right * right);
        (at as f64 / rate, db(left_over / total))
    });
    let points: Vec<_> =
        curve.skip_while(|point| point.1 > -5.0).take_while(|point| point.1 > -35.0).collect();
    let (time, level) = (mean(points.iter().map(|point| point.0)), mean(points.iter().map(|point| point.1)));
    -60.0 * mean(points.iter().map(|point| (point.0 - time).powi(2)))
        / mean(points.iter().map(|point| (point.0 - time) * (point.1 - level)))
}

/// Where the source's images are, by mirroring it in each wall and then in each other wall.
fn images(source: [f64; 3], walls: [[f64; 2]; 3]) -> Vec<[f64; 3]> {
    let mirrors = |point: [f64; 3]| {
        (0..6).map(move |wall| {
            std::array::from_fn(|axis| {
                if axis == wall / 2 { 2.0 * walls[axis][wall % 2] - point[axis] } else { point[axis] }
            })
        })
    };
    let mut all: Vec<[f64; 3]> = vec![source];
    for image in mirrors(source).chain(mirrors(source).flat_map(mirrors)) {
        if all.iter().all(|known| (0..3).any(|axis| (known[axis] - image[axis]).abs() > 1e-9)) {
            all.push(image);
        }
    }
    all.split_off(1)
}

#[test]
fn each_reflection_comes_at_its_time_and_from_its_side() {
    let room = "room_width=23; room_depth=29; room_height=17; listener_x=36; listener_y=21; listener_z=30; reverb=-60; air=off; high_cut=20k";
    let walls = [[-0.36 * 23.0, 0.64 * 23.0], [-0.21 * 29.0, 0.79 * 29.0], [-0.3 * 17.0, 0.7 * 17.0]];
    let (azimuth, elevation) = (35f64.to_radians(), 20f64.to_radians());
    let source = [azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin()]
        .map(|part| 3.0 * part);
    let images = images(source, walls);
    assert_eq!(images.len(), 24);
    // Each image is looked for with the response that the Ambisonic engine has in its direction.
    let heard = room_alone(RATE, &format!("{room}; azimuth=35; elevation=20; distance=3"));
    for [x, y, z] in images {
        let distance = (x * x + y * y + z * z).sqrt();
        let direction = (x.atan2(y).to_degrees() as f32, (z / distance).asin().to_degrees() as f32);
        let template = part(&response_from(&mut renderer("engine=ambisonic"), direction), 0..64);
        let due = (distance - 3.0) / 344.0 * RATE;
        let score = |at: usize| -> f64 {
            (0..2)
                .flat_map(|ear| template[ear].iter().zip(&heard[ear][at..]))
                .map(|(one, other)| f64::from(one * other))
                .sum()
        };
        let found = (due as usize - 8..due as usize + 9)
            .max_by(|&one, &other| score(one).total_cmp(&score(other)))
            .unwrap();
        assert!((found as f64 - due).abs() <= 1.0, "the image at {direction:?} came at {found}, not {due}");
        let difference = ild_db(&part(&heard, found..found + 48));
        assert!(
            (x / distance).abs() < 0.2 || difference * x.signum() > 1.0,
            "the image at {direction:?}: {difference} dB"
        );
    }
}

#[test]
fn the_decay_time_is_right_at_every_rate() {
    let mut worst = 0f64;
    let rates = [
        (8000.0, 1.0),
        (44_100.0, 0.3),
        (44_100.0, 4.0),
        (96_000.0, 0.3),
        (96_000.0, 10.0),
        (192_000.0, 1.0),
        (384_000.0, 0.5),
    ];
    let plain = [0.3, 0.5, 1.0, 3.0, 10.0]
        .map(|decay| (RATE, decay))
        .into_iter()
        .chain(rates)
        .map(|(rate, decay)| (rate, decay, ""));
    let shaped = [0.3, 5.0].into_iter().flat_map(|decay| {
        ["bass_decay=250; high_cut=2k", "bass_decay=50; high_cut=20k", "reflections=0"]
            .map(|more| (RATE, decay, more))
    });
    for (rate, decay, more) in plain.chain(shaped) {
        let measured = t60_s(&tail(rate, &format!("decay={decay}; {more}")), rate, 1000.0);
        assert!((measured / decay - 1.0).abs() < 0.1, "{decay} s at {rate} Hz with {more}: {measured} s");
        worst = worst.max((measured / decay - 1.0).abs());
    }
    println!("T60: {:.1} %", 100.0 * worst);
    assert!(100.0 * worst < published("T60 at 1 kHz against Decay, 0.3 to 10 s")[0]);
}

#[test]
fn bass_decay_high_cut_and_pre_delay_do_what_they_say() {
    let ears = tail(RATE, "decay=2; bass_decay=200; high_cut=4k; pre_delay=100");
    assert!((3.3..4.7).contains(&t60_s(&ears, RATE, 50.0)), "{}", t60_s(&ears, RATE, 50.0));
    assert!((0.9..1.5).contains(&t60_s(&ears, RATE, 4000.0)), "{}", t60_s(&ears, RATE, 4000.0));
    assert!((4800..5300).contains(&onset(&ears)));
}

#[test]
fn at_every_extreme_the_tail_fades_and_ends_in_true_silence_when_reported() {
    for corner in 0..16 {
        let mut renderer =
            renderer_at(16_000.0, "room=on; reverb=12; reflections=12; absorption=0; pre_delay=200");
        let end = |bit: usize, param: Param| (param, param.from_fraction((corner >> bit & 1) as f32));
        let sizes =
            [Param::RoomWidth, Param::RoomDepth, Param::RoomHeight, Param::ListenerX, Param::Distance]
                .map(|param| end(3, param));
        [end(0, Param::Decay), end(1, Param::BassDecay), end(2, Param::HighCut)]
            .into_iter()
            .chain(sizes)
            .for_each(|(param, value)| renderer.set(param, value));
        let end = 8000 + renderer.tail_samples();
        let output = render(&mut renderer, &[noise(1, 8000), vec![0.0; end - 4000]].concat());
        let last_sound = output[0].iter().rposition(|&sample| sample != 0.0).unwrap();
        assert!(last_sound < end + 256 && peak(&part(&output, end..end + 4000)) < 1e-9, "corner {corner}");
        assert!(
            peak(&output) < 50.0 && peak(&part(&output, last_sound - 500..last_sound)) < 1e-5 * peak(&output),
            "corner {corner}"
        );
    }
}

#[test]
fn the_direct_to_reverberant_ratio_falls_4_to_6_db_per_doubling() {
    for azimuth in [0, 35, 150] {
        let ratios = [0.5, 1.0, 2.0, if azimuth == 150 { 3.0 } else { 4.0 }].map(|distance: f64| {
            let settings = format!("azimuth={azimuth}; distance={distance}");
            let both = |ears: Stereo| energy(&ears[0]) + energy(&ears[1]);
            (distance, db(both(response(&mut renderer(&settings))) / both(room_alone(RATE, &settings))))
        });
        println!("direct to reverberant at {azimuth}°: {ratios:.1?}");
        for two in ratios.windows(2) {
            let fall = (two[0].1 - two[1].1) / (two[1].0 / two[0].0).log2();
            assert!((4.0..=6.0).contains(&fall), "{fall} dB from {} m at {azimuth}°", two[0].0);
        }
    }
}

#[test]
fn a_source_passes_through_a_wall_and_keeps_fading() {
    let levels = (0..400).map(|step| 4.6 + 0.001 * f64::from(step)).map(|distance| {
        level_db(
            &room_alone(RATE, &format!("reverb=-60; decay=0.1; azimuth=20; distance={distance}"))[0],
            30.0,
            RATE,
        )
    });
    let levels: Vec<_> = levels.collect();
    // The front wall is at 4.79 m in this direction.
    assert!(largest(levels.windows(2).map(|two| (two[0] - two[1]).abs())) < 0.1, "{levels:.1?}");
    let energy_at = |distance: f64| {
        db(energy(&room_alone(RATE, &format!("reverb=-60; air=off; azimuth=20; distance={distance}"))[0]))
    };
    assert!((energy_at(20.0) - energy_at(40.0) - 6.0).abs() < 0.2);
}

#[test]
fn moving_the_source_and_automating_the_room_make_no_clicks() {
    let long_tone = tone(220.0, 3.0);
    let orbit = play(&mut renderer("room=on; doppler=on"), &long_tone, 512, |renderer, seconds| {
        renderer.set(Param::Azimuth, 180.0 * seconds as f32);
        renderer.set(Param::Distance, 3.0 + 2.8 * (3.0 * seconds).sin() as f32);
    });
    // The start of the tone is itself a click, which rings on in the room.
    let steady = |output: &Stereo| click_db(&part(output, 48_000..144_000));
    assert!(steady(&orbit) < CLICK_LIMIT_DB, "{} dB", steady(&orbit));
    for (&param, (from, to)) in
        Param::ALL.iter().flat_map(|param| [(0.1, 0.9), (0.6, 0.0)].map(|ends| (param, ends)))
    {
        let mut renderer = renderer("room=on; azimuth=40; distance=2");
        let output = play(&mut renderer, &fade_in(&long_tone), 512, |renderer, seconds| {
            renderer.set(param, param.from_fraction(if seconds < 1.3 { from } else { to }))
        });
        assert!(steady(&output) < CLICK_LIMIT_DB, "{param:?} from {from} to {to}: {} dB", steady(&output));
    }
}

fn fade_in(sound: &[f32]) -> Vec<f32> {
    sound.iter().enumerate().map(|(at, sample)| sample * (at as f32 / 8000.0).min(1.0).powi(2)).collect()
}

#[test]
fn block_sizes_and_bounces_null_with_the_room_on() {
    for engine in ["processed-hrir", "ambisonic"] {
        let mut renderer = renderer(&format!(
            "engine={engine}; room=on; decay=0.2; doppler=on; azimuth=-40; distance=2; width=50"
        ));
        let input = with_gap(6000, renderer.tail_samples() + 999);
        assert!(block_size_null_db(&mut renderer, &input) < -110.0);
        let mut bounce = || {
            renderer.reset();
            play(&mut renderer, &input[0][..9000], 300, |renderer, seconds| {
                renderer.set(Param::Azimuth, 200.0 * seconds as f32)
            })
        };
        assert_eq!(bounce(), bounce());
    }
}
