//! The view from the side, for elevation.

use egui::{Align2, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::figure::{Figure, Grip, steer};
use super::{Desk, head_art, theme};
use crate::motion::Position;
use crate::params::Param;

#[derive(Default)]
pub struct SideView {
    grip: Grip,
}

impl SideView {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, figure: &Figure, rect: Rect) {
        let response = ui.interact(rect, egui::Id::unique("side view"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View from the side"));
        let centre = rect.center() + vec2(0.0, 9.0);
        let radius = (rect.height() / 2.0 - 27.0).min(rect.width() / 2.0 - 42.0).max(10.0);
        // A source is on the circle at its elevation: on the right if it is in front, else on the left.
        let point = |elevation_deg: f32, is_behind: bool, reach: f32| -> Pos2 {
            centre
                + reach
                    * Vec2::angled(-elevation_deg.to_radians())
                    * vec2(if is_behind { -1.0 } else { 1.0 }, 1.0)
        };
        let project = |position: Position| {
            point(position.direction.elevation_deg() as f32, position.direction.y < -1e-4, radius)
        };
        if let Some(held) = self.grip.follow(ui, &response, project(figure.anchor)) {
            desk.edits.drag(&[(
                Param::Elevation,
                (centre.y - held.y).atan2((held.x - centre.x).abs()).to_degrees(),
            )]);
        }
        steer(ui, desk, &response, &[Param::Elevation]);

        theme::panel(ui, rect, "ELEVATION");
        let painter = ui.painter();
        painter.circle(centre, radius, theme::BACKGROUND, (1.0, theme::INACTIVE));
        for (elevation_deg, is_behind) in
            (-2..=3).flat_map(|step| [(30.0 * step as f32, false), (-30.0 * step as f32, true)])
        {
            let colour = if elevation_deg == 0.0 { theme::INACTIVE } else { theme::RAISED };
            painter.line_segment([centre, point(elevation_deg, is_behind, radius)], (1.0, colour));
        }
        for (elevation_deg, label) in [(45.0, "+45°"), (-45.0, "−45°")] {
            painter.text(
                point(elevation_deg, false, radius + 22.0),
                Align2::CENTER_CENTER,
                label,
                theme::small(),
                theme::DIMMED,
            );
        }
        painter.text(
            point(0.0, false, radius + 16.0),
            Align2::LEFT_CENTER,
            "0°",
            theme::small(),
            theme::DIMMED,
        );
        head_art::from_the_side(
            painter,
            centre,
            0.33 * radius,
            figure.sounding.head.angles_deg()[1].to_radians() as f32,
        );
        figure.paint_neighbours(ui, project, false);
        figure.paint_source(ui, project(figure.sounding.position), project(figure.anchor));
        theme::focus_ring(ui, &response);
    }
}
