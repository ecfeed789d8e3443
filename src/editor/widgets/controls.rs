//! Switches and fields.

use egui::{Align2, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::control::{self, interact, show_entry};
use super::{buttons, layout, theme};
use crate::editor::model::Model;
use crate::editor::model::requests::Control;
use crate::params::Param;

pub fn switch(ui: &mut Ui, model: &mut Model, rect: Rect, param: Param) {
    let response = interact(ui, model, rect, param.into(), Sense::click());
    if response.clicked() {
        model.edits.set(&[(param, 1.0 - model.edits.value(param))]);
    }
    if show_entry(ui, model, rect, param.into()) {
        return;
    }
    let (value, is_used) = (model.edits.value(param), control::is_used(model, param));
    // Any change recentres, so it is a button and has no on or off to show.
    if param == Param::Recentre {
        let look = buttons::Look { is_selected: false, is_hovered: response.hovered(), is_used };
        buttons::paint(ui, rect.shrink2(vec2(4.0, 0.0)), param.name(), look);
        return theme::focus_ring(ui, &response);
    }
    paint_switch(ui, &response, param.name(), value != 0.0, is_used);
}

/// Two to a row.
pub fn switches(ui: &mut Ui, model: &mut Model, params: &[Param]) {
    for pair in params.chunks(2) {
        pair.iter().zip(layout::halves(ui)).for_each(|(&param, rect)| switch(ui, model, rect, param));
    }
}

/// A switch that is no parameter. Returns its new state, if the user has changed it.
pub fn option(
    ui: &mut Ui,
    model: &mut Model,
    rect: Rect,
    [name, help]: [&str; 2],
    is_on: bool,
) -> Option<bool> {
    let response = ui.interact(rect, Id::unique(("option", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    model.explain(&response, || help.into());
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    paint_switch(ui, &response, name, is_on ^ response.clicked(), true);
    response.clicked().then_some(!is_on)
}

fn paint_switch(ui: &Ui, response: &Response, name: &str, is_on: bool, is_used: bool) {
    let (rect, value) = (response.rect, f32::from(is_on));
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
        name,
        theme::body(),
        colour,
        rect.width() - 42.0,
    );
    theme::focus_ring(ui, response);
}

/// A number that is typed.
pub fn field(ui: &mut Ui, model: &mut Model, rect: Rect, param: Param, label: &str) {
    let response = interact(ui, model, rect, param.into(), Sense::click());
    if response.clicked() {
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
        Control::from(param).begin_typing(model);
    }
    let colour = if control::is_used(model, param) { theme::TEXT } else { theme::DIMMED };
    ui.painter().text(rect.left_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER, label, theme::body(), colour);
    let place = Rect::from_min_max(rect.min + vec2(54.0, 1.0), rect.max - vec2(10.0, 1.0));
    if !show_entry(ui, model, place, param.into()) {
        ui.painter().rect(place, 3.0, theme::BACKGROUND, (1.0, theme::INACTIVE), egui::StrokeKind::Inside);
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            param.format(model.edits.value(param)),
            theme::body(),
            colour,
        );
    }
    theme::focus_ring(ui, &response);
}
