//! The output meters and the clip light.

use egui::{Align2, Rect, Ui, pos2, vec2};

use super::{Desk, buttons, theme};
use crate::instance::Instance;

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 40.0;

/// Each ear's level above the floor.
#[derive(Default)]
pub struct Meters([f32; 2]);

impl Meters {
    pub fn measure(&mut self, ui: &Ui, instance: &Instance) {
        let fall_db = FALL_DB_PER_S * ui.input(|input| input.stable_dt);
        for (level, peak) in self.0.iter_mut().zip(instance.display.take_peaks()) {
            *level = (*level - fall_db).max(20.0 * peak.log10() - FLOOR_DB).clamp(0.0, -FLOOR_DB);
        }
        if self.glow() > 0.0 {
            ui.ctx().request_repaint();
        }
    }

    pub fn glow(&self) -> f32 {
        self.0[0].max(self.0[1]) / -FLOOR_DB
    }

    pub fn show(&self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        theme::panel(ui, rect, "");
        let bars = Rect::from_min_max(rect.min + vec2(30.0, 10.0), rect.max - vec2(68.0, 20.0));
        let x_of = |db: f32| egui::remap(db, FLOOR_DB..=0.0, bars.x_range());
        for (ear, level) in self.0.iter().enumerate() {
            let bar =
                Rect::from_min_size(bars.min + vec2(0.0, 3.0 + 17.0 * ear as f32), vec2(bars.width(), 8.0));
            theme::ear_badge(ui, bar.left_center() - vec2(13.0, 0.0), ear, 7.0);
            ui.painter().rect_filled(bar, 2.0, theme::BACKGROUND);
            ui.painter().rect_filled(
                bar.with_max_x(x_of(level + FLOOR_DB)),
                2.0,
                [theme::LEFT, theme::RIGHT][ear],
            );
        }
        for (db, label) in [(-48.0, "−48"), (-24.0, "−24"), (0.0, "0 dB")] {
            ui.painter().text(
                pos2(x_of(db), bars.bottom()),
                Align2::CENTER_TOP,
                label,
                theme::small(),
                theme::DIMMED,
            );
        }
        let has_clipped = desk.instance.display.has_clipped();
        let light = Rect::from_min_size(rect.right_top() + vec2(-58.0, 12.0), vec2(48.0, buttons::HEIGHT));
        let response = buttons::at(ui, light, if has_clipped { "CLIP!" } else { "Clip" }, has_clipped);
        desk.explain(&response, || "Lights when the output has passed 0 dB. Press it to put it out.".into());
        if response.clicked() {
            desk.instance.display.clear_clip();
        }
    }
}
