//! Taking hold of things in a view, and steering a source. Nothing moves unless the press was on it.

use std::sync::Arc;

use egui::{Pos2, Response, Ui};

use super::dots::Dots;
use crate::editor::model::{Model, members};
use crate::editor::widgets::{buttons, speech};
use crate::instance::Instance;
use crate::motion::Position;
use crate::params::Param;

/// The chosen source is drawn over any dot this near, so it is the one that a hand means.
const DISC_RADIUS: f32 = 11.0;

#[derive(Clone)]
struct Held<Thing> {
    thing: Thing,
    instance: Arc<Instance>,
    at: Pos2,
    pointer: Pos2,
}

/// Follows a drag, finely with Shift.
#[derive(Clone)]
pub struct Grip<Thing> {
    held: Option<Held<Thing>>,
}

impl<Thing> Default for Grip<Thing> {
    fn default() -> Self {
        Self { held: None }
    }
}

impl<Thing: Copy> Grip<Thing> {
    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// What is being dragged, and where to. `find` says what lies at a press, and where its handle is.
    pub fn follow(
        &mut self,
        ui: &Ui,
        model: &mut Model,
        response: &Response,
        find: impl FnOnce(&mut Model, Pos2) -> Option<(Thing, Pos2)>,
    ) -> Option<(Thing, Pos2)> {
        let pointer = response.interact_pointer_pos().filter(|_| buttons::is_dragged(response));
        if let Some(press) =
            ui.input(|input| input.pointer.press_origin()).or(pointer).filter(|_| response.drag_started())
        {
            let found = find(model, press);
            self.held =
                found.map(|(thing, at)| Held { thing, instance: model.instance.clone(), at, pointer: press });
        }
        // The drag of a track that is removed must not carry on with another.
        self.held.take_if(|held| pointer.is_none() || !Arc::ptr_eq(&held.instance, &model.instance));
        let (held, pointer) = self.held.as_mut().zip(pointer)?;
        held.at += (pointer - std::mem::replace(&mut held.pointer, pointer)) * buttons::fineness(ui);
        Some((held.thing, held.at))
    }
}

/// The handle of the source at a point: the chosen one's, which has a `reach`, or else that of another track,
/// which is then chosen.
pub fn take_source(
    model: &mut Model,
    point: Pos2,
    (handle, reach): (Pos2, f32),
    dots: &Dots,
    project: impl Fn(Position) -> Pos2,
) -> Option<Pos2> {
    let other = dots.at(point).filter(|_| handle.distance(point) > DISC_RADIUS);
    let Some((member, aside)) = other.map(|index| (&model.members[index], dots.aside(index))) else {
        return (handle.distance(point) < reach).then_some(handle);
    };
    let handle = project(member.anchor) + aside;
    model.take_hold_of(member.instance.clone());
    Some(handle)
}

/// Clicks, the keys and the wheel, which do the same in both views.
pub fn steer(
    ui: &Ui,
    model: &mut Model,
    view: &Response,
    (handle, reach): (Pos2, f32),
    dots: &Dots,
    resets: &[Param],
) {
    let fineness = buttons::fineness(ui);
    let arrows = buttons::arrows(ui, view) * 5.0 * fineness;
    for (param, step) in [(Param::Azimuth, arrows.x), (Param::Elevation, arrows.y)] {
        if step != 0.0 {
            model.edits.nudge(&[(param, model.edits.value(param) + step)]);
        }
    }
    let is_on_source = view.hover_pos().is_some_and(|pointer| pointer.distance(handle) < reach);
    let is_turning =
        ui.data(|data| data.get_temp::<Pos2>(view.id)).is_some_and(|last| Some(last) == view.hover_pos());
    // The source moves away from under a turning wheel, which keeps hold of it until the pointer moves.
    let turns = if is_on_source || is_turning { buttons::take_wheel(ui, view) } else { 0.0 };
    if let Some(pointer) = view.hover_pos().filter(|_| turns != 0.0) {
        ui.data_mut(|data| data.insert_temp(view.id, pointer));
    }
    let notches = (turns + buttons::pages(ui, view)) * fineness;
    if notches != 0.0 {
        model.edits.nudge(&[(Param::Distance, model.edits.value(Param::Distance) * 1.1f32.powf(notches))]);
    }
    if buttons::asks_for_reset(ui, view) && (is_on_source || !view.double_clicked()) {
        model.edits.reset(resets);
    }
    if let Some(pointer) = view.interact_pointer_pos().filter(|_| view.clicked()) {
        let other = dots.at(pointer).filter(|_| handle.distance(pointer) > DISC_RADIUS);
        let track = other.map_or(&model.instance, |index| &model.members[index].instance).clone();
        match (ui.input(|input| input.modifiers.shift), other.is_some() || is_on_source) {
            (true, true) => model.toggle(track),
            (true, false) => {}
            (false, _) => model.select(track),
        }
    }
    let keys = "Arrow keys move it, Page Up and Down or the wheel on it set its distance, Home resets.";
    model.explain(view, || format!("Drag a source; Shift-click or a lasso selects several. {keys}"));
    speech::describe(view, || {
        model.member(&model.instance).map(|member| members::readout(member.anchor)).unwrap_or_default()
    });
}
