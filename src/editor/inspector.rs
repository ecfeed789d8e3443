//! The tabs on the right, and the page under them.

use egui::{Align2, Rect, Role, Ui, UiBuilder, WidgetInfo, vec2};

use super::mix::Common;
use super::{Desk, pages, theme};
use crate::params::Param;

pub struct Page {
    pub name: &'static str,
    /// Its tab has a light while this is on.
    switch: Option<Param>,
    /// And a sign while tracks differ in this.
    common: Option<Common>,
    show: fn(&mut Ui, &mut Desk),
}

pub const PAGES: [Page; 5] = [
    Page { name: "Sound", switch: None, common: None, show: pages::sound },
    Page { name: "Room", switch: Some(Param::Room), common: Some(Common::Room), show: pages::room },
    Page { name: "Path", switch: Some(Param::Path), common: None, show: pages::path },
    Page { name: "Ears", switch: None, common: Some(Common::Listener), show: pages::ears },
    Page { name: "Head", switch: Some(Param::Tracking), common: None, show: pages::head },
];

#[derive(Default)]
pub struct Inspector {
    page: usize,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        theme::panel(ui, rect, "");
        let (tabs, body) = rect.shrink(8.0).split_top_bottom_at_y(rect.top() + 38.0);
        self.show_tabs(ui, desk, tabs);
        let mut page =
            ui.new_child(UiBuilder::new().max_rect(body.with_min_y(body.top() + 8.0)).id_salt(self.page));
        page.spacing_mut().item_spacing.y = 3.0;
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(&mut page, |ui| (PAGES[self.page].show)(ui, desk));
    }

    fn show_tabs(&mut self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        ui.painter().hline(rect.x_range(), rect.bottom(), (1.0, theme::LINE));
        let size = vec2(rect.width() / PAGES.len() as f32, rect.height());
        for (index, page) in PAGES.iter().enumerate() {
            let tab = Rect::from_min_size(rect.min + vec2(size.x * index as f32, 0.0), size);
            let response = ui.interact(tab, egui::Id::unique(("page", index)), egui::Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{} page", page.name)));
            if response.clicked() {
                self.page = index;
            }
            let colour = if index == self.page || response.hovered() { theme::TEXT } else { theme::DIMMED };
            let label = ui.painter().text(
                tab.center() + vec2(0.0, 2.0),
                Align2::CENTER_CENTER,
                page.name,
                theme::bold(13.0),
                colour,
            );
            let on = page.switch.filter(|&switch| desk.edits.value(switch) != 0.0);
            if on.is_some() {
                ui.painter().circle_filled(label.center_top() - vec2(0.0, 4.0), 3.0, theme::ROOM);
            }
            let differs = page.common.is_some_and(|common| !common.others_that_differ(desk).is_empty());
            if differs {
                ui.painter().text(
                    label.right_top() + vec2(1.0, 3.0),
                    Align2::LEFT_CENTER,
                    "≠",
                    theme::bold(12.0),
                    theme::ACCENT,
                );
            }
            if on.is_some() || differs {
                let state = on.map(|switch| format!("{} is on. ", switch.name())).unwrap_or_default();
                desk.explain(&response, || {
                    state + if differs { "Some tracks differ from this one here." } else { "" }
                });
            }
            if index == self.page {
                ui.painter().hline(tab.shrink(6.0).x_range(), tab.bottom(), (2.0, theme::ACCENT));
            }
            theme::focus_ring(ui, &response);
        }
    }
}
