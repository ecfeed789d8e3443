//! What a screen reader is told beyond each control's role and name. None of it runs without one.

use egui::accesskit::{Action, ActionData, Live, Node, Toggled};
use egui::{Context, Id, Rect, Response, Role, Sense, Ui, UiBuilder, Vec2, WidgetInfo};

use crate::params::{Param, Range, Unit};

/// A reader may be this far behind, so what it was told stays so long after the focus has left.
const LINGER_S: f64 = 2.0;

/// Whether this has the focus, or has only just lost it.
fn has_lately_had_focus(context: &Context, id: Id) -> bool {
    let (now_s, has_focus) =
        (context.input(|input| input.time), context.memory(|memory| memory.has_focus(id)));
    context.data_mut(|data| {
        // Frames may be far apart, so the time counts from the first one without the focus.
        let left_s = data.get_temp_mut_or(id.with("left"), f64::MIN);
        *left_s = if has_focus { f64::MAX } else { left_s.min(now_s) };
        now_s - *left_s < LINGER_S
    })
}

pub fn is_on(context: &Context) -> bool {
    context.has_accesskit_node(egui::accesskit_root_id())
}

pub fn edit(response: &Response, change: impl FnOnce(&mut Node)) {
    response.ctx.accesskit_node_builder(response.id, change);
}

/// Read after the name.
pub fn describe(response: &Response, text: impl FnOnce() -> String) {
    edit(response, |node| node.set_description(text()));
}

/// For a button that stays down.
pub fn toggled(response: &Response, is_on: bool) {
    edit(response, |node| node.set_toggled(Toggled::from(is_on)));
}

/// For a button among several, of which one is chosen.
pub fn one_of_several(response: &Response, is_chosen: bool) {
    edit(response, |node| node.set_role(Role::RadioButton));
    toggled(response, is_chosen);
}

/// Gives a parameter's control its number, its limits and the actions that set it.
pub fn number(response: &Response, param: Param, value: f32) {
    edit(response, |node| {
        let (low, high) = param.limits();
        // Orca says as many decimals as this has.
        let step = match param.range() {
            Range::Whole(..) | Range::Linear(.., Unit::Percent) => 1.0,
            Range::Logarithmic(..) if low >= 20.0 => 1.0,
            Range::Logarithmic(..) => 0.01,
            _ => 0.1,
        };
        let [value, low, high] = [value, low, high].map(|value| (f64::from(value) * 100.0).round() / 100.0);
        node.set_numeric_value(value);
        node.set_min_numeric_value(low);
        node.set_max_numeric_value(high);
        node.set_numeric_value_step(step);
        [Action::SetValue, Action::Increment, Action::Decrement]
            .into_iter()
            .for_each(|action| node.add_action(action));
    });
}

/// The steps up that a reader has asked for.
pub fn steps(ui: &Ui, response: &Response) -> f32 {
    let count =
        |action: Action| ui.input(|input| input.num_accesskit_action_requests(response.id, action)) as f32;
    count(Action::Increment) - count(Action::Decrement)
}

/// The value that a reader has asked for.
pub fn asked_value(ui: &Ui, response: &Response, param: Param) -> Option<f32> {
    let data =
        ui.input(|input| input.accesskit_action_requests(response.id, Action::SetValue).last()?.data.clone());
    match data? {
        ActionData::NumericValue(value) => Some(value as f32).filter(|value| value.is_finite()),
        ActionData::Value(text) => param.parse(&text).ok(),
        _ => None,
    }
}

/// A row of a list. It counts as selected only near the focus, since Orca goes wherever a selection appears.
pub fn option(list: &Response, row: &Response, name: &str, is_selected: bool) {
    row.widget_info(|| WidgetInfo::labeled(Role::ListBoxOption, true, name));
    let is_selected = is_selected && is_on(&list.ctx) && has_lately_had_focus(&list.ctx, list.id);
    edit(row, |node| node.set_selected(is_selected));
}

/// Has the reader follow a row while the list has the focus.
pub fn point_at(list: &Response, row: &Response) {
    edit(list, |node| node.set_active_descendant(row.id.accesskit_id()));
    if list.has_focus() && is_on(&list.ctx) {
        list.ctx.data_mut(|data| data.insert_temp(list.id.with("row"), row.id));
    }
}

/// Gives a combo box its choices. Returns the one that a reader has picked.
///
/// Only the one with the focus has any, since Orca goes to whichever box's choice changes.
pub fn choices(ui: &mut Ui, list: &Response, names: &[&str], chosen: usize) -> Option<usize> {
    if !is_on(ui.ctx()) || !has_lately_had_focus(ui.ctx(), list.id) {
        return None;
    }
    let (place, mut picked) = (Rect::from_min_size(list.rect.min, Vec2::ZERO), None);
    let menu = ui.new_child(UiBuilder::new().id_salt(list.id).max_rect(place).accessibility_parent(list.id));
    for (index, name) in names.iter().enumerate() {
        let choice = menu.interact(place, list.id.with(index), Sense::hover());
        option(list, &choice, name, index == chosen);
        if index == chosen {
            point_at(list, &choice);
        }
        edit(&choice, |node| node.add_action(Action::Click));
        if ui.input(|input| input.has_accesskit_action_request(choice.id, Action::Click)) {
            picked = Some(index);
        }
    }
    picked
}

/// What is being said, in which frame it began, and the control that had the focus once it had.
#[derive(Clone, Default)]
struct Announcement {
    text: String,
    frame: u64,
    focus: Option<Id>,
}

fn announcement_id() -> Id {
    Id::unique("announcement")
}

/// Has the reader say this, wherever the focus is.
pub fn announce(context: &Context, text: &str) {
    let frame = context.cumulative_pass_nr();
    context.data_mut(|data| {
        let said = data.get_temp_mut_or_default::<Announcement>(announcement_id());
        let text = if said.frame == frame { format!("{} {text}", said.text) } else { text.into() };
        *said = Announcement { text, frame, focus: None };
    });
}

/// Announces a text when it appears and whenever it changes.
pub fn announce_changes(context: &Context, id: Id, text: &str) {
    if !is_on(context) {
        return;
    }
    let frame = context.cumulative_pass_nr();
    let before = context
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), (frame, text.to_string())));
    if !text.is_empty() && before != (frame - 1, text.to_string()) {
        announce(context, text);
    }
}

/// Call it last in a frame.
pub fn speak(ui: &Ui) {
    let (context, id) = (ui.ctx(), announcement_id());
    let Some(mut said) = context.data(|data| data.get_temp::<Announcement>(id)).filter(|_| is_on(context))
    else {
        return;
    };
    let focus = context.memory(|memory| memory.focused());
    // A sheet that opens or closes takes a few frames to move the focus.
    if context.cumulative_pass_nr() < said.frame + 4 {
        said.focus = focus;
        context.request_repaint();
    }
    if said.focus.map_or(focus.is_some(), |id| !has_lately_had_focus(context, id)) {
        return context.data_mut(|data| data.remove::<Announcement>(id));
    }
    if cfg!(target_os = "linux") {
        // Orca knows live regions only from version 45. Every version reads a new description of the focus.
        let followed =
            said.focus.map(|focus| context.data(|data| data.get_temp(focus.with("row"))).unwrap_or(focus));
        followed
            .filter(|&id| context.has_accesskit_node(id))
            .map(|id| context.accesskit_node_builder(id, |node| node.set_description(&*said.text)));
    } else {
        let status = ui.interact(Rect::ZERO, id, Sense::hover());
        status.widget_info(|| WidgetInfo::labeled(Role::Status, true, &said.text));
        edit(&status, |node| node.set_live(Live::Polite));
    }
    context.data_mut(|data| data.insert_temp(id, said));
}
