//! The controls of the links, for the pages of the room and of the listener.

use egui::{Rect, Ui, vec2};

use crate::editor::model::{Model, linking};
use crate::editor::widgets::lists::List;
use crate::editor::widgets::{buttons, controls, layout, naming, theme};
use crate::link::Link;

const MOST_NAMED: usize = 4;

pub fn switch(ui: &mut Ui, model: &mut Model, rect: Rect, link: Link) {
    let texts = match link {
        Link::Room => [
            "Link room",
            "On, all tracks share this room and new ones join; each keeps its Room switch and Amount. Off unlinks them all.",
        ],
        Link::Listener => [
            "Link listener",
            "All tracks share this head, its sizes, Headphone EQ and Head Tracking, and new ones join.",
        ],
    };
    if let Some(is_on) = controls::option(ui, model, rect, texts, linking::is_in_use(model, link)) {
        linking::link_all(model, link, is_on);
    }
}

/// Which of the rooms the selected tracks are in.
pub fn rooms(ui: &mut Ui, model: &mut Model) {
    let (names, present) = (Link::Room.names(), Link::Room.name_in(&model.instance));
    if names.is_empty() {
        return;
    }
    let is_alone = present.is_some() && Link::Room.peers(&model.instance).is_empty();
    let options: Vec<&str> = ["Not linked"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .chain((!is_alone).then_some("New room"))
        .collect();
    let chosen = names.iter().position(|name| Some(name) == present.as_ref()).map_or(0, |place| place + 1);
    let help = "Leave the link, or join another room, as for a second scene. It acts on all selected tracks.";
    if let Some(place) = (List { name: "This track's room", help, options: &options, chosen }).show(ui, model)
    {
        let name = place
            .checked_sub(1)
            .map(|place| names.get(place).cloned().unwrap_or_else(|| linking::fresh_name(Link::Room)));
        let selection = model.edits.selection().to_vec();
        linking::join(model, Link::Room, &selection, name.as_deref());
    }
    strays(ui, model, Link::Room);
    if let Some(old) = present {
        let [place, _] = layout::halves(ui);
        if let Some(new) = naming::show(ui, place.shrink2(vec2(4.0, 0.0)), "Rename room…", &old) {
            linking::rename_room(model, &old, &new);
        }
    }
}

pub fn listener(ui: &mut Ui, model: &mut Model) {
    let [all, own] = layout::halves(ui);
    switch(ui, model, all, Link::Listener);
    if let Some(name) = Link::Listener.names().pop() {
        let texts = ["This track too", "Off leaves the selected tracks out of the listener's link."];
        if let Some(is_on) =
            controls::option(ui, model, own, texts, Link::Listener.name_in(&model.instance).is_some())
        {
            let selection = model.edits.selection().to_vec();
            linking::join(model, Link::Listener, &selection, is_on.then_some(&name));
        }
    }
    strays(ui, model, Link::Listener);
}

/// Names the tracks that do not sound as their link does.
pub fn strays(ui: &mut Ui, model: &mut Model, link: Link) {
    let Some(name) = link.name_in(&model.instance) else { return };
    let strays = link.strays(&name);
    let names: Vec<&str> =
        strays.iter().filter_map(|stray| Some(model.member(stray)?.name.as_str())).collect();
    let tracks = match names.split_at_checked(MOST_NAMED) {
        _ if names.is_empty() => return,
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    };
    layout::paragraph_in(
        ui,
        &format!("A lane, or a change in the host, overrides the link on {tracks}."),
        theme::ACCENT,
    );
    let place = layout::halves(ui)[0].shrink2(vec2(4.0, 0.0));
    if buttons::explained(
        ui,
        model,
        place,
        "Bring back",
        "Gives them the link's values. A lane that plays takes over again.",
    ) {
        linking::join(model, link, &strays, Some(&name));
    }
}
