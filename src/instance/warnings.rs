//! What the user has to be told, in Status and in the editor. A VST3 host shows 127 letters of it.

use std::sync::Mutex;

use crossbeam_utils::atomic::AtomicCell;

use super::daw::Daw;
use super::display::touch;
use crate::params::{AtomicParamSet, ParamSet};
use crate::sync::lock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    /// Something that failed once.
    Notice,
    Fault,
    FastRun,
    MonoTrack,
    Rate,
    Channels,
    Headphones,
    Head,
}

impl Topic {
    /// The others go when their cause does.
    pub fn can_be_dismissed(self) -> bool {
        matches!(self, Self::Notice | Self::Fault | Self::FastRun | Self::MonoTrack)
    }
}

#[derive(Default)]
pub struct Warnings {
    notice: Mutex<Option<String>>,
    /// Why the host's last sample rate was refused.
    rate_problem: Mutex<Option<String>>,
    pub has_faulted: AtomicCell<bool>,
    /// The switches for listening that were on while the host ran as fast as a bounce does.
    pub on_in_fast_run: AtomicParamSet,
    pub may_be_mono: AtomicCell<bool>,
    /// It is saved, since a sound that is only on the left would bring the warning back every time.
    pub mono_is_dismissed: AtomicCell<bool>,
}

impl Warnings {
    pub fn notify(&self, message: String) {
        *lock(&self.notice) = Some(message);
        touch();
    }

    pub fn set_rate_problem(&self, problem: Option<String>) {
        *lock(&self.rate_problem) = problem;
    }

    pub fn suspects_mono(&self) -> bool {
        self.may_be_mono.load() && !self.mono_is_dismissed.load()
    }

    pub fn text(&self, topic: Topic, daw: Daw) -> Option<String> {
        match topic {
            Topic::Notice => lock(&self.notice).clone(),
            Topic::Rate => {
                lock(&self.rate_problem).as_ref().map(|why| format!("Auricle cannot start: {why}."))
            }
            Topic::Fault => (self.has_faulted.load())
                .then(|| "An internal error may have silenced some audio. Please report it.".into()),
            Topic::FastRun => {
                let names: Vec<&str> = self.on_in_fast_run.load().iter().map(|param| param.name()).collect();
                (!names.is_empty()).then(|| {
                    let (names, them) = (names.join(" and "), if names.len() == 1 { "it" } else { "them" });
                    format!("A bounce may have {names} in it. Switch {them} off, and bounce again.")
                })
            }
            Topic::MonoTrack => self
                .suspects_mono()
                .then(|| format!("This track may be mono, which loses one ear. {}", daw.remedy_for_mono())),
            Topic::Channels | Topic::Headphones | Topic::Head => None,
        }
    }

    pub fn dismiss(&self, topic: Topic) {
        match topic {
            Topic::Notice => *lock(&self.notice) = None,
            Topic::Fault => self.has_faulted.store(false),
            Topic::FastRun => _ = self.on_in_fast_run.take(ParamSet::ALL),
            Topic::MonoTrack => self.mono_is_dismissed.store(true),
            Topic::Rate | Topic::Channels | Topic::Headphones | Topic::Head => {}
        }
    }
}
