//! The head tracker, as one instance sets it and sees it.

use super::parameters::Parameters;
use super::readouts::Readout;
use crate::params::Param;
use crate::tracking::{self, Link};
use crate::udp::Port;

const INVERTS: [Param; 3] = [Param::InvertYaw, Param::InvertPitch, Param::InvertRoll];
pub const SHARED: [Param; 5] =
    [Param::TrackerPort, Param::TrackerNetwork, INVERTS[0], INVERTS[1], INVERTS[2]];

pub fn is_on(parameters: &Parameters) -> bool {
    parameters.value(Param::Tracking) != 0.0
}

pub fn link_of(parameters: &Parameters) -> Link {
    Link {
        port: port_of(parameters, Param::TrackerPort),
        inverted: INVERTS.map(|param| parameters.value(param) != 0.0),
    }
}

/// The port whose number this parameter holds.
pub fn port_of(parameters: &Parameters, number: Param) -> Port {
    Port {
        number: parameters.value(number) as u16,
        allows_network: parameters.value(Param::TrackerNetwork) != 0.0,
    }
}

pub fn status(parameters: &Parameters) -> String {
    if !is_on(parameters) {
        return Readout::Tracker.calm_text().into();
    }
    tracking::status().unwrap_or_else(|| "Waiting for the host to start audio".into())
}

/// The tracker's yaw, pitch and roll, while the instance follows one.
pub fn angles_deg(parameters: &Parameters) -> Option<[f64; 3]> {
    tracking::newest().filter(|_| is_on(parameters)).map(|pose| pose.angles_deg)
}
