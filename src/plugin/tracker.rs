//! Joins the instances' tracking parameters to the one socket.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::instance::Instance;
use crate::instance::tracker::{INVERTS, is_on, link_of};
use crate::params::{Param, ParamSet};
use crate::tracking;

const LINK: ParamSet =
    ParamSet::of(&[Param::TrackerPort, Param::TrackerNetwork, INVERTS[0], INVERTS[1], INVERTS[2]]);

static CHANGES: AtomicU64 = AtomicU64::new(0);

/// Of the instances that have tracking on, the one whose link was changed last decides for all. So a port
/// or an inverted axis has to be set in only one of them.
pub fn serve(instances: &[Arc<Instance>]) {
    let mut recentres = false;
    for instance in instances {
        let requests = instance.parameters.take_requests(ParamSet::ALL);
        if requests.meets(LINK) {
            instance.link_changed.store(CHANGES.fetch_add(1, Relaxed) + 1);
        }
        recentres |= requests.contains(Param::Recentre);
    }
    let listening = instances.iter().filter(|instance| is_on(&instance.parameters));
    let deciding = listening.max_by_key(|instance| instance.link_changed.load());
    tracking::connect(deciding.map(|instance| link_of(&instance.parameters)));
    if recentres {
        tracking::recentre();
    }
}
