//! The corner that resizes the window, for hosts whose own frame does not.

use std::error::Error;
use std::time::{Duration, Instant};

use egui::{Rect, Ui, Vec2, vec2};
use nice_plug::editor::HostCallbacks;
use nice_plug::editor::dpi::Size;

use super::{LARGEST, SMALLEST, buttons, theme};

/// Hosts echo each size back, late. With two requests under way the older echo can win, so the size is
/// asked for when the drag ends, and again only after this long.
const SETTLING_S: f64 = 0.7;
const MOST_REQUESTS: u32 = 3;

/// A host may put the old size back just before it grants the new one. Passed on as a request, that would
/// make the window swing between the two sizes, and closing it then can crash the host.
pub struct WithoutEchoes {
    pub host: Box<dyn HostCallbacks>,
    pub last_request: Option<Instant>,
}

impl HostCallbacks for WithoutEchoes {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        if self.last_request.is_some_and(|last| last.elapsed().as_secs_f64() < 0.7 * SETTLING_S) {
            return Ok(());
        }
        self.last_request = Some(Instant::now());
        self.host.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

#[derive(Default)]
pub struct Corner {
    wanted: Vec2,
    requests_left: u32,
    next_request_s: f64,
}

impl Corner {
    pub fn show(&mut self, ui: &mut Ui, window: Rect) {
        let corner = Rect::from_min_max(window.max - Vec2::splat(18.0), window.max);
        let response = ui.interact(corner, egui::Id::unique("resize"), egui::Sense::DRAG);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| buttons::is_dragged(&response)) {
            self.wanted = (pointer - window.min + Vec2::splat(8.0)).clamp(SMALLEST, LARGEST).round();
            self.requests_left = MOST_REQUESTS;
        }
        if response.dragged() {
            self.preview(ui, window);
        } else if self.requests_left > 0 {
            self.request(ui, window);
        }
        for inset in [8.0, 13.0] {
            ui.painter().line_segment(
                [corner.max - vec2(inset, 3.0), corner.max - vec2(3.0, inset)],
                (1.2, theme::DIMMED),
            );
        }
        response.on_hover_cursor(egui::CursorIcon::ResizeNwSe);
    }

    fn preview(&self, ui: &Ui, window: Rect) {
        let outline = Rect::from_min_size(window.min, self.wanted);
        let label = Rect::from_min_size(outline.max.min(window.max) - vec2(124.0, 36.0), vec2(104.0, 28.0));
        let (painter, text) = (ui.painter(), format!("{} × {}", self.wanted.x, self.wanted.y));
        painter.rect_stroke(outline, 0.0, (2.0, theme::MUTED), egui::StrokeKind::Inside);
        painter.rect_filled(label, 4.0, theme::MUTED);
        painter.text(label.center(), egui::Align2::CENTER_CENTER, text, theme::body(), theme::BACKGROUND);
    }

    fn request(&mut self, ui: &Ui, window: Rect) {
        let now_s = ui.input(|input| input.time);
        if now_s >= self.next_request_s {
            if self.wanted == window.size().round() {
                self.requests_left = 0;
                return;
            }
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(self.wanted));
            (self.requests_left, self.next_request_s) = (self.requests_left - 1, now_s + SETTLING_S);
        }
        ui.ctx().request_repaint_after(Duration::from_secs_f64(self.next_request_s - now_s));
    }
}
