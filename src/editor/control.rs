//! What all controls share: the focus, help, keys, the wheel and typing.

use egui::{Align2, Id, Key, Rect, Response, Role, Sense, TextEdit, Ui, WidgetInfo};

use super::{Desk, buttons};
use crate::params::{Param, Range};

/// A control for a parameter, and for any that move along with it.
#[derive(Clone, Copy, PartialEq)]
pub struct Control {
    pub param: Param,
    pub name: &'static str,
    pub help: &'static str,
    pub followers: &'static [Param],
}

impl From<Param> for Control {
    fn from(param: Param) -> Self {
        Self { param, name: param.name(), help: param.help(), followers: &[] }
    }
}

impl Control {
    fn id(self) -> Id {
        Id::unique(("control", self.name))
    }

    /// Followers keep their ratio on a logarithmic range, and else their distance.
    pub fn values(self, desk: &Desk, value: f32) -> Vec<(Param, f32)> {
        let all = || {
            std::iter::once(&self.param).chain(self.followers).map(|&param| (param, desk.edits.value(param)))
        };
        let before = desk.edits.value(self.param);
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

    pub fn begin_typing(self, desk: &mut Desk) {
        desk.entry = Some(Entry { control: self, text: String::new(), error: None, wants_focus: true });
    }
}

/// A value that is being typed.
pub struct Entry {
    control: Control,
    text: String,
    error: Option<String>,
    wants_focus: bool,
}

pub fn is_used(desk: &Desk, param: Param) -> bool {
    desk.edits.settings().uses(param) && !(param == Param::Width && desk.instance.is_mono.load())
}

pub fn interact(ui: &mut Ui, desk: &mut Desk, rect: Rect, control: Control, sense: Sense) -> Response {
    let param = control.param;
    let (response, value) = (ui.interact(rect, control.id(), sense), desk.edits.value(param));
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(param.format(value)),
        ..WidgetInfo::labeled(Role::Slider, true, control.name)
    });
    let note = if is_used(desk, param) { "" } else { " It has no effect with the present settings." };
    desk.explain(&response, || format!("{}: {}{note}", control.name, control.help));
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
    let steps = arrows.x + arrows.y + if param.is_continuous() { turns } else { 0.0 };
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
        desk.edits.nudge(&control.values(desk, stepped));
    }
    if buttons::asks_for_reset(ui, &response) && (sense.senses_drag() || !response.double_clicked()) {
        desk.edits.set(&control.values(desk, param.default_value()));
    }
    let typed = |event: &egui::Event| matches!(event, egui::Event::Text(text) if !text.trim().is_empty());
    if response.has_focus() && ui.input(|input| input.events.iter().any(typed)) {
        control.begin_typing(desk);
    }
    response
}

/// Shows the text field over `rect`, if this parameter is being typed.
pub fn show_entry(ui: &mut Ui, desk: &mut Desk, rect: Rect, control: Control) -> bool {
    let param = control.param;
    let Some(mut entry) = desk.entry.take_if(|entry| entry.control == control) else { return false };
    let id = control.id().with("entry");
    let is_new = std::mem::take(&mut entry.wants_focus);
    if is_new {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(&mut entry.text).id(id).align(Align2::CENTER_CENTER);
    let response = ui.place(rect, field.hint_text(param.format(desk.edits.value(param))));
    // The click that opened the field missed it, since it was not there yet, and so took its focus away.
    if is_new && ui.input(|input| input.pointer.any_released()) {
        response.request_focus();
    }
    let [entered, escaped] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if !response.has_focus() {
        match param.parse(&entry.text).or_else(|error| error.nearest().ok_or(error)) {
            _ if escaped || entry.text.trim().is_empty() => {}
            Ok(value) => desk.edits.set(&control.values(desk, value)),
            Err(error) if entered => {
                desk.entry = Some(Entry { error: Some(error.to_string()), wants_focus: true, ..entry });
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
    desk.help = Some((
        true,
        entry
            .error
            .clone()
            .unwrap_or_else(|| format!("{}: type {}, then Enter.", control.name, param.allowed())),
    ));
    desk.entry = Some(entry);
    true
}
