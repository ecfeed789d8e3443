//! The Tracker page: which way the head faces.

use egui::{RichText, Ui, vec2};

use super::links;
use crate::editor::model::Model;
use crate::editor::widgets::{controls, knobs, layout, theme};
use crate::instance::Readout;
use crate::params::Param::*;

pub fn show(ui: &mut Ui, model: &mut Model) {
    links::listener(ui, model);
    controls::switches(ui, model, &[Tracking, Recentre]);
    let mut status = format!("Tracker: {}", model.instance.text_of(Readout::Tracker));
    if let Some(angles_deg) = crate::instance::tracker::angles_deg(&model.instance.parameters) {
        for (name, (param, angle)) in
            ["Yaw", "Pitch", "Roll"].into_iter().zip([Yaw, Pitch, Roll].into_iter().zip(angles_deg))
        {
            status += &format!("\n{name} {}", param.format(angle as f32));
        }
    }
    let frame = egui::Frame::new()
        .fill(theme::BACKGROUND)
        .corner_radius(theme::ROUNDING)
        .inner_margin(8.0)
        .outer_margin(4.0);
    frame.show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), 90.0));
        ui.label(RichText::new(status).color(theme::MUTED));
    });
    let [port, network] = layout::halves(ui);
    controls::field(ui, model, port, TrackerPort, "Port");
    controls::switch(ui, model, network, TrackerNetwork);
    controls::switches(ui, model, &[InvertYaw, InvertPitch, InvertRoll]);
    layout::heading(ui, "TURN THE HEAD");
    knobs::rows(ui, model, &[Yaw, Pitch, Roll]);
    layout::paragraph(
        ui,
        "These three can be automated, and are part of a bounce. A tracker adds to them while you listen.",
    );
}
