//! What both views show, and how they show and move a source.

use egui::{Align2, Color32, Pos2, Response, Ui, Vec2, vec2};

use super::{Desk, buttons, path_view, theme};
use crate::geometry::{Orientation, Vector};
use crate::instance::Instance;
use crate::motion::{Position, SourcePath};
use crate::params::{Param, Settings};
use crate::renderer::Sounding;

const SOURCE_RADIUS: f32 = 9.0;
/// A press this near to the source takes hold of it. One further away brings it there.
const GRAB_RADIUS: f32 = 22.0;

/// Another instance in the process.
pub struct Neighbour {
    pub name: String,
    pub colour: Color32,
    pub position: Position,
}

pub struct Figure {
    pub settings: Settings,
    /// Where the parameters put the source.
    pub anchor: Position,
    pub sounding: Sounding,
    pub width_deg: f64,
    /// The level, from 0 to 1.
    pub glow: f32,
    pub neighbours: Vec<Neighbour>,
    pub own_path: Option<SourcePath>,
    pub curve: Vec<Position>,
}

fn position_of(value: impl Fn(Param) -> f32) -> Position {
    let direction = Vector::from_degrees(value(Param::Azimuth).into(), value(Param::Elevation).into());
    Position { direction, distance_m: value(Param::Distance).into() }
}

impl Figure {
    pub fn new(desk: &Desk, glow: f32) -> Self {
        let settings = desk.edits.settings();
        let anchor = position_of(|param| settings.get(param));
        let others =
            (1..).zip(Instance::all()).filter(|(_, other)| !std::sync::Arc::ptr_eq(other, &desk.instance));
        let neighbours = others.map(|(number, other): (usize, _)| {
            let track = other.display.track();
            let sounding = other.display.sounding().map(|sounding| sounding.position);
            Neighbour {
                name: if track.name.is_empty() { format!("Auricle {number}") } else { track.name },
                colour: track
                    .colour
                    .map_or(theme::DIMMED, |[red, green, blue]| Color32::from_rgb(red, green, blue)),
                position: sounding.unwrap_or_else(|| position_of(|param| other.parameters.value(param))),
            }
        });
        let [yaw, pitch, roll] =
            [Param::Yaw, Param::Pitch, Param::Roll].map(|param| f64::from(settings.get(param)));
        let own_path = desk.instance.own_path();
        Self {
            curve: path_view::curve(&settings, own_path.as_ref()),
            own_path,
            anchor,
            sounding: desk
                .instance
                .display
                .sounding()
                .unwrap_or(Sounding { position: anchor, head: Orientation::from_degrees(yaw, pitch, roll) }),
            width_deg: if desk.instance.is_mono.load() { 0.0 } else { settings.get(Param::Width).into() },
            glow,
            neighbours: neighbours.collect(),
            settings,
        }
    }

    pub fn paint_neighbours(&self, ui: &Ui, project: impl Fn(Position) -> Pos2, with_names: bool) {
        let mut names: Vec<egui::Rect> = Vec::new();
        for neighbour in &self.neighbours {
            let at = project(neighbour.position);
            ui.painter().circle(at, 5.0, neighbour.colour.gamma_multiply(0.55), (1.0, theme::DIMMED));
            // Names that would overlap are stacked, up to three deep.
            let room = |row: usize| {
                egui::Rect::from_center_size(at + vec2(0.0, 19.0 + 14.0 * row as f32), vec2(76.0, 13.0))
            };
            if let Some(place) =
                (0..3).map(room).find(|place| with_names && names.iter().all(|name| !name.intersects(*place)))
            {
                theme::fitted(
                    ui,
                    place.center(),
                    Align2::CENTER_CENTER,
                    &neighbour.name,
                    theme::small(),
                    theme::DIMMED,
                    100.0,
                );
                names.push(place);
            }
        }
    }

    /// The source where it sounds, and a ring where the parameters put it, if that is elsewhere.
    pub fn paint_source(&self, ui: &Ui, at: Pos2, anchor: Pos2) {
        let painter = ui.painter();
        if self.glow > 0.0 {
            let (mut halo, radius) = (egui::Mesh::default(), SOURCE_RADIUS + 8.0 + 34.0 * self.glow);
            halo.colored_vertex(at, theme::ACCENT.gamma_multiply(0.75 * self.glow));
            for step in 0..32 {
                halo.colored_vertex(
                    at + radius * Vec2::angled(step as f32 * std::f32::consts::TAU / 32.0),
                    Color32::TRANSPARENT,
                );
                halo.add_triangle(0, 1 + step, 1 + (step + 1) % 32);
            }
            painter.add(halo);
        }
        painter.circle_stroke(anchor, SOURCE_RADIUS + 3.5, (1.2, theme::ACCENT));
        painter.circle(at, SOURCE_RADIUS, theme::ACCENT, (1.5, theme::BACKGROUND));
    }
}

/// Follows a drag of a handle, finely with Shift.
#[derive(Default)]
pub struct Grip(Option<(Pos2, Pos2)>);

impl Grip {
    /// Where the handle should be, for as long as the drag lasts.
    pub fn follow(&mut self, ui: &Ui, response: &Response, handle: Pos2) -> Option<Pos2> {
        let pointer = response.interact_pointer_pos().filter(|_| buttons::is_dragged(response));
        self.0 = pointer.map(|pointer| {
            let (held, last) = self.0.unwrap_or_else(|| {
                let press = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
                (
                    if press.distance(handle) < GRAB_RADIUS || buttons::fineness(ui) < 1.0 {
                        handle
                    } else {
                        press
                    },
                    press,
                )
            });
            (held + (pointer - last) * buttons::fineness(ui), pointer)
        });
        self.0.map(|(held, _)| held)
    }
}

/// The keys and the wheel, which do the same in both views.
pub fn steer(ui: &Ui, desk: &mut Desk, response: &Response, resets: &[Param]) {
    let fineness = buttons::fineness(ui);
    let (arrows, notches) =
        (buttons::arrows(ui, response) * 5.0 * fineness, buttons::wheel(ui, response) * fineness);
    for (param, step) in [(Param::Azimuth, arrows.x), (Param::Elevation, arrows.y)] {
        if step != 0.0 {
            desk.edits.nudge(param, desk.edits.value(param) + step);
        }
    }
    if notches != 0.0 {
        desk.edits.nudge(Param::Distance, desk.edits.value(Param::Distance) * 1.1f32.powf(notches));
    }
    if buttons::asks_for_reset(ui, response) {
        desk.edits.reset(resets);
    }
    let keys = "Arrow keys move it, the wheel or Page Up and Down set its distance, Home resets.";
    desk.explain(response, || format!("Drag the source; Shift is fine. {keys}"));
}
