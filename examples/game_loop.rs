//! A player walks past a humming machine and rings a bell, at 60 frames a second.
//!
//! A real game would call `process` from its audio callback. Here each frame's sound is only measured.

use std::f32::consts::TAU;

use auricle::{Clip, HeadError, Listener, Param, Scene};

const RATE_HZ: usize = 48_000;
const FRAMES_PER_S: usize = 60;

fn tone(hz: f32, fade_per_s: f32) -> Clip {
    let sample = |seconds: f32| 0.2 * (TAU * hz * seconds).sin() * (-fade_per_s * seconds).exp();
    Clip::mono((0..RATE_HZ).map(|index| sample(index as f32 / RATE_HZ as f32)).collect::<Vec<f32>>())
}

fn main() -> Result<(), HeadError> {
    // Loading a level may allocate.
    let mut scene = Scene::new(RATE_HZ as f64)?;
    scene.set(Param::Room, 1.0);
    let (machine, bell) = (scene.add(tone(2000.0, 0.0)), scene.add(tone(880.0, 8.0)));
    if let Some(mut machine) = scene.source(machine) {
        machine.place([1.5, 4.0, 0.0]).set_looping(true).play();
    }

    // The loop does not.
    let [mut left, mut right] = [[0.0; RATE_HZ / FRAMES_PER_S]; 2];
    for frame in 0..6 * FRAMES_PER_S {
        let walked_m = 1.4 * frame as f64 / FRAMES_PER_S as f64;
        scene.set_listener(Listener { position_m: [0.0, walked_m, 0.0], ..Listener::default() });
        if let Some(mut bell) = scene.source(bell).filter(|_| frame == 4 * FRAMES_PER_S) {
            bell.set(Param::Azimuth, -40.0).play();
        }
        scene.process(&mut left, &mut right);
        if frame % 30 == 29 {
            let [left_peak, right_peak] =
                [left, right].map(|ear| ear.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs())));
            println!("{walked_m:.1} m: left {left_peak:.3}, right {right_peak:.3}");
        }
    }
    Ok(())
}
