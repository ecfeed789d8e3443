//! The Source page: how the direct sound is made.

use egui::Ui;

use crate::editor::model::Model;
use crate::editor::widgets::{controls, knobs, layout, lists};
use crate::params::Param;

const ENGINE_PURPOSES: [&str; 6] = [
    "A measured head. Right for nearly everything.",
    "A head made of formulas, and nobody's own.",
    "Only left and right, for teaching.",
    "A plain pan, for loudspeakers or to compare.",
    "A SOFA file untouched, with any room in it.",
    "As through a third-order Ambisonic mix.",
];

pub fn show(ui: &mut Ui, model: &mut Model) {
    knobs::rows(ui, model, &[Param::Spread, Param::Occlusion, Param::Facing]);
    lists::choice(ui, model, Param::Directivity);
    lists::choice(ui, model, Param::FacingFrom);
    controls::switches(ui, model, &[Param::Air, Param::Doppler]);
    lists::choice(ui, model, Param::Engine);
    layout::paragraph(ui, ENGINE_PURPOSES[model.edits.settings().engine() as usize]);
    lists::choice(ui, model, Param::Cues);
}
