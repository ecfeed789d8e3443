//! What an instance has to tell its host, kept until the thread that may do so comes for it.
//!
//! It holds the newest value of each parameter and not a queue, so it cannot fill up behind a slow host.

use std::sync::Mutex;

use crossbeam_utils::atomic::AtomicCell;

use super::parameters::Stored;
use crate::params::{AtomicParamSet, COUNT, Param, ParamSet};
use crate::sync::lock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(Param),
    Set(Param, Stored),
    End(Param),
}

/// The host's own menu for a parameter, at a place in the editor's window, in the host's units.
pub type MenuRequest = (Param, [i32; 2]);

/// Edits that belong to one moment. Every value lies inside a gesture.
#[derive(Clone, Copy, Default)]
pub struct Batch {
    begun: ParamSet,
    changed: ParamSet,
    ended: ParamSet,
}

impl Batch {
    pub fn params(&self) -> ParamSet {
        self.begun | self.changed | self.ended
    }

    /// Each gesture that ends has its value just before, changed or not.
    pub fn with_last_values(self) -> Self {
        Self { changed: self.changed | self.ended, ..self }
    }
}

pub struct Outbox {
    values: [AtomicCell<Stored>; COUNT],
    changed: AtomicParamSet,
    /// The gestures that the user is in, and those that the host has been told of.
    held: AtomicParamSet,
    open: AtomicParamSet,
    has_edits: AtomicCell<bool>,
    /// The state has changed in something that is not a parameter.
    is_dirty: AtomicCell<bool>,
    /// Values have changed without a gesture.
    is_revalued: AtomicCell<bool>,
    menu: Mutex<Option<MenuRequest>>,
    bell: Mutex<Option<Box<dyn Fn() + Send>>>,
}

impl Default for Outbox {
    fn default() -> Self {
        Self {
            values: std::array::from_fn(|_| AtomicCell::new(Stored(0.0))),
            changed: AtomicParamSet::default(),
            held: AtomicParamSet::default(),
            open: AtomicParamSet::default(),
            has_edits: AtomicCell::new(false),
            is_dirty: AtomicCell::new(false),
            is_revalued: AtomicCell::new(false),
            menu: Mutex::new(None),
            bell: Mutex::new(None),
        }
    }
}

impl Outbox {
    /// Sets how the host is asked to come. It is called from any thread but the audio thread.
    pub fn set_bell(&self, bell: Option<Box<dyn Fn() + Send>>) {
        *lock(&self.bell) = bell;
    }

    pub fn ring(&self) {
        lock(&self.bell).as_ref().inspect(|bell| bell());
    }

    pub fn hold(&self, param: Param, value: Stored) {
        if !self.changed.load().contains(param) {
            self.values[param as usize].store(value);
        }
        self.held.add(ParamSet::of(&[param]));
    }

    pub fn release(&self, params: ParamSet) {
        self.held.take(params);
    }

    pub fn set(&self, param: Param, value: Stored) {
        self.values[param as usize].store(value);
        self.changed.add(ParamSet::of(&[param]));
    }

    /// Sends all that was held, set and released since the last call, together.
    pub fn send(&self) {
        self.has_edits.store(true);
        self.ring();
    }

    /// For a host that is about to go.
    pub fn end_gestures(&self) {
        self.release(ParamSet::ALL);
        self.has_edits.store(true);
    }

    /// The values alone. Their gestures stay for [`Self::take`].
    pub fn take_values(&self) -> impl Iterator<Item = (Param, Stored)> {
        self.changed.take(ParamSet::ALL).iter().map(|param| (param, self.values[param as usize].load()))
    }

    /// Drops the values that wait. A gesture that is still open goes on from these.
    pub fn overtake(&self, values: &[Stored; COUNT]) {
        self.changed.take(ParamSet::ALL);
        self.values.iter().zip(values).for_each(|(kept, &value)| kept.store(value));
    }

    /// The value under the user's hand, which the host's automation must not pull away.
    pub fn held_value(&self, param: Param) -> Option<Stored> {
        self.held.load().contains(param).then(|| self.values[param as usize].load())
    }

    pub fn mark_dirty(&self) {
        self.is_dirty.store(true);
        self.ring();
    }

    /// Has the host read all values again.
    pub fn mark_revalued(&self) {
        self.is_revalued.store(true);
        self.mark_dirty();
    }

    pub fn take_revalued(&self) -> bool {
        self.is_revalued.take()
    }

    pub fn ask_for_menu(&self, request: MenuRequest) {
        *lock(&self.menu) = Some(request);
        self.ring();
    }

    pub fn take_menu(&self) -> Option<MenuRequest> {
        lock(&self.menu).take()
    }

    pub fn take_dirty(&self) -> bool {
        self.is_dirty.take()
    }

    /// Safe on the audio thread, as are [`Self::edits`] and [`Self::offer`].
    #[inline]
    pub fn take(&self) -> Option<Batch> {
        if !(self.has_edits.load() && self.has_edits.take()) {
            return None;
        }
        // A gesture that begins or ends while the values are read counts as held, and so stays in one piece.
        let held_before = self.held.load();
        let changed = self.changed.take(ParamSet::ALL);
        let held = held_before | self.held.load();
        let was_open = self.open.take(ParamSet::ALL);
        let open = was_open | changed | held;
        self.open.add(held);
        Some(Batch { begun: open - was_open, changed, ended: open - held })
    }

    pub fn edits(&self, batch: Batch) -> impl Iterator<Item = Edit> {
        let values = batch.changed.iter().map(|param| Edit::Set(param, self.values[param as usize].load()));
        batch.begun.iter().map(Edit::Begin).chain(values).chain(batch.ended.iter().map(Edit::End))
    }

    /// Offers a batch to a host that may have no room. From the first edit of a parameter that it refuses,
    /// the rest are kept for the next batch.
    pub fn offer(&self, batch: Batch, mut is_taken: impl FnMut(Edit) -> bool) {
        let mut refused = ParamSet::NONE;
        let mut never_begun = ParamSet::NONE;
        for edit in self.edits(batch) {
            let (Edit::Begin(param) | Edit::Set(param, _) | Edit::End(param)) = edit;
            if !refused.contains(param) && is_taken(edit) {
                continue;
            }
            refused.insert(param);
            match edit {
                Edit::Begin(_) => never_begun.insert(param),
                Edit::Set(..) => self.changed.add(ParamSet::of(&[param])),
                Edit::End(_) => self.open.add(ParamSet::of(&[param])),
            }
            self.has_edits.store(true);
        }
        self.open.take(never_begun);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAIN: ParamSet = ParamSet::of(&[Param::Gain]);

    fn delivered(outbox: &Outbox) -> Vec<Edit> {
        outbox.send();
        outbox.edits(outbox.take().unwrap()).collect()
    }

    #[test]
    fn a_host_that_comes_late_gets_one_whole_gesture() {
        let outbox = Outbox::default();
        outbox.hold(Param::Gain, Stored(0.0));
        (1..=10_000).for_each(|step| outbox.set(Param::Gain, Stored(step as f32 / -1000.0)));
        outbox.release(GAIN);
        let expected =
            [Edit::Begin(Param::Gain), Edit::Set(Param::Gain, Stored(-10.0)), Edit::End(Param::Gain)];
        assert_eq!(delivered(&outbox), expected);
        assert_eq!(delivered(&outbox), []);
    }

    #[test]
    fn a_host_that_runs_out_of_room_gets_each_edit_once_and_in_order() {
        let expected =
            [Edit::Begin(Param::Gain), Edit::Set(Param::Gain, Stored(3.0)), Edit::End(Param::Gain)];
        for room in 0..3 {
            let (outbox, mut taken) = (Outbox::default(), Vec::new());
            outbox.set(Param::Gain, Stored(3.0));
            outbox.send();
            outbox.offer(outbox.take().unwrap(), |edit| {
                (taken.len() < room).then(|| taken.push(edit)).is_some()
            });
            assert_eq!([taken, delivered(&outbox)].concat(), expected);
        }
    }
}
