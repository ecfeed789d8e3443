//! Changes that the editor makes, as gestures that a host can record and as steps that the user can undo.

use std::sync::Arc;
use std::time::Duration;

use super::history::History;
use crate::instance::{Instance, Stored};
use crate::link::{self, Property, Way};
use crate::motion::SourcePath;
use crate::params::{Param, ParamSet, Settings};

/// Turns of the wheel and repeats of a key this close together are one gesture.
const BURST_S: f64 = 0.4;

/// What the open step is about. An edit of anything else in a later frame begins a new one.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Values(ParamSet),
    Path,
    OneOff,
}

const PLACE: [Param; 3] = [Param::Azimuth, Param::Elevation, Param::Distance];

pub struct Edits {
    home: Arc<Instance>,
    /// Never empty. The first is the one whose controls are shown, and the others move along with it.
    selection: Vec<Arc<Instance>>,
    history: History,
    subject: Option<Subject>,
    /// The open gesture's parameters, and when it and its step end unless they are renewed.
    gesture: ParamSet,
    /// Where each selected source was when the step began.
    starts: Vec<[f32; 3]>,
    until_s: f64,
    now_s: f64,
    renewed: bool,
    /// Hosts that have yet to be told. Reading all values again is slow, so that waits for the end of the step.
    untold: Vec<(Arc<Instance>, Way)>,
}

/// The values that sound, with the room type's in place of those that it replaces.
pub fn shown_settings(instance: &Instance) -> Settings {
    let given = Settings::from_fn(|param| instance.shown(param));
    Settings::from_fn(
        |param| if param.is_replaced_by_room_type() { given.in_force(param) } else { given.get(param) },
    )
}

impl Edits {
    pub fn new(home: Arc<Instance>) -> Self {
        Self {
            selection: vec![home.clone()],
            history: History::of(&home),
            home,
            subject: None,
            gesture: ParamSet::NONE,
            until_s: 0.0,
            now_s: 0.0,
            renewed: false,
            starts: Vec::new(),
            untold: Vec::new(),
        }
    }

    fn instance(&self) -> Arc<Instance> {
        self.selection[0].clone()
    }

    pub fn select(&mut self, selection: Vec<Arc<Instance>>) {
        self.let_go();
        self.selection = selection;
    }

    pub fn selection(&self) -> &[Arc<Instance>] {
        &self.selection
    }

    pub fn is_selected(&self, instance: &Arc<Instance>) -> bool {
        self.selection.iter().any(|selected| Arc::ptr_eq(selected, instance))
    }

    pub fn value(&self, param: Param) -> f32 {
        if param.is_replaced_by_room_type() {
            self.settings().get(param)
        } else {
            self.selection[0].shown(param)
        }
    }

    pub fn settings(&self) -> Settings {
        shown_settings(&self.selection[0])
    }

    pub fn begin_frame(&mut self, now_s: f64) {
        (self.now_s, self.renewed) = (now_s, false);
        if self.subject.is_none() {
            self.selection.extract_if(1.., |selected| selected.is_closed.load()).for_each(drop);
        }
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        let (is_released, is_down) =
            context.input(|input| (input.pointer.any_released(), input.pointer.any_down()));
        // A path changes only in the frames in which its handle moves.
        let is_held = self.renewed || (is_down && self.subject == Some(Subject::Path));
        if is_released || self.subject == Some(Subject::OneOff) || (!is_held && self.now_s >= self.until_s) {
            self.end_step();
        } else if self.until_s > self.now_s {
            context.request_repaint_after(Duration::from_secs_f64(self.until_s - self.now_s));
        }
        if self.send() {
            context.request_repaint();
        }
    }

    /// Returns whether there was anything to send.
    fn send(&mut self) -> bool {
        let is_open = self.subject.is_some();
        let due = self.untold.extract_if(.., |(_, way)| *way == Way::Edited || !is_open);
        due.map(|(instance, way)| way.tell_host(&instance)).count() > 0
    }

    fn mark_untold(&mut self, instance: &Arc<Instance>, way: Way) {
        if !self.untold.iter().any(|known| Arc::ptr_eq(&known.0, instance) && known.1 == way) {
            self.untold.push((instance.clone(), way));
        }
    }

    /// Each selected track, with those of the parameters that it takes part in.
    fn shares_of(&self, params: ParamSet) -> Vec<(Arc<Instance>, ParamSet)> {
        let share = |index: usize| if index == 0 { params } else { params & ParamSet::of(&PLACE) };
        let all = self.selection.iter().enumerate().map(|(index, instance)| (instance.clone(), share(index)));
        all.filter(|(_, share)| !share.is_empty()).collect()
    }

    fn end_gesture(&mut self) {
        let gesture = std::mem::take(&mut self.gesture);
        for (instance, params) in self.shares_of(gesture) {
            instance.outbox.release(params);
            self.mark_untold(&instance, Way::Edited);
        }
    }

    fn end_step(&mut self) {
        self.end_gesture();
        self.history.end_step();
        self.starts.clear();
        (self.subject, self.until_s) = (None, 0.0);
    }

    /// All edits of one frame are one step.
    fn turn_to(&mut self, subject: Subject) {
        if !self.renewed && self.subject != Some(subject) {
            self.end_step();
        }
        (self.subject, self.renewed) = (Some(subject), true);
    }

    /// A window that goes in the middle of a drag must not leave the host recording.
    pub fn let_go(&mut self) {
        self.end_step();
        self.send();
    }

    fn apply(&mut self, instance: &Arc<Instance>, way: Way, property: Property) {
        let before = property.present_in(instance);
        if before == property {
            return;
        }
        property.set_in(instance, way);
        self.mark_untold(instance, way);
        // Taking back a press of Recentre would be another press.
        if !matches!(property, Property::Value(Param::Recentre, _)) {
            self.history.record(&self.selection[0], (instance, way), [before, property]);
        }
    }

    fn apply_with_links(&mut self, instance: &Arc<Instance>, property: Property) {
        for (reached, way) in link::reach(instance, &property) {
            self.apply(&reached, way, property.clone());
        }
    }

    fn put(&mut self, instance: &Arc<Instance>, values: &[(Param, f32)]) {
        for &(param, value) in values.iter().filter(|value| value.1.is_finite()) {
            let stored = Stored::from_value(param, param.constrain(value));
            if stored.value(param) != instance.shown(param) {
                self.apply_with_links(instance, Property::Value(param, stored));
            }
        }
    }

    /// The other selected sources turn by the same angles, and keep their ratio of distances.
    fn put_in_selection(&mut self, values: &[(Param, f32)]) {
        if self.starts.is_empty() {
            self.starts =
                self.selection.iter().map(|selected| PLACE.map(|param| selected.shown(param))).collect();
        }
        self.unpack_room_for(values);
        self.put(&self.instance(), values);
        for (instance, start) in self.selection.clone().iter().zip(self.starts.clone()).skip(1) {
            let moved =
                (0..3).filter(|&axis| values.iter().any(|value| value.0 == PLACE[axis])).map(|axis| {
                    let (param, from, to) = (PLACE[axis], self.starts[0][axis], self.value(PLACE[axis]));
                    (
                        param,
                        if param == Param::Distance {
                            start[axis] * to / from
                        } else {
                            start[axis] + to - from
                        },
                    )
                });
            self.put(instance, &moved.collect::<Vec<_>>());
        }
    }

    /// A change to what a room type has replaced starts from the type's values. Each track keeps its loudness.
    fn unpack_room_for(&mut self, values: &[(Param, f32)]) {
        let sets = |wanted: fn(Param) -> bool| values.iter().any(|value| wanted(value.0));
        let is_unpacking = sets(Param::is_replaced_by_room_type) && !sets(|param| param == Param::RoomType);
        if !is_unpacking || !self.settings().has_room_type() {
            return;
        }
        for (instance, way) in link::reach(&self.instance(), &Property::value(Param::RoomType, 0.0)) {
            let unpacked = shown_settings(&instance).unpacked();
            let trim_db = unpacked.get(Param::Reverb) - instance.shown(Param::Reverb);
            self.apply(&instance, way, Property::ReverbOfType(instance.ties().reverb_of_type_db + trim_db));
            for param in Param::TYPED.with(&[Param::RoomType]).iter() {
                self.apply(&instance, way, Property::value(param, unpacked.get(param)));
            }
        }
    }

    /// Part of a gesture that lasts for as long as this is called in every frame.
    pub fn drag(&mut self, values: &[(Param, f32)]) {
        let params: ParamSet = values.iter().map(|value| value.0).collect();
        self.turn_to(Subject::Values(params));
        self.unpack_room_for(values);
        if params != self.gesture {
            self.end_gesture();
            self.gesture = params;
            for (instance, params) in self.shares_of(params) {
                instance.hold(params);
                self.mark_untold(&instance, Way::Edited);
            }
        }
        self.put_in_selection(values);
        self.until_s = self.now_s;
    }

    /// Part of a gesture that ends soon after the last of its steps.
    pub fn nudge(&mut self, values: &[(Param, f32)]) {
        self.drag(values);
        self.until_s = self.now_s + BURST_S;
    }

    fn begin_one_off(&mut self) {
        self.turn_to(Subject::OneOff);
        self.end_gesture();
    }

    /// A whole gesture.
    pub fn set(&mut self, values: &[(Param, f32)]) {
        self.begin_one_off();
        self.put_in_selection(values);
    }

    /// A whole gesture in one track, which the other selected ones do not follow.
    pub fn set_in(&mut self, instance: &Arc<Instance>, values: &[(Param, f32)]) {
        self.begin_one_off();
        self.put(instance, values);
    }

    pub fn reset(&mut self, params: &[Param]) {
        self.set(&params.iter().map(|&param| (param, param.default_value())).collect::<Vec<_>>());
    }

    /// Changes anything, in the chosen track and those that are linked to it.
    pub fn change(&mut self, property: Property) {
        self.turn_to(Subject::OneOff);
        self.apply_with_links(&self.instance(), property);
    }

    /// Changes anything in one track alone. Only the chosen track's host may record it.
    pub fn change_in(&mut self, instance: &Arc<Instance>, property: Property) {
        self.turn_to(Subject::OneOff);
        let way = if Arc::ptr_eq(instance, &self.selection[0]) { Way::Edited } else { Way::Linked };
        self.apply(instance, way, property);
    }

    /// Part of a drag or a burst of changes to the path.
    pub fn bend_path(&mut self, path: Option<SourcePath>) {
        self.turn_to(Subject::Path);
        self.apply(&self.instance(), Way::Edited, Property::Path(path));
        self.until_s = self.now_s + BURST_S;
    }

    /// Takes a change that has happened by itself into the history.
    pub fn note(&mut self, instance: &Arc<Instance>, way: Way, before: Property) {
        self.turn_to(Subject::OneOff);
        let after = before.present_in(instance);
        self.history.record(&self.selection[0], (instance, way), [before, after]);
    }

    pub fn has_just_edited(&self) -> bool {
        self.renewed
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn travel(&mut self, way: fn(&mut History)) {
        self.let_go();
        way(&mut self.history);
        self.mark_untold(&self.instance(), Way::Edited);
    }
}

impl Drop for Edits {
    fn drop(&mut self) {
        self.let_go();
        std::mem::take(&mut self.history).park(&self.home);
    }
}
