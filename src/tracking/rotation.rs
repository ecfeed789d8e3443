//! The forms that trackers give a rotation in, and what the Invert switches do to each.

use crate::geometry::{Orientation, Vector};

/// Yaw, pitch and roll in degrees: positive to the right, up and towards the right shoulder.
pub type Angles = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rotation {
    Head(Angles),
    /// The scene's `Rz(yaw) Ry(pitch) Rx(roll)`, whose axes are x ahead, y left and z up.
    SceneAngles([f64; 3]),
    /// The same, as w, x, y and z.
    SceneQuaternion([f64; 4]),
}

impl Rotation {
    /// The switches act on the values as they came. All three together undo the whole rotation, for a
    /// sender that gives the head's where the scene's is due.
    pub fn head(self, inverted: [bool; 3]) -> Option<Orientation> {
        let [yaw, pitch, roll] = inverted.map(|is_inverted| if is_inverted { -1.0 } else { 1.0 });
        match self {
            Self::Head(angles) => {
                Some(Orientation::from_degrees(yaw * angles[0], pitch * angles[1], roll * angles[2]))
            }
            Self::SceneAngles(angles) if inverted == [true; 3] => {
                Self::SceneQuaternion(quaternion(angles)).head(inverted)
            }
            Self::SceneAngles(angles) => {
                against_scene(quaternion([yaw * angles[0], pitch * angles[1], roll * angles[2]]))
            }
            Self::SceneQuaternion([w, x, y, z]) => against_scene([w, roll * x, pitch * y, yaw * z]),
        }
    }

    /// Takes one axis of `other`, for a tracker that sends each in a message of its own.
    pub fn with_axis(self, axis: usize, other: Self) -> Self {
        let merged = |mut angles: [f64; 3], new: [f64; 3]| {
            angles[axis] = new[axis];
            angles
        };
        match (self, other) {
            (Self::Head(angles), Self::Head(new)) => Self::Head(merged(angles, new)),
            (Self::SceneAngles(angles), Self::SceneAngles(new)) => Self::SceneAngles(merged(angles, new)),
            _ => other,
        }
    }
}

fn quaternion(angles_deg: [f64; 3]) -> [f64; 4] {
    let [(sz, cz), (sy, cy), (sx, cx)] = angles_deg.map(|angle| (angle / 2.0).to_radians().sin_cos());
    [
        cz * cy * cx + sz * sy * sx,
        cz * cy * sx - sz * sy * cx,
        cz * sy * cx + sz * cy * sx,
        sz * cy * cx - cz * sy * sx,
    ]
}

/// The head turns by the inverse of the scene's rotation.
fn against_scene([w, x, y, z]: [f64; 4]) -> Option<Orientation> {
    // The first and the last row of the rotation's matrix, in our axes.
    let ahead = Vector::new(2.0 * (w * z - x * y), w * w + x * x - y * y - z * z, 2.0 * (x * z + w * y));
    let up = Vector::new(-2.0 * (y * z + w * x), 2.0 * (x * z - w * y), w * w - x * x - y * y + z * z);
    Orientation::looking(ahead, up)
}

/// opentrack builds its quaternion with Qt, as `Ry(yaw) Rx(pitch) Rz(roll)` of what are our own angles.
pub fn from_opentrack([w, x, y, z]: [f64; 4]) -> Option<Rotation> {
    let norm = w * w + x * x + y * y + z * z;
    let angles = [
        (2.0 * (x * z + w * y)).atan2(w * w - x * x - y * y + z * z),
        (2.0 * (w * x - y * z) / norm).clamp(-1.0, 1.0).asin(),
        (2.0 * (x * y + w * z)).atan2(w * w - x * x + y * y - z * z),
    ];
    (norm > 1e-9).then(|| Rotation::Head(angles.map(f64::to_degrees)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_head_that_undoes_the_scenes_rotation_hears_the_rotated_scene() {
        let (yaw, pitch, roll) = (40f64, -25f64, 70f64);
        let turn = |a: f64, b: f64, degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            (a * cos - b * sin, a * sin + b * cos)
        };
        // A source in the scene's own axes, turned about x, then y, then z.
        let (x, y, z) = (0.3, 0.5, -0.8);
        let (y2, z2) = turn(y, z, roll);
        let (z3, x3) = turn(z2, x, pitch);
        let (x4, y4) = turn(x3, y2, yaw);
        let head = Rotation::SceneAngles([yaw, pitch, roll]).head([false; 3]).unwrap();
        let heard = head.to_head(Vector::new(-y, x, z));
        assert!((heard - Vector::new(-y4, x4, z3)).length() < 1e-12);
    }
}
