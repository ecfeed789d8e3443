//! What all controls share: the focus, help, keys, the wheel and typing.

use egui::{Align2, Id, Key, Rect, Response, Role, Sense, TextEdit, Ui, WidgetInfo};

use super::{buttons, layout, speech};
use crate::editor::model::Model;
use crate::editor::model::requests::{Control, Entry};
use crate::params::{Param, Range};

impl Control {
    pub fn id(self) -> Id {
        Id::unique(("control", self.name))
    }

    /// Followers keep their ratio on a logarithmic range, and else their distance.
    pub fn values(self, model: &Model, value: f32) -> Vec<(Param, f32)> {
        let all = || {
            std::iter::once(&self.param).chain(self.followers).map(|&param| (param, model.edits.value(param)))
        };
        let before = model.edits.value(self.param);
        if self.followers.is_empty() {
            vec![(self.param, value)]
        } else if let Range::Logarithmic(..) = self.param.range() {
            let ratio = all().fold(value / before, |ratio, (param, now)| {
                ratio.clamp(param.limits().0 / now, param.limits().1 / now)
            });
            all().map(|(param, now)| (param, now * ratio)).collect()
        } else {
            all().map(|(param, now)| (param, now + value - before)).collect()
        }
    }

    pub fn begin_typing(self, model: &mut Model) {
        model.entry = Some(Entry { control: self, text: String::new(), error: None, wants_focus: true });
    }
}

pub fn is_used(model: &Model, param: Param) -> bool {
    model.edits.settings().uses(param) && !(param == Param::Width && model.instance.is_mono.load())
}

pub fn interact(ui: &mut Ui, model: &mut Model, rect: Rect, control: Control, sense: Sense) -> Response {
    let param = control.param;
    let (response, value) = (ui.interact(rect, control.id(), sense), model.edits.value(param));
    let note = if is_used(model, param) { "" } else { " It has no effect with the present settings." };
    model.explain(&response, || format!("{}: {}{note}", control.name, control.help));
    if let Some(asked) = tell_reader(ui, &response, control, value, note) {
        model.edits.set(&control.values(model, asked));
    }
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    let arrows = buttons::arrows(ui, &response);
    // A page scrolls under the wheel, so a control takes it only once it has been clicked.
    let turns = if response.has_focus() {
        buttons::take_wheel(ui, &response) + buttons::pages(ui, &response)
    } else {
        0.0
    };
    // Down is the next in a list, and less on a knob.
    let up = if param.choices().is_some() && !sense.senses_drag() { -arrows.y } else { arrows.y };
    let steps =
        arrows.x + up + speech::steps(ui, &response) + if param.is_continuous() { turns } else { 0.0 };
    if steps != 0.0 {
        let step = steps * buttons::fineness(ui);
        let stepped = match param.range() {
            Range::Logarithmic(..) => param.from_fraction(param.to_fraction(value) + 0.01 * step),
            _ if param.is_continuous() => {
                value + step * if param.limits().1 - param.limits().0 > 40.0 { 1.0 } else { 0.1 }
            }
            Range::List(names) => (value + steps).min(names.len() as f32 - 1.0),
            _ => value + steps,
        };
        model.edits.nudge(&control.values(model, stepped));
    }
    if buttons::asks_for_reset(ui, &response) && (sense.senses_drag() || !response.double_clicked()) {
        model.edits.set(&control.values(model, param.default_value()));
    }
    let typed = |event: &egui::Event| matches!(event, egui::Event::Text(text) if !text.trim().is_empty());
    if response.has_focus() && ui.input(|input| input.events.iter().any(typed)) {
        control.begin_typing(model);
    }
    response.context_menu(|ui| show_menu(ui, model, control));
    response
}

/// Returns a value that the reader asks for.
fn tell_reader(ui: &mut Ui, response: &Response, control: Control, value: f32, note: &str) -> Option<f32> {
    let (param, name) = (control.param, control.name);
    let valued = |role: Role| WidgetInfo {
        current_text_value: Some(param.format(value)),
        ..WidgetInfo::labeled(role, true, name)
    };
    response.widget_info(|| match param.range() {
        Range::Switch if param == Param::Recentre => WidgetInfo::labeled(Role::Button, true, name),
        Range::Switch => WidgetInfo::selected(Role::CheckBox, true, value != 0.0, name),
        Range::Choice(_) | Range::List(_) => valued(Role::ComboBox),
        Range::Whole(..) => valued(Role::SpinButton),
        _ => valued(Role::Slider),
    });
    // On Linux only the number is spoken, so its unit comes first here.
    let unit = param.unit_name().filter(|_| cfg!(target_os = "linux"));
    speech::describe(response, || {
        format!("{}{}{note}", unit.map(|unit| format!("{unit}. ")).unwrap_or_default(), control.help)
    });
    match param.choices() {
        Some(names) => speech::choices(ui, response, names, value as usize).map(|index| index as f32),
        None if param.range() == Range::Switch => None,
        None => {
            speech::number(response, param, value);
            None
        }
    }
    .or_else(|| speech::asked_value(ui, response, param).map(|value| param.constrain(value)))
}

fn show_menu(ui: &mut Ui, model: &mut Model, control: Control) {
    let param = control.param;
    ui.set_width(190.0);
    let corner = ui.min_rect().min * ui.pixels_per_point();
    let mut item = |label: &str| {
        let place = layout::row(ui, buttons::HEIGHT);
        buttons::at(ui, place, label).clicked()
    };
    if item(&format!("Reset to {}", param.format(param.default_value()))) {
        model.edits.set(&control.values(model, param.default_value()));
    }
    if item("Type a value") {
        control.begin_typing(model);
    }
    // A host shows its menu over the window of the parameter's own instance.
    if model.is_home() && model.instance.has_host_menu.load() && item("The host's menu…") {
        let place = corner / model.pixels_per_host_unit;
        model.instance.outbox.ask_for_menu((param, [place.x as i32, place.y as i32]));
    }
}

/// Shows the text field over `rect`, if this parameter is being typed.
pub fn show_entry(ui: &mut Ui, model: &mut Model, rect: Rect, control: Control) -> bool {
    let param = control.param;
    let Some(mut entry) = model.entry.take_if(|entry| entry.control == control) else { return false };
    let id = control.id().with("entry");
    let is_new = std::mem::take(&mut entry.wants_focus);
    if is_new {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(&mut entry.text).id(id).align(Align2::CENTER_CENTER);
    let response = ui.place(rect, field.hint_text(param.format(model.edits.value(param))));
    speech::edit(&response, |node| node.set_label(format!("New {}", control.name)));
    // The click that opened the field missed it, since it was not there yet, and so took its focus away.
    if is_new && ui.input(|input| input.pointer.any_released()) {
        response.request_focus();
    }
    let [entered, escaped] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if !response.has_focus() {
        match param.parse(&entry.text).or_else(|error| error.nearest().ok_or(error)) {
            _ if escaped || entry.text.trim().is_empty() => {}
            Ok(value) => model.edits.set(&control.values(model, value)),
            Err(error) if entered => {
                speech::announce(ui.ctx(), &error.to_string());
                model.entry = Some(Entry { error: Some(error.to_string()), wants_focus: true, ..entry });
                ui.ctx().request_repaint();
                return true;
            }
            Err(_) => {}
        }
        if entered || escaped {
            ui.memory_mut(|memory| memory.request_focus(control.id()));
        }
        ui.ctx().request_repaint();
        return true;
    }
    model.help = Some((
        true,
        entry
            .error
            .clone()
            .unwrap_or_else(|| format!("{}: type {}, then Enter.", control.name, param.allowed())),
    ));
    model.entry = Some(entry);
    true
}
