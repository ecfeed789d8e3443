//! The large view from above, on rings or as a plan.

use std::collections::VecDeque;

use egui::{Align2, Pos2, Rect, Response, Role, Sense, Shape, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use super::dots::Dots;
use super::figure::{self, Figure};
use super::grip::{self, Grip};
use super::map::{HEAD_SHARE, Map, Scale};
use super::path_view::{self, Sketch};
use super::plan::{self, Plan};
use super::{bed, body, rings, selection_bar};
use crate::editor::model::Model;
use crate::editor::widgets::{buttons, head_art, theme};
use crate::motion::Position;
use crate::params::Param;

const TRAIL_S: f64 = 0.7;

#[derive(Clone, Copy)]
enum Thing {
    Source,
    Room(plan::Part),
    Body(body::Handle),
    /// With the corner where it began.
    Lasso(Pos2),
}

#[derive(Default)]
pub struct TopView {
    is_plan: bool,
    plan: Plan,
    grip: Grip<Thing>,
    sketch: Sketch,
    trail: VecDeque<(f64, Position)>,
}

impl TopView {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, figure: &Figure, rect: Rect) {
        let view = ui.interact(rect, egui::Id::unique("top view"), Sense::click_and_drag());
        view.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View from above"));
        let is_dragging =
            self.grip.is_holding() || ui.input(|input| input.pointer.any_down() && view.contains_pointer());
        let map = if self.is_plan {
            self.plan.map(model, &figure.settings, rect, is_dragging)
        } else {
            Map::rings(rect)
        };
        let value = |param: Param| figure.settings.get(param);
        let anchor = map.raised_point(value(Param::Azimuth), value(Param::Elevation), value(Param::Distance));
        let head_radius = self.paint_ground(ui, figure, map, &view);
        let has_bar = model.edits.selection().len() > 1;
        let bar = rect.shrink(4.0).with_min_y(rect.bottom() - 4.0 - selection_bar::HEIGHT);
        let bounds = rect.shrink(4.0).with_min_y(rect.top() + 30.0).with_max_y(bar.top());
        let mut taken = vec![Rect::from_center_size(map.centre, Vec2::splat(2.2 * head_radius))];
        path_view::paint_curve(ui, figure, |position| map.project(position));
        self.paint_trail(ui, map, figure.sounding.position);
        taken.extend(paint_channels(ui, map, figure));
        taken.extend(bed::paint(ui, model, figure, map));
        // Straight above or below, a direction has no azimuth.
        let is_at_pole = figure.sounding.position.direction.z.abs() > 0.999_99;
        let source = if is_at_pole { anchor } else { map.project(figure.sounding.position) };
        let dots = Dots::named(ui, model, |position| map.project(position), bounds, taken);
        dots.paint(ui, model, &view, true);
        body::paint(ui, map, figure, source);
        figure.paint_source(ui, source, anchor);
        figure::paint_height(ui, source, figure.sounding.position, 13.0, theme::TEXT);
        let is_path_edit = path_view::edit(ui, model, &mut self.sketch, figure, map, &view, anchor);
        figure.paint_bypass(ui, rect);
        theme::focus_ring(ui, &view);
        if !is_path_edit {
            self.follow_hand(ui, model, figure, map, &view, ([anchor, source], &dots));
        }
        let tabs = Rect::from_min_size(rect.min + vec2(8.0, 6.0), vec2(104.0, 22.0));
        let help = [
            "Every distance at once, with the near ones spread out.",
            "True to scale. Drag the walls and the listener.",
        ];
        self.is_plan =
            buttons::tabs(ui, model, tabs, &[("Rings", help[0]), ("Plan", help[1])], self.is_plan.into())
                == 1;
        if self.is_plan {
            self.plan.zoom(ui, model, &view);
        }
        bed::show_offers(ui, model, rect);
        if has_bar {
            selection_bar::show(ui, model, bar);
        }
    }

    fn follow_hand(
        &mut self,
        ui: &Ui,
        model: &mut Model,
        figure: &Figure,
        map: Map,
        view: &Response,
        ([anchor, sounding], dots): ([Pos2; 2], &Dots),
    ) {
        let (project, is_plan) = (|position: Position| map.project(position), self.is_plan);
        let handle = (anchor, figure.reach());
        let find = |model: &mut Model, press: Pos2| {
            if let Some((handle, at)) = body::handle_at(map, figure, sounding, press) {
                return Some((Thing::Body(handle), at));
            }
            let part = plan::part_at(map, &figure.settings, press).filter(|_| is_plan);
            // In a large room, the sources crowd round the listener.
            let is_on_head = press.distance(map.centre) < plan::head_radius(map).min(press.distance(anchor));
            let source = (part.is_none() || !is_on_head)
                .then(|| grip::take_source(model, press, handle, dots, project));
            source
                .flatten()
                .map(|handle| (Thing::Source, handle))
                .or(part.map(|(part, handle)| (Thing::Room(part), handle)))
                .or(Some((Thing::Lasso(press), press)))
        };
        match self.grip.follow(ui, model, view, find) {
            Some((Thing::Source, point)) => {
                let (azimuth_deg, distance_m) = map.place(point, model.edits.value(Param::Elevation));
                model.edits.drag(&[(Param::Azimuth, azimuth_deg), (Param::Distance, distance_m)]);
            }
            Some((Thing::Room(part), point)) => self.plan.drag(model, part, point),
            Some((Thing::Body(handle), point)) => body::drag(model, handle, (map, figure, sounding), point),
            Some((Thing::Lasso(corner), _)) => {
                let area = Rect::from_two_pos(corner, view.interact_pointer_pos().unwrap_or(corner));
                ui.painter_at(view.rect).rect(
                    area,
                    0.0,
                    theme::ACCENT.gamma_multiply(0.08),
                    (1.0, theme::ACCENT),
                    StrokeKind::Inside,
                );
                if view.drag_stopped() {
                    model.select_all(
                        dots.within(area).map(|index| model.members[index].instance.clone()).collect(),
                    );
                }
            }
            None => {}
        }
        grip::steer(ui, model, view, handle, dots, &[Param::Azimuth, Param::Elevation, Param::Distance]);
    }

    /// Returns the radius of the head.
    fn paint_ground(&self, ui: &Ui, figure: &Figure, map: Map, view: &Response) -> f32 {
        theme::panel(ui, view.rect, "");
        let has_room = figure.settings.is_on(Param::Room);
        let head_radius = if let Scale::Rings(radius) = map.scale {
            rings::paint(ui, map, radius);
            if has_room {
                rings::paint_room(ui, map, figure);
            }
            0.8 * HEAD_SHARE * radius
        } else {
            plan::paint(ui, map, &figure.settings, view);
            plan::head_radius(map)
        };
        if has_room {
            let sizes = [Param::RoomWidth, Param::RoomDepth, Param::RoomHeight]
                .map(|param| format!("{:.1}", figure.settings.get(param)));
            let (at, label) =
                (view.rect.left_bottom() + vec2(12.0, -8.0), format!("Room\n{} m", sizes.join(" × ")));
            ui.painter().text(at, Align2::LEFT_BOTTOM, label, theme::small(), theme::ROOM);
        }
        let yaw_rad = figure.sounding.head.angles_deg()[0].to_radians() as f32;
        head_art::from_above(&ui.painter_at(view.rect), map.centre, head_radius, yaw_rad);
        head_radius
    }

    fn paint_trail(&mut self, ui: &Ui, map: Map, position: Position) {
        let now_s = ui.input(|input| input.time);
        if self.trail.back().is_none_or(|last| last.1 != position) {
            self.trail.push_back((now_s, position));
        }
        while self.trail.len() > 1 && self.trail[1].0 < now_s - TRAIL_S {
            self.trail.pop_front();
        }
        for (from, to) in self.trail.iter().zip(self.trail.iter().skip(1)) {
            let freshness = (1.0 - (now_s - to.0) / TRAIL_S) as f32;
            if from.1.direction.dot(to.1.direction) > 0.8 {
                let stroke = (1.0 + 5.0 * freshness, theme::ACCENT.gamma_multiply(0.5 * freshness.max(0.0)));
                ui.painter().line_segment([map.project(from.1), map.project(to.1)], stroke);
            }
            ui.ctx().request_repaint();
        }
    }
}

/// The two channels of a wide source, at the ends of an arc. Returns the room that they take.
fn paint_channels(ui: &Ui, map: Map, figure: &Figure) -> Vec<Rect> {
    if figure.width_deg == 0.0 {
        return Vec::new();
    }
    let position = figure.sounding.position;
    let at = |share: f64| {
        map.project(Position {
            direction: position.direction.turned_deg(share * figure.width_deg),
            ..position
        })
    };
    let arc = (0..=32).map(|step| at(f64::from(step) / 32.0 - 0.5)).collect();
    ui.painter().add(Shape::line(arc, (3.0, theme::ACCENT.gamma_multiply(0.45))));
    (0..2).for_each(|ear| theme::ear_badge(ui, at(ear as f64 - 0.5), ear, 8.0));
    [-0.5, 0.5].map(|share| Rect::from_center_size(at(share), Vec2::splat(17.0))).into()
}
