//! Taking hold of things in a view. Nothing moves unless the press was on it.

use std::sync::Arc;

use egui::{Pos2, Response, Ui};

use super::{Desk, buttons};
use crate::instance::Instance;
use crate::motion::Position;

pub const GRAB_RADIUS: f32 = 16.0;
/// The chosen source is drawn over any dot this near, so it is the one that a hand means.
const DISC_RADIUS: f32 = 11.0;
const DOT_GRAB_RADIUS: f32 = 10.0;

struct Held<Thing> {
    thing: Thing,
    instance: Arc<Instance>,
    at: Pos2,
    pointer: Pos2,
}

/// Follows a drag, finely with Shift.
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
        desk: &mut Desk,
        response: &Response,
        find: impl FnOnce(&mut Desk, Pos2) -> Option<(Thing, Pos2)>,
    ) -> Option<(Thing, Pos2)> {
        let pointer = response.interact_pointer_pos().filter(|_| buttons::is_dragged(response));
        if let Some(press) =
            ui.input(|input| input.pointer.press_origin()).or(pointer).filter(|_| response.drag_started())
        {
            let found = find(desk, press);
            self.held =
                found.map(|(thing, at)| Held { thing, instance: desk.instance.clone(), at, pointer: press });
        }
        // The drag of a track that is removed must not carry on with another.
        self.held.take_if(|held| pointer.is_none() || !Arc::ptr_eq(&held.instance, &desk.instance));
        let (held, pointer) = self.held.as_mut().zip(pointer)?;
        held.at += (pointer - std::mem::replace(&mut held.pointer, pointer)) * buttons::fineness(ui);
        Some((held.thing, held.at))
    }
}

/// The other track whose dot is nearest to a point, if any is near.
pub fn track_at(desk: &Desk, point: Pos2, project: impl Fn(Position) -> Pos2) -> Option<usize> {
    let others =
        desk.members.iter().enumerate().filter(|(_, member)| !Arc::ptr_eq(&member.instance, &desk.instance));
    let distances = others.map(|(index, member)| (index, project(member.position).distance(point)));
    distances
        .filter(|found| found.1 < DOT_GRAB_RADIUS)
        .min_by(|one, other| one.1.total_cmp(&other.1))
        .map(|found| found.0)
}

/// The handle of the source at a point: the chosen one's, or else that of another track, which is then chosen.
pub fn take_source(
    desk: &mut Desk,
    point: Pos2,
    handle: Pos2,
    project: impl Fn(Position) -> Pos2,
) -> Option<Pos2> {
    let other = track_at(desk, point, &project).map(|index| &desk.members[index]);
    let other_distance = other.map_or(f32::MAX, |other| project(other.position).distance(point));
    // Of two that lie on each other, the chosen one is on top.
    if handle.distance(point) < (other_distance + 4.0).clamp(DISC_RADIUS, GRAB_RADIUS) {
        return Some(handle);
    }
    let (instance, handle) = other.map(|other| (other.instance.clone(), project(other.anchor)))?;
    desk.select(instance);
    Some(handle)
}
