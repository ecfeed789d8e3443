//! The output meters, and the highest peak as a figure.

use egui::{Align2, Rect, Ui, pos2, vec2};

use crate::editor::model::Model;
use crate::editor::widgets::{buttons, speech, theme};

const FLOOR_DB: f32 = -60.0;

/// How much of a meter a level fills.
pub fn share(level: f32) -> f32 {
    (1.0 - 20.0 * level.log10() / FLOOR_DB).clamp(0.0, 1.0)
}

pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) {
    theme::panel(ui, rect, "");
    let bars = Rect::from_min_max(rect.min + vec2(30.0, 10.0), rect.max - vec2(80.0, 20.0));
    for (ear, level) in model.instance.display.levels().into_iter().enumerate() {
        let bar = Rect::from_min_size(bars.min + vec2(0.0, 3.0 + 17.0 * ear as f32), vec2(bars.width(), 8.0));
        theme::ear_badge(ui, bar.left_center() - vec2(13.0, 0.0), ear, 7.0);
        ui.painter().rect_filled(bar, 2.0, theme::BACKGROUND);
        let filled = bar.with_max_x(bar.left() + share(level) * bar.width());
        ui.painter().rect_filled(filled, 2.0, [theme::LEFT, theme::RIGHT][ear]);
    }
    for (db, label) in [(-48.0, "−48"), (-24.0, "−24"), (0.0, "0")] {
        let at = pos2(egui::remap(db, FLOOR_DB..=0.0, bars.x_range()), bars.bottom());
        ui.painter().text(at, Align2::CENTER_TOP, label, theme::small(), theme::DIMMED);
    }
    let peak_db = 20.0 * model.instance.display.highest().log10();
    let label =
        if peak_db > -100.0 { format!("{peak_db:+.1} dB").replace('-', "−") } else { "Peak".into() };
    let light = Rect::from_min_size(rect.right_top() + vec2(-73.0, 12.0), vec2(66.0, buttons::HEIGHT));
    let response = buttons::named(
        ui,
        light,
        "Highest peak",
        &label,
        buttons::Look { is_selected: peak_db > 0.0, ..buttons::PLAIN },
    );
    speech::edit(&response, |node| {
        node.set_label(format!("Highest peak, {}", if label == "Peak" { "none" } else { &label }))
    });
    model.explain(&response, || {
        "The highest peak while a window was open. It lights above 0 dB. Press it to start again.".into()
    });
    if response.clicked() {
        model.instance.display.forget_highest();
    }
}
