//! The path in the views, and the user's own points as handles.

use egui::{Align2, Key, Pos2, Rect, Response, Sense, Shape, Ui, Vec2, vec2};

use super::figure::Figure;
use super::grip::Grip;
use super::map::Map;
use crate::editor::model::{Model, members, own_path};
use crate::editor::widgets::{buttons, theme};
use crate::motion::{Course, PathKind, PathPoint, Position, SourcePath};
use crate::params::Param;

/// A recording with more points shows its curve and the chosen point only.
const MOST_HANDLES: usize = 200;
/// A drawn stroke leaves a point each time that the pointer has moved this far.
const STROKE_SPACING: f32 = 30.0;
/// A shorter stroke is a slip, and replaces nothing.
const FEWEST_DRAWN: usize = 3;

/// The hand's work on the user's own path.
#[derive(Default)]
pub struct Sketch {
    stroke: Vec<(f64, Pos2)>,
    grip: Grip<()>,
}

/// Leaves out the stretches where the projection jumps.
pub fn paint_curve(ui: &Ui, figure: &Figure, project: impl Fn(Position) -> Pos2) {
    let points: Vec<Pos2> = figure.curve.iter().copied().map(project).collect();
    for stretch in points.chunk_by(|one, other| one.distance(*other) < 60.0) {
        ui.painter().add(Shape::line(stretch.to_vec(), (1.5, theme::ACCENT.gamma_multiply(0.5))));
    }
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
pub fn edit(
    ui: &mut Ui,
    model: &mut Model,
    sketch: &mut Sketch,
    figure: &Figure,
    map: Map,
    view: &Response,
    anchor: Pos2,
) -> bool {
    let course = figure.course();
    if model.is_drawing {
        draw(ui, model, &mut sketch.stroke, &course, map, view);
        return true;
    }
    if !course.kind.is_own() {
        return false;
    }
    let points = figure.own_path.as_ref().map_or(&[][..], SourcePath::points);
    let selected = model.point;
    handles(points.len(), selected)
        .for_each(|index| handle(ui, model, &mut sketch.grip, &course, map, points, index));
    let is_pointed_at = |position: &Position| {
        ui.rect_contains_pointer(egui::Rect::from_center_size(map.project(*position), vec2(60.0, 60.0)))
    };
    if let Some(position) = points
        .get(selected)
        .map(|point| course.position_of(point))
        .filter(|position| view.has_focus() || is_pointed_at(position))
    {
        theme::tag(ui, view.rect, map.project(position) + vec2(0.0, 22.0), &members::readout(position));
    }
    if view.has_focus() && ui.input(|input| input.key_pressed(Key::Delete)) {
        own_path::remove(model, selected);
    }
    let added = view
        .interact_pointer_pos()
        .filter(|pointer| view.double_clicked() && pointer.distance(anchor) > figure.reach());
    let elevation_deg = points
        .get(selected)
        .map_or(figure.anchor, |point| course.position_of(point))
        .direction
        .elevation_deg();
    added
        .map(|pointer| own_path::add(model, Some(course.point_at(map.position(pointer, elevation_deg), 0.0))))
        .is_some()
}

fn handle(
    ui: &mut Ui,
    model: &mut Model,
    grip: &mut Grip<()>,
    course: &Course,
    map: Map,
    points: &[PathPoint],
    index: usize,
) {
    let (mut point, position) = (points[index], course.position_of(&points[index]));
    let at = map.project(position);
    let response = ui.interact(
        Rect::from_center_size(at, Vec2::splat(18.0)),
        egui::Id::unique(("point", index)),
        Sense::CLICK | Sense::DRAG,
    );
    response
        .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Point {}", index + 1)));
    model.explain(&response, || {
        "Drag the point; the wheel raises it and a right click removes it. A double click elsewhere adds one."
            .into()
    });
    if response.is_pointer_button_down_on() || response.clicked() || response.drag_started() {
        model.point = index;
    }
    if model.point == index
        && let Some(((), held)) = grip.follow(ui, model, &response, |_, _| Some(((), at)))
    {
        point = course.point_at(map.position(held, position.direction.elevation_deg()), point.time_s);
    }
    point.elevation_deg =
        (point.elevation_deg + 5.0 * f64::from(buttons::take_wheel(ui, &response))).clamp(-90.0, 90.0);
    if response.secondary_clicked() {
        own_path::remove(model, index);
    } else {
        own_path::replace(model, points, index, point);
    }
    paint_handle(ui, at, index, model.point == index);
}

fn draw(
    ui: &Ui,
    model: &mut Model,
    stroke: &mut Vec<(f64, Pos2)>,
    course: &Course,
    map: Map,
    view: &Response,
) {
    model.explain(view, || "Draw the path in one stroke. It keeps the pace at which you draw.".into());
    let now_s = ui.input(|input| input.time);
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
        own_path::store(model, stroke.iter().map(point).collect(), &[], 0);
        model.is_drawing = false;
        if !course.kind.is_own() {
            model.edits.set(&[(Param::Path, PathKind::OwnLooped as usize as f32)]);
        }
    }
}
