//! What each address of an ADM-OSC object is, in Auricle's parameters.

use rosc::OscType;

use crate::dsp::math::db_to_gain;
use crate::geometry::Vector;
use crate::instance::{Instance, Object, Stored, display};
use crate::motion::LOUDEST_DISTANCE_M;
use crate::params::{Param, ParamSet};

pub const PROPERTIES: [&str; 15] =
    ["azim", "elev", "dist", "aed", "x", "y", "z", "xy", "xyz", "w", "gain", "mute", "dmax", "dref", "name"];
const POSITION: [Param; 3] = [Param::Azimuth, Param::Elevation, Param::Distance];
/// Until a controller sends `dmax`. Its usual distance of 1 is then where level and tone are the input's.
const USUAL_FURTHEST_M: f32 = 1.0;

/// Whether an address is Cartesian, and which of the three coordinates it holds.
fn coordinates(name: &str) -> Option<(bool, std::ops::Range<usize>)> {
    let place = PROPERTIES[..9].iter().position(|known| *known == name)?;
    Some((place > 3, [0..1, 1..2, 2..3, 0..3, 0..1, 1..2, 2..3, 0..2, 0..3][place].clone()))
}

pub struct Remote<'a> {
    pub instance: &'a Instance,
    pub object: &'a mut Object,
}

impl Remote<'_> {
    fn shown(&self, param: Param) -> f64 {
        self.instance.shown(param).into()
    }

    fn furthest_m(&self) -> f64 {
        self.object.furthest_m.unwrap_or(USUAL_FURTHEST_M).into()
    }

    /// ADM's azimuth is positive to the left.
    fn position(&self, is_cartesian: bool) -> [f64; 3] {
        let [azimuth_deg, elevation_deg, distance_m] = POSITION.map(|param| self.shown(param));
        let distance = distance_m / self.furthest_m();
        if !is_cartesian {
            return [0.0 - azimuth_deg, elevation_deg, distance];
        }
        let is_in_force = |(_, values): &(Vector, [f32; 3])| {
            POSITION
                .iter()
                .zip(values)
                .all(|(&param, value)| (self.instance.shown(param) - value).abs() < 1e-3)
        };
        let sent = self.object.place.filter(is_in_force).map(|place| place.0);
        let Vector { x, y, z } = sent.unwrap_or(Vector::from_degrees(azimuth_deg, elevation_deg) * distance);
        [x, y, z]
    }

    /// A controller that repeats a value holds no gesture, so the user and the host's lanes keep their say.
    fn edit(&mut self, param: Param, value: f64) {
        let (value, params) = (param.constrain(value.clamp(-1e9, 1e9) as f32), ParamSet::of(&[param]));
        if !self.object.repeats(param, value)
            && (param.to_fraction(value) - param.to_fraction(self.instance.shown(param))).abs() > 1e-6
        {
            self.instance.hold(params);
            self.instance.edit(param, Stored::from_value(param, value));
            self.object.hold(params);
            display::touch();
        }
    }

    fn move_to(&mut self, (is_cartesian, axes): (bool, std::ops::Range<usize>), values: &[f64]) {
        let mut position = self.position(is_cartesian);
        let limits =
            if is_cartesian { [[-1.0, 1.0]; 3] } else { [[-180.0, 180.0], [-90.0, 90.0], [0.0, 1.0]] };
        for (axis, value) in axes.zip(values) {
            position[axis] = value.clamp(limits[axis][0], limits[axis][1]);
        }
        let place = Vector::new(position[0], position[1], position[2]);
        let [azimuth_deg, elevation_deg, distance] = match place.unit() {
            _ if !is_cartesian => [-position[0], position[1], position[2]],
            // Straight up or down, and in the centre, the angles that say nothing stay.
            Some(way) if way.z.abs() < 1.0 => [way.azimuth_deg(), way.elevation_deg(), place.length()],
            Some(way) => [self.shown(Param::Azimuth), way.elevation_deg(), place.length()],
            None => [self.shown(Param::Azimuth), self.shown(Param::Elevation), 0.0],
        };
        for (param, value) in
            POSITION.into_iter().zip([azimuth_deg, elevation_deg, distance * self.furthest_m()])
        {
            self.edit(param, value);
        }
        self.object.place = is_cartesian.then(|| (place, POSITION.map(|param| self.instance.shown(param))));
    }

    /// Too many or too few values change nothing.
    pub fn set(&mut self, name: &str, values: &[f64]) {
        self.object.follow_output(self.instance.shown(Param::Gain));
        if let Some(coordinates) = coordinates(name).filter(|coordinates| coordinates.1.len() == values.len())
        {
            return self.move_to(coordinates, values);
        }
        match (name, values, self.object.muted_from_db) {
            ("w", &[width], _) => self.edit(Param::Spread, 360.0 * width),
            ("gain", &[gain], muted) => {
                let db = Param::Gain.constrain((20.0 * gain.clamp(1e-9, 1e9).log10()) as f32);
                self.object.muted_from_db = muted.and(Some(db));
                if muted.is_none() {
                    self.edit(Param::Gain, db.into());
                }
            }
            ("mute", &[(0.5..)], None) => {
                self.object.muted_from_db = Some(self.instance.shown(Param::Gain));
                self.edit(Param::Gain, f64::MIN);
            }
            ("mute", &[(..0.5)], Some(db)) => {
                self.object.muted_from_db = None;
                self.edit(Param::Gain, db.into());
            }
            ("dmax", &[metres], _) => {
                (self.object.furthest_m, self.object.place) =
                    (Some(Param::Distance.constrain(metres.min(1e9) as f32)), None);
            }
            _ => {}
        }
    }

    pub fn get(&self, name: &str) -> Vec<OscType> {
        let float = |value: f64| OscType::Float(value as f32);
        if let Some((is_cartesian, axes)) = coordinates(name) {
            return self.position(is_cartesian)[axes].iter().copied().map(float).collect();
        }
        let names = || [self.instance.display.track().name, self.instance.ties().track_name];
        vec![match name {
            "w" => float(self.shown(Param::Spread) / 360.0),
            "gain" => float(db_to_gain(self.object.muted_from_db.map_or(self.shown(Param::Gain), f64::from))),
            "mute" => OscType::Int(self.object.muted_from_db.is_some().into()),
            "dmax" => float(self.furthest_m()),
            "dref" => float((LOUDEST_DISTANCE_M / self.furthest_m()).min(1.0)),
            _ => OscType::String(names().into_iter().find(|name| !name.is_empty()).unwrap_or_default()),
        }]
    }
}
