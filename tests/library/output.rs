//! Output is a fader after everything else.

use auricle::{Param, Preset};

use crate::common::*;

#[test]
fn output_below_0_db_makes_no_moment_of_any_song_louder() {
    let presets = Preset::factory();
    for seed in 0..12 {
        let bounce = |has_fades: bool| {
            let (mut random, mut renderer) = (Random(seed), renderer("room=on; room_type=cathedral"));
            play(&mut renderer, &noise(seed, 144_000), 256, |renderer, _| {
                let (event, preset) = (random.below(60), &presets[random.below(presets.len())]);
                let (azimuth, gain_db) =
                    (360.0 * random.next(), -40.0 * random.next() * random.below(2) as f64);
                match event {
                    0 => Param::ALL
                        .iter()
                        .filter(|&&param| param != Param::Gain)
                        .for_each(|&param| renderer.set(param, preset.settings.get(param))),
                    1 | 2 => renderer.set(Param::Azimuth, azimuth as f32),
                    _ => {}
                }
                if has_fades && event < 4 {
                    renderer.set(Param::Gain, gain_db as f32);
                }
            })
        };
        let [faded, plain] = [true, false].map(bounce);
        for start in (0..144_000).step_by(4800) {
            let [faded, plain] = [&faded, &plain].map(|ears| part(ears, start..start + 4800));
            let excess_db =
                db((energy(&faded[0]) + energy(&faded[1])) / (energy(&plain[0]) + energy(&plain[1])));
            assert!(excess_db < 0.5, "seed {seed}, sample {start}: {excess_db} dB");
        }
    }
}

#[test]
fn a_gate_with_pan_steps_is_the_ungated_song_times_its_gain() {
    let bounce = |closed_db: f32| {
        play(&mut renderer("room=on; room_type=cathedral"), &noise(1, 144_000), 500, |renderer, seconds| {
            let eighth = (4.0 * seconds + 1e-9) as usize;
            renderer.set(Param::Azimuth, if eighth % 3 == 1 { 60.0 } else { -60.0 });
            renderer.set(Param::Gain, closed_db * (eighth % 2) as f32);
        })
    };
    let [gated, plain] = [-12.0, 0.0].map(bounce);
    for eighth in 0..12 {
        let (settled, gain) =
            (12_000 * eighth + 7000..12_000 * (eighth + 1), 10f32.powf(-0.6 * (eighth % 2) as f32));
        let expected =
            part(&plain, settled.clone()).map(|ear| ear.iter().map(|sample| gain * sample).collect());
        assert!(null_db(&expected, &part(&gated, settled)) < -100.0, "eighth {eighth}");
    }
}
