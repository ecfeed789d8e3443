//! The large view from above: azimuth around the head, and distance on labelled rings.

use std::collections::VecDeque;

use egui::{Align2, Pos2, Rect, Role, Sense, Shape, Ui, Vec2, WidgetInfo, vec2};

use super::figure::{Figure, Grip, steer};
use super::{Desk, head_art, path_view, theme};
use crate::geometry::Vector;
use crate::motion::Position;
use crate::params::Param;
use crate::room;

const RINGS_M: [f32; 6] = [0.3, 1.0, 3.0, 10.0, 30.0, 100.0];
const TRAIL_S: f64 = 0.7;
/// The share of the radius inside 0.1 m, where the head is drawn.
const HEAD_SHARE: f32 = 0.15;
/// Gives the near distances, where most sources are, more of the view.
const NEAR_EMPHASIS: f32 = 0.8;

/// Between places around the head and points in the view.
#[derive(Clone, Copy)]
pub struct Map {
    pub centre: Pos2,
    radius: f32,
}

impl Map {
    pub fn new(rect: Rect) -> Self {
        Self {
            centre: rect.center(),
            radius: (rect.height() / 2.0 - 30.0).min(rect.width() / 2.0 - 26.0).max(10.0),
        }
    }

    fn reach(self, distance_m: f32) -> f32 {
        self.radius
            * (HEAD_SHARE + (1.0 - HEAD_SHARE) * Param::Distance.to_fraction(distance_m).powf(NEAR_EMPHASIS))
    }

    fn along(self, azimuth_deg: f32, reach: f32) -> Pos2 {
        self.centre + reach * Vec2::angled((azimuth_deg - 90.0).to_radians())
    }

    pub fn point(self, azimuth_deg: f32, distance_m: f32) -> Pos2 {
        self.along(azimuth_deg, self.reach(distance_m))
    }

    pub fn project(self, position: Position) -> Pos2 {
        self.point(position.direction.azimuth_deg() as f32, position.distance_m as f32)
    }

    /// The azimuth and the distance at a point.
    pub fn place(self, point: Pos2) -> (f32, f32) {
        let offset = point - self.centre;
        let share = ((offset.length() / self.radius - HEAD_SHARE) / (1.0 - HEAD_SHARE)).max(0.0);
        (
            offset.x.atan2(-offset.y).to_degrees(),
            Param::Distance.from_fraction(share.powf(NEAR_EMPHASIS.recip())),
        )
    }
}

#[derive(Default)]
pub struct TopView {
    grip: Grip,
    trail: VecDeque<(f64, Position)>,
}

impl TopView {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, figure: &Figure, rect: Rect) {
        let (map, response) =
            (Map::new(rect), ui.interact(rect, egui::Id::unique("top view"), Sense::click_and_drag()));
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View from above"));
        let anchor = map.point(figure.settings.get(Param::Azimuth), figure.settings.get(Param::Distance));
        theme::panel(ui, rect, "FROM ABOVE");
        paint_rings(ui, map);
        if figure.settings.is_on(Param::Room) {
            paint_room(ui, map, figure, rect);
        }
        head_art::from_above(
            ui.painter(),
            map.centre,
            0.8 * HEAD_SHARE * map.radius,
            figure.sounding.head.angles_deg()[0].to_radians() as f32,
        );
        path_view::paint_curve(ui, figure, |position| map.project(position));
        figure.paint_neighbours(ui, |position| map.project(position), true);
        self.paint_trail(ui, map, figure.sounding.position);
        paint_channels(ui, map, figure);
        // Straight above or below, a direction has no azimuth.
        let is_at_pole = figure.sounding.position.direction.z.abs() > 0.999_99;
        figure.paint_source(
            ui,
            if is_at_pole { anchor } else { map.project(figure.sounding.position) },
            anchor,
        );
        theme::focus_ring(ui, &response);

        if path_view::edit(ui, desk, figure, map, &response) {
            return;
        }
        if let Some(point) = self.grip.follow(ui, &response, anchor) {
            let (azimuth_deg, distance_m) = map.place(point);
            desk.edits.drag(&[(Param::Azimuth, azimuth_deg), (Param::Distance, distance_m)]);
        }
        steer(ui, desk, &response, &[Param::Azimuth, Param::Elevation, Param::Distance]);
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

fn paint_rings(ui: &Ui, map: Map) {
    let painter = ui.painter();
    painter.circle_filled(map.centre, map.radius, theme::BACKGROUND);
    for azimuth_deg in (0..360).step_by(10).map(|degrees| degrees as f32) {
        let inner = if azimuth_deg % 30.0 == 0.0 { map.reach(0.1) } else { map.radius - 5.0 };
        painter.line_segment(
            [map.along(azimuth_deg, inner), map.along(azimuth_deg, map.radius)],
            (1.0, theme::RAISED),
        );
    }
    for distance_m in RINGS_M {
        let reach = map.reach(distance_m);
        painter.circle_stroke(
            map.centre,
            reach,
            (1.0, if distance_m == 1.0 { theme::INACTIVE } else { theme::LINE }),
        );
        let label = painter.layout_no_wrap(format!("{distance_m} m"), theme::small(), theme::DIMMED);
        let place =
            Align2::CENTER_CENTER.anchor_size(map.along(180.0, reach.min(map.radius - 9.0)), label.size());
        painter.rect_filled(place.expand2(vec2(3.0, -2.0)), 3.0, theme::BACKGROUND);
        painter.galley(place.min, label, theme::DIMMED);
    }
    for (azimuth_deg, label) in [(0.0, "Front"), (180.0, "Back"), (-90.0, "L"), (90.0, "R")] {
        painter.text(
            map.along(azimuth_deg, map.radius + 13.0),
            Align2::CENTER_CENTER,
            label,
            theme::bold(11.5),
            theme::MUTED,
        );
    }
}

/// The walls are straight, and bow here only because the rings are not evenly spaced.
fn paint_room(ui: &Ui, map: Map, figure: &Figure, rect: Rect) {
    let [[left, right], [back, front], _] = room::Shape::new(|param| figure.settings.get(param).into()).0;
    let corners = [(left, front), (right, front), (right, back), (left, back), (left, front)]
        .map(|(x, y)| Vector::new(x, y, 0.0));
    let along = |wall: &[Vector]| {
        let (from, to) = (wall[0], wall[1]);
        (0..48).map(move |step| from + (to - from) * (f64::from(step) / 48.0))
    };
    let walls =
        corners.windows(2).flat_map(along).map(|at| map.point(at.azimuth_deg() as f32, at.length() as f32));
    theme::enclosure(ui, map.centre, walls.collect());
    let sizes = [Param::RoomWidth, Param::RoomDepth, Param::RoomHeight]
        .map(|param| format!("{:.1}", figure.settings.get(param)));
    let label = format!("Room\n{} m", sizes.join(" × "));
    ui.painter().text(
        rect.left_bottom() + vec2(12.0, -8.0),
        Align2::LEFT_BOTTOM,
        label,
        theme::small(),
        theme::ROOM,
    );
}

/// The two channels of a wide source, at the ends of an arc.
fn paint_channels(ui: &Ui, map: Map, figure: &Figure) {
    if figure.width_deg == 0.0 {
        return;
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
}
