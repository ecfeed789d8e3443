//! The other tracks in a view.

use egui::{Align2, Pos2, Rect, Response, Ui, Vec2, vec2};

use super::figure;
use super::name_places::{self, Spot};
use crate::editor::model::Model;
use crate::editor::model::members::Member;
use crate::editor::widgets::theme;
use crate::motion::Position;

const GRAB: f32 = 9.0;
const NAME_HEIGHT: f32 = 14.0;
const WIDEST_NAME: f32 = 110.0;

pub struct Dots {
    /// One for each member.
    spots: Vec<Spot>,
    chosen: usize,
}

impl Dots {
    /// Each where it sounds, without a name.
    pub fn plain(model: &Model, project: impl Fn(Position) -> Pos2) -> Self {
        let places = model.members.iter().map(|member| project(member.position));
        Self {
            spots: places.map(|place| Spot { place, dot: place, name: Rect::NOTHING }).collect(),
            chosen: model.chosen(),
        }
    }

    /// From a member's place to where it is drawn.
    pub fn aside(&self, index: usize) -> Vec2 {
        self.spots[index].dot - self.spots[index].place
    }

    /// With names, and clear of each other and of what is `taken`.
    pub fn named(
        ui: &Ui,
        model: &Model,
        project: impl Fn(Position) -> Pos2,
        bounds: Rect,
        taken: Vec<Rect>,
    ) -> Self {
        let plain = Self::plain(model, project);
        let size = |member: &Member| {
            let width =
                ui.painter().layout_no_wrap(member.name.clone(), theme::small(), theme::TEXT).size().x;
            vec2(width.min(WIDEST_NAME) + 4.0, NAME_HEIGHT)
        };
        if model.members.len() < 2 {
            return plain;
        }
        let sources: Vec<(Pos2, Vec2)> =
            plain.spots.iter().map(|spot| spot.place).zip(model.members.iter().map(size)).collect();
        let id = egui::Id::unique("dots");
        let before: Vec<Spot> = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let spots = name_places::lay_out(&sources, plain.chosen, (bounds, taken), &before);
        ui.data_mut(|data| data.insert_temp(id, spots.clone()));
        Self { spots, ..plain }
    }

    /// The other track whose dot or name is at a point.
    pub fn at(&self, point: Pos2) -> Option<usize> {
        let others = || (0..self.spots.len()).filter(|&index| index != self.chosen);
        let distance = |index: &usize| self.spots[*index].dot.distance(point);
        let nearest = others().min_by(|one, other| distance(one).total_cmp(&distance(other)));
        others()
            .find(|&index| self.spots[index].name.contains(point))
            .or(nearest.filter(|index| distance(index) < GRAB))
    }

    pub fn within(&self, area: Rect) -> impl Iterator<Item = usize> {
        (0..self.spots.len()).filter(move |&index| area.contains(self.spots[index].dot))
    }

    pub fn paint(&self, ui: &Ui, model: &Model, view: &Response, is_from_above: bool) {
        let painter = ui.painter();
        let all = || model.members.iter().zip(&self.spots).enumerate();
        for (_, (member, spot @ &Spot { place, .. })) in all() {
            let end =
                if spot.dot == place && spot.name.is_positive() { spot.name.clamp(place) } else { spot.dot };
            if end.distance(place) > 13.0 || spot.dot != place {
                painter.line_segment([place, end], (1.0, member.colour.gamma_multiply(0.45)));
            }
        }
        for (index, (member, spot)) in all() {
            let is_selected = model.edits.is_selected(&member.instance);
            if index != self.chosen {
                // One that is drawn away from its place is hollow.
                let (fill, rim) = if spot.dot == spot.place {
                    (member.colour, (1.0, theme::BACKGROUND))
                } else {
                    (theme::BACKGROUND, (2.0, member.colour))
                };
                painter.circle(spot.dot, if is_from_above { 6.5 } else { 5.0 } - rim.0, fill, rim);
                if is_selected {
                    painter.circle_stroke(spot.dot, 7.0, (1.5, theme::ACCENT));
                }
                if is_from_above {
                    figure::paint_height(ui, spot.dot, member.position, 5.0, member.colour);
                }
            }
        }
        for (_, (member, spot)) in all().filter(|(_, (_, spot))| spot.name.is_positive()) {
            let colour = if model.edits.is_selected(&member.instance) { theme::TEXT } else { theme::MUTED };
            painter.rect_filled(spot.name, 3.0, theme::BACKGROUND.gamma_multiply(0.85));
            theme::fitted(
                ui,
                spot.name.center(),
                Align2::CENTER_CENTER,
                &member.name,
                theme::small(),
                colour,
                WIDEST_NAME,
            );
        }
        if let Some(index) = view.hover_pos().and_then(|pointer| self.at(pointer)) {
            let Spot { dot, name, .. } = self.spots[index];
            painter.circle_stroke(dot, 8.5, (1.5, theme::TEXT));
            if !(0.0..WIDEST_NAME).contains(&name.width()) {
                theme::tag(ui, view.rect, dot + vec2(0.0, -22.0), &model.members[index].name);
            }
        }
    }
}
