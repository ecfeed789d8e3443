//! The top of the window: the name, presets, undo, the credits, bypass and any problem.

use egui::{Align2, Direction, Key, Modifiers, Rect, Role, Ui, WidgetInfo, vec2};

use super::files::Purpose;
use super::history::History;
use super::{Desk, buttons, controls, cut, presets, theme};
use crate::instance::HeadStatus;
use crate::params::Param;

#[derive(Default)]
pub struct Header {
    shows_credits: bool,
}

impl Header {
    /// Returns whether the list of presets is to open or close.
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, rect: Rect) -> bool {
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

        let toggles_list = show_presets(ui, desk, &mut area);
        show_undo(ui, desk, &mut area);
        let bypass = cut(&mut area, Direction::RightToLeft, 96.0);
        let credits = cut(&mut area, Direction::RightToLeft, 70.0);
        let track = desk.home.display.track().name;
        theme::fitted(
            ui,
            area.right_center() - vec2(8.0, 0.0),
            Align2::RIGHT_CENTER,
            &track,
            theme::body(),
            theme::MUTED,
            area.width() - 8.0,
        );
        self.shows_credits |= buttons::at(ui, credits, "Credits", false).clicked();
        controls::switch(ui, desk, bypass, Param::Bypass);
        if self.shows_credits {
            self.shows_credits = theme::dialog(ui, "Credits", |ui| credits_text(ui, desk));
        }
        toggles_list
    }
}

const PLAIN: buttons::Look = buttons::Look { is_selected: false, is_hovered: false, is_used: true };

fn show_presets(ui: &mut Ui, desk: &mut Desk, area: &mut Rect) -> bool {
    let mut bar = cut(area, Direction::LeftToRight, 244.0);
    let ends = [Direction::LeftToRight, Direction::RightToLeft].map(|side| cut(&mut bar, side, 26.0));
    let previous = buttons::named(ui, ends[0], "Previous preset", "‹", PLAIN);
    let mark = if presets::is_changed(desk) { " *" } else { "" };
    let label = desk.instance.preset_name().map_or("Presets…".into(), |name| name + mark);
    let browse = buttons::named(ui, bar.expand2(vec2(5.0, 0.0)), "Presets", &label, PLAIN);
    desk.explain(&browse, || "Opens the list of presets. A star marks one that you have changed.".into());
    let next = buttons::named(ui, ends[1], "Next preset", "›", PLAIN);
    for (button, places) in [(previous, -1), (next, 1)] {
        desk.explain(&button, || "Loads the preset before or after this one.".into());
        if button.clicked() {
            presets::step(desk, places);
        }
    }
    let lock = buttons::at(ui, cut(area, Direction::LeftToRight, 48.0), "Lock", desk.presets.is_locked);
    desk.explain(&lock, || "Presets leave the position, the path, Rolloff and Output as they are.".into());
    desk.presets.is_locked ^= lock.clicked();
    if buttons::at(ui, cut(area, Direction::LeftToRight, 58.0), "Save…", false).clicked() {
        let folder = desk.presets.folder();
        if let Some(Err(error)) = folder.as_ref().map(std::fs::create_dir_all) {
            desk.instance.notify(format!("Your preset folder cannot be made: {error}."));
        }
        desk.files.open(Purpose::SavePreset, folder);
        desk.files.offer_name(desk.instance.preset_name().unwrap_or_default());
    }
    browse.clicked()
}

fn show_undo(ui: &mut Ui, desk: &mut Desk, area: &mut Rect) {
    let is_free = !ui.ctx().text_edit_focused() && !ui.input(|input| input.pointer.any_down());
    let presses = |modifiers: Modifiers, key: Key| {
        if is_free { ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) } else { 0 }
    };
    let redos = presses(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) + presses(Modifiers::COMMAND, Key::Y);
    let undos = presses(Modifiers::COMMAND, Key::Z);
    let (history, help) = (
        desk.edits.history(),
        "Any edit in this window, on any track. The keys are Ctrl+Z, and Ctrl+Shift+Z or Ctrl+Y.",
    );
    let ways = [
        ("Undo", history.can_undo(), undos, History::undo as fn(&mut History)),
        ("Redo", history.can_redo(), redos, History::redo),
    ];
    area.min.x += 8.0;
    for (index, (label, is_used, presses, way)) in ways.into_iter().enumerate() {
        let button = buttons::named(
            ui,
            cut(area, Direction::LeftToRight, 52.0),
            label,
            label,
            buttons::Look { is_used, ..PLAIN },
        );
        desk.explain(&button, || help.into());
        for _ in 0..presses + usize::from(button.clicked()) {
            let was_possible = [History::can_undo, History::can_redo][index](desk.edits.history());
            desk.edits.travel(way);
            // What has changed must be on show.
            if let Some(track) = desk.edits.history().next_tracks()[1 - index].take()
                && was_possible
                && !std::sync::Arc::ptr_eq(&track, &desk.instance)
            {
                desk.select(track);
            }
            desk.presets.refresh();
        }
    }
}

fn credits_text(ui: &mut Ui, desk: &Desk) -> bool {
    ui.label(concat!(
        "Auricle ",
        env!("CARGO_PKG_VERSION"),
        " is free software, under the MIT or the Apache-2.0 licence."
    ));
    let paragraphs = crate::CREDITS.lines().filter(|line| !line.is_empty());
    paragraphs.for_each(|paragraph| _ = ui.label(egui::RichText::new(paragraph).font(theme::small())));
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
    for (topic, text) in desk.instance.all_warnings() {
        let can_dismiss = topic.can_be_dismissed();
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
        let response = ui.interact(rect, egui::Id::unique(("notice", topic)), egui::Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, &text));
        let button =
            Rect::from_center_size(rect.right_center() - vec2(44.0, 0.0), vec2(76.0, buttons::HEIGHT));
        if can_dismiss && buttons::at(ui, button, "Dismiss", false).clicked() {
            desk.instance.dismiss(topic);
        }
    }
}
