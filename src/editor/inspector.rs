//! The pages on the right, made from the groups of the parameter table.

use egui::{Align2, Rect, RichText, Role, Ui, UiBuilder, WidgetInfo, vec2};

use super::files::Purpose;
use super::{ALWAYS_SHOWN, Desk, buttons, controls, path_panel, theme};
use crate::instance::{HeadStatus, Readout};
use crate::params::{Param, Range};

/// Each page's name, and the groups on it.
pub const PAGES: &[(&str, &[&str])] = &[
    ("Sound", &["Sound", "Distance"]),
    ("Room", &["Room", "Reverb", "Space"]),
    ("Path", &["Path"]),
    ("Head", &["Head", "Tracking"]),
];
/// A longer list of choices is a knob.
const MOST_BUTTONS: usize = 9;

#[derive(Default)]
pub struct Inspector {
    page: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Knob,
    Switch,
    Buttons(&'static [&'static str]),
}

fn kind(param: Param) -> Kind {
    match param.range() {
        Range::Switch => Kind::Switch,
        Range::Choice(names) if names.len() <= MOST_BUTTONS => Kind::Buttons(names),
        _ => Kind::Knob,
    }
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        theme::panel(ui, rect, "");
        let (tabs, body) = rect.shrink(8.0).split_top_bottom_at_y(rect.top() + 38.0);
        self.show_tabs(ui, tabs);
        let mut page =
            ui.new_child(UiBuilder::new().max_rect(body.with_min_y(body.top() + 8.0)).id_salt(self.page));
        page.spacing_mut().item_spacing.y = 3.0;
        egui::ScrollArea::vertical().auto_shrink(false).show(&mut page, |ui| {
            let is_here =
                |param: &&Param| PAGES[self.page].1.contains(&param.group()) && !ALWAYS_SHOWN.contains(param);
            let params: Vec<Param> = Param::ALL.iter().filter(is_here).copied().collect();
            for run in params
                .chunk_by(|&one, &other| kind(one) == kind(other) && !matches!(kind(one), Kind::Buttons(_)))
            {
                show_run(ui, desk, run);
                match run.last() {
                    Some(Param::Hrtf) => show_head(ui, desk),
                    Some(Param::PathDirection) => path_panel::show(ui, desk),
                    Some(Param::Recentre) => show_tracker(ui, desk),
                    _ => {}
                }
            }
        });
    }

    fn show_tabs(&mut self, ui: &mut Ui, rect: Rect) {
        ui.painter().hline(rect.x_range(), rect.bottom(), (1.0, theme::LINE));
        let size = vec2(rect.width() / PAGES.len() as f32, rect.height());
        for (index, (name, _)) in PAGES.iter().enumerate() {
            let tab = Rect::from_min_size(rect.min + vec2(size.x * index as f32, 0.0), size);
            let response = ui.interact(tab, egui::Id::unique(("page", index)), egui::Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{name} page")));
            if response.clicked() {
                self.page = index;
            }
            let colour = if index == self.page || response.hovered() { theme::TEXT } else { theme::DIMMED };
            ui.painter().text(tab.center(), Align2::CENTER_CENTER, name, theme::bold(13.0), colour);
            if index == self.page {
                ui.painter().hline(tab.shrink(6.0).x_range(), tab.bottom(), (2.0, theme::ACCENT));
            }
            theme::focus_ring(ui, &response);
        }
    }
}

/// Neighbouring parameters of one kind.
fn show_run(ui: &mut Ui, desk: &mut Desk, run: &[Param]) {
    let width = ui.available_width();
    match kind(run[0]) {
        Kind::Buttons(names) => controls::choice(ui, desk, run[0], names),
        Kind::Knob => {
            let rect = ui.allocate_space(vec2(width, run.len().div_ceil(3) as f32 * controls::KNOB_HEIGHT)).1;
            controls::knobs(ui, desk, rect, run, 3);
        }
        Kind::Switch => {
            for pair in run.chunks(2) {
                let (left, right) =
                    ui.allocate_space(vec2(width, buttons::HEIGHT)).1.split_left_right_at_fraction(0.53);
                pair.iter()
                    .zip([left, right])
                    .for_each(|(&param, rect)| controls::switch(ui, desk, rect, param));
            }
        }
    }
}

fn show_tracker(ui: &mut Ui, desk: &Desk) {
    let status =
        RichText::new(format!("Tracker: {}", desk.instance.text_of(Readout::Tracker))).color(theme::MUTED);
    let frame = egui::Frame::new()
        .fill(theme::BACKGROUND)
        .corner_radius(theme::ROUNDING)
        .inner_margin(8.0)
        .outer_margin(4.0);
    frame.show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), 36.0));
        ui.label(status);
    });
}

fn show_head(ui: &mut Ui, desk: &mut Desk) {
    let status = desk.instance.head.status();
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let choose = buttons::button(ui, "SOFA file…");
        desk.explain(&choose, || "Choose your own head or room for Custom.".into());
        if choose.clicked() {
            desk.files.open(Purpose::Head, desk.instance.head.folder());
        }
        if desk.instance.head.reference().is_some() {
            let forget = buttons::button(ui, "Forget");
            desk.explain(&forget, || "Drops the chosen file, so that Custom plays your default.sofa.".into());
            if forget.clicked() {
                desk.instance.head.forget();
                desk.instance.outbox.mark_dirty();
            }
        }
        let name = ui.add(egui::Label::new(RichText::new(status.summary()).color(theme::MUTED)).truncate());
        if let HeadStatus::Ready(name_text, head) = &status {
            let info = head.info();
            desk.explain(&name, || {
                format!(
                    "{name_text}: {} directions, {} samples at {} Hz. {}",
                    info.directions,
                    info.taps,
                    info.rate_hz,
                    info.repairs.join(" ")
                )
            });
        }
    });
}
