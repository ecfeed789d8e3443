//! The list of tracks: each with its name, colour and level. It is one stop for the Tab key.

use std::sync::Arc;

use egui::{Align2, Direction, Id, Rect, Response, Role, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::meters;
use crate::editor::model::Model;
use crate::editor::model::members::{self, Member};
use crate::editor::widgets::layout::cut;
use crate::editor::widgets::{buttons, naming, speech, theme};
use crate::link::{Link, Property};
use crate::params::Param;

pub const ROW_HEIGHT: f32 = 22.0;

pub fn show(ui: &mut Ui, model: &mut Model, mut rect: Rect) {
    let is_unnamed = model.instance.display.track().name.is_empty();
    let naming = is_unnamed.then(|| cut(&mut rect, Direction::BottomUp, buttons::HEIGHT));
    let list = ui.interact(rect, Id::unique("tracks"), Sense::FOCUSABLE);
    list.widget_info(|| WidgetInfo::labeled(Role::ListBox, true, "List of tracks"));
    let (chosen, steps) = (model.chosen(), buttons::arrows(ui, &list).y as isize);
    let stepped =
        (steps != 0).then(|| chosen.saturating_add_signed(-steps).min(model.members.len().saturating_sub(1)));
    let clicked = show_rows(ui, model, rect, &list).inspect(|_| list.request_focus());
    if list.has_focus() || ui.rect_contains_pointer(rect) {
        let text = "Click a track, or use the arrow keys, to edit it here. With Shift, you select several.";
        model.help.get_or_insert((false, text.into()));
    }
    if let Some(track) =
        clicked.or(stepped).and_then(|index| model.members.get(index)).map(|member| member.instance.clone())
    {
        match (ui.input(|input| input.modifiers.shift), clicked) {
            (true, Some(_)) => model.toggle(track),
            (true, None) => {
                if !model.edits.is_selected(&track) {
                    model.toggle(track.clone());
                }
                model.take_hold_of(track);
            }
            (false, _) => model.select(track),
        }
        ui.ctx().request_repaint();
    }
    theme::focus_ring(ui, &list);
    let present = model.member(&model.instance).map(|member| member.name.clone()).unwrap_or_default();
    if let Some(name) =
        naming.and_then(|place| naming::show(ui, place.shrink2(vec2(3.0, 1.0)), "Name this track…", &present))
    {
        model.edits.change(Property::TrackName(name));
    }
}

/// Returns the row that has been clicked.
fn show_rows(ui: &mut Ui, model: &Model, rect: Rect, list: &Response) -> Option<usize> {
    let (chosen, mut clicked) = (model.chosen(), None);
    let has_moved =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(list.id, usize::MAX), chosen)) != chosen;
    let mut child = ui.new_child(
        UiBuilder::new().max_rect(rect.shrink(3.0)).id_salt("tracks").accessibility_parent(list.id),
    );
    child.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().auto_shrink(false).show(&mut child, |ui| {
        for (index, member) in model.members.iter().enumerate() {
            let (place, row) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
            let is_selected = model.edits.is_selected(&member.instance);
            speech::option(list, &row, &member.name, is_selected);
            speech::describe(&row, || members::readout(member.anchor));
            if index == chosen {
                speech::point_at(list, &row);
            }
            clicked = row.clicked().then_some(index).or(clicked);
            if index == chosen && has_moved {
                row.scroll_to_me(None);
            }
            if is_selected || row.hovered() {
                ui.painter().rect_filled(place, 4.0, if is_selected { theme::LINE } else { theme::RAISED });
            }
            if ui.is_rect_visible(place) {
                paint_row(ui, place, member, Arc::ptr_eq(&member.instance, &model.home));
            }
        }
    });
    clicked
}

fn paint_row(ui: &Ui, place: Rect, member: &Member, is_home: bool) {
    let painter = ui.painter();
    painter.circle(place.left_center() + vec2(11.0, 0.0), 5.0, member.colour, (1.0, theme::DIMMED));
    let bar = Rect::from_center_size(place.right_center() - vec2(24.0, 0.0), vec2(40.0, 6.0));
    let mut end = bar.left() - 6.0;
    // While there is one room, there is no need to name it.
    let (room, rooms) = (member.instance.ties().room, Link::Room.names().len());
    let is_dry = rooms > 0 && member.instance.shown(Param::Room) == 0.0;
    if is_dry || rooms > 1 || (rooms == 1 && room.is_none()) {
        let (at, room) = (
            pos2(end, place.center().y),
            if is_dry { "Room off".into() } else { room.unwrap_or("Not linked".into()) },
        );
        end = theme::fitted(ui, at, Align2::RIGHT_CENTER, &room, theme::small(), theme::ROOM, 66.0).left()
            - 4.0;
    }
    let name = format!("{}{}", member.name, if is_home { " (this one)" } else { "" });
    let at = place.left_center() + vec2(23.0, 0.0);
    theme::fitted(ui, at, Align2::LEFT_CENTER, &name, theme::body(), theme::TEXT, end - at.x);
    painter.rect_filled(bar, 2.0, theme::BACKGROUND);
    let [left, right] = member.instance.display.levels();
    painter.rect_filled(
        bar.with_max_x(bar.left() + bar.width() * meters::share(left.max(right))),
        2.0,
        theme::ROOM,
    );
}
