//! The top of the window: the name, the credits, bypass and any problem.

use egui::{Align2, Direction, Rect, Role, Ui, WidgetInfo, vec2};

use super::{Desk, buttons, controls, cut, theme};
use crate::instance::HeadStatus;
use crate::params::Param;

#[derive(Default)]
pub struct Header {
    presets: super::presets::PresetBar,
    shows_credits: bool,
}

impl Header {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        let mut area = rect.shrink2(vec2(0.0, (rect.height() - buttons::HEIGHT) / 2.0));
        let logo = cut(&mut area, Direction::LeftToRight, 124.0);
        for (radius, colour) in [(11.0, theme::INACTIVE), (6.0, theme::MUTED)] {
            ui.painter().circle_stroke(logo.left_center() + vec2(15.0, 0.0), radius, (1.6, colour));
        }
        ui.painter().circle_filled(logo.left_center() + vec2(23.0, -8.0), 4.0, theme::ACCENT);
        ui.painter().text(
            logo.left_center() + vec2(35.0, -1.0),
            Align2::LEFT_CENTER,
            "Auricle",
            theme::bold(21.0),
            theme::TEXT,
        );

        self.presets.show(ui, desk, &mut area);
        let bypass = cut(&mut area, Direction::RightToLeft, 96.0);
        let credits = cut(&mut area, Direction::RightToLeft, 70.0);
        let track = desk.instance.display.track().name;
        theme::fitted(
            ui,
            area.right_center() - vec2(8.0, 0.0),
            Align2::RIGHT_CENTER,
            &track,
            theme::body(),
            theme::MUTED,
            200.0,
        );
        self.shows_credits |= buttons::at(ui, credits, "Credits", false).clicked();
        controls::switch(ui, desk, bypass, Param::Bypass);
        if self.shows_credits {
            self.shows_credits = dialog(ui, "Credits", |ui| credits_text(ui, desk));
        }
    }
}

/// A sheet over the window. The host carries on, and Escape closes it. Returns whether it stays open.
pub fn dialog(ui: &Ui, title: &str, contents: impl FnOnce(&mut Ui) -> bool) -> bool {
    let frame = egui::Frame::popup(ui.style()).inner_margin(16.0).corner_radius(theme::ROUNDING);
    let modal = egui::Modal::new(egui::Id::unique(title)).frame(frame).show(ui.ctx(), |ui| {
        ui.set_width(680.0);
        ui.label(egui::RichText::new(title).font(theme::bold(17.0)));
        contents(ui)
    });
    modal.inner && !modal.should_close()
}

fn credits_text(ui: &mut Ui, desk: &Desk) -> bool {
    ui.label(concat!(
        "Auricle ",
        env!("CARGO_PKG_VERSION"),
        " is free software, under the MIT or the Apache-2.0 licence."
    ));
    crate::CREDITS.lines().filter(|line| !line.is_empty()).for_each(|paragraph| _ = ui.label(paragraph));
    if let HeadStatus::Ready(name, head) = desk.instance.head.status() {
        ui.add(egui::Label::new(format!("{name}: {}", head.info().title)).truncate());
        ui.add(egui::Label::new(format!("Its licence: {}", head.info().licence)).truncate());
    }
    ui.label(theme::FONT_CREDIT);
    ui.label("VST is a trademark of Steinberg Media Technologies GmbH.");
    !buttons::button(ui, "Close").clicked()
}

/// Takes a strip off the top of `area` for each problem.
pub fn show_notice(ui: &mut Ui, desk: &mut Desk, area: &mut Rect) {
    let head_warning = desk.instance.head_warning(&desk.edits.settings());
    for (text, can_dismiss) in [(desk.instance.notice(), true), (head_warning, false)] {
        let Some(text) = text else { continue };
        let width = area.width() - if can_dismiss { 110.0 } else { 24.0 };
        let mut job = egui::text::LayoutJob::simple(text.clone(), theme::body(), theme::TEXT, width);
        job.wrap.max_rows = 4;
        let galley = ui.painter().layout_job(job);
        let rect = cut(area, Direction::TopDown, galley.size().y.max(buttons::HEIGHT) + 10.0);
        ui.painter().rect(
            rect,
            theme::ROUNDING,
            theme::WARNING,
            (1.0, theme::ACCENT),
            egui::StrokeKind::Inside,
        );
        ui.painter().galley(rect.left_center() + vec2(12.0, -galley.size().y / 2.0), galley, theme::TEXT);
        let response = ui.interact(rect, egui::Id::unique(("notice", can_dismiss)), egui::Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, &text));
        let button =
            Rect::from_center_size(rect.right_center() - vec2(44.0, 0.0), vec2(76.0, buttons::HEIGHT));
        if can_dismiss && buttons::at(ui, button, "Dismiss", false).clicked() {
            desk.instance.dismiss_notice();
        }
    }
}
