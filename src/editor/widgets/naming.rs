//! A button that turns into a field for a name.

use egui::{Id, Key, Rect, Sense, TextEdit, Ui};

use super::buttons;

/// Returns the new name once it has been entered.
pub fn show(ui: &mut Ui, rect: Rect, label: &str, present: &str) -> Option<String> {
    let id = Id::unique(("naming", label));
    let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
        let button = ui.interact(rect, id, Sense::click());
        buttons::dress(ui, &button, label, label, buttons::PLAIN);
        if button.clicked() {
            ui.data_mut(|data| data.insert_temp(id, String::new()));
            ui.ctx().request_repaint();
        }
        return None;
    };
    let field = TextEdit::singleline(&mut typed).id(id.with("field")).hint_text(present).char_limit(60);
    let field = ui.place(rect, field).accessible_name("New name");
    let [entered, escaped] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if entered || escaped || field.lost_focus() {
        ui.memory_mut(|memory| memory.request_focus(id));
        ui.ctx().request_repaint();
        return Some(typed.trim().to_string()).filter(|name| entered && !name.is_empty() && name != present);
    }
    if !field.has_focus() {
        field.request_focus();
    }
    ui.data_mut(|data| data.insert_temp(id, typed));
    None
}
