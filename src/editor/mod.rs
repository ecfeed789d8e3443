//! The window: the source around the head, and a control for every parameter.

mod browser;
mod buttons;
mod controls;
mod ear_plot;
mod edits;
mod figure;
mod files;
mod head_art;
mod header;
mod inspector;
mod meters;
mod path_panel;
mod path_view;
mod presets;
mod side_view;
mod surface;
#[cfg(test)]
mod tests;
mod theme;
mod top_view;
mod window;

use std::sync::Arc;

use egui::Rect;

use crate::instance::Instance;
use crate::params::Param;
use edits::Edits;
pub use surface::{LARGEST, SMALLEST, USUAL};
pub use window::{Window, system_scale};

const GAP: f32 = 8.0;
const ALWAYS_SHOWN: [Param; 5] =
    [Param::Azimuth, Param::Elevation, Param::Distance, Param::Width, Param::Gain];

/// What every part of the window works with.
struct Desk {
    instance: Arc<Instance>,
    edits: Edits,
    entry: Option<controls::Entry>,
    /// The line at the foot of the window. Pointing at something outranks having the focus.
    help: Option<(bool, String)>,
    files: files::Files,
    sketch: path_view::Sketch,
}

impl Desk {
    fn explain(&mut self, response: &egui::Response, text: impl FnOnce() -> String) {
        let is_pointed_at = response.hovered() || response.dragged();
        if is_pointed_at || (response.has_focus() && !self.help.as_ref().is_some_and(|help| help.0)) {
            self.help = Some((is_pointed_at, text()));
        }
    }
}

/// Takes a strip off one side of `area`, and a gap after it.
fn cut(area: &mut Rect, side: egui::Direction, size: f32) -> Rect {
    let mut strip = *area;
    match side {
        egui::Direction::TopDown => (strip.max.y, area.min.y) = (area.min.y + size, area.min.y + size + GAP),
        egui::Direction::BottomUp => (strip.min.y, area.max.y) = (area.max.y - size, area.max.y - size - GAP),
        egui::Direction::LeftToRight => {
            (strip.max.x, area.min.x) = (area.min.x + size, area.min.x + size + GAP)
        }
        egui::Direction::RightToLeft => {
            (strip.min.x, area.max.x) = (area.max.x - size, area.max.x - size - GAP)
        }
    }
    strip
}
