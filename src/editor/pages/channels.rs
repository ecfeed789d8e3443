//! The Channels page: what comes in, and what goes out.

use egui::Ui;

use crate::editor::model::Model;
use crate::editor::widgets::{layout, lists};
use crate::params::Param;

pub fn show(ui: &mut Ui, model: &mut Model) {
    for param in [Param::InputLayout, Param::ChannelOrder, Param::OutputFormat] {
        lists::choice(ui, model, param);
    }
    let ports = model.instance.ports();
    layout::paragraph(
        ui,
        &format!("The host gives this track {} in and {} out.", ports.inputs, ports.outputs),
    );
    layout::paragraph(
        ui,
        "To correct your headphones, put one instance on the host's monitor bus, with Input Layout at Binaural.",
    );
}
