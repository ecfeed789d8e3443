//! One block of a channel: where it ends up, and how it gets there.

use std::collections::BTreeSet;

use super::element::Element;
use super::error::AdmError;
use crate::geometry::{Vector, wrap_deg};

/// What a block may have and we do not, each with its name in a warning.
const IGNORED: [(&str, &str); 6] = [
    ("diffuse", "diffuseness"),
    ("objectDivergence", "divergence"),
    ("channelLock", "channel lock"),
    ("zoneExclusion", "excluded zones"),
    ("screenRef", "the screen"),
    ("headLocked", "head locking"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// Our azimuth, which is the negative of ADM's, and the elevation.
    Polar([f32; 2]),
    Cube([f32; 3]),
}

impl Place {
    /// The mapping from the cube is that of ITU-R BS.2127, section 10.
    pub fn angles_deg(self) -> [f64; 2] {
        let [x, y, z] = match self {
            Self::Polar(angles_deg) => return angles_deg.map(f64::from),
            Self::Cube(place) => place.map(f64::from),
        };
        let reach = x.abs().max(y.abs());
        let rise_deg = z.abs().atan2(reach).to_degrees();
        let elevation_deg = (2.0 * rise_deg / 3.0).max(30.0 + 4.0 * (rise_deg - 45.0) / 3.0).copysign(z);
        // The ends of the wall that it faces, on the right half, and how far along that it is.
        let ([from_deg, to_deg], along): ([f64; 2], f64) = match reach {
            0.0 => return [0.0, elevation_deg],
            _ if y == reach => ([0.0, 30.0], x.abs() / reach),
            _ if y == -reach => ([110.0, 250.0], 0.5 - 0.5 * x.abs() / reach),
            _ => ([30.0, 110.0], 0.5 - 0.5 * y / reach),
        };
        let aside =
            ((along - 0.5) * 90.0).to_radians().tan() * (0.5 * (to_deg - from_deg)).to_radians().tan();
        [(0.5 * (from_deg + to_deg) + aside.atan().to_degrees()).copysign(x), elevation_deg]
    }

    /// On the way to another: straight through the room if both are in it, and else the short way round.
    pub fn towards(self, other: Self, share: f64) -> Self {
        if let (Self::Cube(from), Self::Cube(to)) = (self, other) {
            return Self::Cube(std::array::from_fn(|axis| {
                from[axis] + (to[axis] - from[axis]) * share as f32
            }));
        }
        let ([azimuth, elevation], to) = (self.angles_deg(), other.angles_deg());
        Self::Polar(
            [azimuth + wrap_deg(to[0] - azimuth) * share, elevation + (to[1] - elevation) * share]
                .map(|angle| angle as f32),
        )
    }

    /// How many legs its way to another needs, to be followed as angles.
    pub fn legs_to(self, other: Self) -> usize {
        let (Self::Cube(from), Self::Cube(to)) = (self, other) else { return 1 };
        let [x, y, z] = std::array::from_fn(|axis| f64::from(to[axis] - from[axis]));
        ((10.0 * Vector::new(x, y, z).length()).ceil() as usize).clamp(1, 40)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// From the start of its object.
    pub start_s: f64,
    pub duration_s: f64,
    /// How long it takes to get there, unless it ends sooner.
    pub ramp_s: f32,
    pub gain: f32,
    pub spread_deg: f32,
    pub place: Place,
}

impl Block {
    pub const fn still(place: Place) -> Self {
        Self { start_s: 0.0, duration_s: f64::INFINITY, ramp_s: 0.0, gain: 1.0, spread_deg: 0.0, place }
    }

    pub fn read(block: &Element, ignored: &mut BTreeSet<&'static str>) -> Result<Self, AdmError> {
        let (mut angles_deg, mut cube, mut size) = ([0.0; 2], None::<[f32; 3]>, [0.0; 3]);
        for child in &block.children {
            let number = || block.number_in(child).map(|number| number as f32);
            match (child.name.as_str(), child.attribute("coordinate")) {
                ("position", _) if child.attribute("bound").is_some() => {}
                ("position", Some("azimuth")) => angles_deg[0] = wrap_deg((-number()?).into()) as f32,
                ("position", Some("elevation")) => angles_deg[1] = number()?.clamp(-90.0, 90.0),
                ("position", Some("X")) => cube.get_or_insert_default()[0] = number()?,
                ("position", Some("Y")) => cube.get_or_insert_default()[1] = number()?,
                ("position", Some("Z")) => cube.get_or_insert_default()[2] = number()?,
                ("width", _) => size[0] = number()?,
                ("height", _) => size[1] = number()?,
                ("depth", _) => size[2] = number()?,
                (name, _) => {
                    let is_used = !child.children.is_empty() || number().is_ok_and(|number| number != 0.0);
                    ignored.extend(
                        IGNORED.iter().find(|feature| is_used && feature.0 == name).map(|feature| feature.1),
                    );
                }
            }
        }
        // In a room, a size of 1 fills it. Otherwise it is an angle, and the depth is not.
        let spread_deg = size[0].max(size[1]);
        let spread_deg = if cube.is_some() { 360.0 * spread_deg.max(size[2]) } else { spread_deg };
        let jump = block.child("jumpPosition").filter(|_| block.is_set("jumpPosition"));
        let ramp_s = jump.map(|jump| jump.time_s("interpolationLength")).transpose()?;
        Ok(Self {
            start_s: block.time_s("rtime")?.unwrap_or(0.0),
            duration_s: block.time_s("duration")?.unwrap_or(f64::INFINITY),
            ramp_s: ramp_s.map_or(f32::INFINITY, |ramp_s| ramp_s.unwrap_or(0.0) as f32),
            gain: block.gain()? as f32,
            spread_deg: spread_deg.clamp(0.0, 360.0),
            place: cube.map_or(Place::Polar(angles_deg), Place::Cube),
        })
    }
}
