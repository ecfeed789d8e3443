//! The listener's head, from above and from the side.

use egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, emath::Rot2, vec2};

use super::theme;

const SKIN: Color32 = Color32::from_rgb(0x34, 0x41, 0x54);
const OUTLINE: Stroke = Stroke { width: 1.4, color: theme::MUTED };

/// Rounds a closed outline by cutting its corners.
fn rounded(mut points: Vec<Vec2>) -> Vec<Vec2> {
    for _ in 0..3 {
        let pairs = points.iter().zip(points.iter().cycle().skip(1));
        points = pairs.flat_map(|(&from, &to)| [0.75 * from + 0.25 * to, 0.25 * from + 0.75 * to]).collect();
    }
    points
}

fn fill(painter: &Painter, outline: Vec<Vec2>, middle: Vec2, place: impl Fn(Vec2) -> Pos2, stroke: Stroke) {
    let points: Vec<Pos2> = rounded(outline).into_iter().map(&place).collect();
    theme::fill_around(painter, place(middle), &points, SKIN);
    painter.add(Shape::closed_line(points, stroke));
}

/// The nose points up until the head turns. `radius` is half its length.
pub fn from_above(painter: &Painter, centre: Pos2, radius: f32, yaw_rad: f32) {
    let place = |point: Vec2| centre + Rot2::from_angle(yaw_rad) * (point * radius);
    for (side, colour) in [(-1.0, theme::LEFT), (1.0, theme::RIGHT)] {
        let ear = [(0.7, -0.2), (0.92, -0.2), (1.08, 0.16), (0.98, 0.36), (0.7, 0.26)]
            .map(|(x, y)| vec2(side * x, y));
        fill(painter, ear.into(), vec2(side * 0.86, 0.1), place, Stroke::new(1.4, colour));
    }
    let half = [
        (0.04, -1.3),
        (0.17, -0.98),
        (0.2, -0.95),
        (0.56, -0.84),
        (0.8, -0.36),
        (0.87, 0.28),
        (0.66, 0.84),
        (0.2, 1.03),
    ];
    let mirrored = half.iter().rev().map(|&(x, y)| vec2(-x, y));
    fill(
        painter,
        half.iter().map(|&(x, y)| vec2(x, y)).chain(mirrored).collect(),
        Vec2::ZERO,
        place,
        OUTLINE,
    );
}

/// Facing right, with the right ear at the centre.
pub fn from_the_side(painter: &Painter, centre: Pos2, radius: f32, pitch_rad: f32) {
    let place = |point: Vec2| centre + Rot2::from_angle(-pitch_rad) * (point * radius);
    #[rustfmt::skip]
    let outline = [
        (-0.1, -1.16), (0.6, -1.04), (0.92, -0.56), (0.94, -0.24), (0.9, -0.14), (1.2, 0.26), (1.18, 0.33), (0.96, 0.36),
        (1.02, 0.52), (0.93, 0.62), (0.96, 0.92), (0.7, 1.02), (0.4, 0.92), (0.32, 1.34), (0.3, 1.38), (-0.56, 1.38),
        (-0.58, 1.34), (-0.5, 0.68), (-0.98, 0.14), (-1.02, -0.52), (-0.68, -1.02),
    ];
    fill(painter, outline.map(|(x, y)| vec2(x, y)).into(), vec2(0.1, 0.2), place, OUTLINE);
    let ear = [(0.12, -0.2), (-0.04, -0.32), (-0.24, -0.18), (-0.18, 0.14), (0.0, 0.32), (0.12, 0.2)]
        .map(|(x, y)| vec2(x, y));
    fill(painter, ear.into(), Vec2::ZERO, place, Stroke::new(1.4, theme::RIGHT));
}
