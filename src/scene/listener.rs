//! The listener of a scene.

/// Where the listener is and which way they face. At first they are at the origin and face along y.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Listener {
    /// Metres: x to the right or east, y ahead or north, and z up.
    pub position_m: [f64; 3],
    /// Degrees, positive to the right.
    pub yaw_deg: f64,
    /// Degrees, positive up.
    pub pitch_deg: f64,
    /// Degrees, positive towards the right shoulder.
    pub roll_deg: f64,
}
