//! One instance of the plugin, as the host, the audio thread and any editor all see it.
//!
//! It knows nothing of plugin formats or of windows.

mod custom_head;
pub mod display;
mod mailbox;
mod outbox;
mod parameters;
mod readouts;
pub mod tracker;

use std::sync::{Arc, Mutex, Weak};

use crossbeam_utils::atomic::AtomicCell;

use crate::motion::SourcePath;
use crate::params::{Param, ParamSet, Settings};
use crate::renderer::CUSTOM_CHOICE;
use crate::sync::lock;
use custom_head::CustomHead;
pub use custom_head::{HeadReference, HeadStatus};
use display::{Display, touch};
use mailbox::Mailbox;
pub use outbox::Edit;
use outbox::Outbox;
use parameters::Parameters;
pub use parameters::Stored;
pub use readouts::Readout;
use readouts::Readouts;

static INSTANCES: Mutex<Vec<Weak<Instance>>> = Mutex::new(Vec::new());

#[derive(Default)]
pub struct Instance {
    pub parameters: Parameters,
    pub outbox: Outbox,
    pub readouts: Readouts,
    pub head: Arc<CustomHead>,
    pub display: Display,
    own_path: Mutex<Option<SourcePath>>,
    pub path_mailbox: Mailbox<Option<SourcePath>>,
    preset_name: Mutex<Option<String>>,
    pub is_active: AtomicCell<bool>,
    /// Set once the host has destroyed it. Another track's window may still hold it.
    pub is_closed: AtomicCell<bool>,
    /// The round in which each of the tracker's shared settings was chosen, or 0 if it only came with old state.
    pub tracker_choices: [AtomicCell<u64>; tracker::SHARED.len()],
    pub tail_samples: AtomicCell<u32>,
    pub is_mono: AtomicCell<bool>,
    /// Whether the host has said that it is bouncing.
    pub is_offline: AtomicCell<bool>,
    pub has_faulted: AtomicCell<bool>,
    /// A problem that stays on show until it is dismissed.
    notice: Mutex<Option<String>>,
}

impl Instance {
    pub fn new() -> Arc<Self> {
        let instance = Arc::<Self>::default();
        lock(&INSTANCES).push(Arc::downgrade(&instance));
        touch();
        instance
    }

    /// Every instance in the process, oldest first.
    pub fn all() -> Vec<Arc<Self>> {
        lock(&INSTANCES).iter().filter_map(Weak::upgrade).collect()
    }

    /// Leaves nothing running and no way to the host, so that the host may unload the library.
    pub fn close(&self) {
        lock(&INSTANCES).retain(|instance| !std::ptr::eq(instance.as_ptr(), self));
        self.is_closed.store(true);
        self.outbox.set_bell(None);
        self.head.close();
        touch();
    }

    /// The value that a control shows.
    pub fn shown(&self, param: Param) -> f32 {
        self.shown_as_stored(param).value(param)
    }

    pub fn shown_as_stored(&self, param: Param) -> Stored {
        self.outbox.held_value(param).unwrap_or_else(|| self.parameters.stored(param))
    }

    /// Begins a gesture, which lasts until [`Outbox::release`].
    pub fn hold(&self, params: ParamSet) {
        params.iter().for_each(|param| self.outbox.hold(param, self.parameters.stored(param)));
    }

    /// A change by the user, which goes to the host with the next [`Outbox::send`].
    pub fn edit(&self, param: Param, value: Stored) {
        self.parameters.set(param, value);
        self.outbox.set(param, value);
    }

    /// Takes a setting that all instances share from another, and tells the host.
    pub fn adopt(&self, param: Param, value: Stored) {
        self.edit(param, value);
        self.parameters.take_requests(ParamSet::of(&[param]));
        self.outbox.send();
    }

    pub fn wants_custom_head(&self) -> bool {
        self.parameters.value(Param::Hrtf) as usize == CUSTOM_CHOICE
    }

    pub fn own_path(&self) -> Option<SourcePath> {
        lock(&self.own_path).clone()
    }

    pub fn set_own_path(&self, path: Option<SourcePath>) {
        let mut kept = lock(&self.own_path);
        self.path_mailbox.post(Some(Box::new(path.clone())));
        *kept = path;
        touch();
    }

    pub fn preset_name(&self) -> Option<String> {
        lock(&self.preset_name).clone()
    }

    pub fn set_preset_name(&self, name: Option<String>) {
        *lock(&self.preset_name) = name;
    }

    pub fn notify(&self, message: String) {
        *lock(&self.notice) = Some(message);
        touch();
    }

    pub fn notice(&self) -> Option<String> {
        let fault = || "An internal error silenced one block of audio. Please report it.".to_string();
        lock(&self.notice)
            .clone()
            .or_else(|| self.head.refusal())
            .or_else(|| self.has_faulted.load().then(fault))
    }

    pub fn dismiss_notice(&self) {
        *lock(&self.notice) = None;
        self.head.dismiss_refusal();
        self.has_faulted.store(false);
    }

    /// What is wrong with the head that the parameters ask for, if anything.
    pub fn head_warning(&self, settings: &Settings) -> Option<String> {
        let is_wanted = settings.choice(Param::Hrtf) == CUSTOM_CHOICE;
        is_wanted.then(|| self.head.status().warning(settings.engine())).flatten()
    }

    pub fn text_of(&self, readout: Readout) -> String {
        match readout {
            Readout::Tracker => tracker::status(&self.parameters),
            Readout::Status => self.notice().unwrap_or_else(|| {
                if !self.wants_custom_head() {
                    return readout.calm_text().into();
                }
                self.head_warning(&self.parameters.settings()).unwrap_or_else(|| self.head.status().summary())
            }),
        }
    }

    /// Returns whether a readout has a change that the host has not heard of.
    pub fn update_readouts(&self) -> bool {
        self.readouts.update(|readout| self.text_of(readout))
    }
}
