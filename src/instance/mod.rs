//! One instance of the plugin, as the host, the audio thread and any editor all see it.
//!
//! It knows nothing of plugin formats or of windows.

pub mod bed_levels;
mod custom_head;
mod daw;
pub mod display;
mod head_search;
mod later_heads;
mod listening;
mod mailbox;
mod object;
mod outbox;
mod parameters;
mod readouts;
pub mod routing;
mod ties;
pub mod tracker;
mod warnings;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use crossbeam_utils::atomic::AtomicCell;

use crate::folders;
use crate::headphones::Headphones;
use crate::hrtf::BuiltIn;
use crate::motion::SourcePath;
use crate::params::{CUSTOM_CHOICE, Param, ParamSet, Settings};
use crate::preset::Preset;
use crate::sync::lock;
use custom_head::CustomHead;
pub use custom_head::{HeadReference, HeadStatus};
pub use daw::Daw;
use display::{Display, touch};
use later_heads::LaterHeads;
pub use listening::Listening;
use mailbox::Mailbox;
pub use object::Object;
pub use outbox::Edit;
use outbox::Outbox;
use parameters::Parameters;
pub use parameters::Stored;
pub use readouts::Readout;
use readouts::Readouts;
use routing::{Ports, Routing};
pub use ties::Ties;
pub use warnings::Topic;
use warnings::Warnings;

static INSTANCES: Mutex<Vec<Weak<Instance>>> = Mutex::new(Vec::new());

pub type Comparison = (bool, Option<(Settings, Option<SourcePath>)>);

#[derive(Default)]
pub struct Instance {
    pub parameters: Parameters,
    pub outbox: Outbox,
    pub readouts: Readouts,
    pub head: Arc<CustomHead>,
    pub later_heads: LaterHeads,
    pub listening: Listening,
    pub display: Display,
    own_path: Mutex<Option<SourcePath>>,
    pub path_mailbox: Mailbox<Option<SourcePath>>,
    preset_name: Mutex<Option<String>>,
    ties: Mutex<Ties>,
    pub object: Mutex<Object>,
    /// For A/B: whether B is playing, and the settings that are not.
    pub comparison: Mutex<Comparison>,
    /// Whether the host has a menu of its own for a parameter.
    pub has_host_menu: AtomicCell<bool>,
    /// A VST3 host that lends no run loop gets edits as output of the blocks, without their gestures.
    pub lacks_ui_thread: Arc<AtomicCell<bool>>,
    pub is_active: AtomicCell<bool>,
    /// Set once the host has destroyed it. Another track's window may still hold it.
    pub is_closed: AtomicCell<bool>,
    /// The round in which each of the tracker's shared settings was chosen, or 0 if it only came with old state.
    pub tracker_choices: [AtomicCell<u64>; tracker::SHARED.len()],
    pub tail_samples: AtomicCell<u32>,
    /// Not for the audio thread, which takes its copy when it is activated.
    ports: Mutex<Ports>,
    pub is_mono: AtomicCell<bool>,
    /// Whether the host has asked for one output, though it has been told that there are two.
    pub host_wants_one_output: AtomicCell<bool>,
    /// Whether the host has said that it is bouncing.
    is_offline: AtomicCell<bool>,
    pub daw: AtomicCell<Daw>,
    pub warnings: Warnings,
}

impl Instance {
    pub fn new() -> Arc<Self> {
        let instance = Arc::<Self>::default();
        lock(&INSTANCES).push(Arc::downgrade(&instance));
        touch();
        instance
    }

    /// With the ears that the user has saved as their default. A project's state replaces them.
    pub fn for_host() -> Arc<Self> {
        let instance = Self::new();
        let ears = Preset::users_ears().map_err(|error| error.to_string());
        match ears.and_then(|ears| {
            ears.map(|ears| Ok((ears.head_file.as_deref().map(HeadReference::of).transpose()?, ears)))
                .transpose()
        }) {
            Ok(Some((reference, ears))) => {
                for &param in Param::ALL.iter().filter(|param| param.is_of_the_head()) {
                    instance.parameters.set(param, Stored::from_value(param, ears.settings.get(param)));
                }
                instance.head.restore(reference, instance.wants_custom_head());
            }
            Ok(None) => {}
            Err(cause) => instance.notify(format!("Your default ears were not loaded. {cause}")),
        }
        instance
    }

    #[inline]
    pub fn is_offline(&self) -> bool {
        self.is_offline.load()
    }

    /// Automation in a bounce cannot wait for a head, so the start of one takes the time to prepare them all.
    #[inline]
    pub fn set_offline(&self, is_offline: bool) {
        if self.is_offline() != is_offline {
            self.is_offline.store(is_offline);
            if is_offline && self.is_active.load() {
                // A controller's last value must not stand in for the automation.
                self.outbox.end_gestures();
                self.prepare_all_heads();
            }
        }
    }

    pub fn prepare_all_heads(&self) {
        (0..BuiltIn::LATER.len()).for_each(|later| self.prepare_head(later));
        self.head.search_if_lacking();
    }

    /// Has the built-in head ready that the parameters name.
    pub fn prepare_chosen_head(&self) {
        if let Some(later) = Param::BuiltInHead.listed(self.parameters.value(Param::BuiltInHead)) {
            self.prepare_head(later);
        }
    }

    pub fn prepare_head(&self, later: usize) {
        if let Err(error) = self.later_heads.prepare(later) {
            self.notify(format!("{} cannot be prepared: {error}.", BuiltIn::LATER[later].name()));
        }
    }

    /// Regular work for the service thread.
    pub fn maintain(&self) {
        self.path_mailbox.collect();
        self.head.maintain(self.wants_custom_head());
        self.prepare_chosen_head();
        if self.listening.maintain(self.parameters.value(Param::Headphones) != 0.0) {
            match folders::default_headphones().filter(|file| file.exists()).as_deref().map(Headphones::load)
            {
                Some(Ok(headphones)) => self.listening.set_headphones(Some(headphones)),
                Some(Err(error)) => self.notify(format!("Headphone EQ was not loaded. {error}")),
                None => {}
            }
        }
        lock(&self.object).follow_output(self.shown(Param::Gain));
        let released = lock(&self.object).take_released();
        if let Some(params) = released {
            self.outbox.release(params);
            self.outbox.send();
        }
        self.display.age();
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
        self.parameters.intend(param, value);
        self.outbox.set(param, value);
    }

    /// A change that comes through a link. It is heard at once, and the host learns of it with
    /// [`Outbox::mark_revalued`], which writes no automation.
    pub fn follow(&self, param: Param, value: Stored) {
        self.parameters.defer(param, value);
        self.parameters.intend(param, value);
    }

    pub fn ports(&self) -> Ports {
        *lock(&self.ports)
    }

    pub fn set_ports(&self, ports: Ports) {
        *lock(&self.ports) = ports;
        self.is_mono.store(ports.inputs == 1);
        touch();
    }

    pub fn routing(&self) -> Routing {
        self.ports().routing(&self.parameters.settings())
    }

    pub fn ties(&self) -> Ties {
        lock(&self.ties).clone()
    }

    pub fn change_ties(&self, change: impl FnOnce(&mut Ties)) {
        change(&mut lock(&self.ties));
        touch();
    }

    /// Takes a setting that all instances share from another, and tells the host.
    pub fn adopt(&self, param: Param, value: Stored) {
        self.edit(param, value);
        self.parameters.take_requests(ParamSet::of(&[param]));
        self.outbox.send();
    }

    /// Loads a head in the background. What follows needs no window, since the user may have closed it by then.
    pub fn choose_head(
        self: &Arc<Self>,
        file: PathBuf,
        when_taken: impl FnOnce(&Arc<Self>) + Send + 'static,
    ) {
        let this = Arc::downgrade(self);
        self.head.choose(file, move || {
            if let Some(this) = this.upgrade() {
                when_taken(&this);
                this.outbox.mark_dirty();
                touch();
            }
        });
    }

    pub fn wants_custom_head(&self) -> bool {
        self.parameters.value(Param::Hrtf) as usize == CUSTOM_CHOICE
            && Param::BuiltInHead.listed(self.parameters.value(Param::BuiltInHead)).is_none()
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

    /// A panic must not unwind into the host, nor go unnoticed.
    #[inline]
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(work)).inspect_err(|_| self.warnings.has_faulted.store(true)).ok()
    }

    /// Shows a problem until it is dismissed.
    pub fn notify(&self, message: String) {
        self.warnings.notify(message);
    }

    /// Every problem, the most urgent first.
    pub fn all_warnings(&self) -> Vec<(Topic, String)> {
        use Topic::*;
        let text = |topic: Topic| match topic {
            Notice => self.warnings.text(topic, self.daw.load()).or_else(|| self.head.refusal()),
            Headphones => self.headphones_warning(),
            Head => self.head_warning(),
            Channels => self.ports().problem(&self.parameters.settings()),
            _ => self.warnings.text(topic, self.daw.load()),
        };
        let topics = [Rate, Notice, Fault, Channels, Headphones, Head, FastRun, MonoTrack];
        topics.into_iter().filter_map(|topic| Some((topic, text(topic)?))).collect()
    }

    pub fn dismiss(&self, topic: Topic) {
        self.warnings.dismiss(topic);
        match topic {
            Topic::Notice => self.head.dismiss_refusal(),
            Topic::MonoTrack => self.outbox.mark_dirty(),
            _ => {}
        }
    }

    fn head_warning(&self) -> Option<String> {
        self.wants_custom_head().then(|| self.head.status().warning(self.parameters.settings().engine()))?
    }

    fn headphones_warning(&self) -> Option<String> {
        if let Some(too_loud) = self.listening.too_loud() {
            return Some(format!("Headphone EQ is not played: {too_loud}."));
        }
        let is_lacking =
            self.parameters.value(Param::Headphones) != 0.0 && self.listening.headphones().is_none();
        let default = || folders::default_headphones().unwrap_or_default();
        is_lacking
            .then(|| format!("Headphone EQ has no file. Choose one, or save it as {}.", default().display()))
    }

    fn object_status(&self) -> String {
        if self.parameters.value(Param::OscObject) == 0.0 {
            return Readout::Osc.calm_text().into();
        }
        let port = self.parameters.value(Param::OscPort) as u16;
        let note =
            if self.lacks_ui_thread.load() { "; to record it, keep any Auricle window open" } else { "" };
        let heard = || lock(&self.object).status(port).map(|status| status + note);
        let status = crate::udp::status(port, heard).filter(|_| self.is_active.load());
        status.unwrap_or_else(|| "Waiting for the host to start audio".into())
    }

    pub fn text_of(&self, readout: Readout) -> String {
        match readout {
            Readout::Tracker => return tracker::status(&self.parameters),
            Readout::Osc => return self.object_status(),
            Readout::Status => {}
        }
        match self.all_warnings().into_iter().map(|(_, text)| text).reduce(|all, text| all + " " + &text) {
            Some(warnings) => warnings,
            None if self.wants_custom_head() => self.head.status().summary(),
            None => readout.calm_text().into(),
        }
    }

    /// Returns whether a readout has a change that the host has not heard of.
    pub fn update_readouts(&self) -> bool {
        self.readouts.update(|readout| self.text_of(readout))
    }
}
