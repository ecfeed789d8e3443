//! The list of presets. It stays open beside the views, so that they can be tried in a row.

use egui::{Align2, Direction, Key, Rect, RichText, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use crate::editor::model::preset_store::Listed;
use crate::editor::model::requests::{Dialog, Purpose};
use crate::editor::model::{Model, presets};
use crate::editor::widgets::layout::cut;
use crate::editor::widgets::{buttons, controls, naming, speech, theme};
use crate::params::Param;

#[derive(Default)]
pub struct PresetList {
    has_been_shown: bool,
    scrolled_to: Option<usize>,
}

impl PresetList {
    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) -> bool {
        theme::panel(ui, rect, "PRESETS");
        let mut area = rect.shrink(8.0).with_min_y(rect.top() + 32.0);
        let last_row = cut(&mut area, Direction::BottomUp, buttons::HEIGHT);
        let own_row = cut(&mut area, Direction::BottomUp, buttons::HEIGHT);
        let is_linked = model.instance.ties().room.is_some();
        let linked_row = is_linked.then(|| cut(&mut area, Direction::BottomUp, buttons::HEIGHT));
        let about = cut(&mut area, Direction::BottomUp, 50.0);
        let was_shown = self.has_been_shown;
        let list = self.show_rows(ui, model, area);
        if let Some(place) = linked_row {
            let texts = [
                "Presets change the linked room",
                "Off, a preset changes only the source. On, its room goes to all linked tracks.",
            ];
            model.presets.changes_linked_room ^=
                controls::option(ui, model, place, texts, model.presets.changes_linked_room).is_some();
        }
        if let Some(Listed { preset, file }) =
            presets::present(model).map(|index| model.presets.listed()[index].clone())
        {
            let keeps_room =
                is_linked && !model.presets.changes_linked_room && preset.settings.is_on(Param::Room);
            let note =
                if keeps_room { " Its room was left out, because this track's is linked." } else { "" };
            ui.put(
                about,
                egui::Label::new(
                    RichText::new(preset.description + note).font(theme::small()).color(theme::MUTED),
                ),
            );
            file.inspect(|file| self.show_own(ui, model, own_row, file, &preset.name));
        }
        let (elsewhere, close) = last_row.split_left_right_at_fraction(0.5);
        if buttons::at(ui, elsewhere.shrink2(vec2(2.0, 0.0)), "Open a file…").clicked() {
            model.dialog = Some(Dialog::File(Purpose::OpenPreset, model.presets.folder()));
        }
        let is_entered = list.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && was_shown;
        let is_escaped = ui.input(|input| input.key_pressed(Key::Escape)) && list.lost_focus();
        !(buttons::at(ui, close.shrink2(vec2(2.0, 0.0)), "Close").clicked() || is_escaped || is_entered)
    }

    fn show_rows(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) -> egui::Response {
        let list = ui.interact(rect, egui::Id::unique("presets"), Sense::FOCUSABLE);
        list.widget_info(|| WidgetInfo::labeled(Role::ListBox, true, "List of presets"));
        model.explain(&list, || {
            "Up and Down load the next preset. Undo goes back, and Enter or Escape closes the list.".into()
        });
        if !std::mem::replace(&mut self.has_been_shown, true) {
            model.presets.refresh();
            list.request_focus();
        }
        match buttons::arrows(ui, &list).y as isize {
            0 => {}
            steps => presets::step(model, -steps),
        }
        let (present, mut chosen) = (presets::present(model), None);
        let mut child = ui.new_child(
            UiBuilder::new().max_rect(rect.shrink(3.0)).id_salt("presets").accessibility_parent(list.id),
        );
        child.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().auto_shrink(false).show(&mut child, |ui| {
            let mut group = "";
            for (index, Listed { preset, .. }) in model.presets.listed().iter().enumerate() {
                if std::mem::replace(&mut group, &preset.group) != preset.group {
                    let at =
                        ui.allocate_space(vec2(ui.available_width(), 26.0)).1.left_bottom() + vec2(4.0, -3.0);
                    ui.painter().text(
                        at,
                        Align2::LEFT_BOTTOM,
                        group.to_uppercase(),
                        theme::bold(11.0),
                        theme::DIMMED,
                    );
                }
                let (place, row) = ui.allocate_exact_size(vec2(ui.available_width(), 21.0), Sense::CLICK);
                speech::option(&list, &row, &preset.name, present == Some(index));
                speech::describe(&row, || preset.description.clone());
                if present == Some(index) {
                    speech::point_at(&list, &row);
                }
                chosen = row.clicked().then_some(index).or(chosen);
                if present == Some(index) && self.scrolled_to.replace(index) != Some(index) {
                    row.scroll_to_me(None);
                }
                if present == Some(index) || row.hovered() {
                    ui.painter().rect_filled(
                        place,
                        4.0,
                        if present == Some(index) { theme::LINE } else { theme::RAISED },
                    );
                }
                let at = place.left_center() + vec2(12.0, 0.0);
                theme::fitted(
                    ui,
                    at,
                    Align2::LEFT_CENTER,
                    &preset.name,
                    theme::body(),
                    theme::TEXT,
                    place.width() - 16.0,
                );
            }
        });
        if let Some(index) = chosen {
            presets::choose(model, index);
            list.request_focus();
        }
        theme::focus_ring(ui, &list);
        list
    }

    fn show_own(&self, ui: &mut Ui, model: &mut Model, rect: Rect, file: &std::path::Path, name: &str) {
        let (rename, delete) = rect.split_left_right_at_fraction(0.5);
        if let Some(new) = naming::show(ui, rename.shrink2(vec2(2.0, 0.0)), "Rename…", name) {
            presets::rename(model, file, &new);
        }
        let delete = buttons::at(ui, delete.shrink2(vec2(2.0, 0.0)), "Delete");
        model.explain(&delete, || {
            "Moves its file to the folder \"deleted\" beside it. Undo brings it back.".into()
        });
        if delete.clicked() {
            presets::discard(model, file);
        }
    }
}
