//! Changes that the editor makes, as gestures that a host can record and as steps that the user can undo.

use std::sync::Arc;
use std::time::Duration;

use super::history::{Fact, History};
use crate::instance::{Instance, Stored};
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

pub struct Edits {
    /// The window's own instance, and the one whose controls it shows.
    home: Arc<Instance>,
    instance: Arc<Instance>,
    history: History,
    subject: Option<Subject>,
    /// The open gesture's parameters, and when it and its step end unless they are renewed.
    gesture: ParamSet,
    until_s: f64,
    now_s: f64,
    renewed: bool,
    /// Their hosts have to be told, and parts of the window that were drawn before are out of date.
    changed: Vec<Arc<Instance>>,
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
            instance: home.clone(),
            history: History::of(&home),
            home,
            subject: None,
            gesture: ParamSet::NONE,
            until_s: 0.0,
            now_s: 0.0,
            renewed: false,
            changed: Vec::new(),
        }
    }

    pub fn select(&mut self, instance: Arc<Instance>) {
        self.let_go();
        self.instance = instance;
    }

    pub fn value(&self, param: Param) -> f32 {
        if param.is_replaced_by_room_type() { self.settings().get(param) } else { self.instance.shown(param) }
    }

    pub fn settings(&self) -> Settings {
        shown_settings(&self.instance)
    }

    pub fn begin_frame(&mut self, now_s: f64) {
        (self.now_s, self.renewed) = (now_s, false);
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
        self.changed.drain(..).map(|instance| instance.outbox.send()).count() > 0
    }

    fn mark_changed(&mut self, instance: &Arc<Instance>) {
        if !self.changed.iter().any(|known| Arc::ptr_eq(known, instance)) {
            self.changed.push(instance.clone());
        }
    }

    fn end_gesture(&mut self) {
        if !self.gesture.is_empty() {
            self.mark_changed(&self.instance.clone());
            self.instance.outbox.release(std::mem::take(&mut self.gesture));
        }
    }

    fn end_step(&mut self) {
        self.end_gesture();
        self.history.end_step();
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

    fn make_true(&mut self, instance: &Arc<Instance>, fact: Fact) {
        let before = fact.before(instance);
        if before == fact {
            return;
        }
        fact.establish(instance);
        self.mark_changed(instance);
        // Taking back a press of Recentre would be another press.
        if !matches!(fact, Fact::Value(Param::Recentre, _)) {
            self.history.record(&self.instance, instance, before, fact);
        }
    }

    fn put(&mut self, values: &[(Param, f32)]) {
        let instance = self.instance.clone();
        for &(param, value) in values.iter().filter(|value| value.1.is_finite()) {
            let stored = Stored::from_value(param, param.constrain(value));
            if stored.value(param) != instance.shown(param) {
                self.make_true(&instance, Fact::Value(param, stored));
            }
        }
    }

    /// A change to what a room type has replaced starts from the type's values.
    fn unpack_room_for(&mut self, values: &[(Param, f32)]) {
        let sets = |wanted: fn(Param) -> bool| values.iter().any(|value| wanted(value.0));
        if sets(Param::is_replaced_by_room_type) && !sets(|param| param == Param::RoomType) {
            let unpacked = self.settings().unpacked();
            let typed = Param::TYPED.with(&[Param::RoomType]).iter();
            self.put(&typed.map(|param| (param, unpacked.get(param))).collect::<Vec<_>>());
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
            self.instance.hold(params);
            self.mark_changed(&self.instance.clone());
        }
        self.put(values);
        self.until_s = self.now_s;
    }

    /// Part of a gesture that ends soon after the last of its steps.
    pub fn nudge(&mut self, values: &[(Param, f32)]) {
        self.drag(values);
        self.until_s = self.now_s + BURST_S;
    }

    /// A whole gesture.
    pub fn set(&mut self, values: &[(Param, f32)]) {
        self.turn_to(Subject::OneOff);
        self.end_gesture();
        self.unpack_room_for(values);
        self.put(values);
    }

    pub fn reset(&mut self, params: &[Param]) {
        self.set(&params.iter().map(|&param| (param, param.default_value())).collect::<Vec<_>>());
    }

    /// Changes anything, in the chosen instance.
    pub fn change(&mut self, fact: Fact) {
        self.change_in(&self.instance.clone(), fact);
    }

    pub fn change_in(&mut self, instance: &Arc<Instance>, fact: Fact) {
        self.turn_to(Subject::OneOff);
        self.make_true(instance, fact);
    }

    /// Part of a drag or a burst of changes to the path.
    pub fn bend_path(&mut self, path: Option<crate::motion::SourcePath>) {
        self.turn_to(Subject::Path);
        self.make_true(&self.instance.clone(), Fact::Path(path));
        self.until_s = self.now_s + BURST_S;
    }

    /// Takes a change that has happened by itself into the history.
    pub fn note(&mut self, instance: &Arc<Instance>, before: Fact) {
        self.turn_to(Subject::OneOff);
        let after = before.before(instance);
        self.history.record(&self.instance, instance, before, after);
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
        self.mark_changed(&self.instance.clone());
    }
}

impl Drop for Edits {
    fn drop(&mut self) {
        self.let_go();
        std::mem::take(&mut self.history).park(&self.home);
    }
}
