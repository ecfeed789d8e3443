//! A control for each kind of parameter. All take the pointer, the wheel, the arrow keys and typing.

use std::f32::consts::{PI, TAU};

use egui::{
    Align2, Id, Key, Rect, Response, Role, Sense, Shape, Stroke, TextEdit, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::{Desk, buttons, theme};
use crate::params::{Param, Range};

pub const KNOB_HEIGHT: f32 = 88.0;
/// How far the pointer travels for a knob's whole range.
const TRAVEL: f32 = 220.0;

/// A value that is being typed.
pub struct Entry {
    param: Param,
    text: String,
    error: Option<String>,
    wants_focus: bool,
}

fn id_of(param: Param) -> Id {
    Id::unique(param.id())
}

fn is_used(desk: &Desk, param: Param) -> bool {
    desk.edits.settings().uses(param) && !(param == Param::Width && desk.instance.is_mono.load())
}

/// The part that all controls share: focus, help, keys and the start of typing.
fn interact(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param, sense: Sense) -> Response {
    let (response, value) = (ui.interact(rect, id_of(param), sense), desk.edits.value(param));
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(param.format(value)),
        ..WidgetInfo::labeled(Role::Slider, true, param.name())
    });
    let note = if is_used(desk, param) { "" } else { " It has no effect with the present settings." };
    desk.explain(&response, || format!("{}: {}{note}", param.name(), param.help()));
    let arrows = buttons::arrows(ui, &response);
    let steps = arrows.x + arrows.y + if param.is_continuous() { buttons::wheel(ui, &response) } else { 0.0 };
    if steps != 0.0 {
        let step = steps * buttons::fineness(ui);
        desk.edits.nudge(
            param,
            match param.range() {
                Range::Logarithmic(..) => param.from_fraction(param.to_fraction(value) + 0.01 * step),
                _ if param.is_continuous() => {
                    value + step * if param.limits().1 - param.limits().0 > 40.0 { 1.0 } else { 0.1 }
                }
                _ => value + steps,
            },
        );
    }
    if buttons::asks_for_reset(ui, &response) && (sense.senses_drag() || !response.double_clicked()) {
        desk.edits.reset(&[param]);
    }
    let typed = |event: &egui::Event| matches!(event, egui::Event::Text(text) if !text.trim().is_empty());
    if response.has_focus() && ui.input(|input| input.events.iter().any(typed)) {
        desk.entry = Some(Entry { param, text: String::new(), error: None, wants_focus: true });
    }
    response
}

/// Shows the text field over `rect`, if this parameter is being typed.
fn show_entry(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param) -> bool {
    let Some(mut entry) = desk.entry.take_if(|entry| entry.param == param) else { return false };
    let id = id_of(param).with("entry");
    let is_new = std::mem::take(&mut entry.wants_focus);
    if is_new {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(&mut entry.text).id(id).align(Align2::CENTER_CENTER);
    let response = ui.place(rect, field.hint_text(param.format(desk.edits.value(param))));
    // The click that opened the field missed it, since it was not there yet, and so took its focus away.
    if is_new && ui.input(|input| input.pointer.any_released()) {
        response.request_focus();
    }
    let [entered, escaped] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if !response.has_focus() {
        match param.parse(&entry.text).or_else(|error| error.nearest().ok_or(error)) {
            _ if escaped || entry.text.trim().is_empty() => {}
            Ok(value) => desk.edits.set(&[(param, value)]),
            Err(error) if entered => {
                desk.entry = Some(Entry { error: Some(error.to_string()), wants_focus: true, ..entry });
                ui.ctx().request_repaint();
                return true;
            }
            Err(_) => {}
        }
        if entered || escaped {
            ui.memory_mut(|memory| memory.request_focus(id_of(param)));
        }
        ui.ctx().request_repaint();
        return true;
    }
    desk.help = Some((
        true,
        entry
            .error
            .clone()
            .unwrap_or_else(|| format!("{}: type {}, then Enter.", param.name(), param.allowed())),
    ));
    desk.entry = Some(entry);
    true
}

/// Lays knobs out in rows of `columns`.
pub fn knobs(ui: &mut Ui, desk: &mut Desk, rect: Rect, params: &[Param], columns: usize) {
    let size = vec2(rect.width() / columns as f32, rect.height() / params.len().div_ceil(columns) as f32);
    for (index, &param) in params.iter().enumerate() {
        let corner = rect.min + size * vec2((index % columns) as f32, (index / columns) as f32);
        knob(ui, desk, Rect::from_center_size(corner + size / 2.0, size.min(vec2(120.0, 92.0))), param);
    }
}

fn knob(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param) {
    let response = interact(ui, desk, rect, param, Sense::click_and_drag());
    let text_rect =
        Rect::from_min_max(pos2(rect.left() + 2.0, rect.bottom() - 22.0), rect.max - vec2(2.0, 2.0));
    let on_text = response.interact_pointer_pos().is_some_and(|pointer| text_rect.contains(pointer));
    if response.clicked()
        && (on_text || ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)))
    {
        desk.entry = Some(Entry { param, text: String::new(), error: None, wants_focus: true });
    }
    if response.dragged() {
        // Kept apart from the value, which may move in steps.
        let start = param.to_fraction(desk.edits.value(param));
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
        desk.edits.drag(&[(param, param.from_fraction(fraction))]);
    }

    let (value, is_used) = (desk.edits.value(param), is_used(desk, param));
    let [label, text] = if is_used { [theme::MUTED, theme::TEXT] } else { [theme::DIMMED; 2] };
    theme::fitted(
        ui,
        rect.center_top() + vec2(0.0, 3.0),
        Align2::CENTER_TOP,
        param.name(),
        theme::small(),
        label,
        rect.width(),
    );
    let dial = Rect::from_center_size(rect.center(), Vec2::splat(rect.height() - 50.0));
    paint_dial(ui, dial, param, value, is_used, response.hovered() || response.dragged());
    if !show_entry(ui, desk, text_rect, param) {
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

pub fn switch(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param) {
    let response = interact(ui, desk, rect, param, Sense::click());
    if response.clicked() {
        desk.edits.set(&[(param, 1.0 - desk.edits.value(param))]);
    }
    if show_entry(ui, desk, rect, param) {
        return;
    }
    let (value, is_used) = (desk.edits.value(param), is_used(desk, param));
    // Any change recentres, so it is a button and has no on or off to show.
    if param == Param::Recentre {
        buttons::paint(ui, rect.shrink2(vec2(4.0, 0.0)), param.name(), false, response.hovered(), is_used);
        return theme::focus_ring(ui, &response);
    }
    let track = Rect::from_center_size(pos2(rect.left() + 19.0, rect.center().y), vec2(28.0, 16.0));
    let lit = if is_used { theme::ACCENT } else { theme::INACTIVE };
    ui.painter().rect_filled(track, 8.0, if value == 0.0 { theme::LINE } else { lit });
    let thumb = if value == 0.0 || !is_used { theme::MUTED } else { theme::BACKGROUND };
    ui.painter().circle_filled(track.center() + vec2(12.0 * value - 6.0, 0.0), 5.5, thumb);
    let colour = if is_used { theme::TEXT } else { theme::DIMMED };
    theme::fitted(
        ui,
        track.right_center() + vec2(7.0, 0.0),
        Align2::LEFT_CENTER,
        param.name(),
        theme::body(),
        colour,
        rect.width() - 42.0,
    );
    theme::focus_ring(ui, &response);
}

/// All the choices side by side, in the flow of the layout. They are one stop for the Tab key.
pub fn choice(ui: &mut Ui, desk: &mut Desk, param: Param, names: &[&str]) {
    let widest = names.iter().map(|name| buttons::width(ui, name)).fold(0.0, f32::max);
    let columns = (((ui.available_width() - 4.0) / (widest - 8.0)) as usize).clamp(1, names.len());
    let rows = names.len().div_ceil(columns);
    let rect =
        ui.allocate_space(vec2(ui.available_width(), 22.0 + rows as f32 * (buttons::HEIGHT + 4.0) + 2.0)).1;
    let response = interact(ui, desk, rect, param, Sense::click());
    let is_used = is_used(desk, param);
    let colour = if is_used { theme::MUTED } else { theme::DIMMED };
    ui.painter().text(rect.min + vec2(6.0, 3.0), Align2::LEFT_TOP, param.name(), theme::small(), colour);
    let size = vec2((rect.width() - 4.0) / columns as f32, buttons::HEIGHT + 4.0);
    for (index, name) in names.iter().enumerate() {
        let corner =
            rect.min + vec2(2.0, 22.0) + size * vec2((index % columns) as f32, (index / columns) as f32);
        let cell = Rect::from_min_size(corner, size).shrink(2.0);
        if response.clicked() && response.interact_pointer_pos().is_some_and(|pointer| cell.contains(pointer))
        {
            desk.edits.set(&[(param, index as f32)]);
        }
        let is_hovered = response.hover_pos().is_some_and(|pointer| cell.contains(pointer));
        buttons::paint(ui, cell, name, desk.edits.value(param) as usize == index, is_hovered, is_used);
    }
    show_entry(ui, desk, Rect::from_min_size(rect.right_top() - vec2(140.0, 0.0), vec2(140.0, 20.0)), param);
    theme::focus_ring(ui, &response);
}
