//! The times of the user's points, on a line along which they can be moved.

use egui::{Align2, Id, Pos2, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::grip::Grip;
use super::path_view;
use crate::editor::model::{Model, own_path};
use crate::editor::widgets::{buttons, theme};
use crate::motion::SourcePath;

const KEY_STEP_S: f64 = 0.1;

#[derive(Clone, Default)]
struct Timeline {
    grip: Grip<()>,
    /// The times at its ends. They stay while a point is dragged.
    span_s: [f64; 2],
}

pub fn show(ui: &mut Ui, model: &mut Model, path: &SourcePath) {
    let id = Id::unique("timeline");
    let mut timeline: Timeline = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    timeline.show(ui, model, path);
    ui.data_mut(|data| data.insert_temp(id, timeline));
}

impl Timeline {
    fn show(&mut self, ui: &mut Ui, model: &mut Model, path: &SourcePath) {
        let rect = ui.allocate_space(vec2(ui.available_width(), 46.0)).1.shrink2(vec2(4.0, 1.0));
        let response = ui.interact(rect, egui::Id::unique("timeline"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, "Timeline"));
        model.explain(&response, || {
            "Drag a point in time. Up and Down choose a point, and Left and Right move it.".into()
        });
        let (points, (first_s, last_s)) = (path.points(), path.times_s());
        if !self.grip.is_holding() {
            self.span_s = [first_s.min(0.0), last_s + 0.15 * (last_s - first_s.min(0.0)).max(1.0)];
        }
        let ([from_s, to_s], track) = (self.span_s, rect.shrink2(vec2(12.0, 0.0)));
        let place = |time_s: f64| {
            pos2(
                track.left() + track.width() * ((time_s - from_s) / (to_s - from_s)) as f32,
                rect.top() + 15.0,
            )
        };

        ui.painter().rect_filled(rect, theme::ROUNDING, theme::BACKGROUND);
        ui.painter().hline(track.x_range(), place(0.0).y, (1.5, theme::INACTIVE));
        for (time_s, align) in [(from_s, Align2::LEFT_BOTTOM), (to_s, Align2::RIGHT_BOTTOM)] {
            ui.painter().text(
                pos2(place(time_s).x, rect.bottom() - 2.0),
                align,
                format!("{time_s:.1} s"),
                theme::small(),
                theme::DIMMED,
            );
        }
        let selected = model.point.min(points.len() - 1);
        for index in path_view::handles(points.len(), selected) {
            path_view::paint_handle(ui, place(points[index].time_s), index, index == selected);
        }
        theme::focus_ring(ui, &response);

        let find = |model: &mut Model, press: Pos2| {
            let distances = path_view::handles(points.len(), selected)
                .map(|index| (index, (place(points[index].time_s).x - press.x).abs()));
            let (index, _) =
                distances.filter(|found| found.1 < 10.0).min_by(|one, other| one.1.total_cmp(&other.1))?;
            model.point = index;
            Some(((), place(points[index].time_s)))
        };
        response.interact_pointer_pos().filter(|_| response.clicked()).map(|press| find(model, press));
        let dragged = self.grip.follow(ui, model, &response, find);
        let arrows = buttons::arrows(ui, &response);
        model.point = model.point.saturating_add_signed(arrows.y as isize).min(points.len() - 1);
        let (index, before) = (model.point, points[model.point]);
        let time_s = match dragged {
            Some(((), held)) => from_s + (to_s - from_s) * f64::from((held.x - track.left()) / track.width()),
            None if arrows.x != 0.0 => {
                before.time_s + KEY_STEP_S * f64::from(arrows.x * buttons::fineness(ui))
            }
            None => return,
        };
        // A point stays between its neighbours, so that the path keeps its shape.
        let earliest_s = index.checked_sub(1).map_or(from_s, |before| points[before].time_s);
        let latest_s = points.get(index + 1).map_or(1e6, |after| after.time_s).max(earliest_s);
        let time_s = ((time_s * 1e3).round() / 1e3).clamp(earliest_s, latest_s);
        own_path::replace(model, points, index, crate::motion::PathPoint { time_s, ..before });
    }
}
