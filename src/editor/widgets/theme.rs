//! Type, colour and the few shapes that every panel shares.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontData, FontDefinitions, FontFamily, FontId, Pos2, Rect, Response, Stroke, StrokeKind,
    Ui, vec2,
};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x0c, 0x10, 0x16);
pub const PANEL: Color32 = Color32::from_rgb(0x15, 0x1b, 0x24);
pub const RAISED: Color32 = Color32::from_rgb(0x22, 0x2b, 0x38);
pub const LINE: Color32 = Color32::from_rgb(0x2d, 0x38, 0x48);
pub const WARNING: Color32 = Color32::from_rgb(0x3b, 0x27, 0x12);
pub const TEXT: Color32 = Color32::from_rgb(0xec, 0xf0, 0xf5);
pub const MUTED: Color32 = Color32::from_rgb(0xae, 0xba, 0xc9);
/// For what the engine does not use. It stays readable.
pub const DIMMED: Color32 = Color32::from_rgb(0x8a, 0x96, 0xa6);
pub const INACTIVE: Color32 = Color32::from_rgb(0x4a, 0x56, 0x66);
pub const ACCENT: Color32 = Color32::from_rgb(0xff, 0xb8, 0x5c);
pub const LEFT: Color32 = Color32::from_rgb(0x62, 0xcc, 0xff);
pub const RIGHT: Color32 = Color32::from_rgb(0xff, 0x8f, 0xa3);
pub const ROOM: Color32 = Color32::from_rgb(0x74, 0xd6, 0xb4);
pub const ROUNDING: f32 = 6.0;
pub const FONT_CREDIT: &str = "Type: Manrope, by Mikhail Sharanda and the Manrope Project Authors, under the SIL Open Font License 1.1.";

fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub fn body() -> FontId {
    FontId::proportional(13.0)
}

pub fn small() -> FontId {
    FontId::proportional(11.5)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, bold_family())
}

pub fn install(context: &egui::Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces: [(FontFamily, &str, &'static [u8]); 2] = [
        (FontFamily::Proportional, "Manrope", include_bytes!("fonts/Manrope-Medium.ttf")),
        (bold_family(), "Manrope Bold", include_bytes!("fonts/Manrope-Bold.ttf")),
    ];
    for (family, name, data) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(data)));
        fonts.families.insert(family, std::iter::once(name.into()).chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.override_font_id = Some(body());
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(DIMMED);
        (visuals.window_fill, visuals.extreme_bg_color) = (PANEL, BACKGROUND);
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.selection.bg_fill = Color32::from_rgb(0x6b, 0x47, 0x14);
        visuals.selection.stroke = Stroke::new(1.5, TEXT);
    });
}

/// New fonts come into force at the start of a frame.
pub fn is_installed(context: &egui::Context) -> bool {
    context.fonts(|fonts| fonts.definitions().families.contains_key(&bold_family()))
}

pub fn panel(ui: &Ui, rect: Rect, title: &str) {
    ui.painter().rect_filled(rect, ROUNDING, PANEL);
    ui.painter().text(rect.min + vec2(12.0, 9.0), Align2::LEFT_TOP, title, bold(11.5), MUTED);
}

/// A sheet over the window. The host carries on, and Escape closes it. Returns whether it stays open.
pub fn dialog(ui: &Ui, title: &str, contents: impl FnOnce(&mut Ui) -> bool) -> bool {
    let frame = egui::Frame::popup(ui.style()).inner_margin(16.0).corner_radius(ROUNDING);
    let area = egui::Modal::default_area(egui::Id::unique(title)).accessible_name(title);
    let modal = egui::Modal::new(egui::Id::unique(title)).area(area).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(680.0);
        let heading = ui.allocate_space(vec2(680.0, 22.0)).1;
        ui.painter().text(heading.left_center(), Align2::LEFT_CENTER, title, bold(17.0), TEXT);
        contents(ui)
    });
    modal.inner && !modal.should_close()
}

/// The walls of a room, with a tint between them.
pub fn enclosure(ui: &Ui, middle: Pos2, walls: Vec<Pos2>) {
    fill_around(ui.painter(), middle, &walls, ROOM.gamma_multiply(0.05));
    ui.painter().add(egui::Shape::closed_line(walls, (1.5, ROOM.gamma_multiply(0.7))));
}

/// Fills an outline that can be seen whole from `middle`. It need not be convex.
pub fn fill_around(painter: &egui::Painter, middle: Pos2, outline: &[Pos2], colour: Color32) {
    let (mut mesh, count) = (egui::Mesh::default(), outline.len() as u32);
    outline.iter().chain([&middle]).for_each(|&point| mesh.colored_vertex(point, colour));
    (0..count).for_each(|index| mesh.add_triangle(count, index, (index + 1) % count));
    painter.add(mesh);
}

pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, ROUNDING, Stroke::new(1.5, TEXT), StrokeKind::Inside);
    }
}

/// One line of text that ends in an ellipsis if it is wider than `width`.
pub fn fitted(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    let galley = ui.painter().layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().galley(rect.min, galley, colour);
    rect
}

/// A small line in the middle of `rect`, which tests and tools can find.
pub fn note(ui: &Ui, rect: Rect, text: &str, colour: Color32) {
    fitted(ui, rect.center(), Align2::CENTER_CENTER, text, small(), colour, rect.width());
    let response = ui.interact(rect, egui::Id::unique(("note", text)), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, text));
}

/// A label on a ground of its own, as near to `at` as `bounds` allows.
pub fn tag(ui: &Ui, bounds: Rect, at: Pos2, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.into(), small(), TEXT);
    let size = galley.size() + vec2(10.0, 4.0);
    let place = Rect::from_center_size(at.max(bounds.min + size / 2.0).min(bounds.max - size / 2.0), size);
    ui.painter().rect_filled(place, 4.0, RAISED);
    ui.painter().galley(place.min + vec2(5.0, 2.0), galley, TEXT);
}

/// The left ear is a circle and the right one a square, so they differ by more than colour.
pub fn ear_badge(ui: &Ui, at: Pos2, ear: usize, radius: f32) {
    let rounding = if ear == 0 { radius } else { 2.0 };
    ui.painter().rect_filled(
        Rect::from_center_size(at, egui::Vec2::splat(2.0 * radius)),
        rounding,
        [LEFT, RIGHT][ear],
    );
    ui.painter().text(at, Align2::CENTER_CENTER, ["L", "R"][ear], bold(1.35 * radius), BACKGROUND);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The WCAG 2 ratio.
    fn contrast(one: Color32, other: Color32) -> f32 {
        let [one, other] = [one, other]
            .map(egui::Rgba::from)
            .map(|c| 0.2126 * c.r() + 0.7152 * c.g() + 0.0722 * c.b() + 0.05);
        one.max(other) / one.min(other)
    }

    #[test]
    fn all_text_has_a_contrast_of_at_least_4_5() {
        for text in [TEXT, MUTED, DIMMED, ACCENT, LEFT, RIGHT, ROOM] {
            for ground in [BACKGROUND, PANEL, RAISED, WARNING] {
                assert!(contrast(text, ground) >= 4.5, "{text:?} on {ground:?}");
            }
        }
        assert!(contrast(TEXT, INACTIVE) >= 4.5 && contrast(TEXT, LINE) >= 4.5);
    }
}
