//! Joining and leaving the links between tracks.

use std::sync::Arc;

use super::state::Model;
use crate::instance::Instance;
use crate::link::{Link, Property};
use crate::params::Param;

const FIRST_ROOM: &str = "Main room";
const LISTENER: &str = "Listener";

fn tracks(model: &Model) -> Vec<Arc<Instance>> {
    model.members.iter().map(|member| member.instance.clone()).collect()
}

/// A name that no link of this kind has.
pub fn fresh_name(link: Link) -> String {
    let (taken, first) = (link.names(), if link == Link::Room { FIRST_ROOM } else { LISTENER });
    let mut names = [first.to_string()].into_iter().chain((2..).map(|number| format!("Room {number}")));
    names.find(|name| !taken.contains(name)).unwrap_or_default()
}

/// Tracks take the link's values. A new link takes those of the chosen track.
pub fn join(model: &mut Model, link: Link, tracks: &[Arc<Instance>], name: Option<&str>) {
    let shared =
        name.map(|name| link.properties(name).unwrap_or_else(|| link.properties_in(&model.instance)));
    for track in tracks {
        for property in
            shared.iter().flatten().filter(|property| !property.sounds_like(&property.present_in(track)))
        {
            model.edits.change_in(track, property.clone());
        }
        model.edits.change_in(track, link.membership(name.map(String::from)));
    }
}

pub fn is_in_use(model: &Model, link: Link) -> bool {
    model.members.iter().any(|member| link.name_in(&member.instance).is_some())
}

/// The one switch: all tracks join, or all leave and keep their values.
pub fn link_all(model: &mut Model, link: Link, is_on: bool) {
    join(model, link, &tracks(model), is_on.then(|| fresh_name(link)).as_deref());
    if link == Link::Room && is_on {
        switch_on_if_unheard(model, model.instance.clone());
    }
}

/// A room that none of the other linked tracks has on would not be heard. Else each keeps its switch.
fn switch_on_if_unheard(model: &mut Model, chosen: Arc<Instance>) {
    let peers = Link::Room.peers(&chosen);
    if peers.iter().all(|peer| peer.shown(Param::Room) == 0.0) {
        for track in peers.iter().chain([&chosen]) {
            model.edits.change_in(track, Property::value(Param::Room, 1.0));
        }
    }
}

/// After a room type has been chosen. It brings its own level, in place of the last type's.
pub fn take_room_type(model: &mut Model) {
    let chosen = model.instance.clone();
    for track in Link::Room.peers(&chosen).iter().chain([&chosen]) {
        let (reverb_db, left_db) = (track.shown(Param::Reverb), track.ties().reverb_of_type_db);
        if left_db != 0.0 && reverb_db > Param::Reverb.limits().0 {
            model.edits.change_in(track, Property::value(Param::Reverb, reverb_db - left_db));
        }
        model.edits.change_in(track, Property::ReverbOfType(0.0));
    }
    switch_on_if_unheard(model, chosen);
}

pub fn rename_room(model: &mut Model, old: &str, new: &str) {
    if new != old && Link::Room.names().iter().any(|name| name == new) {
        return model.instance.notify(format!("The room was not renamed: there is a \"{new}\" already."));
    }
    for track in Link::Room.members(old) {
        model.edits.change_in(&track, Property::LinkedRoom(Some(new.into())));
    }
}
