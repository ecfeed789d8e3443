//! The window: the source around the head, and a control for every parameter.

mod browser;
mod buttons;
mod control;
mod controls;
mod ear_plot;
mod edits;
mod figure;
mod files;
mod finder;
mod grip;
mod head_art;
mod header;
mod history;
mod inspector;
mod knobs;
mod map;
mod meters;
mod mix;
mod pages;
mod path_panel;
mod path_view;
mod plan;
mod preset_list;
mod presets;
mod rings;
mod side_view;
mod surface;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod top_view;
mod track_list;
mod window;

use std::sync::Arc;

use egui::Rect;

use crate::instance::Instance;
use crate::params::Param;
use edits::Edits;
pub use surface::{LARGEST, SMALLEST, USUAL};
pub use window::{Window, can_open, scale_of, system_scale, work_area};

const GAP: f32 = 8.0;
const ALWAYS_SHOWN: [Param; 5] =
    [Param::Azimuth, Param::Elevation, Param::Distance, Param::Width, Param::Gain];

/// What every part of the window works with.
struct Desk {
    /// The window's own instance, and the one whose controls it shows.
    home: Arc<Instance>,
    instance: Arc<Instance>,
    members: Vec<mix::Member>,
    /// Set when the chosen track goes, until the hand that may be dragging it lets go.
    has_lost_track: bool,
    presets: presets::Presets,
    /// The place in the list of the preset that was chosen last.
    last_preset: Option<usize>,
    edits: Edits,
    entry: Option<control::Entry>,
    /// The line at the foot of the window. Pointing at something outranks having the focus.
    help: Option<(bool, String)>,
    files: files::Files,
    finder: finder::Finder,
    sketch: path_view::Sketch,
}

impl Desk {
    fn new(home: Arc<Instance>) -> Self {
        Self {
            instance: home.clone(),
            members: Vec::new(),
            has_lost_track: false,
            presets: Default::default(),
            last_preset: None,
            edits: Edits::new(home.clone()),
            entry: None,
            help: None,
            finder: Default::default(),
            files: Default::default(),
            sketch: Default::default(),
            home,
        }
    }

    fn begin_frame(&mut self, ui: &egui::Ui) {
        self.edits.begin_frame(ui.input(|input| input.time));
        (self.help, self.members) = (None, mix::members(&self.home));
        self.has_lost_track &= ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if self.instance.is_closed.load() && !Arc::ptr_eq(&self.instance, &self.home) {
            self.select(self.home.clone());
            self.has_lost_track = true;
        }
    }

    fn select(&mut self, instance: Arc<Instance>) {
        self.edits.select(instance.clone());
        (self.instance, self.entry, self.sketch) = (instance, None, Default::default());
        self.files.close();
    }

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
