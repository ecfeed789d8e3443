//! The view from the right side, for elevation. It shows how high a source is, and whether it is ahead.

use egui::{Align2, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::dots::Dots;
use super::figure::Figure;
use super::grip::{self, Grip};
use super::path_view;
use crate::editor::model::Model;
use crate::editor::widgets::{head_art, theme};
use crate::geometry::Vector;
use crate::motion::Position;
use crate::params::Param;

#[derive(Default)]
pub struct SideView {
    grip: Grip<()>,
}

pub fn centre_and_radius(rect: Rect) -> (Pos2, f32) {
    (rect.center() + vec2(0.0, 9.0), (rect.height() / 2.0 - 27.0).min(rect.width() / 2.0 - 42.0).max(10.0))
}

/// A source beside the head is drawn a little ahead or behind, and never inside it.
pub fn offset(direction: Vector) -> Vec2 {
    let level = direction.x.hypot(direction.y);
    let ahead = 0.65 * level + 0.35 * direction.y.abs();
    vec2(if direction.y < -1e-6 { -ahead } else { ahead } as f32, -direction.z as f32)
}

impl SideView {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, figure: &Figure, rect: Rect) {
        let view = ui.interact(rect, egui::Id::unique("side view"), Sense::click_and_drag());
        view.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View from the side"));
        let (centre, radius) = centre_and_radius(rect);
        let project = |position: Position| centre + radius * offset(position.direction);
        let anchor = project(figure.anchor);

        theme::panel(ui, rect, "FROM THE SIDE");
        let painter = ui.painter();
        painter.circle(centre, radius, theme::BACKGROUND, (1.0, theme::INACTIVE));
        for (elevation_deg, label) in
            [(60f32, "+60°"), (30.0, "+30°"), (0.0, "0°"), (-30.0, "−30°"), (-60.0, "−60°")]
        {
            let (up, level) = elevation_deg.to_radians().sin_cos();
            let ends = [-level, level].map(|ahead| centre + radius * vec2(ahead, -up));
            painter.line_segment(ends, (1.0, if up == 0.0 { theme::INACTIVE } else { theme::RAISED }));
            painter.text(
                ends[1] + vec2(if up == 0.0 { 16.0 } else { 8.0 }, -6.0 * up),
                Align2::LEFT_CENTER,
                label,
                theme::small(),
                theme::DIMMED,
            );
        }
        head_art::from_the_side(
            painter,
            centre,
            0.33 * radius,
            figure.sounding.head.angles_deg()[1].to_radians() as f32,
        );
        path_view::paint_curve(ui, figure, project);
        let (dots, handle) = (Dots::plain(model, project), (anchor, figure.reach()));
        dots.paint(ui, model, &view, false);
        figure.paint_source(ui, project(figure.sounding.position), anchor);
        figure.paint_bypass(ui, rect);
        theme::focus_ring(ui, &view);

        let find = |model: &mut Model, press: Pos2| {
            grip::take_source(model, press, handle, &dots, project).map(|handle| ((), handle))
        };
        if let Some(((), held)) = self.grip.follow(ui, model, &view, find) {
            model.edits.drag(&[(
                Param::Elevation,
                ((centre.y - held.y) / radius).clamp(-1.0, 1.0).asin().to_degrees(),
            )]);
        }
        grip::steer(ui, model, &view, handle, &dots, &[Param::Elevation]);
    }
}
