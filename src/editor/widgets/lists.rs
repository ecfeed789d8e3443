//! Choices side by side under their name, as one stop for the Tab key.

use egui::{Align2, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::buttons::{self, Look};
use super::control::{self, interact, show_entry};
use super::{layout, speech, theme};
use crate::editor::model::Model;
use crate::params::Param;

const TITLE_HEIGHT: f32 = 22.0;
const CELL_HEIGHT: f32 = buttons::HEIGHT + 2.0;

struct Grid {
    rect: Rect,
    cells: Vec<Rect>,
}

impl Grid {
    fn new(ui: &mut Ui, options: &[&str]) -> Self {
        let widest = options.iter().map(|option| buttons::width(ui, option)).fold(0.0, f32::max);
        let columns = (((ui.available_width() - 4.0) / (widest - 14.0)) as usize).clamp(1, options.len());
        let rect = layout::row(ui, TITLE_HEIGHT + 2.0 + options.len().div_ceil(columns) as f32 * CELL_HEIGHT);
        let size = vec2((rect.width() - 4.0) / columns as f32, CELL_HEIGHT);
        let cell = |index: usize| {
            let corner =
                vec2(2.0, TITLE_HEIGHT) + size * vec2((index % columns) as f32, (index / columns) as f32);
            Rect::from_min_size(rect.min + corner, size).shrink(2.0)
        };
        Self { rect, cells: (0..options.len()).map(cell).collect() }
    }

    fn clicked(&self, response: &Response) -> Option<usize> {
        let pointer = response.interact_pointer_pos().filter(|_| response.clicked())?;
        self.cells.iter().position(|cell| cell.contains(pointer))
    }

    fn paint(&self, ui: &Ui, response: &Response, list: &List, is_used: impl Fn(usize) -> bool) {
        let colour = if is_used(list.chosen) { theme::MUTED } else { theme::DIMMED };
        ui.painter().text(
            self.rect.min + vec2(6.0, 3.0),
            Align2::LEFT_TOP,
            list.name,
            theme::small(),
            colour,
        );
        for (index, (option, &cell)) in list.options.iter().zip(&self.cells).enumerate() {
            let is_hovered = response.hover_pos().is_some_and(|pointer| cell.contains(pointer));
            buttons::paint(
                ui,
                cell,
                option,
                Look { is_selected: index == list.chosen, is_hovered, is_used: is_used(index) },
            );
        }
        theme::focus_ring(ui, response);
    }
}

pub struct List<'a> {
    pub name: &'a str,
    pub help: &'a str,
    pub options: &'a [&'a str],
    pub chosen: usize,
}

impl List<'_> {
    /// For choices that are no parameter. Returns a new choice.
    pub fn show(&self, ui: &mut Ui, model: &mut Model) -> Option<usize> {
        let grid = Grid::new(ui, self.options);
        let response = ui.interact(grid.rect, Id::unique(("list", self.name)), Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.options[self.chosen].into()),
            ..WidgetInfo::labeled(Role::ComboBox, true, self.name)
        });
        model.explain(&response, || format!("{}: {}", self.name, self.help));
        speech::describe(&response, || self.help.into());
        let picked = speech::choices(ui, &response, self.options, self.chosen);
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        let arrows = buttons::arrows(ui, &response);
        let stepped =
            self.chosen.saturating_add_signed((arrows.x - arrows.y) as isize).min(self.options.len() - 1);
        grid.paint(ui, &response, self, |_| true);
        Some(grid.clicked(&response).or(picked).unwrap_or(stepped)).filter(|&new| new != self.chosen)
    }
}

/// A parameter's choices. Returns whether the user has just chosen.
pub fn choice(ui: &mut Ui, model: &mut Model, param: Param) -> bool {
    let (before, options) = (model.edits.value(param), param.choices().unwrap_or_default());
    let grid = Grid::new(ui, options);
    let response = interact(ui, model, grid.rect, param.into(), Sense::click());
    let clicked = grid.clicked(&response).inspect(|&index| model.edits.set(&[(param, index as f32)]));
    let field = Rect::from_min_size(grid.rect.right_top() - vec2(140.0, 0.0), vec2(140.0, 20.0));
    show_entry(ui, model, field, param.into());
    let list =
        List { name: param.name(), help: param.help(), options, chosen: model.edits.value(param) as usize };
    // Choosing a room type turns the room on.
    grid.paint(ui, &response, &list, |index| {
        control::is_used(model, param) || (param == Param::RoomType && index > 0)
    });
    clicked.is_some() || (model.edits.value(param) != before && model.edits.has_just_edited())
}
