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
#[cfg(test)]
mod tests;
mod theme;
mod top_view;
mod window;

use std::sync::Arc;

use egui::{Align2, Rect, Ui, Vec2, pos2, vec2};

use crate::params::Param;
use crate::plugin::Shared;
use edits::{Edits, HostEdits};
use figure::Figure;
pub use window::Window;

pub const SMALLEST: Vec2 = vec2(920.0, 640.0);
pub const USUAL: Vec2 = vec2(1120.0, 720.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);
const GAP: f32 = 8.0;
const ALWAYS_SHOWN: [Param; 5] =
    [Param::Azimuth, Param::Elevation, Param::Distance, Param::Width, Param::Gain];

/// What every part of the window works with.
struct Desk {
    shared: Arc<Shared>,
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

/// An open editor.
struct Editor {
    desk: Desk,
    header: header::Header,
    top_view: top_view::TopView,
    side_view: side_view::SideView,
    ear_plot: ear_plot::EarPlot,
    meters: meters::Meters,
    inspector: inspector::Inspector,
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

impl Editor {
    fn new(context: &egui::Context, shared: Arc<Shared>, host: Box<dyn HostEdits>) -> Self {
        theme::install(context);
        Self {
            desk: Desk {
                edits: Edits::new(shared.clone(), host),
                shared,
                entry: None,
                help: None,
                files: Default::default(),
                sketch: Default::default(),
            },
            header: Default::default(),
            top_view: Default::default(),
            side_view: Default::default(),
            ear_plot: Default::default(),
            meters: Default::default(),
            inspector: Default::default(),
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        use egui::Direction::{BottomUp, RightToLeft, TopDown};
        if !theme::is_installed(ui.ctx()) {
            return ui.ctx().request_repaint();
        }
        let desk = &mut self.desk;
        desk.edits.begin_frame(ui.input(|input| input.time));
        desk.help = None;
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);

        let mut area = window.shrink(GAP);
        self.header.show(ui, desk, cut(&mut area, TopDown, 34.0));
        let foot = cut(&mut area, BottomUp, 18.0);
        let inspector = cut(&mut area, RightToLeft, (0.27 * window.width()).clamp(290.0, 400.0));
        header::show_notice(ui, desk, &mut area);
        let knobs = cut(&mut area, BottomUp, 104.0);
        let column_width = (0.33 * area.width()).max(212.0);
        let mut column = cut(&mut area, RightToLeft, column_width);
        let meters = cut(&mut column, BottomUp, 62.0);
        let side_height = 0.5 * column.height();
        let side = cut(&mut column, TopDown, side_height);

        self.meters.measure(ui, &desk.shared);
        let figure = Figure::new(desk, self.meters.glow());
        self.top_view.show(ui, desk, &figure, area);
        self.side_view.show(ui, desk, &figure, side);
        self.ear_plot.show(ui, desk, &figure, column);
        self.meters.show(ui, desk, meters);
        theme::panel(ui, knobs, "");
        controls::knobs(ui, desk, knobs.shrink2(vec2(GAP, 6.0)), &ALWAYS_SHOWN, ALWAYS_SHOWN.len());
        self.inspector.show(ui, desk, inspector);
        files::show(ui, desk);

        let hint = "Drag the source. Shift is fine, the wheel sets distance, a double click resets. Tab reaches every control.";
        let help = desk.help.as_ref().map_or(hint, |help| &help.1);
        theme::fitted(
            ui,
            pos2(foot.left() + 4.0, foot.center().y),
            Align2::LEFT_CENTER,
            help,
            theme::body(),
            theme::MUTED,
            foot.width() - 24.0,
        );
        desk.edits.end_frame(ui.ctx());
    }
}
