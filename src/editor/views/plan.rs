//! The ground of the view from above that is true to scale, with walls and a listener that can be dragged.

use egui::{Align2, Pos2, Rect, Response, Ui, Vec2, pos2, vec2};

use super::map::{Map, Scale};
use crate::editor::model::Model;
use crate::editor::widgets::{buttons, theme};
use crate::params::{Param, Settings};
use crate::room::Shape;

/// Across and along: the room's size, and the listener's place in it.
const AXES: [[Param; 2]; 2] = [[Param::RoomWidth, Param::ListenerX], [Param::RoomDepth, Param::ListenerY]];
/// From metres to the right and ahead to the screen, where y runs down.
const FLIP: Vec2 = vec2(1.0, -1.0);
const ZOOM_STEP: f32 = 1.3;
const WALL_GRAB: f32 = 7.0;
const LISTENER_GRAB: f32 = 14.0;

#[derive(Clone, Copy)]
pub enum Part {
    Wall {
        axis: usize,
        side: usize,
    },
    /// With the room's back left corner, which stays where it is on the screen.
    Listener {
        corner: Pos2,
    },
}

#[derive(Default)]
pub struct Plan {
    /// Steps in from the scale that fits.
    zoom: f32,
    /// The frame before. It stays while something is dragged, so that the ground does not move under the hand.
    shown: Option<Map>,
}

/// The back left and the front right corner, in metres from the listener.
fn corners_m(settings: &Settings) -> [Vec2; 2] {
    let [across, along, _] = Shape::new(|param| settings.get(param).into()).0;
    [0, 1].map(|side| vec2(across[side] as f32, along[side] as f32))
}

fn points_per_m(map: Map) -> f32 {
    if let Scale::Plan { points_per_m, .. } = map.scale { points_per_m } else { 1.0 }
}

fn walls(map: Map, settings: &Settings) -> [Pos2; 2] {
    corners_m(settings).map(|corner| map.centre + corner * FLIP * points_per_m(map))
}

impl Plan {
    pub fn map(&mut self, model: &Model, settings: &Settings, rect: Rect, is_dragging: bool) -> Map {
        if let Some(map) = self.shown.filter(|_| is_dragging) {
            return map;
        }
        let [low, high] = if settings.is_on(Param::Room) {
            corners_m(settings)
        } else {
            let furthest =
                model.members.iter().map(|member| member.anchor.distance_m as f32).fold(1.5, f32::max);
            [-1.0, 1.0].map(|side| Vec2::splat(side * (1.15 * furthest).log2().ceil().exp2()))
        };
        let fit = ((rect.size() - vec2(70.0, 110.0)).max(Vec2::splat(20.0)) / (high - low)).min_elem();
        let scale = fit * ZOOM_STEP.powf(self.zoom);
        // Zooming in closes on the listener.
        let middle_m = (low + high) / 2.0 * ZOOM_STEP.powf(-2.0 * self.zoom.max(0.0));
        // A source that waits at the edge stays clear of the buttons above and below.
        let bounds = rect.shrink2(vec2(13.0, 44.0).min(rect.size().abs() / 4.0));
        let plan = Scale::Plan { points_per_m: scale, bounds };
        *self.shown.insert(Map { centre: rect.center() - middle_m * FLIP * scale, scale: plan })
    }

    /// The buttons, and the wheel where it is not on the source.
    pub fn zoom(&mut self, ui: &mut Ui, model: &mut Model, view: &Response) {
        let before = self.zoom;
        self.zoom += buttons::wheel(ui, view);
        for (index, (label, step)) in [("Out", -1.0), ("Fit", -before), ("In", 1.0)].into_iter().enumerate() {
            let corner = view.rect.left_top() + vec2(124.0 + 42.0 * index as f32, 6.0);
            let button = buttons::at(ui, Rect::from_min_size(corner, vec2(38.0, 22.0)), label);
            model.explain(&button, || "Zooms the plan, as the wheel does.".into());
            self.zoom += if button.clicked() { step } else { 0.0 };
        }
        self.zoom = self.zoom.clamp(-14.0, 14.0);
        if self.zoom != before {
            ui.ctx().request_repaint();
        }
    }

    /// Moves a part of the room to a point.
    pub fn drag(&mut self, model: &mut Model, part: Part, point: Pos2) {
        let (Some(map), settings) = (&mut self.shown, model.edits.settings()) else { return };
        let (scale, mut corners) = (points_per_m(*map), corners_m(&settings));
        match part {
            Part::Wall { axis, side } => {
                let [size, place] = AXES[axis];
                corners[side][axis] = ((point - map.centre) * FLIP / scale)[axis];
                // The far wall and the listener stay where they are, as far as the ranges allow.
                let far_m = corners[1 - side][axis].abs();
                let size_m =
                    size.constrain((corners[1][axis] - corners[0][axis]).clamp(far_m / 0.95, far_m / 0.05));
                let share = if side == 1 { far_m / size_m } else { 1.0 - far_m / size_m };
                model.edits.drag(&[(size, size_m), (place, 100.0 * share)]);
            }
            Part::Listener { corner } => {
                let size = (corners[1] - corners[0]) * FLIP * scale;
                let places = [0, 1].map(|axis| {
                    (AXES[axis][1], AXES[axis][1].constrain(100.0 * (point - corner)[axis] / size[axis]))
                });
                map.centre = corner + size * vec2(places[0].1, places[1].1) / 100.0;
                model.edits.drag(&places);
            }
        }
    }
}

/// The part of the room at a point, and its handle.
pub fn part_at(map: Map, settings: &Settings, point: Pos2) -> Option<(Part, Pos2)> {
    let corners = walls(map, settings);
    if !settings.is_on(Param::Room)
        || !Rect::from_two_pos(corners[0], corners[1]).expand(WALL_GRAB).contains(point)
    {
        return None;
    }
    if point.distance(map.centre) < LISTENER_GRAB.max(head_radius(map)) {
        return Some((Part::Listener { corner: corners[0] }, map.centre));
    }
    let mut all = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
    let (axis, side) = all.find(|&(axis, side)| (point[axis] - corners[side][axis]).abs() < WALL_GRAB)?;
    Some((Part::Wall { axis, side }, corners[side]))
}

/// Half the head's length, or the least that can be seen.
pub fn head_radius(map: Map) -> f32 {
    (0.11 * points_per_m(map)).max(7.0)
}

pub fn paint(ui: &Ui, map: Map, settings: &Settings, view: &Response) {
    let (rect, scale) = (view.rect.shrink(4.0), points_per_m(map));
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, theme::ROUNDING, theme::BACKGROUND);
    let step_m = [0.1, 0.5, 1.0, 5.0, 10.0].into_iter().find(|step| step * scale > 13.0).unwrap_or(50.0);
    let lines = |from: f32, to: f32, centre: f32| {
        let steps = |edge: f32| ((edge - centre) / (step_m * scale)) as i32;
        (steps(from)..=steps(to)).map(move |step| centre + step as f32 * step_m * scale)
    };
    lines(rect.left(), rect.right(), map.centre.x)
        .for_each(|x| _ = painter.vline(x, rect.y_range(), (1.0, theme::PANEL)));
    lines(rect.top(), rect.bottom(), map.centre.y)
        .for_each(|y| _ = painter.hline(rect.x_range(), y, (1.0, theme::PANEL)));
    let legend = pos2(rect.center().x, rect.bottom() - 5.0);
    painter.text(
        legend,
        Align2::CENTER_BOTTOM,
        format!("Squares of {step_m} m"),
        theme::small(),
        theme::DIMMED,
    );
    if !settings.is_on(Param::Room) {
        return;
    }
    let corners = walls(map, settings);
    let room = Rect::from_two_pos(corners[0], corners[1]);
    painter.rect(
        room,
        0.0,
        theme::ROOM.gamma_multiply(0.05),
        (2.5, theme::ROOM.gamma_multiply(0.7)),
        egui::StrokeKind::Middle,
    );
    match view.hover_pos().and_then(|pointer| part_at(map, settings, pointer)) {
        Some((Part::Wall { axis: 0, .. }, at)) => _ = painter.vline(at.x, room.y_range(), (4.0, theme::ROOM)),
        Some((Part::Wall { .. }, at)) => _ = painter.hline(room.x_range(), at.y, (4.0, theme::ROOM)),
        Some((_, at)) => _ = painter.circle_stroke(at, head_radius(map) + 8.0, (1.5, theme::ROOM)),
        None => {}
    }
}
