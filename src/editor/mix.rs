//! The tracks of the mix as one frame sees them, and the settings that they can have in common.

use std::sync::Arc;

use egui::{Color32, Rect, Ui, vec2};

use super::history::Fact;
use super::{Desk, buttons, theme};
use crate::geometry::Vector;
use crate::instance::Instance;
use crate::motion::Position;
use crate::params::Param;

pub struct Member {
    pub instance: Arc<Instance>,
    pub name: String,
    pub colour: Color32,
    /// Where the parameters put it, and where it sounds.
    pub anchor: Position,
    pub position: Position,
}

/// A host's dark colours would vanish on our background.
fn lightened([red, green, blue]: [u8; 3]) -> Color32 {
    let colour = Color32::from_rgb(red, green, blue);
    colour.lerp_to_gamma(Color32::WHITE, (0.5 - colour.intensity()).max(0.0))
}

/// The window's own instance and all that the host has switched on, oldest first.
pub fn members(home: &Arc<Instance>) -> Vec<Member> {
    let present =
        Instance::all().into_iter().filter(|other| other.is_active.load() || Arc::ptr_eq(other, home));
    let member = |(index, instance): (usize, Arc<Instance>)| {
        let track = instance.display.track();
        let [azimuth_deg, elevation_deg, distance_m] =
            [Param::Azimuth, Param::Elevation, Param::Distance].map(|param| f64::from(instance.shown(param)));
        let anchor = Position { direction: Vector::from_degrees(azimuth_deg, elevation_deg), distance_m };
        let spare_colour = theme::TRACKS[index % theme::TRACKS.len()];
        Member {
            name: if track.name.is_empty() { format!("Auricle {}", index + 1) } else { track.name },
            colour: track.colour.map_or(spare_colour, lightened),
            position: instance.display.sounding().map_or(anchor, |sounding| sounding.position),
            anchor,
            instance,
        }
    };
    present.enumerate().map(member).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Common {
    Room,
    Listener,
}

impl Common {
    fn facts(self, instance: &Instance) -> Vec<Fact> {
        let is_part = |param: &&Param| match self {
            Self::Room => param.is_of_the_room(),
            Self::Listener => param.is_of_the_head() || matches!(param, Param::Tracking | Param::Headphones),
        };
        let values = Param::ALL
            .iter()
            .filter(is_part)
            .map(|&param| Fact::Value(param, instance.shown_as_stored(param)));
        let has_file = self == Self::Listener && instance.wants_custom_head();
        let headphones = (self == Self::Listener).then(|| Fact::Headphones(instance.listening.headphones()));
        has_file
            .then(|| Fact::Head(instance.head.reference()))
            .into_iter()
            .chain(headphones)
            .chain(values)
            .collect()
    }

    /// The tracks that "Use on all tracks" would change.
    pub fn others_that_differ(self, desk: &Desk) -> Vec<Arc<Instance>> {
        let facts = self.facts(&desk.instance);
        let has_room = |instance: &Instance| instance.shown(Param::Room) != 0.0;
        let differs = |other: &&Arc<Instance>| {
            let matters = self == Self::Listener || has_room(other) || has_room(&desk.instance);
            let sounds_different = |fact: &Fact| match (fact, &fact.before(other)) {
                (Fact::Head(Some(ours)), Fact::Head(Some(theirs))) => !ours.has_contents_of(theirs),
                (ours, theirs) => ours != theirs,
            };
            matters && !other.display.is_apart.load() && facts.iter().any(sounds_different)
        };
        desk.members.iter().map(|member| &member.instance).filter(differs).cloned().collect()
    }

    /// The button, and under it whether it would change anything.
    pub fn show(self, ui: &mut Ui, desk: &mut Desk, rect: Rect) {
        let others = self.others_that_differ(desk);
        let (label, what) = match self {
            Self::Room => ("Use room on all tracks", "this room, with its amounts"),
            Self::Listener => {
                ("Use listener on all tracks", "this head, its sizes, Headphone EQ and Head Tracking")
            }
        };
        let button = buttons::at(ui, rect.with_max_y(rect.top() + buttons::HEIGHT), label, false);
        desk.explain(&button, || format!("Gives every ticked track {what}. Undo takes it back."));
        let (text, colour) = match others.len() {
            _ if desk.members.len() < 2 => ("This is the only track".into(), theme::DIMMED),
            0 => ("All tracks are alike".into(), theme::DIMMED),
            1 => ("1 track differs".into(), theme::ACCENT),
            count => (format!("{count} tracks differ"), theme::ACCENT),
        };
        theme::note(ui, rect.with_min_y(rect.top() + buttons::HEIGHT), &text, colour);
        if button.clicked() {
            let facts = self.facts(&desk.instance);
            others
                .iter()
                .for_each(|other| facts.iter().for_each(|fact| desk.edits.change_in(other, fact.clone())));
        }
    }

    pub const SIZE: egui::Vec2 = vec2(174.0, buttons::HEIGHT + 18.0);
}
