//! Knobs.

use std::f32::consts::{PI, TAU};

use egui::{Align2, Key, Rect, Sense, Shape, Stroke, Ui, Vec2, pos2, vec2};

use super::control::{self, interact, show_entry};
use super::{buttons, layout, theme};
use crate::editor::model::Model;
use crate::editor::model::requests::Control;
use crate::params::{Param, Range};

pub const HEIGHT: f32 = 88.0;
/// How far the pointer travels for a knob's whole range.
const TRAVEL: f32 = 220.0;

/// Lays knobs out in rows of `columns`.
pub fn show(
    ui: &mut Ui,
    model: &mut Model,
    rect: Rect,
    controls: &[impl Into<Control> + Copy],
    columns: usize,
) {
    let size = vec2(rect.width() / columns as f32, rect.height() / controls.len().div_ceil(columns) as f32);
    for (index, &control) in controls.iter().enumerate() {
        let corner = rect.min + size * vec2((index % columns) as f32, (index / columns) as f32);
        knob(
            ui,
            model,
            Rect::from_center_size(corner + size / 2.0, size.min(vec2(120.0, 92.0))),
            control.into(),
        );
    }
}

/// Three to a row, in the flow of the layout.
pub fn rows(ui: &mut Ui, model: &mut Model, controls: &[impl Into<Control> + Copy]) {
    let rect = layout::row(ui, controls.len().div_ceil(3) as f32 * HEIGHT);
    show(ui, model, rect, controls, 3);
}

fn knob(ui: &mut Ui, model: &mut Model, rect: Rect, control: Control) {
    let param = control.param;
    let response = interact(ui, model, rect, control, Sense::click_and_drag());
    let text_rect =
        Rect::from_min_max(pos2(rect.left() + 2.0, rect.bottom() - 22.0), rect.max - vec2(2.0, 2.0));
    let on_text = response.interact_pointer_pos().is_some_and(|pointer| text_rect.contains(pointer));
    if response.clicked()
        && (on_text || ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)))
    {
        control.begin_typing(model);
    }
    if response.dragged() && !model.has_lost_track {
        // Kept apart from the value, which may move in steps.
        let start = param.to_fraction(model.edits.value(param));
        let before =
            ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started()).unwrap_or(start);
        let moved =
            before + (response.drag_delta().x - response.drag_delta().y) / TRAVEL * buttons::fineness(ui);
        let fraction = if matches!(param.range(), Range::Circle(_)) {
            moved.rem_euclid(1.0)
        } else {
            moved.clamp(0.0, 1.0)
        };
        ui.data_mut(|data| data.insert_temp(response.id, fraction));
        model.edits.drag(&control.values(model, param.from_fraction(fraction)));
    }

    let (value, is_used) = (model.edits.value(param), control::is_used(model, param));
    let [label, text] = if is_used { [theme::MUTED, theme::TEXT] } else { [theme::DIMMED; 2] };
    theme::fitted(
        ui,
        rect.center_top() + vec2(0.0, 3.0),
        Align2::CENTER_TOP,
        control.name,
        theme::small(),
        label,
        rect.width(),
    );
    let dial = Rect::from_center_size(rect.center(), Vec2::splat(rect.height() - 50.0));
    paint_dial(ui, dial, param, value, is_used, response.hovered() || response.dragged());
    if !show_entry(ui, model, text_rect, control) {
        theme::fitted(
            ui,
            text_rect.center(),
            Align2::CENTER_CENTER,
            &param.format(value),
            theme::bold(12.5),
            text,
            rect.width(),
        );
    }
    theme::focus_ring(ui, &response);
}

fn paint_dial(ui: &Ui, rect: Rect, param: Param, value: f32, is_used: bool, is_touched: bool) {
    let sweep = if matches!(param.range(), Range::Circle(_)) { TAU } else { 1.5 * PI };
    let radius = rect.width() / 2.0;
    let point = |fraction: f32, radius: f32| {
        rect.center() + radius * Vec2::angled((fraction - 0.5) * sweep - PI / 2.0)
    };
    let arc = |from: f32, to: f32, colour: egui::Color32| {
        let points = (0..=40).map(|step| point(from + (to - from) * step as f32 / 40.0, radius));
        Shape::line(points.collect(), Stroke::new(3.0, colour))
    };
    // A range that is even about 0 fills from the middle.
    let origin = if param.limits().0 == -param.limits().1 { 0.5 } else { 0.0 };
    let (fraction, painter) = (param.to_fraction(value), ui.painter());
    painter.add(arc(0.0, 1.0, theme::LINE));
    if (fraction - origin).abs() > 2e-3 {
        painter.add(arc(origin, fraction, if is_used { theme::ACCENT } else { theme::INACTIVE }));
    }
    painter.circle_filled(rect.center(), radius - 5.0, if is_touched { theme::LINE } else { theme::RAISED });
    let needle = [point(fraction, 0.2 * radius), point(fraction, radius - 5.0)];
    painter.line_segment(needle, (2.0, if is_used { theme::TEXT } else { theme::DIMMED }));
}
