//! Parameters whose text is a message, for those who work through the host's list.
//!
//! A host asks for a text again only when the value has changed, so each text has a value of its own.

use std::hash::{DefaultHasher, Hash, Hasher};

use crossbeam_utils::atomic::AtomicCell;

use super::display::touch;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Readout {
    Status,
    Tracker,
    Osc,
}

impl Readout {
    pub const ALL: [Self; 3] = [Self::Status, Self::Tracker, Self::Osc];

    pub const fn id(self) -> &'static str {
        ["status", "tracker_status", "osc_status"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["Status", "Tracker Status", "OSC Status"][self as usize]
    }

    /// The text when there is nothing to say. Its value is 0.
    pub fn calm_text(self) -> &'static str {
        ["OK", "Off", "Off"][self as usize]
    }

    /// Any other text lies above a half, so a host that draws a meter shows it clearly.
    fn value_of(self, text: &str) -> f32 {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        if text == self.calm_text() { 0.0 } else { 1.0 - f32::from(hasher.finish() as u16) / 131_072.0 }
    }
}

#[derive(Default)]
pub struct Readouts {
    values: [AtomicCell<f32>; Readout::ALL.len()],
    /// Whether the values have changed since a block last carried them to the host.
    await_block: AtomicCell<bool>,
    /// For how many updates a change has waited for the main thread, if one does.
    waited: AtomicCell<u32>,
}

impl Readouts {
    pub fn value(&self, readout: Readout) -> f32 {
        self.values[readout as usize].load()
    }

    /// Returns whether there is a change that the host has not heard of.
    pub fn update(&self, text: impl Fn(Readout) -> String) -> bool {
        let changes = Readout::ALL.map(|readout| {
            let value = readout.value_of(&text(readout));
            self.values[readout as usize].swap(value) != value
        });
        let has_changed = changes.contains(&true);
        let age = |waited: u32| (has_changed || waited > 0).then(|| waited.saturating_add(1));
        let is_waiting = self.waited.fetch_update(age).is_ok();
        if has_changed {
            self.await_block.store(true);
            touch();
        }
        is_waiting
    }

    /// Whether this block has to carry the values.
    #[inline]
    pub fn take_for_block(&self) -> bool {
        self.await_block.load() && self.await_block.take()
    }

    /// Takes a change that has waited for at least this many updates.
    pub fn take_waiting(&self, updates: u32) -> bool {
        self.waited.fetch_update(|waited| (waited >= updates).then_some(0)).is_ok()
    }
}
