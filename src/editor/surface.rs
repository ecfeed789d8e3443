//! The whole editor: where each part lies, and one frame of them all.

use std::sync::Arc;

use egui::{Align2, Rect, StrokeKind, Ui, Vec2, pos2, vec2};

use super::focus::Focus;
use super::header;
use super::model::Model;
use super::model::history::History;
use super::model::requests::{Control, Dialog};
use super::pages::Inspector;
use super::pages::files::Files;
use super::pages::finder::Finder;
use super::pages::preset_list::PresetList;
use super::views::figure::Figure;
use super::views::{ear_plot, meters, side_view, top_view, track_list};
use super::widgets::buttons::{self, Look};
use super::widgets::layout::{GAP, cut};
use super::widgets::{knobs, speech, theme};
use crate::instance::Instance;
use crate::params::Param;

pub const SMALLEST: Vec2 = vec2(920.0, 640.0);
pub const USUAL: Vec2 = vec2(1120.0, 720.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);

const ALWAYS_SHOWN: [Param; 5] =
    [Param::Azimuth, Param::Elevation, Param::Distance, Param::Width, Param::Gain];
/// With more, the list takes the whole height until the user says otherwise.
const TRACKS_IN_A_SHORT_LIST: usize = 8;

/// Beyond the usual size, everything grows with the window, and below the smallest it shrinks.
pub fn zoom_for(points: Vec2) -> f32 {
    (points / USUAL).min_elem().max(1.0).min((points / SMALLEST).min_elem())
}

/// An open editor.
pub struct Editor {
    pub(super) model: Model,
    pub(super) files: Files,
    finder: Finder,
    top_view: top_view::TopView,
    side_view: side_view::SideView,
    ear_plot: ear_plot::EarPlot,
    /// Until the user chooses, the list shows whenever there is more than one track.
    shows_tracks: Option<bool>,
    is_list_tall: Option<bool>,
    inspector: Inspector,
    preset_list: Option<PresetList>,
    focus: Focus,
    /// Set while a screen reader follows this window's keyboard.
    pub needs_focus: bool,
}

impl Editor {
    pub fn new(context: &egui::Context, instance: Arc<Instance>) -> Self {
        theme::install(context);
        Self {
            model: Model::new(instance),
            files: Files::default(),
            finder: Finder::default(),
            is_list_tall: None,
            top_view: Default::default(),
            side_view: Default::default(),
            ear_plot: Default::default(),
            shows_tracks: None,
            inspector: Default::default(),
            preset_list: None,
            focus: Focus::default(),
            needs_focus: false,
        }
    }

    /// Until it has, the keys for undo are the host's.
    pub fn has_history(&self) -> bool {
        [History::can_undo, History::can_redo].iter().any(|can| can(self.model.edits.history()))
    }

    fn sheets(&self) -> usize {
        usize::from(self.preset_list.is_some()) + usize::from(self.files.is_open() || self.finder.is_open())
    }

    /// Whether Escape has anything to close.
    pub fn can_cancel(&self, context: &egui::Context) -> bool {
        self.sheets() > 0 || context.text_edit_focused() || context.any_popup_open()
    }

    fn shows_tracks(&self) -> bool {
        self.shows_tracks.unwrap_or(self.model.members.len() > 1)
    }

    fn show_tracks_or_ears(&mut self, ui: &mut Ui, figure: &Figure, rect: Rect, is_tall: bool) {
        let shows_tracks = self.shows_tracks();
        let (model, body) = (&mut self.model, rect.with_min_y(rect.top() + 32.0));
        theme::panel(ui, rect, "");
        let tabs = [
            ("Tracks", "Every track that has Auricle."),
            ("At the ears", "The chosen track's response at each ear."),
        ];
        let place = Rect::from_min_size(rect.min + vec2(8.0, 6.0), vec2(150.0, 22.0));
        if (buttons::tabs(ui, model, place, &tabs, usize::from(!shows_tracks)) == 0) != shows_tracks {
            self.shows_tracks = Some(!shows_tracks);
        }
        if shows_tracks {
            let place = Rect::from_min_size(rect.right_top() + vec2(-50.0, 6.0), vec2(44.0, 22.0));
            let button = buttons::named(
                ui,
                place,
                "Tall list",
                "Tall",
                Look { is_selected: is_tall, is_hovered: false, is_used: false },
            );
            model.explain(&button, || {
                "On, the list has the window's height. Off brings back the view from the side.".into()
            });
            speech::toggled(&button, is_tall);
            if button.clicked() {
                self.is_list_tall = Some(!is_tall);
            }
            track_list::show(ui, model, body.shrink2(vec2(4.0, 2.0)));
        } else {
            self.ear_plot.show(ui, model, figure, rect);
        }
    }

    pub fn set_pixels_per_host_unit(&mut self, pixels: f32) {
        self.model.pixels_per_host_unit = pixels;
    }

    /// Ends any drag, for a window that has been hidden.
    pub fn let_go(&mut self) {
        self.model.edits.let_go();
    }

    pub fn show(&mut self, ui: &mut Ui) {
        use egui::Direction::{BottomUp, RightToLeft, TopDown};
        if !theme::is_installed(ui.ctx()) {
            return ui.ctx().request_repaint();
        }
        self.model.begin_frame(ui);
        self.focus.note(ui.ctx());
        let is_crowded = self.model.members.len() > TRACKS_IN_A_SHORT_LIST;
        let (is_list_tall, model) =
            (self.shows_tracks() && self.is_list_tall.unwrap_or(is_crowded), &mut self.model);
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);

        let mut area = window.shrink(GAP);
        if header::show(ui, model, cut(&mut area, TopDown, 34.0)) {
            self.preset_list = self.preset_list.is_none().then(PresetList::default);
        }
        let foot = cut(&mut area, BottomUp, 18.0);
        let inspector = cut(&mut area, RightToLeft, (0.27 * window.width()).clamp(302.0, 400.0));
        header::show_notice(ui, model, &mut area);
        let (bottom, mut knobs) = (area.bottom(), cut(&mut area, BottomUp, 104.0));
        let column_width = (0.33 * area.width()).max(212.0);
        let mut column = cut(&mut area, RightToLeft, column_width);
        if is_list_tall {
            (column.max.y, knobs.max.x) = (bottom, area.right());
        }
        let meters = cut(&mut column, BottomUp, 62.0);
        let side_height = 0.5 * column.height();
        let side = (!is_list_tall).then(|| cut(&mut column, TopDown, side_height));

        let figure = Figure::new(model);
        self.top_view.show(ui, model, &figure, area);
        if let Some(side) = side {
            self.side_view.show(ui, model, &figure, side);
        }
        self.show_tracks_or_ears(ui, &figure, column, is_list_tall);
        let model = &mut self.model;
        meters::show(ui, model, meters);
        theme::panel(ui, knobs, "");
        knobs::show(ui, model, knobs.shrink2(vec2(GAP, 6.0)), &ALWAYS_SHOWN, ALWAYS_SHOWN.len());
        if self.preset_list.is_none() {
            self.inspector.show(ui, model, inspector);
        } else if self.preset_list.take_if(|list| !list.show(ui, model, inspector)).is_some() {
            ui.ctx().request_repaint();
        }
        mark_chosen_track(ui, model, [knobs, inspector]);
        note_the_channels(ui, model, area);
        match model.dialog.take() {
            Some(Dialog::File(purpose, folder)) => self.files.open(model, purpose, folder),
            Some(Dialog::FindMyEars) => self.finder.open(),
            None => {}
        }
        self.files.show(ui, model);
        self.finder.show(ui, model);

        let hint = "Drag any source. Shift is fine, a double click resets, Ctrl+Z undoes. Tab reaches every control.";
        let help = model.help.as_ref().map_or(hint, |help| &help.1);
        theme::fitted(
            ui,
            pos2(foot.left() + 4.0, foot.center().y),
            Align2::LEFT_CENTER,
            help,
            theme::body(),
            theme::MUTED,
            foot.width() - 24.0,
        );
        model.edits.end_frame(ui.ctx());
        ui.ctx().accesskit_node_builder(egui::accesskit_root_id(), |window| {
            window.set_label(format!(
                "Auricle, {}",
                model.member(&model.home).map_or("", |member| &member.name)
            ));
        });
        let first = self.needs_focus.then(|| Control::from(ALWAYS_SHOWN[0]).id());
        self.focus.settle(ui.ctx(), self.sheets(), first);
        speech::speak(ui);
    }
}

/// Frames the controls while they are another track's.
fn mark_chosen_track(ui: &Ui, model: &Model, panels: [Rect; 2]) {
    let Some(member) = model.member(&model.instance).filter(|_| !model.is_home()) else { return };
    for panel in panels {
        ui.painter().rect_stroke(panel, theme::ROUNDING, (2.0, member.colour), StrokeKind::Inside);
    }
}

/// Says in the view when the track does not carry what the view shows.
fn note_the_channels(ui: &mut Ui, model: &Model, view: Rect) {
    let lines = if model.instance.warnings.suspects_mono() {
        ["This track may be mono.", "Only one ear is heard then."]
    } else if model.instance.display.has_side() && model.edits.value(Param::Width) == 0.0 {
        ["Stereo input is summed to mono.", "Raise Width to keep it."]
    } else {
        return;
    };
    let place = Rect::from_min_size(view.right_top() + vec2(-196.0, 4.0), vec2(190.0, 16.0));
    theme::note(ui, place, lines[0], theme::TEXT);
    theme::note(ui, place.translate(vec2(0.0, 15.0)), lines[1], theme::TEXT);
}
