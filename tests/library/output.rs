//! Output is a fader after everything else.

use auricle::Param;

use crate::common::*;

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
