//! What each kind of tracker sends, turned into our own angles.

use rosc::{OscMessage, OscPacket, OscType};

use super::Angles;
use crate::geometry::{Orientation, Vector};

/// No tracker turns a hundred times, so a larger angle is damage.
const LARGEST_DEG: f64 = 36_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Head(Angles),
    /// One of yaw, pitch and roll.
    Axis(usize, f64),
    Camera {
        id: i64,
        angles_deg: Angles,
        confidence: f64,
    },
}

/// Every reading in a packet, each with the name of its dialect. A packet that is not understood has none.
pub fn read(packet: &[u8]) -> Vec<(&'static str, Reading)> {
    let mut readings = Vec::new();
    match packet.first().filter(|first| b"/#".contains(first)).map(|_| rosc::decoder::decode_udp(packet)) {
        Some(Ok((_, osc))) => collect(&osc, &mut readings),
        _ if packet.len() == 48 => {
            let values: Vec<f64> = packet.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
            let is_sound = values
                .iter()
                .all(|value| value.abs() < LARGEST_DEG && (*value == 0.0 || value.abs() > 1e-60));
            readings
                .extend(is_sound.then(|| ("opentrack", Reading::Head([values[3], values[4], -values[5]]))));
        }
        _ => {}
    }
    readings
}

/// Time tags are ignored: a pose is wanted as soon as it comes.
fn collect(packet: &OscPacket, readings: &mut Vec<(&'static str, Reading)>) {
    match packet {
        OscPacket::Message(message) => readings.extend(interpret(message)),
        OscPacket::Bundle(bundle) => bundle.content.iter().for_each(|packet| collect(packet, readings)),
    }
}

fn number(argument: &OscType) -> Option<f64> {
    let number = match *argument {
        OscType::Float(number) => number.into(),
        OscType::Double(number) => number,
        OscType::Int(number) => number.into(),
        OscType::Long(number) => number as f64,
        _ => return None,
    };
    number.is_finite().then_some(number)
}

fn interpret(message: &OscMessage) -> Option<(&'static str, Reading)> {
    let numbers: Vec<f64> = message.args.iter().map(number).collect::<Option<_>>()?;
    let address = message.addr.to_ascii_lowercase();
    if numbers.iter().skip(if address == "/webcam" { 4 } else { 0 }).any(|number| number.abs() > LARGEST_DEG)
    {
        return None;
    }
    Some(match (address.as_str(), &numbers[..]) {
        ("/ypr", &[yaw, pitch, roll]) => ("SPARTA", Reading::Head([-yaw, -pitch, roll])),
        ("/yaw", &[yaw]) => ("SPARTA", Reading::Axis(0, -yaw)),
        ("/pitch", &[pitch]) => ("SPARTA", Reading::Axis(1, -pitch)),
        ("/roll", &[roll]) => ("SPARTA", Reading::Axis(2, roll)),
        ("/scenerotator/ypr", &[yaw, pitch, roll]) => ("IEM", against_scene(quaternion(yaw, pitch, roll))?),
        ("/scenerotator/quaternions", &[w, x, y, z]) => ("IEM", against_scene([w, x, y, z])?),
        ("/adm/lis/ypr", &[yaw, pitch, roll]) => ("ADM-OSC", Reading::Head([-yaw, pitch, roll])),
        ("/orientation", &[yaw, pitch, roll]) => ("Mach1", Reading::Head([yaw, pitch, roll])),
        // For a camera that faces the listener, with x to the right of its picture and y down.
        ("/webcam", &[id, _, _, _, x, y, z, confidence]) => (
            "webcam",
            Reading::Camera { id: id as i64, angles_deg: [y, -x, -z].map(f64::to_degrees), confidence },
        ),
        _ => return None,
    })
}

/// `Rz(yaw) Ry(pitch) Rx(roll)` as w, x, y and z.
fn quaternion(yaw_deg: f64, pitch_deg: f64, roll_deg: f64) -> [f64; 4] {
    let [(sz, cz), (sy, cy), (sx, cx)] =
        [yaw_deg, pitch_deg, roll_deg].map(|angle| (angle / 2.0).to_radians().sin_cos());
    [
        cz * cy * cx + sz * sy * sx,
        cz * cy * sx - sz * sy * cx,
        cz * sy * cx + sz * cy * sx,
        sz * cy * cx - cz * sy * sx,
    ]
}

/// The head turns by the inverse of the scene's rotation, whose axes are x ahead, y left and z up.
fn against_scene([w, x, y, z]: [f64; 4]) -> Option<Reading> {
    // The first and the last row of the rotation's matrix, in our axes.
    let ahead = Vector::new(2.0 * (w * z - x * y), w * w + x * x - y * y - z * z, 2.0 * (x * z + w * y));
    let up = Vector::new(-2.0 * (y * z + w * x), 2.0 * (x * z - w * y), w * w - x * x - y * y + z * z);
    Orientation::looking(ahead, up).map(|head| Reading::Head(head.angles_deg()))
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
        let Some(Reading::Head([yaw, pitch, roll])) = against_scene(quaternion(yaw, pitch, roll)) else {
            panic!()
        };
        let heard = Orientation::from_degrees(yaw, pitch, roll).to_head(Vector::new(-y, x, z));
        assert!((heard - Vector::new(-y4, x4, z3)).length() < 1e-12);
    }
}
