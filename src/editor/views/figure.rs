//! The chosen source, as both views show it.

use egui::{Align2, Color32, Pos2, Rect, Shape, Ui, Vec2, vec2};

use super::meters;
use crate::control::Sounding;
use crate::editor::model::Model;
use crate::editor::widgets::theme;
use crate::layout::Layout;
use crate::motion::{Course, PathKind, Position, SourcePath};
use crate::params::{Param, Settings};

const SOURCE_RADIUS: f32 = 9.0;
/// Round an own path's first point, the ring is large enough to be taken hold of beside it.
const OWN_PATH_RING: f32 = 18.0;
const CURVE_POINTS: usize = 360;

/// One cycle of the path. A wander never repeats, so it shows by its trail alone.
fn curve(settings: &Settings, own: Option<&SourcePath>) -> Vec<Position> {
    let course = Course::new(settings, |param| settings.get(param).into(), own);
    let count = if matches!(course.kind, PathKind::Off | PathKind::Wander) { 0 } else { CURVE_POINTS };
    (0..count).map(|step| course.position(step as f64 / (CURVE_POINTS - 1) as f64)).collect()
}

pub struct Figure {
    pub settings: Settings,
    /// Where the parameters put the source.
    pub anchor: Position,
    pub sounding: Sounding,
    pub width_deg: f64,
    /// The level, from 0 to 1.
    glow: f32,
    pub own_path: Option<SourcePath>,
    pub curve: Vec<Position>,
}

impl Figure {
    pub fn new(model: &Model) -> Self {
        let settings = model.edits.settings();
        let value = |param: Param| f64::from(settings.get(param));
        let at_rest = Sounding::at_rest(&settings);
        let (own_path, [left, right]) = (model.instance.own_path(), model.instance.display.levels());
        Self {
            curve: curve(&settings, own_path.as_ref()),
            own_path,
            anchor: at_rest.position,
            sounding: model.instance.display.sounding().unwrap_or(at_rest),
            width_deg: if model.instance.routing().input == Layout::STEREO {
                value(Param::Width)
            } else {
                0.0
            },
            glow: meters::share(left.max(right)),
            settings,
        }
    }

    pub fn course(&self) -> Course<'_> {
        Course::new(&self.settings, |param| self.settings.get(param).into(), self.own_path.as_ref())
    }

    fn ring_radius(&self) -> f32 {
        if self.course().kind.is_own() { OWN_PATH_RING } else { SOURCE_RADIUS + 3.5 }
    }

    /// How near to the ring's middle a press takes hold of it.
    pub fn reach(&self) -> f32 {
        self.ring_radius() + 4.0
    }

    /// The source where it sounds, and a ring where the parameters put it, if that is elsewhere.
    pub fn paint_source(&self, ui: &Ui, at: Pos2, anchor: Pos2) {
        let painter = ui.painter();
        if self.glow > 0.0 {
            let (mut halo, radius) = (egui::Mesh::default(), SOURCE_RADIUS + 8.0 + 34.0 * self.glow);
            halo.colored_vertex(at, theme::ACCENT.gamma_multiply(0.75 * self.glow));
            for step in 0..32 {
                let rim = at + radius * Vec2::angled(step as f32 * std::f32::consts::TAU / 32.0);
                halo.colored_vertex(rim, Color32::TRANSPARENT);
                halo.add_triangle(0, 1 + step, 1 + (step + 1) % 32);
            }
            painter.add(halo);
        }
        painter.circle_stroke(anchor, self.ring_radius(), (1.2, theme::ACCENT));
        painter.circle(at, SOURCE_RADIUS, theme::ACCENT, (1.5, theme::BACKGROUND));
    }

    /// Dims a view whose source is bypassed.
    pub fn paint_bypass(&self, ui: &Ui, rect: Rect) {
        if self.settings.is_on(Param::Bypass) {
            ui.painter().rect_filled(rect, theme::ROUNDING, theme::BACKGROUND.gamma_multiply(0.72));
            let at = rect.center() + vec2(0.0, 0.22 * rect.height());
            ui.painter().text(at, Align2::CENTER_CENTER, "Bypassed", theme::bold(17.0), theme::TEXT);
        }
    }
}

/// One chevron for each 30° begun, above a dot that is high and below one that is low.
pub fn paint_height(ui: &Ui, at: Pos2, position: Position, clearance: f32, colour: Color32) {
    let elevation_deg = position.direction.elevation_deg() as f32;
    let away = -elevation_deg.signum();
    for step in 0..((elevation_deg.abs() - 5.0) / 30.0).ceil() as usize {
        let tip = at + vec2(0.0, away * (clearance + 5.0 + 4.0 * step as f32));
        ui.painter().add(Shape::line(
            vec![tip + vec2(-4.0, -3.0 * away), tip, tip + vec2(4.0, -3.0 * away)],
            (1.4, colour),
        ));
    }
}
