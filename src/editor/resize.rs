//! The corner that resizes the window, for hosts whose own frame does not.

use std::time::Duration;

use egui::{Rect, Ui, Vec2, vec2};

use super::{LARGEST, SMALLEST, buttons, theme};

/// Hosts echo each size back. With two requests under way, the older echo could win.
const REQUEST_PERIOD_S: f64 = 0.15;
/// For this long after a drag, the size is asked for again if an echo has undone it.
const INSISTENCE_S: f64 = 1.0;

#[derive(Default)]
pub struct Corner {
    /// The size, and when it was last dragged to.
    wanted: Option<(Vec2, f64)>,
    asked_s: f64,
}

impl Corner {
    pub fn show(&mut self, ui: &mut Ui, window: Rect) {
        let corner = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
        let response = ui.interact(corner, egui::Id::unique("resize"), egui::Sense::DRAG);
        let now_s = ui.input(|input| input.time);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| buttons::is_dragged(&response)) {
            self.wanted =
                Some(((pointer - window.min + Vec2::splat(8.0)).clamp(SMALLEST, LARGEST).round(), now_s));
        }
        self.wanted.take_if(|wanted| now_s > wanted.1 + INSISTENCE_S);
        if let Some((size, _)) = self.wanted {
            if size != window.size().round() && now_s > self.asked_s + REQUEST_PERIOD_S {
                self.asked_s = now_s;
                ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size));
            }
            ui.ctx().request_repaint_after(Duration::from_secs_f64(REQUEST_PERIOD_S / 2.0));
        }
        for inset in [8.0, 13.0] {
            ui.painter().line_segment(
                [corner.max - vec2(inset, 3.0), corner.max - vec2(3.0, inset)],
                (1.2, theme::DIMMED),
            );
        }
        response.on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    }
}
