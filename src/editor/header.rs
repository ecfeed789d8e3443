//! The top of the window: presets, undo, the chosen track, Bypass and any problem.

use egui::{Align2, Direction, Id, Key, Modifiers, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::model::history::History;
use super::model::requests::{Dialog, Purpose};
use super::model::{Model, comparing, presets};
use super::widgets::layout::cut;
use super::widgets::{buttons, controls, speech, theme};
use crate::params::Param;

/// Returns whether the list of presets is to open or close.
pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) -> bool {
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

    let toggles_list = show_presets(ui, model, &mut area);
    show_comparison(ui, model, &mut area);
    show_undo(ui, model, &mut area);
    let bypass = cut(&mut area, Direction::RightToLeft, 90.0);
    if let Some(member) = model.member(&model.instance) {
        let at = area.right_center();
        let name = theme::fitted(
            ui,
            at,
            Align2::RIGHT_CENTER,
            &member.name,
            theme::bold(13.0),
            theme::TEXT,
            area.width() - 16.0,
        );
        ui.painter().circle_filled(name.left_center() - vec2(10.0, 0.0), 5.0, member.colour);
        let label = format!("Editing {}", member.name);
        let response = ui.interact(name, Id::unique("chosen track"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &label));
        model.explain(&response, || "The track that the controls, Bypass and presets act on.".into());
    }
    controls::switch(ui, model, bypass, Param::Bypass);
    toggles_list
}

fn show_comparison(ui: &mut Ui, model: &mut Model, area: &mut Rect) {
    let (help, present) = (
        "Two sets of this track's settings to compare. B begins as a copy of A. What is linked stays as it is.",
        comparing::is_b(model).into(),
    );
    if buttons::tabs(ui, model, cut(area, Direction::LeftToRight, 56.0), &[("A", help), ("B", help)], present)
        != present
    {
        comparing::switch(model);
    }
}

fn show_presets(ui: &mut Ui, model: &mut Model, area: &mut Rect) -> bool {
    let mut bar = cut(area, Direction::LeftToRight, 226.0);
    let ends = [Direction::LeftToRight, Direction::RightToLeft].map(|side| cut(&mut bar, side, 26.0));
    let previous = buttons::named(ui, ends[0], "Previous preset", "‹", buttons::PLAIN);
    let mark = if presets::is_changed(model) { " *" } else { "" };
    let label = model.instance.preset_name().map_or("Presets…".into(), |name| name + mark);
    let browse = buttons::named(ui, bar.expand2(vec2(5.0, 0.0)), "Presets", &label, buttons::PLAIN);
    model.explain(&browse, || "Opens the list of presets. A star marks one that you have changed.".into());
    speech::describe(&browse, || {
        model
            .instance
            .preset_name()
            .map_or("None is loaded.".into(), |name| name + if mark.is_empty() { "" } else { ", changed" })
    });
    let next = buttons::named(ui, ends[1], "Next preset", "›", buttons::PLAIN);
    for (button, places) in [(previous, -1), (next, 1)] {
        model.explain(&button, || "Loads the preset before or after this one.".into());
        if button.clicked() {
            presets::step(model, places);
            speech::announce(ui.ctx(), &model.instance.preset_name().unwrap_or_default());
        }
    }
    let lock = buttons::toggle(ui, cut(area, Direction::LeftToRight, 48.0), "Lock", model.presets.is_locked);
    model.explain(&lock, || "Presets leave the position, the path, Rolloff and Output as they are.".into());
    model.presets.is_locked ^= lock.clicked();
    if buttons::at(ui, cut(area, Direction::LeftToRight, 58.0), "Save…").clicked() {
        let folder = model.presets.folder();
        if let Some(Err(error)) = folder.as_ref().map(std::fs::create_dir_all) {
            model.instance.notify(format!("Your preset folder cannot be made: {error}."));
        }
        model.dialog = Some(Dialog::File(Purpose::SavePreset, folder));
    }
    browse.clicked()
}

fn show_undo(ui: &mut Ui, model: &mut Model, area: &mut Rect) {
    let is_free = !ui.ctx().text_edit_focused() && !ui.input(|input| input.pointer.any_down());
    let presses = |modifiers: Modifiers, key: Key| {
        if is_free { ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) } else { 0 }
    };
    let redos = presses(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) + presses(Modifiers::COMMAND, Key::Y);
    let undos = presses(Modifiers::COMMAND, Key::Z);
    let (history, help) = (
        model.edits.history(),
        "Any edit in this window, on any track. The keys are Ctrl+Z, and Ctrl+Shift+Z or Ctrl+Y.",
    );
    let ways = [
        ("Undo", history.can_undo(), undos, History::undo as fn(&mut History)),
        ("Redo", history.can_redo(), redos, History::redo),
    ];
    for (index, (label, is_used, presses, way)) in ways.into_iter().enumerate() {
        let button = buttons::named(
            ui,
            cut(area, Direction::LeftToRight, 52.0),
            label,
            label,
            buttons::Look { is_used, ..buttons::PLAIN },
        );
        model.explain(&button, || help.into());
        for _ in 0..presses + usize::from(button.clicked()) {
            let was_possible = [History::can_undo, History::can_redo][index](model.edits.history());
            model.edits.travel(way);
            speech::announce(
                ui.ctx(),
                [["Nothing to undo.", "Nothing to redo."], ["Undone.", "Redone."]][usize::from(was_possible)]
                    [index],
            );
            // What has changed must be on show.
            if let Some(track) = model.edits.history().next_tracks()[1 - index].take()
                && was_possible
                && !std::sync::Arc::ptr_eq(&track, &model.instance)
            {
                model.select(track);
            }
            model.presets.refresh();
        }
    }
}

/// Takes a strip off the top of `area` for each problem.
pub fn show_notice(ui: &mut Ui, model: &mut Model, area: &mut Rect) {
    for (topic, text) in model.instance.all_warnings() {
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
        response.widget_info(|| WidgetInfo::labeled(Role::Alert, true, &text));
        speech::announce_changes(ui.ctx(), response.id.with("said"), &text);
        let button =
            Rect::from_center_size(rect.right_center() - vec2(44.0, 0.0), vec2(76.0, buttons::HEIGHT));
        if let Some(dismiss) =
            can_dismiss.then(|| ui.interact(button, response.id.with("dismiss"), Sense::click()))
        {
            buttons::dress(ui, &dismiss, "Dismiss", "Dismiss", buttons::PLAIN);
            speech::describe(&dismiss, || text);
            if dismiss.clicked() {
                model.instance.dismiss(topic);
            }
        }
    }
}
