//! The view from the right side, for elevation. Directions lie on a sphere, of which it shows ahead and up.

use egui::{Align2, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::figure::{self, Figure};
use super::grip::{self, Grip};
use super::{Desk, head_art, path_view, theme};
use crate::motion::Position;
use crate::params::Param;

#[derive(Default)]
pub struct SideView {
    grip: Grip<()>,
}

pub fn centre_and_radius(rect: Rect) -> (Pos2, f32) {
    (rect.center() + vec2(0.0, 9.0), (rect.height() / 2.0 - 27.0).min(rect.width() / 2.0 - 42.0).max(10.0))
}

impl SideView {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, figure: &Figure, rect: Rect) {
        let view = ui.interact(rect, egui::Id::unique("side view"), Sense::click_and_drag());
        view.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View from the side"));
        let (centre, radius) = centre_and_radius(rect);
        let project = |position: Position| {
            centre + radius * vec2(position.direction.y as f32, -position.direction.z as f32)
        };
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
        figure::paint_others(ui, desk, &view, project, false);
        figure.paint_source(ui, project(figure.sounding.position), anchor);
        figure.paint_bypass(ui, rect);
        theme::focus_ring(ui, &view);

        let find = |desk: &mut Desk, press: Pos2| {
            grip::take_source(desk, press, anchor, project).map(|handle| ((), handle))
        };
        if let Some(((), held)) = self.grip.follow(ui, desk, &view, find) {
            desk.edits.drag(&[(
                Param::Elevation,
                ((centre.y - held.y) / radius).clamp(-1.0, 1.0).asin().to_degrees(),
            )]);
        }
        figure::steer(ui, desk, &view, anchor, &[Param::Elevation], project);
    }
}
