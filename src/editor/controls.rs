//! Switches, choices and fields.

use egui::{Align2, Rect, Response, Sense, Ui, pos2, vec2};

use super::control::{Control, interact, is_used, show_entry};
use super::{Desk, buttons, theme};
use crate::params::Param;

pub fn switch(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param) {
    let response = interact(ui, desk, rect, param.into(), Sense::click());
    if response.clicked() {
        desk.edits.set(&[(param, 1.0 - desk.edits.value(param))]);
    }
    if show_entry(ui, desk, rect, param.into()) {
        return;
    }
    let (value, is_used) = (desk.edits.value(param), is_used(desk, param));
    // Any change recentres, so it is a button and has no on or off to show.
    if param == Param::Recentre {
        let look = buttons::Look { is_selected: false, is_hovered: response.hovered(), is_used };
        buttons::paint(ui, rect.shrink2(vec2(4.0, 0.0)), param.name(), look);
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

/// A number that is typed.
pub fn field(ui: &mut Ui, desk: &mut Desk, rect: Rect, param: Param) {
    let response = interact(ui, desk, rect, param.into(), Sense::click());
    if response.clicked() {
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
        Control::from(param).begin_typing(desk);
    }
    let colour = if is_used(desk, param) { theme::TEXT } else { theme::DIMMED };
    ui.painter().text(
        rect.left_center() + vec2(6.0, 0.0),
        Align2::LEFT_CENTER,
        "Port",
        theme::body(),
        colour,
    );
    let place = Rect::from_min_max(rect.min + vec2(40.0, 1.0), rect.max - vec2(20.0, 1.0));
    if !show_entry(ui, desk, place, param.into()) {
        ui.painter().rect(place, 3.0, theme::BACKGROUND, (1.0, theme::INACTIVE), egui::StrokeKind::Inside);
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            param.format(desk.edits.value(param)),
            theme::body(),
            colour,
        );
    }
    theme::focus_ring(ui, &response);
}

/// Lays a parameter's choices out under its name, as one stop for the Tab key. Returns their cells.
fn cells(ui: &mut Ui, desk: &mut Desk, param: Param, columns: usize, height: f32) -> (Response, Vec<Rect>) {
    let count = param.choices().unwrap_or_default().len();
    let rect =
        ui.allocate_space(vec2(ui.available_width(), 24.0 + count.div_ceil(columns) as f32 * height)).1;
    let response = interact(ui, desk, rect, param.into(), Sense::click());
    let colour = if is_used(desk, param) { theme::MUTED } else { theme::DIMMED };
    ui.painter().text(rect.min + vec2(6.0, 3.0), Align2::LEFT_TOP, param.name(), theme::small(), colour);
    let size = vec2((rect.width() - 4.0) / columns as f32, height);
    let corner = |index: usize| {
        rect.min + vec2(2.0, 22.0) + size * vec2((index % columns) as f32, (index / columns) as f32)
    };
    let cells: Vec<Rect> =
        (0..count).map(|index| Rect::from_min_size(corner(index), size).shrink(2.0)).collect();
    let pressed = response.interact_pointer_pos().filter(|_| response.clicked());
    if let Some(index) = pressed.and_then(|pointer| cells.iter().position(|cell| cell.contains(pointer))) {
        desk.edits.set(&[(param, index as f32)]);
    }
    show_entry(
        ui,
        desk,
        Rect::from_min_size(rect.right_top() - vec2(140.0, 0.0), vec2(140.0, 20.0)),
        param.into(),
    );
    theme::focus_ring(ui, &response);
    (response, cells)
}

fn look(desk: &Desk, param: Param, index: usize, response: &Response, cell: Rect) -> buttons::Look {
    buttons::Look {
        is_selected: desk.edits.value(param) as usize == index,
        is_hovered: response.hover_pos().is_some_and(|pointer| cell.contains(pointer)),
        // Choosing a room type turns the room on.
        is_used: is_used(desk, param) || (param == Param::RoomType && index > 0),
    }
}

/// All the choices side by side, in the flow of the layout. Returns whether the user has just chosen.
pub fn choice(ui: &mut Ui, desk: &mut Desk, param: Param) -> bool {
    let before = desk.edits.value(param);
    let names = param.choices().unwrap_or_default();
    let widest = names.iter().map(|name| buttons::width(ui, name)).fold(0.0, f32::max);
    let columns = (((ui.available_width() - 4.0) / (widest - 14.0)) as usize).clamp(1, names.len());
    let (response, cells) = cells(ui, desk, param, columns, buttons::HEIGHT + 4.0);
    for (index, (name, cell)) in names.iter().zip(cells).enumerate() {
        buttons::paint(ui, cell, name, look(desk, param, index, &response, cell));
    }
    response.clicked() || (desk.edits.value(param) != before && desk.edits.has_just_edited())
}

/// One choice under another, each with what it is for.
pub fn described_choice(ui: &mut Ui, desk: &mut Desk, param: Param, purposes: &[&str]) {
    let (response, cells) = cells(ui, desk, param, 1, 46.0);
    for (index, (name, cell)) in param.choices().unwrap_or_default().iter().zip(cells).enumerate() {
        let (fill, colour) = look(desk, param, index, &response, cell).colours();
        ui.painter().rect_filled(cell, theme::ROUNDING, fill);
        for (text, font, down) in [(*name, theme::bold(12.5), 4.0), (purposes[index], theme::small(), 22.0)] {
            theme::fitted(
                ui,
                cell.min + vec2(8.0, down),
                Align2::LEFT_TOP,
                text,
                font,
                colour,
                cell.width() - 10.0,
            );
        }
    }
}
