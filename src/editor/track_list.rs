//! The list of tracks: each with its name, colour and level. It is one stop for the Tab key.

use std::sync::Arc;

use egui::{Align2, Key, Rect, Role, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::mix::Member;
use super::{Desk, buttons, meters, theme};

const ROW_HEIGHT: f32 = 22.0;
const TICK_WIDTH: f32 = 24.0;

pub fn show(ui: &mut Ui, desk: &mut Desk, rect: Rect) {
    let list = ui.interact(rect, egui::Id::unique("tracks"), Sense::FOCUSABLE);
    list.widget_info(|| WidgetInfo::labeled(Role::Group, true, "List of tracks"));
    let chosen =
        desk.members.iter().position(|member| Arc::ptr_eq(&member.instance, &desk.instance)).unwrap_or(0);
    let steps = buttons::arrows(ui, &list).y as isize;
    let mut wanted = chosen.saturating_add_signed(-steps).min(desk.members.len().saturating_sub(1));
    let mut ticked = (list.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))).then_some(chosen);
    let has_moved =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(list.id, usize::MAX), chosen)) != chosen;

    let mut child = ui.new_child(UiBuilder::new().max_rect(rect.shrink(3.0)).id_salt("tracks"));
    child.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().auto_shrink(false).show(&mut child, |ui| {
        for (index, member) in desk.members.iter().enumerate() {
            let (place, row) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
            row.widget_info(|| WidgetInfo::labeled(Role::Button, true, &member.name));
            match row.interact_pointer_pos().filter(|_| row.clicked()) {
                Some(pointer) if pointer.x > place.right() - TICK_WIDTH => ticked = Some(index),
                Some(_) => (wanted, ()) = (index, list.request_focus()),
                None => {}
            }
            if index == chosen && has_moved {
                row.scroll_to_me(None);
            }
            if ui.is_rect_visible(place) {
                if index == chosen || row.hovered() {
                    ui.painter().rect_filled(
                        place,
                        4.0,
                        if index == chosen { theme::LINE } else { theme::RAISED },
                    );
                }
                paint_row(ui, place, member, Arc::ptr_eq(&member.instance, &desk.home));
            }
        }
    });
    if list.has_focus() || ui.rect_contains_pointer(rect) {
        let text = "Click a track, or use the arrow keys, to edit it here. Its tick (Enter) lets it take \"Use on all tracks\".";
        desk.help.get_or_insert((false, text.into()));
    }
    ticked
        .and_then(|index| desk.members.get(index))
        .inspect(|member| _ = member.instance.display.is_apart.fetch_xor(true));
    if let Some(member) = desk.members.get(wanted).filter(|_| wanted != chosen) {
        desk.select(member.instance.clone());
        ui.ctx().request_repaint();
    }
    theme::focus_ring(ui, &list);
}

fn paint_row(ui: &Ui, place: Rect, member: &Member, is_home: bool) {
    let (painter, display) = (ui.painter(), &member.instance.display);
    painter.circle(place.left_center() + vec2(11.0, 0.0), 5.0, member.colour, (1.0, theme::DIMMED));
    let bar =
        Rect::from_center_size(pos2(place.right() - TICK_WIDTH - 26.0, place.center().y), vec2(48.0, 6.0));
    let (name, at) = (
        format!("{}{}", member.name, if is_home { " (this one)" } else { "" }),
        place.left_center() + vec2(23.0, 0.0),
    );
    theme::fitted(ui, at, Align2::LEFT_CENTER, &name, theme::body(), theme::TEXT, bar.left() - at.x - 4.0);
    painter.rect_filled(bar, 2.0, theme::BACKGROUND);
    let [left, right] = display.levels();
    painter.rect_filled(
        bar.with_max_x(bar.left() + bar.width() * meters::share(left.max(right))),
        2.0,
        theme::ROOM,
    );
    let tick = Rect::from_center_size(place.right_center() - vec2(11.0, 0.0), vec2(13.0, 13.0));
    painter.rect_stroke(tick, 3.0, (1.0, theme::DIMMED), egui::StrokeKind::Inside);
    if !display.is_apart.load() {
        let mark = [vec2(-3.0, 0.0), vec2(-1.0, 2.5), vec2(3.5, -3.0)].map(|offset| tick.center() + offset);
        painter.add(egui::Shape::line(mark.into(), (1.5, theme::TEXT)));
    }
}
