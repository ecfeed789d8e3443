//! One room and one listener for many tracks.
//!
//! A link holds nothing itself. Each member has the link's name and all its own values, and an edit is made in
//! every member. So a bounce needs no other instance, and a link is whatever most of its members say.

mod property;

use std::sync::Arc;

pub use property::{Property, Way};

use crate::instance::Instance;
use crate::layout::Layout;
use crate::params::{Param, Scope};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Room,
    Listener,
}

impl Link {
    pub const ALL: [Self; 2] = [Self::Room, Self::Listener];

    pub fn of(property: &Property) -> Option<Self> {
        match property {
            Property::Value(param, _) if param.scope() == Scope::Room => Some(Self::Room),
            Property::Value(param, _) if param.is_of_the_head() => Some(Self::Listener),
            Property::Value(Param::Tracking | Param::Headphones, _)
            | Property::Head(_)
            | Property::HeadFile(_)
            | Property::Headphones(_) => Some(Self::Listener),
            _ => None,
        }
    }

    pub fn name_in(self, instance: &Instance) -> Option<String> {
        match self {
            Self::Room => instance.ties().room,
            // The monitor bus has the Headphone EQ for all, which tracks must not have again.
            Self::Listener => {
                instance.ties().listener.filter(|_| instance.routing().input != Layout::BINAURAL)
            }
        }
    }

    pub fn membership(self, name: Option<String>) -> Property {
        match self {
            Self::Room => Property::LinkedRoom(name),
            Self::Listener => Property::LinkedListener(name),
        }
    }

    /// Only active instances count: a host may hold others for a project in the background.
    pub fn members(self, name: &str) -> Vec<Arc<Instance>> {
        let is_member =
            |other: &Arc<Instance>| other.is_active.load() && self.name_in(other).as_deref() == Some(name);
        Instance::all().into_iter().filter(is_member).collect()
    }

    /// The other members of an instance's link.
    pub fn peers(self, instance: &Arc<Instance>) -> Vec<Arc<Instance>> {
        let mut members = self.name_in(instance).map_or(Vec::new(), |name| self.members(&name));
        members.retain(|member| !Arc::ptr_eq(member, instance));
        members
    }

    /// The names that are in use, oldest first.
    pub fn names(self) -> Vec<String> {
        let mut names = Vec::new();
        for instance in Instance::all().iter().filter(|instance| instance.is_active.load()) {
            names.extend(self.name_in(instance).filter(|name| !names.contains(name)));
        }
        names
    }

    /// All that it shares, as it is in an instance now. Files come before the switches that play them.
    pub fn properties_in(self, instance: &Instance) -> Vec<Property> {
        let values = Param::ALL.iter().map(|&param| Property::value(param, 0.0));
        let all = [Property::Head(None), Property::Headphones(None)].into_iter().chain(values);
        all.filter(|property| Self::of(property) == Some(self))
            .map(|property| property.present_in(instance))
            .collect()
    }

    /// What most members were last set to, whatever their lanes have done since.
    pub fn properties(self, name: &str) -> Option<Vec<Property>> {
        let intended = |member: &Arc<Instance>| -> Vec<Property> {
            let unmoved = |property: Property| match property {
                Property::Value(param, _) => Property::Value(param, member.parameters.intended(param)),
                other => other,
            };
            self.properties_in(member).into_iter().map(unmoved).collect()
        };
        let all: Vec<Vec<Property>> = self.members(name).iter().map(intended).collect();
        all.iter().rev().max_by_key(|one| all.iter().filter(|other| sound_alike(one, other)).count()).cloned()
    }

    /// The members that a lane, a host's preset or the host's own controls have taken elsewhere.
    pub fn strays(self, name: &str) -> Vec<Arc<Instance>> {
        let (shared, mut members) = (self.properties(name).unwrap_or_default(), self.members(name));
        members.retain(|member| !sound_alike(&shared, &self.properties_in(member)));
        members
    }
}

fn sound_alike(one: &[Property], other: &[Property]) -> bool {
    one.iter().zip(other).all(|(one, other)| one.sounds_like(other))
}

/// An instance, and all that a change to it reaches through a link.
pub fn reach(instance: &Arc<Instance>, property: &Property) -> Vec<(Arc<Instance>, Way)> {
    let peers = Link::of(property).map_or(Vec::new(), |link| link.peers(instance));
    [(instance.clone(), Way::Edited)]
        .into_iter()
        .chain(peers.into_iter().map(|peer| (peer, Way::Linked)))
        .collect()
}

/// A new instance that has joined the largest room and the listener. A project's state replaces all of that.
pub fn new_instance() -> Arc<Instance> {
    let instance = Instance::for_host();
    for link in Link::ALL {
        let Some(name) = link.names().into_iter().rev().max_by_key(|name| link.members(name).len()) else {
            continue;
        };
        let mut properties = link.properties(&name).unwrap_or_default();
        if link == Link::Room && link.members(&name).iter().any(|member| member.shown(Param::Room) != 0.0) {
            properties.push(Property::value(Param::Room, 1.0));
        }
        properties.push(link.membership(Some(name)));
        for property in properties.iter().filter(|property| property.present_in(&instance) != **property) {
            property.set_in(&instance, Way::Linked);
        }
        Way::Linked.tell_host(&instance);
    }
    instance
}
