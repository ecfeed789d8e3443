//! One instance, as the host, the audio thread, the editor and the service thread all see it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crossbeam_utils::atomic::AtomicCell;
use nice_plug::prelude::{BoolParam, Param as _, ParamPtr, Params};

use super::custom_head::CustomHead;
use super::display::{Display, touch};
use super::mailbox::Mailbox;
use super::parameters::{Parameters, readout};
use super::{state, tracker};
use crate::motion::SourcePath;
use crate::params::{Param, Settings};
use crate::renderer::{CUSTOM_CHOICE, ParamSet};

static INSTANCES: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

/// Nothing that we lock can be left half changed, so a panic elsewhere does not spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What nice-plug has no call for. A format passes on those that it has.
#[derive(Clone, Copy, PartialEq)]
pub enum HostRequest {
    /// Starts or finishes a group of edits that the host undoes as one.
    GroupEdits(bool),
    MarkDirty,
}

type HostLink = Box<dyn FnMut(HostRequest) + Send>;

pub struct Shared {
    pub parameters: Parameters,
    readouts: Vec<(&'static str, BoolParam)>,
    pub head: Arc<CustomHead>,
    pub display: Display,
    pub host: Mutex<Option<HostLink>>,
    own_path: Mutex<Option<SourcePath>>,
    pub path_mailbox: Mailbox<Option<SourcePath>>,
    preset_name: Mutex<Option<String>>,
    /// When the tracker's link was last changed here, as a count over all instances.
    pub link_changed: AtomicCell<u64>,
    pub tail_samples: AtomicCell<u32>,
    pub is_mono: AtomicCell<bool>,
    /// Whether the host has said that it is bouncing.
    pub is_offline: AtomicCell<bool>,
    pub has_faulted: AtomicCell<bool>,
    pub state_was_refused: AtomicCell<bool>,
    /// A problem that stays on show until it is dismissed.
    notice: Mutex<Option<String>>,
}

impl Shared {
    pub fn new() -> Arc<Self> {
        let shared = Arc::new_cyclic(|this: &Weak<Self>| {
            let describe = |text: fn(&Self) -> String| {
                let this = this.clone();
                move || this.upgrade().map(|shared| text(&shared)).unwrap_or_default()
            };
            Self {
                parameters: Parameters::new(),
                readouts: vec![
                    ("status", readout("Status", describe(Self::status))),
                    ("tracker_status", readout("Tracker Status", describe(Self::tracker_status))),
                ],
                head: Arc::default(),
                display: Display::new(),
                host: Mutex::new(None),
                own_path: Mutex::new(None),
                path_mailbox: Mailbox::default(),
                preset_name: Mutex::new(None),
                link_changed: AtomicCell::new(0),
                tail_samples: AtomicCell::new(0),
                is_mono: AtomicCell::new(false),
                is_offline: AtomicCell::new(false),
                has_faulted: AtomicCell::new(false),
                state_was_refused: AtomicCell::new(false),
                notice: Mutex::new(None),
            }
        });
        lock(&INSTANCES).push(Arc::downgrade(&shared));
        touch();
        shared
    }

    /// Every instance in the process, oldest first.
    pub fn all() -> Vec<Arc<Self>> {
        lock(&INSTANCES).iter().filter_map(Weak::upgrade).collect()
    }

    /// Leaves nothing running, so that the host may unload the library.
    pub fn close(&self) {
        lock(&INSTANCES).retain(|instance| !std::ptr::eq(instance.as_ptr(), self));
        self.head.close();
        *lock(&self.host) = None;
        touch();
    }

    pub fn activate(&self, rate_hz: f64, is_mono: bool) {
        self.is_mono.store(is_mono);
        self.head.activate(rate_hz);
    }

    /// The verdict on state that the wrapper has just read, or has failed to read.
    pub fn state_was_taken(&self, was_read: bool) -> bool {
        if !was_read {
            self.notify("The saved settings were not loaded: they are damaged.".into());
        }
        !self.state_was_refused.take() && was_read
    }

    pub fn wants_custom_head(&self) -> bool {
        self.parameters.value(Param::Hrtf) as usize == CUSTOM_CHOICE
    }

    pub fn notify(&self, message: String) {
        *lock(&self.notice) = Some(message);
        touch();
    }

    pub fn ask_host(&self, request: HostRequest) {
        if let Some(host) = &mut *lock(&self.host) {
            host(request);
        }
    }

    /// Tells the host of a change that is in the state but in no parameter.
    pub fn mark_dirty(&self) {
        self.ask_host(HostRequest::MarkDirty);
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

    /// Whether Recentre has been changed since the last call.
    pub fn take_recentring(&self) -> bool {
        self.parameters.take_requests(ParamSet::of(&[Param::Recentre])).0 != 0
    }

    pub fn tracker_status(&self) -> String {
        tracker::status(self)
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

    fn status(&self) -> String {
        self.notice().or_else(|| self.head_warning(&self.parameters.settings())).unwrap_or_else(|| {
            if self.wants_custom_head() { self.head.status().summary() } else { "OK".into() }
        })
    }
}

// SAFETY: the pointers lead into vectors that are never changed and that live as long as `self`.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let parameters =
            Param::ALL.iter().map(|&param| (param.id(), self.parameters.pointer(param), param.group()));
        let readouts = self.readouts.iter().map(|(id, readout)| (*id, readout.as_ptr(), "Status"));
        parameters.chain(readouts).map(|(id, pointer, group)| (id.into(), pointer, group.into())).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::save(self)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::restore(self, fields);
    }
}
