//! Changes that the editor makes, as gestures that a host can record and undo.

use std::sync::Arc;
use std::time::Duration;

use crate::params::{COUNT, Param, Settings};
use crate::plugin::Shared;

/// Turns of the wheel and repeats of a key this close together are one gesture.
const BURST_S: f64 = 0.4;

pub trait HostEdits: Send {
    fn begin(&self, params: &[Param]);
    fn set(&self, param: Param, value: f32);
    fn end(&self, params: &[Param]);
}

/// A value that the host has not sent back. A host that is not processing may never do so.
#[derive(Clone, Copy)]
struct Pending {
    value: f32,
    host_value: f32,
}

pub struct Edits {
    shared: Arc<Shared>,
    host: Box<dyn HostEdits>,
    pending: [Option<Pending>; COUNT],
    /// The open gesture's parameters, and when it ends unless it is renewed.
    gesture: Vec<Param>,
    gesture_until_s: f64,
    now_s: f64,
    renewed: bool,
    /// Parts of the window that were drawn before the change are out of date.
    has_changed: bool,
}

impl Edits {
    pub fn new(shared: Arc<Shared>, host: Box<dyn HostEdits>) -> Self {
        Self {
            shared,
            host,
            pending: [None; COUNT],
            gesture: Vec::new(),
            gesture_until_s: 0.0,
            now_s: 0.0,
            renewed: false,
            has_changed: false,
        }
    }

    pub fn value(&self, param: Param) -> f32 {
        self.pending[param as usize]
            .map_or_else(|| self.shared.parameters.unmodulated(param), |pending| pending.value)
    }

    pub fn settings(&self) -> Settings {
        Settings::from_fn(|param| self.value(param))
    }

    pub fn begin_frame(&mut self, now_s: f64) {
        (self.now_s, self.renewed) = (now_s, false);
        for (&param, slot) in Param::ALL.iter().zip(&mut self.pending) {
            let host_value = self.shared.parameters.unmodulated(param);
            slot.take_if(|pending| !self.gesture.contains(&param) && pending.host_value != host_value);
        }
    }

    pub fn end_frame(&mut self, context: &egui::Context) {
        if std::mem::take(&mut self.has_changed) {
            context.request_repaint();
        }
        if (!self.renewed && self.now_s >= self.gesture_until_s)
            || context.input(|input| input.pointer.any_released())
        {
            self.end();
        } else if self.gesture_until_s > self.now_s {
            context.request_repaint_after(Duration::from_secs_f64(self.gesture_until_s - self.now_s));
        }
    }

    fn end(&mut self) {
        if !self.gesture.is_empty() {
            self.host.end(&std::mem::take(&mut self.gesture));
        }
    }

    /// Part of a gesture that lasts for as long as this is called in every frame.
    pub fn drag(&mut self, values: &[(Param, f32)]) {
        if !values.iter().map(|value| &value.0).eq(&self.gesture) {
            self.end();
            self.gesture = values.iter().map(|value| value.0).collect();
            self.host.begin(&self.gesture);
        }
        for &(param, value) in values {
            let value = param.constrain(value);
            if value.is_finite() && value != self.value(param) {
                self.pending[param as usize] =
                    Some(Pending { value, host_value: self.shared.parameters.unmodulated(param) });
                self.host.set(param, value);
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
            values.iter().copied().filter(|&(param, value)| value != self.value(param)).collect();
        self.drag(&changes);
        self.end();
    }

    pub fn reset(&mut self, params: &[Param]) {
        self.set(&params.iter().map(|&param| (param, param.default_value())).collect::<Vec<_>>());
    }
}

/// A window that closes in the middle of a drag must not leave the host recording.
impl Drop for Edits {
    fn drop(&mut self) {
        self.end();
    }
}
