//! What each kind of tracker sends.

use rosc::{OscMessage, OscPacket, OscType};

use super::rotation::Rotation::{self, SceneAngles, SceneQuaternion};
use super::rotation::{Angles, from_opentrack};

/// No tracker turns a hundred times, so a larger angle is damage.
const LARGEST_DEG: f64 = 36_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Whole(Rotation),
    /// One of yaw, pitch and roll.
    Axis(usize, Rotation),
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
            readings.extend(is_sound.then(|| ("opentrack", head([values[3], values[4], -values[5]]))));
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

fn head(angles_deg: Angles) -> Reading {
    Reading::Whole(Rotation::Head(angles_deg))
}

/// `None` for a quaternion that is no rotation.
fn scene(quaternion: [f64; 4]) -> Option<Reading> {
    SceneQuaternion(quaternion).head([false; 3]).map(|_| Reading::Whole(SceneQuaternion(quaternion)))
}

pub fn number(argument: &OscType) -> Option<f64> {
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
        ("/ypr", &[yaw, pitch, roll]) => ("SPARTA", head([-yaw, -pitch, roll])),
        ("/yaw", &[yaw]) => ("SPARTA", Reading::Axis(0, Rotation::Head([-yaw, 0.0, 0.0]))),
        ("/pitch", &[pitch]) => ("SPARTA", Reading::Axis(1, Rotation::Head([0.0, -pitch, 0.0]))),
        ("/roll", &[roll]) => ("SPARTA", Reading::Axis(2, Rotation::Head([0.0, 0.0, roll]))),
        ("/quaternion", &[w, x, y, z]) => ("SPARTA", scene([w, x, y, z])?),
        ("/scenerotator/ypr", &[yaw, pitch, roll]) => {
            ("IEM", Reading::Whole(SceneAngles([yaw, pitch, roll])))
        }
        ("/scenerotator/yaw", &[yaw]) => ("IEM", Reading::Axis(0, SceneAngles([yaw, 0.0, 0.0]))),
        ("/scenerotator/pitch", &[pitch]) => ("IEM", Reading::Axis(1, SceneAngles([0.0, pitch, 0.0]))),
        ("/scenerotator/roll", &[roll]) => ("IEM", Reading::Axis(2, SceneAngles([0.0, 0.0, roll]))),
        ("/scenerotator/quaternions", &[w, x, y, z]) => ("IEM", scene([w, x, y, z])?),
        ("/bridge/quat", &[w, x, y, z]) => ("opentrack", Reading::Whole(from_opentrack([w, x, y, z])?)),
        ("/adm/lis/ypr", &[yaw, pitch, roll]) => ("ADM-OSC", head([-yaw, pitch, roll])),
        ("/orientation", &[yaw, pitch, roll]) => ("Mach1", head([yaw, pitch, roll])),
        // For a camera that faces the listener, with x to the right of its picture and y down.
        ("/webcam", &[id, _, _, _, x, y, z, confidence]) => (
            "webcam",
            Reading::Camera { id: id as i64, angles_deg: [y, -x, -z].map(f64::to_degrees), confidence },
        ),
        _ => return None,
    })
}
