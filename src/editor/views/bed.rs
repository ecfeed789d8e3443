//! A bed in the view from above: its loudspeakers with their levels, or where its field's energy comes from.

use egui::{Pos2, Rect, Shape, StrokeKind, Ui, vec2};

use super::figure::Figure;
use super::map::Map;
use super::meters;
use crate::editor::model::Model;
use crate::editor::widgets::{buttons, theme};
use crate::instance::bed_levels::BEAMS;
use crate::layout::{Channels, loudspeakers_deg};
use crate::params::Param;

/// Returns the room that its loudspeakers take.
pub fn paint(ui: &Ui, model: &Model, figure: &Figure, map: Map) -> Vec<Rect> {
    let (levels, middle) = (model.instance.display.bed.levels(), figure.sounding.position);
    let turn_deg = middle.direction.azimuth_deg() as f32;
    match model.instance.routing().input.0 {
        Channels::Loudspeakers { mask } => {
            let speakers =
                loudspeakers_deg(mask).zip(levels).filter_map(|(place, level)| Some((place?, level)));
            let paint = |([azimuth_deg, elevation_deg], level): ([f64; 2], f32)| {
                // Those overhead are drawn further in, so that they do not hide the ones below.
                let distance_m = middle.distance_m as f32 * if elevation_deg > 0.0 { 0.5 } else { 1.0 };
                loudspeaker(
                    ui,
                    map.point(turn_deg + azimuth_deg as f32, distance_m),
                    elevation_deg > 0.0,
                    level,
                )
            };
            speakers.map(paint).collect()
        }
        Channels::Ambix { .. } => {
            let (loudest, reach) =
                (levels.into_iter().fold(1e-9, f32::max), map.point(0.0, 3.0).distance(map.centre));
            let point = |step: usize| {
                let share = 0.25 + 0.75 * meters::share(loudest) * levels[step] / loudest;
                map.along(turn_deg + 360.0 * step as f32 / BEAMS as f32, share * reach)
            };
            let outline: Vec<Pos2> = (0..BEAMS).map(point).collect();
            let painter = ui.painter();
            theme::fill_around(painter, map.centre, &outline, theme::ACCENT.gamma_multiply(0.15));
            painter.add(Shape::closed_line(outline, (1.5, theme::ACCENT.gamma_multiply(0.7))));
            Vec::new()
        }
        _ => Vec::new(),
    }
}

/// A box that fills with its level.
fn loudspeaker(ui: &Ui, at: Pos2, is_high: bool, level: f32) -> Rect {
    let (rect, rounding) = (Rect::from_center_size(at, vec2(16.0, 22.0)), if is_high { 7.0 } else { 2.0 });
    ui.painter().rect(rect, rounding, theme::BACKGROUND, (1.2, theme::MUTED), StrokeKind::Outside);
    let filled = rect.with_min_y(rect.bottom() - rect.height() * meters::share(level));
    ui.painter().with_clip_rect(filled).rect_filled(rect, rounding, theme::ROOM);
    rect
}

/// A button for each layout that would use more of the track's channels.
pub fn show_offers(ui: &mut Ui, model: &mut Model, view: Rect) {
    let ports = model.instance.ports();
    for (index, choice) in ports.offers(&model.edits.settings()).into_iter().enumerate() {
        let place = Rect::from_min_size(
            view.right_top() + vec2(-138.0, 38.0 + 30.0 * index as f32),
            vec2(130.0, buttons::HEIGHT),
        );
        let label = format!("Play as {}", Param::InputLayout.format(choice));
        let offer =
            buttons::named(ui, place, &label, &label, buttons::Look { is_selected: true, ..buttons::PLAIN });
        model.explain(&offer, || format!("This track has {} channels, and not all are heard.", ports.inputs));
        if offer.clicked() {
            model.edits.set(&[(Param::InputLayout, choice)]);
        }
    }
}
