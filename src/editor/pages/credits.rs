//! The About page.

use egui::Ui;

use crate::editor::model::Model;
use crate::editor::widgets::{layout, theme};
use crate::instance::HeadStatus;

pub fn show(ui: &mut Ui, model: &mut Model) {
    let licence = concat!(
        "Auricle ",
        env!("CARGO_PKG_VERSION"),
        " is free software, under the MIT or the Apache-2.0 licence."
    );
    layout::paragraph_in(ui, licence, theme::TEXT);
    if let HeadStatus::Ready(name, head) = model.instance.head.status() {
        layout::paragraph(
            ui,
            &format!("{name}: {:.300}\nIts licence: {:.300}", head.info().title, head.info().licence),
        );
    }
    let others = [theme::FONT_CREDIT, "VST is a trademark of Steinberg Media Technologies GmbH."];
    for paragraph in crate::CREDITS.lines().filter(|line| !line.is_empty()).chain(others) {
        layout::paragraph(ui, paragraph);
    }
}
