//! The box, and the images of a source in its walls.

use crate::geometry::Vector;
use crate::params::Param;

pub const IMAGES: usize = 24;

/// How often each image is mirrored along x, y and z, and to which side. The six of first order lead.
#[rustfmt::skip]
const MIRRORINGS: [[i8; 3]; IMAGES] = [
    [-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1],
    [-2, 0, 0], [2, 0, 0], [0, -2, 0], [0, 2, 0], [0, 0, -2], [0, 0, 2],
    [-1, -1, 0], [-1, 1, 0], [1, -1, 0], [1, 1, 0], [-1, 0, -1], [-1, 0, 1],
    [1, 0, -1], [1, 0, 1], [0, -1, -1], [0, -1, 1], [0, 1, -1], [0, 1, 1],
];

pub fn order(image: usize) -> usize {
    if image < 6 { 1 } else { 2 }
}

/// Where the walls are along x, y and z, in metres from the listener: first the negative side.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape(pub [[f64; 2]; 3]);

impl Shape {
    pub fn new(value: impl Fn(Param) -> f64) -> Self {
        let axes = [
            (Param::RoomWidth, Param::ListenerX),
            (Param::RoomDepth, Param::ListenerY),
            (Param::RoomHeight, Param::ListenerZ),
        ];
        Self(axes.map(|(size, place)| {
            [-value(place) / 100.0, 1.0 - value(place) / 100.0].map(|share| share * value(size))
        }))
    }

    /// The most that any reflection can travel further than the direct sound, in any room.
    pub fn longest_detour_m() -> f64 {
        2.0 * f64::from(Param::RoomWidth.limits().1).hypot(Param::RoomDepth.limits().1.into())
    }

    /// The share of the way to `source` at which a wall is met, or 1 if none is.
    pub fn share_inside(&self, source: Vector) -> f64 {
        let to_wall =
            |([low, high], part): (&[f64; 2], f64)| if part < 0.0 { low / part } else { high / part.abs() };
        self.0.iter().zip([source.x, source.y, source.z]).map(to_wall).fold(1.0, f64::min)
    }

    #[inline(always)]
    pub fn images(&self, source: Vector) -> [Vector; IMAGES] {
        let along = |axis: usize, part: f64| {
            let [low, high] = self.0[axis];
            [part - 2.0 * (high - low), 2.0 * low - part, part, 2.0 * high - part, part + 2.0 * (high - low)]
        };
        let places = [along(0, source.x), along(1, source.y), along(2, source.z)];
        MIRRORINGS.map(|[x, y, z]| {
            Vector::new(places[0][(x + 2) as usize], places[1][(y + 2) as usize], places[2][(z + 2) as usize])
        })
    }
}
