//! Buttons, and reading the keys and the wheel.

use egui::{Align2, Color32, EventFilter, Key, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::{speech, theme};
use crate::editor::model::Model;

pub const HEIGHT: f32 = 26.0;

pub fn width(ui: &Ui, label: &str) -> f32 {
    ui.painter().layout_no_wrap(label.into(), theme::body(), theme::TEXT).size().x + 20.0
}

#[derive(Clone, Copy)]
pub struct Look {
    pub is_selected: bool,
    pub is_hovered: bool,
    pub is_used: bool,
}

pub const PLAIN: Look = Look { is_selected: false, is_hovered: false, is_used: true };

impl Look {
    /// The fill, and the text on it.
    pub fn colours(self) -> (Color32, Color32) {
        match (self.is_selected, self.is_used) {
            (true, true) => (theme::ACCENT, theme::BACKGROUND),
            (true, false) => (theme::INACTIVE, theme::TEXT),
            _ if self.is_hovered => (theme::LINE, theme::TEXT),
            (false, true) => (theme::RAISED, theme::TEXT),
            (false, false) => (theme::BACKGROUND.lerp_to_gamma(theme::RAISED, 0.6), theme::DIMMED),
        }
    }
}

pub fn paint(ui: &Ui, rect: Rect, label: &str, look: Look) {
    let (fill, colour) = look.colours();
    ui.painter().rect_filled(rect, theme::ROUNDING, fill);
    let font = if look.is_selected { theme::bold(12.5) } else { theme::body() };
    theme::fitted(ui, rect.center(), Align2::CENTER_CENTER, label, font, colour, rect.width() - 2.0);
}

pub fn at(ui: &mut Ui, rect: Rect, label: &str) -> Response {
    named(ui, rect, label, label, PLAIN)
}

/// A button that stays down.
pub fn toggle(ui: &mut Ui, rect: Rect, label: &str, is_selected: bool) -> Response {
    let button = named(ui, rect, label, label, Look { is_selected, ..PLAIN });
    speech::toggled(&button, is_selected);
    button
}

/// Quiet buttons side by side, of which one is chosen. Each has its name and its help.
pub fn tabs(ui: &mut Ui, model: &mut Model, rect: Rect, tabs: &[(&str, &str)], mut chosen: usize) -> usize {
    let size = vec2(rect.width() / tabs.len() as f32, rect.height());
    for (index, &(name, help)) in tabs.iter().enumerate() {
        let place =
            Rect::from_min_size(rect.min + vec2(size.x * index as f32, 0.0), size).shrink2(vec2(1.0, 0.0));
        let tab = named(
            ui,
            place,
            name,
            name,
            Look { is_selected: index == chosen, is_hovered: false, is_used: false },
        );
        model.explain(&tab, || help.into());
        speech::one_of_several(&tab, index == chosen);
        if tab.clicked() {
            chosen = index;
            ui.ctx().request_repaint();
        }
    }
    chosen
}

/// A button whose name stays the same whatever it shows. By that it keeps the focus while others come and go.
pub fn named(ui: &mut Ui, rect: Rect, name: &str, label: &str, look: Look) -> Response {
    let response = ui.interact(rect, egui::Id::unique(("button", name, ui.layer_id())), Sense::click());
    dress(ui, &response, name, label, look);
    response
}

/// Makes a button of something that can be clicked.
pub fn dress(ui: &Ui, response: &Response, name: &str, label: &str, look: Look) {
    let rect = response.rect;
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    paint(ui, rect, label, Look { is_hovered: response.hovered(), ..look });
    if response.has_focus() {
        ui.painter().rect_stroke(
            rect.expand(1.0),
            theme::ROUNDING,
            (1.5, theme::TEXT),
            egui::StrokeKind::Outside,
        );
    }
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

/// Returns whether it has been pressed.
pub fn explained(ui: &mut Ui, model: &mut Model, rect: Rect, label: &str, help: &str) -> bool {
    let button = at(ui, rect, label);
    model.explain(&button, || help.into());
    button.clicked()
}

/// A button in the flow of the layout.
pub fn button(ui: &mut Ui, label: &str) -> Response {
    let rect = ui.allocate_space(vec2(width(ui, label), HEIGHT)).1;
    at(ui, rect, label)
}

/// Gives a control the focus when it is touched, and keeps the arrow keys for it. Returns their
/// presses, with right and up positive.
pub fn arrows(ui: &Ui, response: &Response) -> Vec2 {
    if response.clicked() || response.drag_started() {
        response.request_focus();
    }
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let presses = |key: Key| ui.input(|input| input.num_presses(key)) as f32;
    vec2(presses(Key::ArrowRight) - presses(Key::ArrowLeft), presses(Key::ArrowUp) - presses(Key::ArrowDown))
}

/// Notches of the wheel over a control.
pub fn wheel(ui: &Ui, response: &Response) -> f32 {
    let notches = |event: &egui::Event| match event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / 50.0
        }
        egui::Event::MouseWheel { delta, .. } => (delta.x + delta.y).clamp(-3.0, 3.0),
        _ => 0.0,
    };
    if response.hovered() { ui.input(|input| input.events.iter().map(notches).sum()) } else { 0.0 }
}

/// The same, and nothing else scrolls or zooms with them.
pub fn take_wheel(ui: &Ui, response: &Response) -> f32 {
    let notches = wheel(ui, response);
    if response.hovered() {
        ui.input_mut(|input| {
            input.events.retain(|event| !matches!(event, egui::Event::MouseWheel { .. }));
            input.smooth_scroll_delta = Vec2::ZERO;
        });
    }
    notches
}

/// Page Up and Page Down in a control.
pub fn pages(ui: &Ui, response: &Response) -> f32 {
    let presses = |key: Key| ui.input(|input| input.num_presses(key)) as f32;
    if response.has_focus() { presses(Key::PageUp) - presses(Key::PageDown) } else { 0.0 }
}

/// True in the frame of the release too, which may hold the last of the movement.
pub fn is_dragged(response: &Response) -> bool {
    response.dragged() || response.drag_stopped()
}

pub fn asks_for_reset(ui: &Ui, response: &Response) -> bool {
    response.double_clicked() || (response.has_focus() && ui.input(|input| input.key_pressed(Key::Home)))
}

/// The share of a movement that counts: less with Shift.
pub fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}
