//! Joins the instances to the one socket, and keeps the socket's settings alike in all of them.
//!
//! Only active instances have a say: a host may hold others for a track that is switched off, a project in
//! the background or a scan.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::instance::tracker::{INVERTS, is_on, link_of};
use crate::instance::{Instance, Stored};
use crate::params::{Param, ParamSet};
use crate::sync::lock;
use crate::tracking;

const SHARED: [Param; 5] = [Param::TrackerPort, Param::TrackerNetwork, INVERTS[0], INVERTS[1], INVERTS[2]];
/// A host sends each edit back, and one that comes late must not pass for the user's.
const LATEST_ECHO: Duration = Duration::from_millis(300);

/// A value that one instance has been given from another.
struct Given {
    to: usize,
    param: Param,
    value: Stored,
    when: Instant,
}

static RECENTLY_GIVEN: Mutex<Vec<Given>> = Mutex::new(Vec::new());

fn address(instance: &Arc<Instance>) -> usize {
    Arc::as_ptr(instance).addr()
}

pub fn serve(instances: &[Arc<Instance>]) {
    let mut given = lock(&RECENTLY_GIVEN);
    given.retain(|given| given.when.elapsed() < LATEST_ECHO);
    let active: Vec<(&Arc<Instance>, ParamSet)> = instances
        .iter()
        .filter(|instance| instance.is_active.load())
        .map(|instance| (instance, instance.parameters.take_requests(ParamSet::ALL)))
        .collect();
    for param in SHARED {
        let Some((value, is_new)) = agreed(param, &active, &given) else { continue };
        // An instance that is still being set up keeps what it was given, and has its say once it is active.
        let listens = |instance: &&Arc<Instance>| {
            instance.is_active.load() || (is_new && !instance.parameters.requests().contains(param))
        };
        for instance in
            instances.iter().filter(listens).filter(|other| other.parameters.stored(param) != value)
        {
            instance.adopt(param, value);
            given.push(Given { to: address(instance), param, value, when: Instant::now() });
        }
    }
    let listening = active.iter().find(|(instance, _)| is_on(&instance.parameters));
    tracking::connect(listening.map(|(instance, _)| link_of(&instance.parameters)));
    if active.iter().any(|(_, requests)| requests.contains(Param::Recentre)) {
        tracking::recentre();
    }
}

/// The value for all, and whether the user has just set it.
fn agreed(param: Param, active: &[(&Arc<Instance>, ParamSet)], given: &[Given]) -> Option<(Stored, bool)> {
    let value = |instance: &Instance| instance.parameters.stored(param);
    let given = || given.iter().filter(|given| given.param == param);
    let is_echo = |instance: &Arc<Instance>| {
        given().any(|given| (given.to, given.value) == (address(instance), value(instance)))
    };
    if let Some((instance, _)) =
        active.iter().rfind(|(instance, requests)| requests.contains(param) && !is_echo(instance))
    {
        return Some((value(instance), true));
    }
    if active.iter().any(|(_, requests)| requests.contains(param)) {
        return given().next_back().map(|given| (given.value, false));
    }
    // Instances differ when one is new or has loaded state. What somebody once set outranks a default.
    let rank = |instance: &Instance| {
        let is_set = value(instance).value(param) != param.default_value();
        (is_set, is_on(&instance.parameters), instance.parameters.restored())
    };
    active
        .iter()
        .map(|(instance, _)| instance)
        .max_by_key(|instance| rank(instance))
        .map(|instance| (value(instance), false))
}
