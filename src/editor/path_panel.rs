//! The user's own path on the Path page: drawing, files, and each point's numbers for the keyboard.

use std::path::Path;

use egui::{DragValue, RichText, Ui, vec2};

use super::files::Purpose;
use super::{Desk, buttons, path_view, theme, timeline};
use crate::geometry::Vector;
use crate::motion::{Course, PathKind, PathPoint, Position, SourcePath};
use crate::params::Param;

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let own = desk.instance.own_path();
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let rect = ui.allocate_space(vec2(60.0, buttons::HEIGHT)).1;
        let draw = buttons::at(ui, rect, "Draw", desk.sketch.is_drawing);
        desk.explain(&draw, || "Then drag in the view from above. The stroke replaces your own path.".into());
        desk.sketch.is_drawing ^= draw.clicked();
        if buttons::button(ui, "Import CSV…").clicked() {
            desk.files.open(Purpose::ImportPath, None);
        }
        if own.is_some() && buttons::button(ui, "Export…").clicked() {
            desk.files.open(Purpose::ExportPath, None);
        }
    });
    if !PathKind::of(&desk.edits.settings()).is_own() {
        return;
    }
    let count = own.as_ref().map_or(0, |own| own.points().len());
    desk.sketch.selected = desk.sketch.selected.min(count.saturating_sub(1));
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        if buttons::button(ui, "Add point").clicked() {
            path_view::add(desk, None);
        }
        if count > 0 && buttons::button(ui, "Remove").clicked() {
            path_view::remove(desk, desk.sketch.selected);
        }
        if count > 0 {
            let mut number = desk.sketch.selected + 1;
            ui.add(
                DragValue::new(&mut number)
                    .range(1..=count.max(desk.sketch.selected + 1))
                    .speed(0.1)
                    .prefix("Point ")
                    .suffix(format!(" of {count}")),
            );
            desk.sketch.selected = number - 1;
        } else {
            ui.label(RichText::new("No points yet").color(theme::MUTED));
        }
    });
    show_point(ui, desk);
}

fn show_point(ui: &mut Ui, desk: &mut Desk) {
    let (Some(own), index) = (desk.instance.own_path(), desk.sketch.selected) else { return };
    let Some(point) = own.points().get(index) else { return };
    timeline::show(ui, desk, &own);
    let settings = desk.edits.settings();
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
                desk.explain(&response, || format!("{name} of the chosen point, as it is heard."));
            });
        }
    });
    let moved = Position { direction: Vector::from_degrees(azimuth_deg, elevation_deg), distance_m };
    if [azimuth_deg, elevation_deg, distance_m] != before[1..] {
        path_view::replace(desk, own.points(), index, course.point_at(moved, point.time_s));
    } else if time_s != before[0] {
        path_view::replace(desk, own.points(), index, PathPoint { time_s, ..*point });
    }
}

pub fn import(desk: &mut Desk, file: &Path) {
    match SourcePath::load(file) {
        Ok(path) => {
            path_view::store(desk, path.points().to_vec(), 0);
            if !PathKind::of(&desk.edits.settings()).is_own() {
                desk.edits.set(&[(Param::Path, PathKind::OwnTimed as usize as f32)]);
            }
        }
        Err(error) => desk.instance.notify(format!("The path was not imported. {error}")),
    }
}

pub fn export(desk: &mut Desk, file: &Path) {
    if let Some(Err(error)) = desk.instance.own_path().map(|path| crate::files::write(file, &path.to_csv())) {
        desk.instance.notify(format!("{} was not saved: {error}.", file.display()));
    }
}
