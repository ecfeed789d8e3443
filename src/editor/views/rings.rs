//! The ground of the view from above that shows every distance at once.

use egui::{Align2, Ui, vec2};

use super::figure::Figure;
use super::map::Map;
use crate::editor::widgets::theme;
use crate::geometry::Vector;
use crate::room;

const RINGS_M: [f32; 6] = [0.3, 1.0, 3.0, 10.0, 30.0, 100.0];

pub fn paint(ui: &Ui, map: Map, radius: f32) {
    let (painter, reach) = (ui.painter(), |distance_m: f32| map.point(0.0, distance_m).distance(map.centre));
    painter.circle_filled(map.centre, radius, theme::BACKGROUND);
    for azimuth_deg in (0..360).step_by(10).map(|degrees| degrees as f32) {
        let inner = if azimuth_deg % 30.0 == 0.0 { reach(0.1) } else { radius - 5.0 };
        painter.line_segment(
            [map.along(azimuth_deg, inner), map.along(azimuth_deg, radius)],
            (1.0, theme::RAISED),
        );
    }
    for distance_m in RINGS_M {
        let colour = if distance_m == 1.0 { theme::INACTIVE } else { theme::LINE };
        painter.circle_stroke(map.centre, reach(distance_m), (1.0, colour));
        let label = painter.layout_no_wrap(format!("{distance_m} m"), theme::small(), theme::DIMMED);
        let place = Align2::CENTER_CENTER
            .anchor_size(map.along(180.0, reach(distance_m).min(radius - 9.0)), label.size());
        painter.rect_filled(place.expand2(vec2(3.0, -2.0)), 3.0, theme::BACKGROUND);
        painter.galley(place.min, label, theme::DIMMED);
    }
    for (azimuth_deg, label) in [(0.0, "Front"), (180.0, "Back"), (-90.0, "L"), (90.0, "R")] {
        painter.text(
            map.along(azimuth_deg, radius + 13.0),
            Align2::CENTER_CENTER,
            label,
            theme::bold(11.5),
            theme::MUTED,
        );
    }
}

/// The walls are straight, and bow here only because the rings are not evenly spaced.
pub fn paint_room(ui: &Ui, map: Map, figure: &Figure) {
    let [[left, right], [back, front], _] = room::Shape::new(|param| figure.settings.get(param).into()).0;
    let corners = [(left, front), (right, front), (right, back), (left, back), (left, front)]
        .map(|(x, y)| Vector::new(x, y, 0.0));
    let along = |wall: &[Vector]| {
        let (from, to) = (wall[0], wall[1]);
        (0..48).map(move |step| from + (to - from) * (f64::from(step) / 48.0))
    };
    let walls =
        corners.windows(2).flat_map(along).map(|at| map.point(at.azimuth_deg() as f32, at.length() as f32));
    theme::enclosure(ui, map.centre, walls.collect());
}
