//! The whole editor: where each part lies, and one frame of them all.

use std::sync::Arc;

use egui::{Align2, Rect, Ui, Vec2, pos2, vec2};

use super::figure::Figure;
use super::history::History;
use super::preset_list::PresetList;
use super::{
    ALWAYS_SHOWN, Desk, GAP, buttons, cut, ear_plot, files, header, inspector, knobs, meters, side_view,
    theme, top_view, track_list,
};
use crate::instance::Instance;
use crate::params::Param;

pub const SMALLEST: Vec2 = vec2(920.0, 640.0);
pub const USUAL: Vec2 = vec2(1120.0, 720.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);

/// Beyond the usual size, everything grows with the window, and below the smallest it shrinks.
pub fn zoom_for(points: Vec2) -> f32 {
    (points / USUAL).min_elem().max(1.0).min((points / SMALLEST).min_elem())
}

/// An open editor.
pub struct Editor {
    pub(super) desk: Desk,
    header: header::Header,
    top_view: top_view::TopView,
    side_view: side_view::SideView,
    ear_plot: ear_plot::EarPlot,
    /// Until the user chooses, the list shows whenever there is more than one track.
    shows_tracks: Option<bool>,
    inspector: inspector::Inspector,
    preset_list: Option<PresetList>,
}

impl Editor {
    pub fn new(context: &egui::Context, instance: Arc<Instance>) -> Self {
        theme::install(context);
        Self {
            desk: Desk::new(instance),
            header: Default::default(),
            top_view: Default::default(),
            side_view: Default::default(),
            ear_plot: Default::default(),
            shows_tracks: None,
            inspector: Default::default(),
            preset_list: None,
        }
    }

    /// Until it has, the keys for undo are the host's.
    pub fn has_history(&self) -> bool {
        [History::can_undo, History::can_redo].iter().any(|can| can(self.desk.edits.history()))
    }

    fn show_tracks_or_ears(&mut self, ui: &mut Ui, figure: &Figure, rect: Rect) {
        let (desk, body) = (&mut self.desk, rect.with_min_y(rect.top() + 32.0));
        theme::panel(ui, rect, "");
        let shows_tracks = self.shows_tracks.unwrap_or(desk.members.len() > 1);
        let tabs = [
            ("Tracks", "Every track that has Auricle."),
            ("At the ears", "The chosen track's response at each ear."),
        ];
        let place = Rect::from_min_size(rect.min + vec2(8.0, 6.0), vec2(150.0, 22.0));
        if (buttons::tabs(ui, desk, place, &tabs, usize::from(!shows_tracks)) == 0) != shows_tracks {
            self.shows_tracks = Some(!shows_tracks);
        }
        if shows_tracks {
            track_list::show(ui, desk, body.shrink2(vec2(4.0, 2.0)));
        } else {
            self.ear_plot.show(ui, desk, figure, rect);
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
        desk.begin_frame(ui);
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);

        let mut area = window.shrink(GAP);
        if self.header.show(ui, desk, cut(&mut area, TopDown, 34.0)) {
            self.preset_list = self.preset_list.is_none().then(PresetList::default);
        }
        let foot = cut(&mut area, BottomUp, 18.0);
        let inspector = cut(&mut area, RightToLeft, (0.27 * window.width()).clamp(302.0, 400.0));
        header::show_notice(ui, desk, &mut area);
        let knobs = cut(&mut area, BottomUp, 104.0);
        let column_width = (0.33 * area.width()).max(212.0);
        let mut column = cut(&mut area, RightToLeft, column_width);
        let meters = cut(&mut column, BottomUp, 62.0);
        let side_height = 0.5 * column.height();
        let side = cut(&mut column, TopDown, side_height);

        let figure = Figure::new(desk);
        self.top_view.show(ui, desk, &figure, area);
        self.side_view.show(ui, desk, &figure, side);
        self.show_tracks_or_ears(ui, &figure, column);
        let desk = &mut self.desk;
        meters::show(ui, desk, meters);
        theme::panel(ui, knobs, "");
        knobs::show(ui, desk, knobs.shrink2(vec2(GAP, 6.0)), &ALWAYS_SHOWN, ALWAYS_SHOWN.len());
        if self.preset_list.is_none() {
            self.inspector.show(ui, desk, inspector);
        } else if self.preset_list.take_if(|list| !list.show(ui, desk, inspector)).is_some() {
            ui.ctx().request_repaint();
        }
        mark_chosen_track(ui, desk, area, [knobs, inspector]);
        note_the_channels(ui, desk, area);
        files::show(ui, desk);
        let mut finder = std::mem::take(&mut desk.finder);
        finder.show(ui, desk);
        desk.finder = finder;

        let hint = "Drag any source. Shift is fine, a double click resets, Ctrl+Z undoes. Tab reaches every control.";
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

/// Frames the controls while they are another track's, and says whose.
fn mark_chosen_track(ui: &Ui, desk: &Desk, view: Rect, panels: [Rect; 2]) {
    let chosen = desk.members.iter().find(|member| Arc::ptr_eq(&member.instance, &desk.instance));
    let Some(member) = chosen.filter(|member| !Arc::ptr_eq(&member.instance, &desk.home)) else { return };
    for panel in panels {
        ui.painter().rect_stroke(panel, theme::ROUNDING, (2.0, member.colour), egui::StrokeKind::Inside);
    }
    let at = view.min + vec2(10.0, 32.0);
    theme::fitted(
        ui,
        at,
        Align2::LEFT_TOP,
        &format!("Editing {}", member.name),
        theme::bold(12.5),
        theme::TEXT,
        0.3 * view.width(),
    );
}

/// Says in the view when the track does not carry what the view shows.
fn note_the_channels(ui: &mut Ui, desk: &Desk, view: Rect) {
    let lines = if desk.instance.warnings.suspects_mono() {
        ["This track may be mono.", "Only one ear is heard then."]
    } else if desk.instance.display.has_side() && desk.edits.value(Param::Width) == 0.0 {
        ["Stereo input is summed to mono.", "Raise Width to keep it."]
    } else {
        return;
    };
    let place = Rect::from_min_size(view.right_top() + vec2(-196.0, 4.0), vec2(190.0, 16.0));
    theme::note(ui, place, lines[0], theme::TEXT);
    theme::note(ui, place.translate(vec2(0.0, 15.0)), lines[1], theme::TEXT);
}
