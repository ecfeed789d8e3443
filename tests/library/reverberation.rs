//! The room against the figures of measured rooms.

use auricle::Param;

use crate::common::*;
use crate::room::{room_alone, t60_s, tail};

/// Room A of the University of Surrey (Hummersone, Mason and Brookes), with a loudspeaker 1.5 m ahead.
const ROOM_A: &str = "room=on; room_width=6.64; room_depth=5.72; room_height=2.31; listener_z=77; listener_x=43; decay=0.32; distance=1.5";
/// The coherence of its tail, in octaves from 125 Hz.
const COHERENCE: [f64; 6] = [0.93, 0.63, 0.13, 0.01, 0.05, 0.03];

fn both(ears: &Stereo) -> f64 {
    energy(&ears[0]) + energy(&ears[1])
}

fn in_band(ears: &Stereo, low_hz: f64, high_hz: f64) -> Stereo {
    ears.each_ref().map(|ear| band_passed(ear, RATE, low_hz, high_hz))
}

fn correlation([left, right]: &Stereo, lag: usize) -> f64 {
    let products = left[48..].iter().zip(&right[lag..]).map(|(one, other)| f64::from(one * other));
    products.sum::<f64>() / (energy(left) * energy(right)).sqrt()
}

/// A part of a tail, with its decay taken out.
fn levelled(decay_s: f64, from_s: f64, length_s: f64) -> Stereo {
    let ears = tail(RATE, &format!("decay={decay_s}; high_cut=20k; bass_decay=100"));
    let gain = |at: usize| 1000f64.powf(at as f64 / RATE / decay_s) as f32;
    let range = (from_s * RATE) as usize..((from_s + length_s) * RATE) as usize;
    ears.map(|ear| range.clone().map(|at| ear[at] * gain(at)).collect())
}

#[test]
fn the_tail_is_one_exponential_decay_from_its_start() {
    for decay_s in [0.2, 0.3, 0.5, 1.0, 2.0, 4.0] {
        let ears = tail(RATE, &format!("decay={decay_s}"));
        let (start, ears) = (onset(&ears), in_band(&ears, 500.0, 2000.0));
        let level = |ms: usize| {
            db(both(&part(&ears, start + 48 * ms..start + 48 * (ms + 20)))) + 0.06 * ms as f64 / decay_s
        };
        let levels: Vec<f64> = (20..(500.0 * decay_s) as usize).step_by(10).map(level).collect();
        let middle = mean(levels.iter().copied());
        let error = largest(levels.iter().map(|level| (level - middle).abs()));
        println!("distance from one decay at {decay_s} s: {error:.1} dB");
        assert!(error < 2.0, "{error} dB at {decay_s} s");
    }
}

#[test]
fn set_up_as_a_measured_room_it_is_as_clear_and_as_dense() {
    for head in ["ku100", "kemar"] {
        let ears = response(&mut renderer(&format!("{ROOM_A}; hrtf={head}")));
        let (start, band) = (onset(&ears), in_band(&ears, 250.0, 4000.0));
        let clarity =
            db(both(&part(&band, 0..start + 2400)) / both(&part(&band, start + 2400..band[0].len())));
        // Abel and Huang (2006): the share of samples beyond one standard deviation, over that of Gaussian noise.
        let density = |ms: usize| {
            mean(ears.iter().map(|ear| {
                let window =
                    (0..960).map(|at| (std::f64::consts::PI * f64::from(at) / 960.0).sin().powi(2) / 480.0);
                let weighted =
                    window.zip(ear[start + 48 * ms - 480..].iter().map(|&sample| f64::from(sample).powi(2)));
                let variance: f64 = weighted.clone().map(|(weight, power)| weight * power).sum();
                weighted.filter(|part| part.1 > variance).map(|part| part.0).sum::<f64>() / 0.3173
            }))
        };
        let densities = [30, 50, 100, 150].map(density);
        println!("Room A through {head}: C50 {clarity:.1} dB, echo densities {densities:.2?}");
        assert!((14.0..19.0).contains(&clarity) && densities.iter().all(|&density| density > 0.8));
    }
}

#[test]
fn the_tail_has_the_coherence_of_a_real_one() {
    let ears = levelled(6.5, 0.2, 4.0);
    let octaves = (0..).map(|octave| 125.0 * 2f64.powi(octave));
    let error = largest(
        octaves
            .zip(COHERENCE)
            .map(|(hz, real)| (correlation(&in_band(&ears, hz / 1.414, hz * 1.414), 48) - real).abs()),
    );
    println!("error of the coherence: {error:.2}");
    assert!(error < 0.08);
}

/// The levels of the bins of noise have a spread of 5.57 dB. Modes that ring widen it.
#[test]
fn no_tail_rings() {
    for (decay_s, from_s, length_s, most_db) in
        [(0.5, 0.1, 0.25, 6.1), (2.0, 0.3, 1.0, 6.1), (6.5, 1.0, 4.0, 6.1)]
    {
        let ears = levelled(decay_s, from_s, length_s);
        let bin = |hz: f64| (hz * length_s) as usize;
        let levels = ears.iter().flat_map(|ear| {
            let power: Vec<f64> =
                spectrum(ear.iter().copied(), ear.len()).iter().map(|bin| bin.norm_sqr()).collect();
            (bin(300.0)..bin(4000.0))
                .map(move |at| db(power[at] / mean(power[at - bin(100.0)..at + bin(100.0)].iter().copied())))
        });
        let levels: Vec<f64> = levels.collect();
        let middle = mean(levels.iter().copied());
        let spread = mean(levels.iter().map(|level| (level - middle).powi(2))).sqrt();
        println!("ringing at {decay_s} s: {spread:.2} dB");
        assert!(spread < most_db, "{spread} dB at {decay_s} s");
    }
}

/// One mode hardly widens the spread. The highest of 8,000 bins of noise is about 10 dB above their mean.
#[test]
fn no_mode_rings_out_above_the_rest() {
    let highest_db = |ear: &[f32]| {
        let power = windowed_power(&[ear.to_vec(), ear.to_vec()]);
        largest((200..8200).map(|bin| db(power[bin] / mean(power[bin - 150..bin + 150].iter().copied()))))
    };
    for (decay_s, from_s) in [(2.0, 1.0), (10.0, 6.0)] {
        for ear in levelled(decay_s, from_s, 1.0) {
            println!("highest mode at {decay_s} s: {:.1} dB", highest_db(&ear));
            assert!(highest_db(&ear) < 13.0, "{} dB at {decay_s} s", highest_db(&ear));
            // A mode with a hundredth of the energy must fail this.
            let level = (0.01 * energy(&ear) / energy(&tone(1234.0, 1.0))).sqrt() as f32;
            let ringing: Vec<f32> =
                ear.iter().zip(tone(1234.0, 1.0)).map(|(ear, mode)| ear + level * mode).collect();
            assert!(highest_db(&ringing) > 13.0);
        }
    }
}

#[test]
fn an_orbit_through_the_walls_is_quiet() {
    for (metres, (hz, limit)) in [3.2, 4.0, 5.0]
        .into_iter()
        .flat_map(|metres| [(500.0, -86.0), (2000.0, -76.0), (8000.0, -45.0)].map(|tone| (metres, tone)))
    {
        let heard = render(
            &mut renderer(&format!("room=on; path=orbit; path_rate=0.5; distance={metres}")),
            &tone(hz, 5.0),
        );
        let power = windowed_power(&part(&heard, 72_000..240_000));
        // The reflections' own Doppler shifts reach this far.
        let reach_hz = 60.0 + 2.0 * hz * std::f64::consts::PI * metres / 343.0;
        let outside = power.iter().enumerate().filter(|(bin, _)| (*bin as f64 / 3.5 - hz).abs() > reach_hz);
        let noise = db(outside.map(|bin| bin.1).sum::<f64>() / power.iter().sum::<f64>());
        println!("orbit at {metres} m, {hz} Hz: {noise:.0} dB");
        assert!(noise < limit, "{metres} m, {hz} Hz: {noise} dB");
    }
}

/// The first release put it 11 dB below the direct sound at 1 m, before High Cut.
#[test]
fn the_tail_is_as_loud_whatever_the_decay() {
    for decay_s in [0.1, 0.25, 0.5, 2.0, 10.0] {
        let power = |ears: &Stereo| both(&in_band(ears, 250.0, 4000.0));
        let reference = [0, 1].map(|_| [vec![0.0; 4800], click(4800)].concat());
        let level = db(power(&tail(RATE, &format!("decay={decay_s}; high_cut=20k"))) / power(&reference));
        assert!((level + 11.0).abs() < 0.5, "{level} dB at {decay_s} s");
    }
}

#[test]
fn natural_level_follows_decay_over_volume_and_waits_for_the_walls() {
    let [plain, natural] =
        ["room=on", "room=on; natural=on"].map(|settings| response(&mut renderer(settings)));
    assert_eq!(plain, natural);
    for ([width, depth, height], decay_s) in
        [([12f64, 15.0, 6.4], 1.0), ([3.0, 4.0, 3.0], 0.5), ([30.0, 30.0, 20.0], 2.0), ([2.0; 3], 3.0)]
    {
        let room = format!("room_width={width}; room_depth={depth}; room_height={height}; decay={decay_s}");
        let [plain, natural] = ["off", "on"].map(|on| tail(RATE, &format!("{room}; natural={on}")));
        let expected = db(decay_s / (width * depth * height) / (0.5 / 144.0)).clamp(-10.0, 10.0);
        assert!((db(both(&natural) / both(&plain)) - expected).abs() < 0.3, "{room}");
        let floor_and_back_m = (2.0 * 0.44 * height).hypot(1.0) - 1.0;
        assert!(onset(&natural) as f64 / RATE >= floor_and_back_m / 344.0, "{room}");
    }
}

#[test]
fn low_cut_is_a_butterworth_filter_on_the_room_alone() {
    let whole = room_alone(RATE, "distance=2");
    for corner_hz in [40.0, 200.0, 500.0] {
        let cut = room_alone(RATE, &format!("distance=2; low_cut={corner_hz}"));
        for ratio in [0.5f64, 1.0, 2.0, 10.0] {
            let change =
                level_db(&cut[0], ratio * corner_hz, RATE) - level_db(&whole[0], ratio * corner_hz, RATE);
            assert!(
                (change + db(1.0 + ratio.powi(-8))).abs() < 0.1,
                "{change} dB at {ratio} of {corner_hz} Hz"
            );
        }
    }
}

#[test]
fn each_room_type_has_its_decay_and_changes_only_the_room() {
    let types = [
        ("booth", 0.15),
        ("control room", 0.25),
        ("living room", 0.45),
        ("bathroom", 1.0),
        ("live room", 0.7),
        ("classroom", 0.85),
        ("club", 1.1),
        ("recital hall", 1.5),
        ("concert hall", 2.0),
        ("church", 3.2),
        ("cathedral", 6.5),
        ("outdoors", 1.2),
    ];
    for (name, decay_s) in types {
        let measured = t60_s(&tail(RATE, &format!("room_type={name}; decay=9")), RATE, 1000.0);
        assert!((measured / decay_s - 1.0).abs() < 0.15, "{name}: {measured} s");
        assert_eq!(response(&mut renderer(&format!("room_type={name}"))), response(&mut renderer("")));
        let early = in_band(
            &part(&room_alone(RATE, &format!("room_type={name}; reverb=-60")), 0..9600),
            500.0,
            4000.0,
        );
        // Outdoors there is little but the ground, which both ears hear alike.
        assert!(name == "outdoors" || correlation(&early, 48) < 0.9, "{name} has its listener on an axis");
    }
    let mut spare = renderer("room=on");
    spare.set(Param::RoomType, 31.0);
    assert_eq!(response(&mut spare), response(&mut renderer("room=on")));
}

#[test]
fn a_long_tail_follows_automation_and_song_time_without_a_click() {
    let sound: Vec<f32> = (0..)
        .zip(tone(220.0, 3.0))
        .map(|(at, sample)| sample * (at as f32 / 8000.0).min(1.0).powi(2))
        .collect();
    let mut renderer = renderer("room=on; distance=4; low_cut=100; decay=3");
    let heard = play(&mut renderer, &sound, 512, |renderer, seconds| {
        renderer.set(Param::Decay, 10f32.powf((5.0 * seconds as f32).sin()));
        renderer.set_playhead(auricle::Playhead::default().after(seconds % 0.7));
    });
    assert!(click_db(&part(&heard, 48_000..144_000)) < CLICK_LIMIT_DB);
    set(&mut renderer, "decay=3");
    assert!(crate::timing::block_size_null_db(&mut renderer, &crate::timing::with_gap(6000, 9000)) < -110.0);
}
