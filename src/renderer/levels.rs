//! The gains that follow from distance and from the level controls.

use crate::dsp::math::db_to_gain;
use crate::dsp::{Ramp, Step};
use crate::params::Param;
use crate::room::Shape;

/// The late reverberation at 1 m, against the direct sound, with Reverb at 0 dB.
const REVERB_DB: f64 = -11.0;
/// It falls by 1.2 dB for each doubling of distance, so that the direct sound loses 4.8 dB against it.
const REVERB_SLOPE: f64 = 0.2;
/// Past the largest room, it falls as the direct sound does.
const FAR_M: f64 = 50.0;
/// Natural Level changes its energy by no more than this: 10 dB.
const NATURAL_LIMIT: f64 = 10.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    /// The distance that the level goes by.
    pub distance_m: f32,
    pub direct: Ramp,
    pub reflections: Ramp,
    pub reverb: Ramp,
}

/// The bottom of the range is silence, so that either part of the room can be taken out.
fn room_gain(param: Param, db: f64) -> f64 {
    let floor = db_to_gain(param.limits().0.into());
    (db_to_gain(db) - floor) / (1.0 - floor)
}

/// In a diffuse field the energy follows decay time over volume. It is 1 in the default room.
fn diffuse_gain(value: &impl Fn(Param) -> f64) -> f64 {
    let energy = |value: &dyn Fn(Param) -> f64| value(Param::Decay) / Shape::new(value).volume_m3();
    (energy(value) / energy(&|param| param.default_value().into()))
        .clamp(NATURAL_LIMIT.recip(), NATURAL_LIMIT)
        .sqrt()
}

impl Levels {
    /// Begins a tick, with the logarithm of the distance that the level goes by and the share of Natural Level.
    #[inline]
    pub fn advance(&mut self, step: Step, log_distance: f64, natural: f32, value: impl Fn(Param) -> f64) {
        let (distance_m, direct) = (log_distance.exp(), (-0.01 * value(Param::Rolloff) * log_distance).exp());
        self.distance_m = distance_m as f32;
        // A steeper rolloff takes the room down with it. A gentler one leaves it where it was.
        let room = (direct * distance_m).min(1.0);
        let [reflections, reverb] =
            [Param::Reflections, Param::Reverb].map(|param| room * room_gain(param, value(param)));
        let spreading = (-REVERB_SLOPE * log_distance).exp() / (distance_m / FAR_M).hypot(1.0);
        let diffuse = if natural > 0.0 { diffuse_gain(&value).powf(natural.into()) } else { 1.0 };
        let targets = [direct, reflections, reverb * db_to_gain(REVERB_DB) * spreading * diffuse];
        self.ramps()
            .into_iter()
            .zip(targets)
            .for_each(|(ramp, gain)| ramp.advance(gain as f32, step == Step::Wake));
    }

    /// Begins a tick without a change.
    pub fn halt(&mut self) {
        self.ramps().into_iter().for_each(|ramp| ramp.advance(ramp.to, false));
    }

    fn ramps(&mut self) -> [&mut Ramp; 3] {
        [&mut self.direct, &mut self.reflections, &mut self.reverb]
    }
}
