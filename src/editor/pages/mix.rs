//! The first page, with what a mixer needs in the first minute, and the page of the room's details.

use egui::Ui;

use super::links;
use crate::editor::model::requests::Control;
use crate::editor::model::{Model, linking};
use crate::editor::widgets::{controls, knobs, layout, lists};
use crate::link::Link;
use crate::params::Param::*;

const SIZE: Control = Control {
    param: RoomDepth,
    name: "Size",
    help: "The room's depth, with its width and height in proportion.",
    followers: &[RoomWidth, RoomHeight],
};
const AMOUNT: Control = Control {
    param: Reverb,
    name: "Amount",
    help: "This track's reverberation and reflections together.",
    followers: &[Reflections],
};

pub fn show(ui: &mut Ui, model: &mut Model) {
    let [switch, linking] = layout::halves(ui);
    controls::switch(ui, model, switch, Room);
    links::switch(ui, model, linking, Link::Room);
    if lists::choice(ui, model, RoomType) && model.edits.settings().has_room_type() {
        linking::take_room_type(model);
    }
    knobs::rows(ui, model, &[AMOUNT, SIZE, Decay.into()]);
    layout::heading(ui, "TONE");
    knobs::rows(ui, model, &[Clarity, Colour, Rolloff]);
    links::rooms(ui, model);
}

pub fn show_room(ui: &mut Ui, model: &mut Model) {
    controls::switches(ui, model, &[Room, Natural]);
    let tone = [Reflections, Reverb, PreDelay, LowCut, HighCut, BassDecay];
    let shape = [RoomWidth, RoomDepth, RoomHeight, ListenerX, ListenerY, ListenerZ, Absorption];
    knobs::rows(ui, model, &[&tone[..], &shape].concat());
    links::strays(ui, model, Link::Room);
}
