//! What can be done to several sources at once.

use egui::{Direction, Rect, Ui, vec2};

use crate::editor::model::{Model, arranging};
use crate::editor::widgets::layout::cut;
use crate::editor::widgets::{buttons, theme};
use crate::params::Param;

pub const HEIGHT: f32 = 30.0;
const TURN_DEG: f32 = 15.0;
const DISTANCE_STEP: f32 = 1.25;

/// A label, its help and what it does.
type Action<'a> = (&'a str, &'a str, &'a dyn Fn(&mut Model));

pub fn show(ui: &mut Ui, model: &mut Model, bar: Rect) {
    let (azimuth_deg, distance_m) = (model.edits.value(Param::Azimuth), model.edits.value(Param::Distance));
    let actions: [Action; 6] = [
        ("Left", "Turns them to the left round the head", &|model| {
            model.edits.set(&[(Param::Azimuth, azimuth_deg - TURN_DEG)])
        }),
        ("Right", "Turns them to the right round the head", &|model| {
            model.edits.set(&[(Param::Azimuth, azimuth_deg + TURN_DEG)])
        }),
        ("Nearer", "Brings them nearer", &|model| {
            model.edits.set(&[(Param::Distance, distance_m / DISTANCE_STEP)])
        }),
        ("Further", "Takes them further away", &|model| {
            model.edits.set(&[(Param::Distance, distance_m * DISTANCE_STEP)])
        }),
        ("Even out", "Spreads them evenly over their arc", &|model| arranging::spread(model, false)),
        ("All round", "Spreads them evenly round the head", &|model| arranging::spread(model, true)),
    ];
    ui.painter().rect_filled(bar, theme::ROUNDING, theme::PANEL);
    let (count, mut rest) = (model.edits.selection().len(), bar.shrink(2.0));
    let (title, width) = (cut(&mut rest, Direction::LeftToRight, 66.0), rest.width() / actions.len() as f32);
    theme::note(ui, title, &format!("{count} selected"), theme::TEXT);
    for (index, (label, help, act)) in actions.into_iter().enumerate() {
        let place =
            Rect::from_min_size(rest.min + vec2(width * index as f32, 0.0), vec2(width - 3.0, rest.height()));
        if buttons::explained(ui, model, place, label, &format!("{help}. A drag of one moves them all.")) {
            act(model);
        }
    }
}
