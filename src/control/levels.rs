//! The gains that follow from distance and from the level controls.

use crate::dsp::math::db_to_gain;
use crate::motion::LOUDEST_DISTANCE_M;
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
    pub distance_m: f64,
    pub direct: f64,
    pub reflections: f64,
    pub reverb: f64,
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
    /// All are multiplied by `trim`.
    pub fn new(distance_m: f64, trim: f64, value: impl Fn(Param) -> f64) -> Self {
        let distance_m = distance_m.max(LOUDEST_DISTANCE_M);
        let log_distance = distance_m.ln();
        let direct = (-0.01 * value(Param::Rolloff) * log_distance).exp();
        // A steeper rolloff takes the room down with it. A gentler one leaves it where it was.
        let room = trim * (direct * distance_m).min(1.0);
        let [reflections, reverb] =
            [Param::Reflections, Param::Reverb].map(|param| room * room_gain(param, value(param)));
        let spreading = (-REVERB_SLOPE * log_distance).exp() / (1.0 + (distance_m / FAR_M).powi(2)).sqrt();
        let natural = value(Param::Natural);
        let diffuse = if natural > 0.0 { diffuse_gain(&value).powf(natural) } else { 1.0 };
        let reverb = reverb * db_to_gain(REVERB_DB) * spreading * diffuse;
        Self { distance_m, direct: trim * direct, reflections, reverb }
    }
}
