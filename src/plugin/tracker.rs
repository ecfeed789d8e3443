//! Joins the instances' tracking parameters to the one socket.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Shared;
use crate::params::Param;
use crate::renderer::ParamSet;
use crate::tracking::{self, Link};

const INVERTS: [Param; 3] = [Param::InvertYaw, Param::InvertPitch, Param::InvertRoll];
const LINK: ParamSet =
    ParamSet::of(&[Param::TrackerPort, Param::TrackerNetwork, INVERTS[0], INVERTS[1], INVERTS[2]]);

static CHANGES: AtomicU64 = AtomicU64::new(0);

fn link_of(instance: &Shared) -> Link {
    let is_on = |param: Param| instance.parameters.value(param) != 0.0;
    Link {
        port: instance.parameters.value(Param::TrackerPort) as u16,
        allows_network: is_on(Param::TrackerNetwork),
        inverted: INVERTS.map(is_on),
    }
}

/// Of the instances that have tracking on, the one whose link was changed last decides for all. So a port
/// or an inverted axis has to be set in only one of them.
pub fn serve(instances: &[Arc<Shared>]) {
    for instance in instances {
        if instance.parameters.take_requests(LINK).meets(LINK) {
            instance.link_changed.store(CHANGES.fetch_add(1, Relaxed) + 1);
        }
    }
    let listening = instances.iter().filter(|instance| instance.parameters.value(Param::Tracking) != 0.0);
    tracking::connect(
        listening.max_by_key(|instance| instance.link_changed.load()).map(|instance| link_of(instance)),
    );
    if instances.iter().filter(|instance| instance.take_recentring()).count() > 0 {
        tracking::recentre();
    }
}

pub fn status(instance: &Shared) -> String {
    match tracking::status() {
        _ if instance.parameters.value(Param::Tracking) == 0.0 => "Off".into(),
        Some((link, text)) if link != link_of(instance) => format!("{text}, as set in another instance"),
        Some((_, text)) => text,
        None => "Starting".into(),
    }
}
