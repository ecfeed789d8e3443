//! What an instance remembers as an ADM-OSC object. None of it is saved.

use std::time::{Duration, Instant};

use crate::geometry::Vector;
use crate::params::{Param, ParamSet};
use crate::udp::Rate;

/// A controller that has changed nothing for this long has let go.
const GESTURE: Duration = Duration::from_millis(400);
const QUIET: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Object {
    /// The metres that a distance of 1 stands for, if the controller has said.
    pub furthest_m: Option<f32>,
    /// The Output that it returns to.
    pub muted_from_db: Option<f32>,
    /// The last place as it was sent, and as the parameters then had it. They cannot hold the centre of the head.
    pub place: Option<(Vector, [f32; 3])>,
    /// What the controller last asked of each parameter, and when.
    asked: Vec<(Param, f32, Instant)>,
    held: ParamSet,
    last_edit: Option<Instant>,
    last_heard: Option<Instant>,
    rate: Rate,
}

impl Object {
    pub fn hear(&mut self, now: Instant) {
        if self.last_heard.replace(now).is_none_or(|last| now - last > QUIET) {
            self.rate = Rate::default();
        }
        self.rate.count(now);
    }

    /// Whether the controller is only saying again what it has just said.
    pub fn repeats(&mut self, param: Param, value: f32) -> bool {
        let before = self.asked.extract_if(.., |asked| asked.0 == param).last();
        self.asked.push((param, value, Instant::now()));
        before.is_some_and(|(_, last, when)| last == value && when.elapsed() < GESTURE)
    }

    /// An Output that has been raised by other means is no longer muted.
    pub fn follow_output(&mut self, output_db: f32) {
        self.muted_from_db.take_if(|_| output_db > Param::Gain.limits().0 + 0.01);
    }

    pub fn hold(&mut self, params: ParamSet) {
        (self.held, self.last_edit) = (self.held | params, Some(Instant::now()));
    }

    /// The parameters whose gestures end now.
    pub fn take_released(&mut self) -> Option<ParamSet> {
        self.last_edit.take_if(|last| last.elapsed() > GESTURE).map(|_| std::mem::take(&mut self.held))
    }

    pub fn status(&self, port: u16) -> Option<String> {
        let is_live = self.last_heard?.elapsed() < QUIET;
        is_live.then(|| format!("Receiving{} on port {port}", self.rate))
    }
}
