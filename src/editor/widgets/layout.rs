//! Dividing an area, and the rows of a page.

use egui::{Align2, Color32, Direction, Rect, RichText, Ui, vec2};

use super::{buttons, theme};

pub const GAP: f32 = 8.0;

/// Takes a strip off one side of `area`, and a gap after it.
pub fn cut(area: &mut Rect, side: Direction, size: f32) -> Rect {
    let mut strip = *area;
    match side {
        Direction::TopDown => (strip.max.y, area.min.y) = (area.min.y + size, area.min.y + size + GAP),
        Direction::BottomUp => (strip.min.y, area.max.y) = (area.max.y - size, area.max.y - size - GAP),
        Direction::LeftToRight => (strip.max.x, area.min.x) = (area.min.x + size, area.min.x + size + GAP),
        Direction::RightToLeft => (strip.min.x, area.max.x) = (area.max.x - size, area.max.x - size - GAP),
    }
    strip
}

pub fn row(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width(), height)).1
}

/// A row for two switches or buttons.
pub fn halves(ui: &mut Ui) -> [Rect; 2] {
    row(ui, buttons::HEIGHT).split_left_right_at_fraction(0.5).into()
}

pub fn heading(ui: &mut Ui, text: &str) {
    let rect = row(ui, 24.0);
    ui.painter().hline(rect.shrink(4.0).x_range(), rect.top() + 3.0, (1.0, theme::LINE));
    ui.painter().text(
        rect.left_bottom() + vec2(6.0, -1.0),
        Align2::LEFT_BOTTOM,
        text,
        theme::bold(11.0),
        theme::DIMMED,
    );
}

pub fn paragraph(ui: &mut Ui, text: &str) {
    paragraph_in(ui, text, theme::MUTED);
}

pub fn paragraph_in(ui: &mut Ui, text: &str, colour: Color32) {
    egui::Frame::new().inner_margin(vec2(6.0, 2.0)).show(ui, |ui| {
        ui.label(RichText::new(text).font(theme::small()).color(colour));
    });
}
