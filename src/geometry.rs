//! Directions and rotations. The axes are x to the right, y ahead and z up.

use std::ops::{Add, Mul, Sub};

pub const SPEED_OF_SOUND_M_PER_S: f64 = 344.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vector {
    pub const RIGHT: Self = Self::new(1.0, 0.0, 0.0);
    pub const AHEAD: Self = Self::new(0.0, 1.0, 0.0);
    pub const UP: Self = Self::new(0.0, 0.0, 1.0);

    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The unit vector at an azimuth (positive to the right) and an elevation.
    #[inline(always)]
    pub fn from_degrees(azimuth: f64, elevation: f64) -> Self {
        let ((right, ahead), (up, level)) = (sin_cos_deg(azimuth), sin_cos_deg(elevation));
        Self::new(right * level, ahead * level, up)
    }

    #[inline(always)]
    pub fn single(self) -> [f32; 3] {
        [self.x as f32, self.y as f32, self.z as f32]
    }

    /// A unit vector that keeps only this share of its way to the side. Only that part of it has a meaning.
    #[inline(always)]
    pub fn centred(self, share: f64) -> Self {
        let x = self.x * share;
        if share < 1.0 { Self::new(x, (1.0 - x * x).max(0.0).sqrt(), 0.0) } else { self }
    }

    pub fn azimuth_deg(self) -> f64 {
        self.x.atan2(self.y).to_degrees()
    }

    pub fn elevation_deg(self) -> f64 {
        self.z.atan2((self.x * self.x + self.y * self.y).sqrt()).to_degrees()
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// `None` for a vector too short, or too broken, to have a direction.
    pub fn unit(self) -> Option<Self> {
        let length = self.length();
        (length > 1e-9 && length.is_finite()).then(|| self * length.recip())
    }

    /// The angle between two unit vectors.
    pub fn angle_rad(self, other: Self) -> f64 {
        self.dot(other).clamp(-1.0, 1.0).acos()
    }

    /// Some unit vector at right angles to this unit vector, upwards where possible.
    pub fn perpendicular(self) -> Self {
        (Self::UP - self * self.z).unit().unwrap_or(Self::AHEAD)
    }

    /// Turned to the right about the vertical.
    pub fn turned_deg(self, angle: f64) -> Self {
        let (sin, cos) = sin_cos_deg(angle);
        Self::new(self.x * cos + self.y * sin, self.y * cos - self.x * sin, self.z)
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

/// Which way a head faces: its own axes, in the coordinates of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    pub right: Vector,
    pub ahead: Vector,
    pub up: Vector,
}

impl Orientation {
    pub const FRONT: Self = Self { right: Vector::RIGHT, ahead: Vector::AHEAD, up: Vector::UP };

    /// `None` if the two do not span a plane.
    pub fn looking(ahead: Vector, up: Vector) -> Option<Self> {
        let ahead = ahead.unit()?;
        let right = ahead.cross(up).unit()?;
        Some(Self { right, ahead, up: right.cross(ahead) })
    }

    /// Yaw is positive to the right, pitch up, and roll towards the right shoulder.
    pub fn from_degrees(yaw: f64, pitch: f64, roll: f64) -> Self {
        let [(right, ahead), (up, level), (tilt, upright)] = [yaw, pitch, roll].map(sin_cos_deg);
        let (level_right, ahead) =
            (Vector::new(ahead, -right, 0.0), Vector::new(right * level, ahead * level, up));
        let level_up = level_right.cross(ahead);
        Self {
            right: level_right * upright - level_up * tilt,
            ahead,
            up: level_up * upright + level_right * tilt,
        }
    }

    /// The inverse of [`Self::from_degrees`].
    pub fn angles_deg(self) -> [f64; 3] {
        let (yaw, pitch) = (self.ahead.azimuth_deg(), self.ahead.elevation_deg());
        let level = Self::from_degrees(yaw, pitch, 0.0);
        [yaw, pitch, self.up.dot(level.right).atan2(self.up.dot(level.up)).to_degrees()]
    }

    fn map(self, axis: impl Fn(Vector) -> Vector) -> Self {
        Self { right: axis(self.right), ahead: axis(self.ahead), up: axis(self.up) }
    }

    /// This turn, made by a head that already faces as `body` does.
    pub fn on_top_of(self, body: Self) -> Self {
        self.map(|axis| body.to_world(axis))
    }

    /// The turn from `centre` to this.
    pub fn seen_from(self, centre: Self) -> Self {
        self.map(|axis| centre.to_head(axis))
    }

    pub fn to_head(self, world: Vector) -> Vector {
        Vector::new(world.dot(self.right), world.dot(self.ahead), world.dot(self.up))
    }

    pub fn to_world(self, head: Vector) -> Vector {
        self.right * head.x + self.ahead * head.y + self.up * head.z
    }
}

/// To 1e-11, exact at right angles, and a few times as fast as the library's.
#[inline(always)]
fn sin_cos_deg(angle: f64) -> (f64, f64) {
    let quarters = (angle * (1.0 / 90.0) + 0.5f64.copysign(angle)) as i64;
    let rest = (angle - 90.0 * quarters as f64).to_radians();
    // Taylor's series, in two halves that can be summed side by side.
    let (square, fourth) = (rest * rest, (rest * rest) * (rest * rest));
    let sin = (1.0 + fourth * (1.0 / 120.0 + fourth * (1.0 / 362_880.0)))
        - square * (1.0 / 6.0 + fourth * (1.0 / 5040.0 + fourth * (1.0 / 39_916_800.0)));
    let cos = (1.0 + fourth * (1.0 / 24.0 + fourth * (1.0 / 40_320.0 + fourth * (1.0 / 479_001_600.0))))
        - square * (0.5 + fourth * (1.0 / 720.0 + fourth * (1.0 / 3_628_800.0)));
    match quarters & 3 {
        0 => (rest * sin, cos),
        1 => (cos, -rest * sin),
        2 => (0.0 - rest * sin, -cos),
        _ => (-cos, rest * sin),
    }
}

/// The same angle within −180° to 180°.
pub fn wrap_deg(angle: f64) -> f64 {
    if angle.abs() <= 180.0 { angle } else { (angle + 180.0).rem_euclid(360.0) - 180.0 }
}

/// Evenly spread directions (a Fibonacci lattice).
pub fn even_sphere(count: usize) -> impl Iterator<Item = Vector> {
    (0..count).map(move |index| {
        let step = index as f64 + 0.5;
        Vector::from_degrees(step * 137.507_764_05, (1.0 - 2.0 * step / count as f64).asin().to_degrees())
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_sine_and_cosine_match_the_standard_ones() {
        for angle in (-5000..5000).map(|step| 0.37 * f64::from(step)) {
            let (ours, standard) = (super::sin_cos_deg(angle), angle.to_radians().sin_cos());
            assert!((ours.0 - standard.0).abs().max((ours.1 - standard.1).abs()) < 1e-11);
        }
    }
}
