//! Changes that the editor makes, as gestures that a host can record and undo.

use std::sync::Arc;
use std::time::Duration;

use crate::instance::{Instance, Stored};
use crate::params::{Param, ParamSet, Settings};

/// Turns of the wheel and repeats of a key this close together are one gesture.
const BURST_S: f64 = 0.4;

pub struct Edits {
    instance: Arc<Instance>,
    /// The open gesture's parameters, and when it ends unless it is renewed.
    gesture: ParamSet,
    gesture_until_s: f64,
    now_s: f64,
    renewed: bool,
    /// The host has to be told, and parts of the window that were drawn before are out of date.
    has_changed: bool,
}

impl Edits {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            gesture: ParamSet::NONE,
            gesture_until_s: 0.0,
            now_s: 0.0,
            renewed: false,
            has_changed: false,
        }
    }

    pub fn value(&self, param: Param) -> f32 {
        self.instance.shown(param)
    }

    pub fn settings(&self) -> Settings {
        Settings::from_fn(|param| self.value(param))
    }

    pub fn begin_frame(&mut self, now_s: f64) {
        (self.now_s, self.renewed) = (now_s, false);
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        if (!self.renewed && self.now_s >= self.gesture_until_s)
            || context.input(|input| input.pointer.any_released())
        {
            self.end();
        } else if self.gesture_until_s > self.now_s {
            context.request_repaint_after(Duration::from_secs_f64(self.gesture_until_s - self.now_s));
        }
        if self.send() {
            context.request_repaint();
        }
    }

    /// Returns whether there was anything to send.
    fn send(&mut self) -> bool {
        std::mem::take(&mut self.has_changed).then(|| self.instance.outbox.send()).is_some()
    }

    fn end(&mut self) {
        self.has_changed |= !self.gesture.is_empty();
        self.instance.outbox.release(std::mem::take(&mut self.gesture));
    }

    /// A window that goes in the middle of a drag must not leave the host recording.
    pub fn let_go(&mut self) {
        self.end();
        self.send();
    }

    /// The form that the value would be kept in, if it is a change.
    fn change(&self, param: Param, value: f32) -> Option<Stored> {
        let stored = Stored::from_value(param, param.constrain(value));
        (value.is_finite() && stored.value(param) != self.value(param)).then_some(stored)
    }

    /// Part of a gesture that lasts for as long as this is called in every frame.
    pub fn drag(&mut self, values: &[(Param, f32)]) {
        let params: ParamSet = values.iter().map(|value| value.0).collect();
        if params != self.gesture {
            self.end();
            (self.gesture, self.has_changed) = (params, true);
            self.instance.hold(params);
        }
        for &(param, value) in values {
            if let Some(stored) = self.change(param, value) {
                self.instance.edit(param, stored);
                self.has_changed = true;
            }
        }
        (self.renewed, self.gesture_until_s) = (true, self.now_s);
    }

    /// Part of a gesture that ends soon after the last of its steps.
    pub fn nudge(&mut self, param: Param, value: f32) {
        self.drag(&[(param, value)]);
        self.gesture_until_s = self.now_s + BURST_S;
    }

    /// A whole gesture.
    pub fn set(&mut self, values: &[(Param, f32)]) {
        self.end();
        let changes: Vec<(Param, f32)> =
            values.iter().copied().filter(|&(param, value)| self.change(param, value).is_some()).collect();
        self.drag(&changes);
        self.end();
    }

    pub fn reset(&mut self, params: &[Param]) {
        self.set(&params.iter().map(|&param| (param, param.default_value())).collect::<Vec<_>>());
    }
}

impl Drop for Edits {
    fn drop(&mut self) {
        self.let_go();
    }
}
