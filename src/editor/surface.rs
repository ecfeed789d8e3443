//! The whole editor: where each part lies, and one frame of them all.

use std::sync::Arc;

use egui::{Align2, Ui, Vec2, pos2, vec2};

use super::edits::Edits;
use super::figure::Figure;
use super::{
    ALWAYS_SHOWN, Desk, GAP, controls, cut, ear_plot, files, header, inspector, meters, side_view, theme,
    top_view,
};
use crate::instance::Instance;

pub const SMALLEST: Vec2 = vec2(920.0, 640.0);
pub const USUAL: Vec2 = vec2(1120.0, 720.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);

/// An open editor.
pub struct Editor {
    pub(super) desk: Desk,
    header: header::Header,
    top_view: top_view::TopView,
    side_view: side_view::SideView,
    ear_plot: ear_plot::EarPlot,
    meters: meters::Meters,
    inspector: inspector::Inspector,
}

impl Editor {
    pub fn new(context: &egui::Context, instance: Arc<Instance>) -> Self {
        theme::install(context);
        Self {
            desk: Desk {
                edits: Edits::new(instance.clone()),
                instance,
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

    /// Ends any drag, for a window that has been hidden.
    pub fn let_go(&mut self) {
        self.desk.edits.let_go();
    }

    pub fn show(&mut self, ui: &mut Ui) {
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

        self.meters.measure(ui, &desk.instance);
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
