//! The Path page, with the user's own path: drawing, files, and each point's numbers for the keyboard.

use egui::{DragValue, RichText, Ui, vec2};

use crate::editor::model::requests::{Dialog, Purpose};
use crate::editor::model::{Model, own_path};
use crate::editor::views::timeline;
use crate::editor::widgets::{buttons, knobs, lists, speech, theme};
use crate::geometry::Vector;
use crate::motion::{Course, PathKind, PathPoint, Position};
use crate::params::Param;

pub fn show(ui: &mut Ui, model: &mut Model) {
    use Param::*;
    lists::choice(ui, model, Path);
    show_own(ui, model);
    knobs::rows(ui, model, &[PathRate, PathSync, PathSize, PathTilt, PathPhase, PathSeed]);
    lists::choice(ui, model, PathDirection);
}

fn show_own(ui: &mut Ui, model: &mut Model) {
    let own = model.instance.own_path();
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let rect = ui.allocate_space(vec2(60.0, buttons::HEIGHT)).1;
        let draw = buttons::toggle(ui, rect, "Draw", model.is_drawing);
        model
            .explain(&draw, || "Then drag in the view from above. The stroke replaces your own path.".into());
        model.is_drawing ^= draw.clicked();
        if buttons::button(ui, "Import CSV…").clicked() {
            model.dialog = Some(Dialog::File(Purpose::ImportPath, None));
        }
        if own.is_some() && buttons::button(ui, "Export…").clicked() {
            model.dialog = Some(Dialog::File(Purpose::ExportPath, None));
        }
    });
    if !PathKind::of(&model.edits.settings()).is_own() {
        return;
    }
    let count = own.as_ref().map_or(0, |own| own.points().len());
    model.point = model.point.min(count.saturating_sub(1));
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        if buttons::button(ui, "Add point").clicked() {
            own_path::add(model, None);
        }
        if count > 0 && buttons::button(ui, "Remove").clicked() {
            own_path::remove(model, model.point);
        }
        if count > 0 {
            let mut number = model.point + 1;
            let field = ui.add(
                DragValue::new(&mut number)
                    .range(1..=count.max(model.point + 1))
                    .speed(0.1)
                    .prefix("Point ")
                    .suffix(format!(" of {count}")),
            );
            speech::edit(&field, |node| node.set_label("Point"));
            model.point = number - 1;
        } else {
            ui.label(RichText::new("No points yet").color(theme::MUTED));
        }
    });
    show_point(ui, model);
}

fn show_point(ui: &mut Ui, model: &mut Model) {
    let (Some(own), index) = (model.instance.own_path(), model.point) else { return };
    let Some(point) = own.points().get(index) else { return };
    timeline::show(ui, model, &own);
    let settings = model.edits.settings();
    let course = Course::new(&settings, |param| settings.get(param).into(), None);
    let Position { direction, distance_m } = course.position_of(point);
    let before = [point.time_s, direction.azimuth_deg(), direction.elevation_deg(), distance_m]
        .map(|value| (value * 1e3).round() / 1e3 + 0.0);
    let [mut time_s, mut azimuth_deg, mut elevation_deg, mut distance_m] = before;
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let fields = [
            ("Time", &mut time_s, 0.0..=1e6, 0.02, " s"),
            ("Azimuth", &mut azimuth_deg, -360.0..=360.0, 1.0, "°"),
            ("Elevation", &mut elevation_deg, -90.0..=90.0, 1.0, "°"),
            ("Distance", &mut distance_m, 0.0..=1e3, 0.02, " m"),
        ];
        for (name, value, range, speed, unit) in fields {
            ui.vertical(|ui| {
                ui.label(RichText::new(format!("{name} ")).font(theme::small()).color(theme::MUTED));
                let field = DragValue::new(value)
                    .range(range)
                    .clamp_existing_to_range(false)
                    .update_while_editing(false);
                let response = ui.add_sized([60.0, 22.0], field.speed(speed).max_decimals(2).suffix(unit));
                model.explain(&response, || format!("{name} of the chosen point, as it is heard."));
                speech::edit(&response, |node| node.set_label(format!("Point's {name}")));
                speech::describe(&response, String::new);
            });
        }
    });
    let moved = Position { direction: Vector::from_degrees(azimuth_deg, elevation_deg), distance_m };
    if [azimuth_deg, elevation_deg, distance_m] != before[1..] {
        own_path::replace(model, own.points(), index, course.point_at(moved, point.time_s));
    } else if time_s != before[0] {
        own_path::replace(model, own.points(), index, PathPoint { time_s, ..*point });
    }
}
