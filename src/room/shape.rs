//! The box, and the images of a source in its walls.

use crate::geometry::Vector;
use crate::params::Param;

pub const IMAGES: usize = 24;
pub const FIRST_ORDER: usize = 6;

/// How often each image is mirrored along x, y and z, and to which side. The six of first order lead.
#[rustfmt::skip]
const MIRRORINGS: [[i8; 3]; IMAGES] = [
    [-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1],
    [-2, 0, 0], [2, 0, 0], [0, -2, 0], [0, 2, 0], [0, 0, -2], [0, 0, 2],
    [-1, -1, 0], [-1, 1, 0], [1, -1, 0], [1, 1, 0], [-1, 0, -1], [-1, 0, 1],
    [1, 0, -1], [1, 0, 1], [0, -1, -1], [0, -1, 1], [0, 1, -1], [0, 1, 1],
];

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

    fn sizes_m(&self) -> [f64; 3] {
        self.0.map(|[low, high]| high - low)
    }

    pub fn volume_m3(&self) -> f64 {
        self.sizes_m().iter().product()
    }

    /// How much further than the direct sound the reverberation travels before it begins: to the nearest wall and
    /// back from the nearest source, or most of the mean free path if that is longer.
    pub fn onset_m(&self) -> f64 {
        let nearest_m = self.0.as_flattened().iter().fold(f64::MAX, |nearest, wall| wall.abs().min(nearest));
        let free_path_m = 2.0 / self.sizes_m().iter().map(|size| size.recip()).sum::<f64>();
        (2.0 * nearest_m - f64::from(Param::Distance.limits().0)).max(0.8 * free_path_m)
    }

    /// The share of the way to `source` at which a wall is met, or 1 if none is. Walls and corners are rounded
    /// by a norm of order 8. A sharper one would make that place move faster than the source does.
    #[inline(always)]
    pub fn share_inside(&self, source: Vector) -> f64 {
        let beyond =
            |([low, high], part): (&[f64; 2], f64)| (part / if part < 0.0 { low } else { high }).powi(8);
        let sum: f64 = self.0.iter().zip([source.x, source.y, source.z]).map(beyond).sum();
        (1.0 + sum).sqrt().sqrt().sqrt().recip()
    }

    /// A direction, as an image has it.
    #[inline(always)]
    pub fn mirrored(direction: [f32; 3], image: usize) -> [f32; 3] {
        std::array::from_fn(
            |axis| if MIRRORINGS[image][axis] % 2 == 0 { direction[axis] } else { -direction[axis] },
        )
    }

    /// The images' x, y and z.
    #[inline(always)]
    pub fn images(&self, source: Vector) -> [[f64; IMAGES]; 3] {
        let mut images = [[0.0; IMAGES]; 3];
        for (axis, part) in [source.x, source.y, source.z].into_iter().enumerate() {
            let [low, high] = self.0[axis];
            let places = [
                part - 2.0 * (high - low),
                2.0 * low - part,
                part,
                2.0 * high - part,
                part + 2.0 * (high - low),
            ];
            for (image, mirroring) in MIRRORINGS.iter().enumerate() {
                images[axis][image] = places[(mirroring[axis] + 2) as usize];
            }
        }
        images
    }
}
