//! Opens the ports that the instances listen on, and keeps the tracker's settings alike in all of them.
//!
//! Only active instances have a say: a host may hold others for a track that is switched off, a project in
//! the background or a scan.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crate::instance::tracker::{SHARED, is_on, link_of, port_of};
use crate::instance::{Instance, Stored};
use crate::params::{Param, ParamSet};
use crate::sync::lock;
use crate::udp::{self, Packet, Port};
use crate::{remote, tracking};

const RECENTRE: ParamSet = ParamSet::of(&[Param::Recentre]);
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

/// A burst of changes in a large project leaves no memory behind.
fn forget_old(given: &mut Vec<Given>) {
    if !given.is_empty() {
        let alive: Vec<usize> = Instance::all().iter().map(address).collect();
        given.retain(|given| given.when.elapsed() < LATEST_ECHO && alive.contains(&given.to));
        given.shrink_to_fit();
    }
}

static ROUND: AtomicU64 = AtomicU64::new(0);
/// The instance that the socket was last open for. While it lives, the front stays where it was recentred.
static LISTENER: Mutex<Weak<Instance>> = Mutex::new(Weak::new());

fn deliver(port: u16, packet: Option<Packet>) {
    let is_for_objects = packet.as_ref().is_some_and(|packet| remote::receive(port, packet));
    tracking::receive(port, packet.map(|packet| packet.bytes), is_for_objects);
}

pub fn serve(instances: &[Arc<Instance>]) {
    let mut given = lock(&RECENTLY_GIVEN);
    forget_old(&mut given);
    let round = ROUND.fetch_add(1, Relaxed) + 1;
    let active: Vec<&Arc<Instance>> = instances.iter().filter(|instance| instance.is_active.load()).collect();
    for (index, param) in SHARED.into_iter().enumerate() {
        let value = |instance: &Instance| instance.parameters.stored(param);
        for instance in instances {
            if !instance.parameters.take_requests(ParamSet::of(&[param])).is_empty() {
                let is_echo = |given: &Given| {
                    (given.to, given.param, given.value) == (address(instance), param, value(instance))
                };
                instance.tracker_choices[index].store(if given.iter().any(is_echo) { 0 } else { round });
            }
        }
        // A project from before these were shared may hold several values. What somebody once set outranks a default.
        let rank = |instance: &Instance| {
            let is_set = value(instance).value(param) != param.default_value();
            (
                instance.tracker_choices[index].load(),
                is_set,
                is_on(&instance.parameters),
                instance.parameters.restored(),
            )
        };
        let Some(leader) = active.iter().max_by_key(|instance| rank(instance)) else { continue };
        let (agreed, chosen) = (value(leader), leader.tracker_choices[index].load());
        // An inactive instance keeps a newer choice, and has its say once it is active.
        let listens = |instance: &&Arc<Instance>| {
            instance.is_active.load() || instance.tracker_choices[index].load() < chosen
        };
        for instance in instances.iter().filter(listens) {
            instance.tracker_choices[index].store(chosen);
            if value(instance) != agreed && !instance.parameters.requests().contains(param) {
                instance.adopt(param, agreed);
                given.push(Given { to: address(instance), param, value: agreed, when: Instant::now() });
            }
        }
    }
    let (listening, mut listener) =
        (active.iter().find(|instance| is_on(&instance.parameters)), lock(&LISTENER));
    tracking::connect(listening.map(|instance| link_of(&instance.parameters)), listener.strong_count() > 0);
    let objects = active.iter().filter(|instance| instance.parameters.value(Param::OscObject) != 0.0);
    let ports = objects.map(|instance| port_of(&instance.parameters, Param::OscPort));
    udp::keep_open(
        &ports.chain(listening.map(|instance| link_of(&instance.parameters).port)).collect::<Vec<Port>>(),
        deliver,
    );
    listening.inspect(|instance| *listener = Arc::downgrade(instance));
    let presses = active.iter().filter(|instance| !instance.parameters.take_requests(RECENTRE).is_empty());
    if presses.count() > 0 {
        tracking::recentre();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_given_to_removed_tracks_takes_no_memory() {
        let given = |_| Given { to: 0, param: Param::TrackerPort, value: Stored(0.5), when: Instant::now() };
        let mut burst: Vec<Given> = (0..2000).map(given).collect();
        forget_old(&mut burst);
        assert_eq!(burst.capacity(), 0);
    }
}
