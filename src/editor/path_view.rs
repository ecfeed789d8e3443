//! The path in the views, and the user's own points as handles.

use egui::{Align2, Key, Pos2, Rect, Response, Sense, Shape, Ui, Vec2, vec2};

use super::figure::Figure;
use super::grip::{GRAB_RADIUS, Grip};
use super::map::Map;
use super::{Desk, buttons, theme};
use crate::geometry::wrap_deg;
use crate::motion::{Course, PathKind, PathPoint, Position, SourcePath};
use crate::params::{Param, Settings};

const CURVE_POINTS: usize = 360;
/// A recording with more points shows its curve and the chosen point only.
const MOST_HANDLES: usize = 200;
/// A drawn stroke leaves a point each time that the pointer has moved this far.
const STROKE_SPACING: f32 = 30.0;
/// A shorter stroke is a slip, and replaces nothing.
const FEWEST_DRAWN: usize = 3;

/// The work on the user's own path.
#[derive(Default)]
pub struct Sketch {
    pub selected: usize,
    /// The next drag in the view from above draws a new path.
    pub is_drawing: bool,
    stroke: Vec<(f64, Pos2)>,
    grip: Grip<()>,
    pub timeline: super::timeline::Timeline,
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
            desk.edits.bend_path(path);
        }
        Err(error) => desk.instance.notify(format!("The path was not changed: {error}.")),
    }
}

pub fn replace(desk: &mut Desk, points: &[PathPoint], index: usize, point: PathPoint) {
    if point != points[index] {
        store(desk, [&points[..index], &[point], &points[index + 1..]].concat(), index);
    }
}

/// Adds a point after the chosen one: at `place`, or else on the way to the next.
pub fn add(desk: &mut Desk, place: Option<PathPoint>) {
    let mut points = desk.instance.own_path().map(|path| path.points().to_vec()).unwrap_or_default();
    let origin = PathPoint { time_s: -1.0, azimuth_deg: -45.0, elevation_deg: 0.0, distance_m: 1.0 };
    let from = points.get(desk.sketch.selected).copied().unwrap_or(origin);
    let beyond = PathPoint { time_s: from.time_s + 2.0, azimuth_deg: from.azimuth_deg + 90.0, ..from };
    let to = points.get(desk.sketch.selected + 1).copied().unwrap_or(beyond);
    let between = PathPoint {
        azimuth_deg: wrap_deg(from.azimuth_deg + wrap_deg(to.azimuth_deg - from.azimuth_deg) / 2.0),
        distance_m: (from.distance_m + to.distance_m) / 2.0,
        ..from
    };
    points.push(PathPoint { time_s: (from.time_s + to.time_s) / 2.0, ..place.unwrap_or(between) });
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

/// Where a place is, in words.
pub fn readout(position: Position) -> String {
    let values = [position.direction.azimuth_deg(), position.direction.elevation_deg(), position.distance_m];
    let params = [Param::Azimuth, Param::Elevation, Param::Distance];
    params
        .into_iter()
        .zip(values)
        .map(|(param, value)| param.format(value as f32))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The points that have handles, with the chosen one last, so that it lies on top.
pub fn handles(count: usize, selected: usize) -> impl Iterator<Item = usize> {
    let others = (0..if count <= MOST_HANDLES { count } else { 0 }).filter(move |&index| index != selected);
    others.chain((selected < count).then_some(selected))
}

pub fn paint_handle(ui: &Ui, at: Pos2, index: usize, is_selected: bool) {
    let [fill, text] =
        if is_selected { [theme::TEXT, theme::BACKGROUND] } else { [theme::RAISED, theme::TEXT] };
    ui.painter().circle(at, 8.0, fill, (1.0, theme::ACCENT));
    ui.painter().text(at, Align2::CENTER_CENTER, index + 1, theme::bold(9.5), text);
}

/// Shows and edits the user's points. Returns whether they took the view's drag or double click.
pub fn edit(ui: &mut Ui, desk: &mut Desk, figure: &Figure, map: Map, view: &Response, anchor: Pos2) -> bool {
    let course = figure.course();
    if desk.sketch.is_drawing {
        draw(ui, desk, &course, map, view);
        return true;
    }
    if !course.kind.is_own() {
        return false;
    }
    let points = figure.own_path.as_ref().map_or(&[][..], SourcePath::points);
    let selected = desk.sketch.selected;
    handles(points.len(), selected).for_each(|index| handle(ui, desk, &course, map, points, index));
    let is_pointed_at = |position: &Position| {
        ui.rect_contains_pointer(egui::Rect::from_center_size(map.project(*position), vec2(60.0, 60.0)))
    };
    if let Some(position) = points
        .get(selected)
        .map(|point| course.position_of(point))
        .filter(|position| view.has_focus() || is_pointed_at(position))
    {
        theme::tag(ui, view.rect, map.project(position) + vec2(0.0, 22.0), &readout(position));
    }
    if view.has_focus() && ui.input(|input| input.key_pressed(Key::Delete)) {
        remove(desk, selected);
    }
    let added = view
        .interact_pointer_pos()
        .filter(|pointer| view.double_clicked() && pointer.distance(anchor) > GRAB_RADIUS);
    let elevation_deg = points
        .get(selected)
        .map_or(figure.anchor, |point| course.position_of(point))
        .direction
        .elevation_deg();
    added.map(|pointer| add(desk, Some(course.point_at(map.position(pointer, elevation_deg), 0.0)))).is_some()
}

fn handle(ui: &mut Ui, desk: &mut Desk, course: &Course, map: Map, points: &[PathPoint], index: usize) {
    let (mut point, position) = (points[index], course.position_of(&points[index]));
    let at = map.project(position);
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
    if response.is_pointer_button_down_on() || response.clicked() || response.drag_started() {
        desk.sketch.selected = index;
    }
    if desk.sketch.selected == index {
        let mut grip = std::mem::take(&mut desk.sketch.grip);
        if let Some(((), held)) = grip.follow(ui, desk, &response, |_, _| Some(((), at))) {
            point = course.point_at(map.position(held, position.direction.elevation_deg()), point.time_s);
        }
        desk.sketch.grip = grip;
    }
    point.elevation_deg =
        (point.elevation_deg + 5.0 * f64::from(buttons::take_wheel(ui, &response))).clamp(-90.0, 90.0);
    if response.secondary_clicked() {
        remove(desk, index);
    } else {
        replace(desk, points, index, point);
    }
    paint_handle(ui, at, index, desk.sketch.selected == index);
}

fn draw(ui: &Ui, desk: &mut Desk, course: &Course, map: Map, view: &Response) {
    desk.explain(view, || "Draw the path in one stroke. It keeps the pace at which you draw.".into());
    let (now_s, stroke) = (ui.input(|input| input.time), &mut desk.sketch.stroke);
    // A drag is known only once the pointer has left the place where the stroke began.
    if view.drag_started() {
        stroke.extend(ui.input(|input| input.pointer.press_start_time().zip(input.pointer.press_origin())));
    }
    if let Some(pointer) = view.interact_pointer_pos().filter(|_| view.dragged())
        && stroke.last().is_none_or(|last| last.1.distance(pointer) > STROKE_SPACING)
    {
        stroke.push((now_s, pointer));
    }
    let line = stroke.iter().map(|point| point.1).chain(view.interact_pointer_pos());
    ui.painter().add(Shape::line(line.collect(), (2.0, theme::ACCENT)));
    let stroke = if view.drag_stopped() { std::mem::take(stroke) } else { Vec::new() };
    if stroke.len() >= FEWEST_DRAWN {
        let elevation_deg = course.anchor().direction.elevation_deg();
        let point = |&(time_s, pointer): &(f64, Pos2)| {
            course
                .point_at(map.position(pointer, elevation_deg), ((time_s - stroke[0].0) * 1e3).round() / 1e3)
        };
        store(desk, stroke.iter().map(point).collect(), 0);
        desk.sketch.is_drawing = false;
        if !course.kind.is_own() {
            desk.edits.set(&[(Param::Path, PathKind::OwnLooped as usize as f32)]);
        }
    }
}
