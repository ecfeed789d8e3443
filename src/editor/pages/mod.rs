//! The tabs on the right, the pages under them, and the sheets that open over the window.

mod channels;
mod credits;
mod ears;
pub mod files;
pub mod finder;
mod links;
mod mix;
mod path;
pub mod preset_list;
mod remote;
mod source;
mod tracker;

use egui::{Align2, Direction, Id, Rect, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use crate::editor::model::Model;
use crate::editor::widgets::layout::cut;
use crate::editor::widgets::{buttons, speech, theme};
use crate::params::Param;

const TABS_IN_FIRST_ROW: usize = 4;
const TAB_HEIGHT: f32 = 26.0;

pub struct Page {
    pub name: &'static str,
    /// Its tab has a light while this is on.
    switch: Option<Param>,
    show: fn(&mut Ui, &mut Model),
}

pub const PAGES: &[Page] = &[
    Page { name: "Mix", switch: None, show: mix::show },
    Page { name: "Source", switch: None, show: source::show },
    Page { name: "Path", switch: Some(Param::Path), show: path::show },
    Page { name: "Room", switch: Some(Param::Room), show: mix::show_room },
    Page { name: "Listener", switch: None, show: ears::show },
    Page { name: "Tracker", switch: Some(Param::Tracking), show: tracker::show },
    Page { name: "OSC", switch: Some(Param::OscObject), show: remote::show },
    Page { name: "Channels", switch: Some(Param::InputLayout), show: channels::show },
    Page { name: "About", switch: None, show: credits::show },
];

#[derive(Default)]
pub struct Inspector {
    page: usize,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        theme::panel(ui, rect, "");
        let mut body = rect.shrink2(vec2(8.0, 4.0));
        let tabs = cut(&mut body, Direction::TopDown, 2.0 * TAB_HEIGHT);
        self.show_tabs(ui, model, tabs);
        let mut page = ui.new_child(UiBuilder::new().max_rect(body).id_salt(self.page));
        page.spacing_mut().item_spacing.y = 3.0;
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(&mut page, |ui| (PAGES[self.page].show)(ui, model));
    }

    /// They are one stop for the Tab key, and the arrows go from page to page.
    fn show_tabs(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let (shown, id) = (self.page, |index: usize| Id::unique(("page", index)));
        let has_focus = ui.memory(|memory| memory.has_focus(id(shown)));
        ui.painter().hline(rect.x_range(), rect.bottom() + 2.0, (1.0, theme::LINE));
        let width = |pages: &[Page]| pages.iter().map(|page| page.name.len() as f32 + 3.0).sum::<f32>();
        for (index, page) in PAGES.iter().enumerate() {
            let (row, pages) = if index < TABS_IN_FIRST_ROW {
                (0.0, 0..TABS_IN_FIRST_ROW)
            } else {
                (1.0, TABS_IN_FIRST_ROW..PAGES.len())
            };
            let corner = |end: usize, row: f32| {
                rect.min
                    + vec2(
                        rect.width() * width(&PAGES[pages.start..end]) / width(&PAGES[pages.clone()]),
                        row * TAB_HEIGHT,
                    )
            };
            let tab = Rect::from_min_max(corner(index, row), corner(index + 1, row + 1.0)).shrink(1.0);
            let response =
                ui.interact(tab, id(index), if index == shown { Sense::click() } else { Sense::CLICK });
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{} page", page.name)));
            if response.clicked() {
                self.page = index;
            }
            speech::one_of_several(&response, index == shown);
            if index == shown {
                let arrows = buttons::arrows(ui, &response);
                self.page = (self.page as isize + (arrows.x - arrows.y) as isize)
                    .rem_euclid(PAGES.len() as isize) as usize;
                ui.painter().rect_filled(tab, theme::ROUNDING, theme::LINE);
            }
            let colour = if index == shown || response.hovered() { theme::TEXT } else { theme::DIMMED };
            let label =
                ui.painter().text(tab.center(), Align2::CENTER_CENTER, page.name, theme::bold(12.5), colour);
            if let Some((switch, value)) =
                page.switch.map(|switch| (switch, model.edits.value(switch))).filter(|lit| lit.1 != 0.0)
            {
                ui.painter().circle_filled(label.right_top() + vec2(4.5, 4.0), 2.5, theme::ROOM);
                model.explain(&response, || format!("{}: {}.", switch.name(), switch.format(value)));
            }
            theme::focus_ring(ui, &response);
        }
        if self.page != shown {
            ui.ctx().request_repaint();
            if has_focus {
                ui.memory_mut(|memory| memory.request_focus(id(self.page)));
            }
        }
    }
}
