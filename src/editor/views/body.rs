//! A source's body in the view from above: the arc that it fills, the pattern that it radiates and what stands in its way.

use egui::{Pos2, Shape, Ui, Vec2};

use super::figure::Figure;
use super::map::Map;
use crate::body::Pattern;
use crate::editor::model::Model;
use crate::editor::widgets::theme;
use crate::geometry::{Vector, wrap_deg};
use crate::motion::Position;
use crate::params::Param;

const STEPS: u8 = 72;
const PATTERN_RADIUS: f32 = 34.0;
const HANDLE_RADIUS: f32 = 4.5;
/// How near to a handle a press takes hold of it.
const REACH: f32 = 9.0;

#[derive(Clone, Copy)]
pub enum Handle {
    Spread,
    /// With the bearing that a Facing of 0° had when the drag began.
    Facing(f64),
}

fn on_arc(map: Map, figure: &Figure, share: f64) -> Pos2 {
    let (position, spread_deg) = (figure.sounding.position, f64::from(figure.settings.get(Param::Spread)));
    map.project(Position { direction: position.direction.turned_deg(share * spread_deg), ..position })
}

fn along(bearing_deg: f64) -> Vec2 {
    Vec2::angled((bearing_deg as f32 - 90.0).to_radians())
}

fn has_spread(figure: &Figure) -> bool {
    figure.settings.is_on(Param::Spread) && figure.settings.uses(Param::Spread)
}

fn handles(map: Map, figure: &Figure, source: Pos2) -> Vec<(Handle, Pos2)> {
    let ends = [-0.5, 0.5].map(|share| (Handle::Spread, on_arc(map, figure, share)));
    let bearing_deg = figure.sounding.facing.azimuth_deg();
    let turning = Handle::Facing(bearing_deg - f64::from(figure.settings.get(Param::Facing)));
    let nose = (turning, source + PATTERN_RADIUS * along(bearing_deg));
    let ends = ends.into_iter().filter(|_| has_spread(figure));
    figure.settings.uses(Param::Facing).then_some(nose).into_iter().chain(ends).collect()
}

pub fn paint(ui: &Ui, map: Map, figure: &Figure, source: Pos2) {
    let shares = || (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS) - 0.5);
    if has_spread(figure) {
        let arc = shares().map(|share| on_arc(map, figure, share)).collect();
        ui.painter().add(Shape::line(arc, (9.0, theme::ACCENT.gamma_multiply(0.3))));
    }
    if let Some(pattern) = Pattern::of(&figure.settings).filter(|_| figure.settings.uses(Param::Facing)) {
        // The treble is the brighter line.
        for (band, strength) in [(1, 0.4), (2, 0.9)] {
            let outline = shares().map(|share| {
                let cosine = Vector::from_degrees(360.0 * share, 0.0).dot(figure.sounding.facing);
                source + PATTERN_RADIUS * pattern.towards(cosine as f32).0[band] * along(360.0 * share)
            });
            ui.painter().add(Shape::line(outline.collect(), (1.3, theme::ACCENT.gamma_multiply(strength))));
        }
    }
    if figure.settings.is_on(Param::Occlusion) && figure.settings.uses(Param::Occlusion) {
        // A wall on the way to the head, which a door closes.
        let (towards, shut) =
            ((map.centre - source).normalized(), 0.01 * figure.settings.get(Param::Occlusion));
        let on_wall = |share: f32| source + 19.0 * towards + 16.0 * share * towards.rot90();
        for side in [-1.0, 1.0] {
            ui.painter()
                .line_segment([on_wall(side), on_wall(side * 0.8 * (1.0 - shut))], (3.0, theme::MUTED));
        }
    }
    for (_, at) in handles(map, figure, source) {
        ui.painter().circle(at, HANDLE_RADIUS, theme::BACKGROUND, (1.5, theme::TEXT));
    }
}

/// The source itself comes first, where a narrow arc ends on it.
pub fn handle_at(map: Map, figure: &Figure, source: Pos2, press: Pos2) -> Option<(Handle, Pos2)> {
    let reach = REACH.min(press.distance(source) - HANDLE_RADIUS);
    handles(map, figure, source).into_iter().find(|handle| handle.1.distance(press) < reach)
}

pub fn drag(model: &mut Model, handle: Handle, (map, figure, source): (Map, &Figure, Pos2), point: Pos2) {
    let bearing_deg = |from: Pos2| f64::from((point - from).angle().to_degrees() + 90.0);
    let (param, value) = match handle {
        Handle::Spread => {
            let aside_deg = bearing_deg(map.centre) - figure.sounding.position.direction.azimuth_deg();
            (Param::Spread, 2.0 * wrap_deg(aside_deg).abs())
        }
        Handle::Facing(front_deg) => (Param::Facing, wrap_deg(bearing_deg(source) - front_deg)),
    };
    model.edits.drag(&[(param, value as f32)]);
}
