//! The path in the views, and the user's own points as handles.

use egui::{Align2, Key, Pos2, Rect, Response, Sense, Shape, Ui, Vec2};

use super::figure::{Figure, Grip};
use super::top_view::Map;
use super::{Desk, buttons, theme};
use crate::geometry::wrap_deg;
use crate::motion::{Course, PathKind, PathPoint, Position, SourcePath};
use crate::params::{Param, Settings};

const CURVE_POINTS: usize = 360;
/// A recording with more points shows its curve and the chosen point only.
const MOST_HANDLES: usize = 200;
/// A drawn stroke leaves a point each time that the pointer has moved this far.
const STROKE_SPACING: f32 = 30.0;

/// The work on the user's own path.
#[derive(Default)]
pub struct Sketch {
    pub selected: usize,
    /// The next drag in the view from above draws a new path.
    pub is_drawing: bool,
    stroke: Vec<(f64, Pos2)>,
    grip: Grip,
}

/// One cycle of the path. A wander never repeats, so it shows by its trail alone.
pub fn curve(settings: &Settings, own: Option<&SourcePath>) -> Vec<Position> {
    let course = Course::new(settings, |param| settings.get(param).into(), own);
    let count = if matches!(course.kind, PathKind::Off | PathKind::Wander) { 0 } else { CURVE_POINTS };
    (0..count).map(|step| course.position(step as f64 / (CURVE_POINTS - 1) as f64)).collect()
}

/// Leaves out the stretches where the projection jumps.
pub fn paint_curve(ui: &Ui, figure: &Figure, project: impl Fn(Position) -> Pos2) {
    let points: Vec<Pos2> = figure.curve.iter().copied().map(project).collect();
    for stretch in points.chunk_by(|one, other| one.distance(*other) < 60.0) {
        ui.painter().add(Shape::line(stretch.to_vec(), (1.5, theme::ACCENT.gamma_multiply(0.5))));
    }
}

/// Stores the points in the order of their times, and keeps point `index` selected.
pub fn store(desk: &mut Desk, points: Vec<PathPoint>, index: usize) {
    let mut numbered: Vec<(usize, PathPoint)> = points.into_iter().enumerate().collect();
    numbered.sort_by(|one, other| one.1.time_s.total_cmp(&other.1.time_s));
    let selected =
        numbered.iter().position(|point| point.0 == index).unwrap_or(numbered.len().saturating_sub(1));
    let points: Vec<PathPoint> = numbered.into_iter().map(|point| point.1).collect();
    match (!points.is_empty()).then(|| SourcePath::new(points)).transpose() {
        Ok(path) => {
            desk.sketch.selected = selected;
            desk.instance.set_own_path(path);
            desk.instance.outbox.mark_dirty();
        }
        Err(error) => desk.instance.notify(format!("The path was not changed: {error}.")),
    }
}

/// Adds a point after the chosen one: at `place`, or else on the way to the next.
pub fn add(desk: &mut Desk, place: Option<(f64, f64)>) {
    let mut points = desk.instance.own_path().map(|path| path.points().to_vec()).unwrap_or_default();
    let origin = PathPoint { time_s: -1.0, azimuth_deg: -45.0, elevation_deg: 0.0, distance_m: 1.0 };
    let from = points.get(desk.sketch.selected).copied().unwrap_or(origin);
    let beyond = PathPoint { time_s: from.time_s + 2.0, azimuth_deg: from.azimuth_deg + 90.0, ..from };
    let to = points.get(desk.sketch.selected + 1).copied().unwrap_or(beyond);
    let between = (
        wrap_deg(from.azimuth_deg + wrap_deg(to.azimuth_deg - from.azimuth_deg) / 2.0),
        (from.distance_m + to.distance_m) / 2.0,
    );
    let (azimuth_deg, distance_m) = place.unwrap_or(between);
    points.push(PathPoint { time_s: (from.time_s + to.time_s) / 2.0, azimuth_deg, distance_m, ..from });
    let index = points.len() - 1;
    store(desk, points, index);
}

pub fn remove(desk: &mut Desk, index: usize) {
    let mut points = desk.instance.own_path().map(|path| path.points().to_vec()).unwrap_or_default();
    if index < points.len() {
        points.remove(index);
        store(desk, points, index.saturating_sub(1));
    }
}

/// The points lie on top of the automated position, so the view is turned and scaled by it.
struct Sheet {
    map: Map,
    azimuth_deg: f64,
    scale: f64,
}

impl Sheet {
    fn point(&self, at: &PathPoint) -> Pos2 {
        self.map.point((self.azimuth_deg + at.azimuth_deg) as f32, (self.scale * at.distance_m) as f32)
    }

    /// Rounded, so that an exported file is tidy.
    fn place(&self, point: Pos2) -> (f64, f64) {
        let (azimuth_deg, distance_m) = self.map.place(point);
        let azimuth_deg = wrap_deg(f64::from(azimuth_deg) - self.azimuth_deg);
        ((azimuth_deg * 10.0).round() / 10.0, (f64::from(distance_m) / self.scale * 1e3).round() / 1e3)
    }
}

/// Shows and edits the user's points. Returns whether they took the view's drag or double click.
pub fn edit(ui: &mut Ui, desk: &mut Desk, figure: &Figure, map: Map, view: &Response) -> bool {
    let value = |param: Param| f64::from(figure.settings.get(param));
    let sheet = Sheet {
        map,
        azimuth_deg: value(Param::Azimuth),
        scale: value(Param::Distance) * value(Param::PathSize).max(1.0) / 100.0,
    };
    if desk.sketch.is_drawing {
        draw(ui, desk, &sheet, view);
        return true;
    }
    if !PathKind::of(&figure.settings).is_own() {
        return false;
    }
    let points = figure.own_path.as_ref().map_or(&[][..], SourcePath::points);
    let selected = desk.sketch.selected;
    for index in (0..points.len()).filter(|&index| points.len() <= MOST_HANDLES || index == selected) {
        handle(ui, desk, &sheet, points, index);
    }
    if view.has_focus() && ui.input(|input| input.key_pressed(Key::Delete)) {
        remove(desk, selected);
    }
    let added = view.interact_pointer_pos().filter(|_| view.double_clicked());
    added.map(|pointer| add(desk, Some(sheet.place(pointer)))).is_some()
}

fn handle(ui: &mut Ui, desk: &mut Desk, sheet: &Sheet, points: &[PathPoint], index: usize) {
    let at = sheet.point(&points[index]);
    let response = ui.interact(
        Rect::from_center_size(at, Vec2::splat(18.0)),
        egui::Id::unique(("point", index)),
        Sense::CLICK | Sense::DRAG,
    );
    response
        .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Point {}", index + 1)));
    desk.explain(&response, || {
        "Drag the point; the wheel raises it and a right click removes it. A double click elsewhere adds one."
            .into()
    });
    if response.is_pointer_button_down_on() {
        desk.sketch.selected = index;
    }
    let mut point = points[index];
    if desk.sketch.selected == index
        && let Some(held) = desk.sketch.grip.follow(ui, &response, at)
    {
        (point.azimuth_deg, point.distance_m) = sheet.place(held);
    }
    point.elevation_deg =
        (point.elevation_deg + 5.0 * f64::from(buttons::wheel(ui, &response))).clamp(-90.0, 90.0);
    if response.secondary_clicked() {
        remove(desk, index);
    } else if point != points[index] {
        store(desk, [&points[..index], &[point], &points[index + 1..]].concat(), index);
    }
    let [fill, text] = if desk.sketch.selected == index {
        [theme::TEXT, theme::BACKGROUND]
    } else {
        [theme::RAISED, theme::TEXT]
    };
    ui.painter().circle(at, 8.0, fill, (1.0, theme::ACCENT));
    ui.painter().text(at, Align2::CENTER_CENTER, index + 1, theme::bold(9.5), text);
}

fn draw(ui: &Ui, desk: &mut Desk, sheet: &Sheet, view: &Response) {
    desk.explain(view, || "Draw the path in one stroke. It keeps the pace at which you draw.".into());
    let (now_s, stroke) = (ui.input(|input| input.time), &mut desk.sketch.stroke);
    if let Some(pointer) = view.interact_pointer_pos().filter(|_| view.dragged())
        && stroke.last().is_none_or(|last| last.1.distance(pointer) > STROKE_SPACING)
    {
        stroke.push((now_s, pointer));
    }
    ui.painter().add(Shape::line(
        stroke.iter().map(|point| point.1).chain(view.interact_pointer_pos()).collect(),
        (2.0, theme::ACCENT),
    ));
    if let Some(&(start_s, _)) = stroke.first().filter(|_| view.drag_stopped()) {
        let points = stroke.drain(..).map(|(time_s, pointer)| {
            let (azimuth_deg, distance_m) = sheet.place(pointer);
            PathPoint {
                time_s: ((time_s - start_s) * 1e3).round() / 1e3,
                azimuth_deg,
                elevation_deg: 0.0,
                distance_m,
            }
        });
        let points = points.collect();
        store(desk, points, 0);
        desk.sketch.is_drawing = false;
        if !PathKind::of(&desk.edits.settings()).is_own() {
            desk.edits.set(&[(Param::Path, PathKind::OwnLooped as usize as f32)]);
        }
    }
}
