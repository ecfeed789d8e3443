//! The tracks of the mix, as one frame sees them.

use std::sync::Arc;

use egui::Color32;

use crate::geometry::Vector;
use crate::instance::Instance;
use crate::motion::Position;
use crate::params::Param;

/// For tracks whose host gives them no colour.
const COLOURS: [[u8; 3]; 6] = [
    [0x9d, 0xb4, 0xff],
    [0xc9, 0x9d, 0xf2],
    [0x8f, 0xd0, 0x8a],
    [0x7f, 0xd3, 0xdc],
    [0xe3, 0x9a, 0xc4],
    [0xc8, 0xcf, 0x7e],
];

pub struct Member {
    pub instance: Arc<Instance>,
    pub name: String,
    pub colour: Color32,
    /// Where the parameters put it, and where it sounds.
    pub anchor: Position,
    pub position: Position,
}

/// A host's dark colours would vanish on our background.
fn lightened([red, green, blue]: [u8; 3]) -> Color32 {
    let colour = Color32::from_rgb(red, green, blue);
    colour.lerp_to_gamma(Color32::WHITE, (0.5 - colour.intensity()).max(0.0))
}

/// The window's own instance and all that the host has switched on, in the host's order, or else oldest first.
pub fn all(home: &Arc<Instance>) -> Vec<Member> {
    let present =
        Instance::all().into_iter().filter(|other| other.is_active.load() || Arc::ptr_eq(other, home));
    let member = |(index, instance): (usize, Arc<Instance>)| {
        let track = instance.display.track();
        let [azimuth_deg, elevation_deg, distance_m] =
            [Param::Azimuth, Param::Elevation, Param::Distance].map(|param| f64::from(instance.shown(param)));
        let anchor = Position { direction: Vector::from_degrees(azimuth_deg, elevation_deg), distance_m };
        let name = [track.name, instance.ties().track_name].into_iter().find(|name| !name.is_empty());
        Member {
            name: name.unwrap_or_else(|| format!("Auricle {}", index + 1)),
            colour: lightened(track.colour.unwrap_or(COLOURS[index % COLOURS.len()])),
            position: instance.display.sounding().map_or(anchor, |sounding| sounding.position),
            anchor,
            instance,
        }
    };
    let mut members: Vec<Member> = present.enumerate().map(member).collect();
    members.sort_by_cached_key(|member| member.instance.display.track().order.unwrap_or([i64::MAX; 2]));
    members
}

/// Where a place is, in words.
pub fn readout(position: Position) -> String {
    let values = [position.direction.azimuth_deg(), position.direction.elevation_deg(), position.distance_m];
    let params = [Param::Azimuth, Param::Elevation, Param::Distance];
    params
        .into_iter()
        .zip(values)
        .map(|(param, value)| param.format(value as f32))
        .collect::<Vec<_>>()
        .join(", ")
}
