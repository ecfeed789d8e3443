//! What both views show, and how they show and steer a source.

use std::sync::Arc;

use egui::{Align2, Color32, Pos2, Rect, Response, Shape, Ui, Vec2, vec2};

use super::grip::{self, GRAB_RADIUS};
use super::{Desk, buttons, meters, path_view, theme};
use crate::control::Sounding;
use crate::geometry::{Orientation, Vector};
use crate::motion::{Course, Position, SourcePath};
use crate::params::{Param, Settings};

const SOURCE_RADIUS: f32 = 9.0;
/// With more tracks, a name is shown only where it has room right under its dot.
const MOST_STACKED_NAMES: usize = 12;

pub struct Figure {
    pub settings: Settings,
    /// Where the parameters put the source.
    pub anchor: Position,
    pub sounding: Sounding,
    pub width_deg: f64,
    /// The level, from 0 to 1.
    glow: f32,
    pub own_path: Option<SourcePath>,
    pub curve: Vec<Position>,
}

impl Figure {
    pub fn new(desk: &Desk) -> Self {
        let settings = desk.edits.settings();
        let value = |param: Param| f64::from(settings.get(param));
        let direction = Vector::from_degrees(value(Param::Azimuth), value(Param::Elevation));
        let anchor = Position { direction, distance_m: value(Param::Distance) };
        let head = Orientation::from_degrees(value(Param::Yaw), value(Param::Pitch), value(Param::Roll));
        let (own_path, [left, right]) = (desk.instance.own_path(), desk.instance.display.levels());
        Self {
            curve: path_view::curve(&settings, own_path.as_ref()),
            own_path,
            anchor,
            sounding: desk.instance.display.sounding().unwrap_or(Sounding { position: anchor, head }),
            width_deg: if desk.instance.is_mono.load() { 0.0 } else { value(Param::Width) },
            glow: meters::share(left.max(right)),
            settings,
        }
    }

    pub fn course(&self) -> Course<'_> {
        Course::new(&self.settings, |param| self.settings.get(param).into(), self.own_path.as_ref())
    }

    /// The source where it sounds, and a ring where the parameters put it, if that is elsewhere.
    pub fn paint_source(&self, ui: &Ui, at: Pos2, anchor: Pos2) {
        let painter = ui.painter();
        if self.glow > 0.0 {
            let (mut halo, radius) = (egui::Mesh::default(), SOURCE_RADIUS + 8.0 + 34.0 * self.glow);
            halo.colored_vertex(at, theme::ACCENT.gamma_multiply(0.75 * self.glow));
            for step in 0..32 {
                let rim = at + radius * Vec2::angled(step as f32 * std::f32::consts::TAU / 32.0);
                halo.colored_vertex(rim, Color32::TRANSPARENT);
                halo.add_triangle(0, 1 + step, 1 + (step + 1) % 32);
            }
            painter.add(halo);
        }
        painter.circle_stroke(anchor, SOURCE_RADIUS + 3.5, (1.2, theme::ACCENT));
        painter.circle(at, SOURCE_RADIUS, theme::ACCENT, (1.5, theme::BACKGROUND));
    }

    /// Dims a view whose source is bypassed.
    pub fn paint_bypass(&self, ui: &Ui, rect: Rect) {
        if self.settings.is_on(Param::Bypass) {
            ui.painter().rect_filled(rect, theme::ROUNDING, theme::BACKGROUND.gamma_multiply(0.72));
            let at = rect.center() + vec2(0.0, 0.22 * rect.height());
            ui.painter().text(at, Align2::CENTER_CENTER, "Bypassed", theme::bold(17.0), theme::TEXT);
        }
    }
}

/// One chevron for each 30° begun, above a dot that is high and below one that is low.
pub fn paint_height(ui: &Ui, at: Pos2, position: Position, clearance: f32, colour: Color32) {
    let elevation_deg = position.direction.elevation_deg() as f32;
    let away = -elevation_deg.signum();
    for step in 0..((elevation_deg.abs() - 5.0) / 30.0).ceil() as usize {
        let tip = at + vec2(0.0, away * (clearance + 5.0 + 4.0 * step as f32));
        ui.painter().add(Shape::line(
            vec![tip + vec2(-4.0, -3.0 * away), tip, tip + vec2(4.0, -3.0 * away)],
            (1.4, colour),
        ));
    }
}

/// The other tracks. From above they have their heights and, where there is room, their names.
pub fn paint_others(
    ui: &Ui,
    desk: &Desk,
    view: &Response,
    project: impl Fn(Position) -> Pos2,
    is_from_above: bool,
) {
    let pointed_at = view.hover_pos().and_then(|pointer| grip::track_at(desk, pointer, &project));
    let dots: Vec<Pos2> = desk.members.iter().map(|member| project(member.position)).collect();
    let mut taken: Vec<Rect> =
        dots.iter().map(|&dot| Rect::from_center_size(dot, Vec2::splat(11.0))).collect();
    let others =
        desk.members.iter().zip(&dots).filter(|(member, _)| !Arc::ptr_eq(&member.instance, &desk.instance));
    for (member, &at) in others {
        ui.painter().circle(
            at,
            if is_from_above { 5.5 } else { 4.0 },
            member.colour,
            (1.0, theme::BACKGROUND),
        );
        if !is_from_above {
            continue;
        }
        paint_height(ui, at, member.position, 5.0, member.colour);
        let short: String = member.name.chars().take(14).collect();
        let name = ui.painter().layout_no_wrap(short, theme::small(), theme::MUTED);
        let away = if member.position.direction.z < -0.08 { -1.0 } else { 1.0 };
        let rows = if dots.len() > MOST_STACKED_NAMES { 1 } else { 3 };
        let mut places = (0..rows).map(|row| {
            Rect::from_center_size(at + vec2(0.0, away * (15.0 + 14.0 * row as f32)), name.size())
        });
        if let Some(place) = places.find(|place| {
            view.rect.contains_rect(*place) && taken.iter().all(|other| !other.intersects(place.shrink(1.0)))
        }) {
            ui.painter().galley(place.min, name, theme::MUTED);
            taken.push(place);
        }
    }
    if let Some(index) = pointed_at {
        ui.painter().circle_stroke(dots[index], 8.5, (1.5, theme::TEXT));
        theme::tag(ui, view.rect, dots[index] + vec2(0.0, -22.0), &desk.members[index].name);
    }
}

/// Clicks, the keys and the wheel, which do the same in both views.
pub fn steer(
    ui: &Ui,
    desk: &mut Desk,
    view: &Response,
    handle: Pos2,
    resets: &[Param],
    project: impl Fn(Position) -> Pos2,
) {
    let fineness = buttons::fineness(ui);
    let arrows = buttons::arrows(ui, view) * 5.0 * fineness;
    for (param, step) in [(Param::Azimuth, arrows.x), (Param::Elevation, arrows.y)] {
        if step != 0.0 {
            desk.edits.nudge(&[(param, desk.edits.value(param) + step)]);
        }
    }
    let is_on_source = view.hover_pos().is_some_and(|pointer| pointer.distance(handle) < GRAB_RADIUS);
    let is_turning =
        ui.data(|data| data.get_temp::<Pos2>(view.id)).is_some_and(|last| Some(last) == view.hover_pos());
    // The source moves away from under a turning wheel, which keeps hold of it until the pointer moves.
    let turns = if is_on_source || is_turning { buttons::take_wheel(ui, view) } else { 0.0 };
    if let Some(pointer) = view.hover_pos().filter(|_| turns != 0.0) {
        ui.data_mut(|data| data.insert_temp(view.id, pointer));
    }
    let notches = (turns + buttons::pages(ui, view)) * fineness;
    if notches != 0.0 {
        desk.edits.nudge(&[(Param::Distance, desk.edits.value(Param::Distance) * 1.1f32.powf(notches))]);
    }
    if buttons::asks_for_reset(ui, view) && (is_on_source || !view.double_clicked()) {
        desk.edits.reset(resets);
    }
    if let Some(pointer) = view.interact_pointer_pos().filter(|_| view.clicked()) {
        grip::take_source(desk, pointer, handle, project);
    }
    let keys = "Arrow keys move it, Page Up and Down or the wheel on it set its distance, Home resets.";
    desk.explain(view, || format!("Drag any track's source; Shift is fine. {keys}"));
}
