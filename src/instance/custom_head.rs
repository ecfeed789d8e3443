//! Finds, loads and hands over an instance's custom head, away from the audio thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};

use super::display::touch;
use super::head_search::find;
use super::mailbox::Mailbox;
use crate::folders::{self, file_name};
use crate::hrtf::{Head, HeadError, HeadFile, MIRRORED};
use crate::layout::Capacity;
use crate::params::Engine;
use crate::source::HeadPlayer;
use crate::sync::lock;

/// What the state keeps of a chosen file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeadReference {
    pub path: PathBuf,
    sha256: String,
}

impl HeadReference {
    pub fn of(path: &Path) -> Result<Self, String> {
        let file =
            HeadFile::read(path).map_err(|error| format!("{} {}.", path.display(), cannot_load(error)))?;
        Ok(Self { path: path.into(), sha256: file.sha256 })
    }

    pub fn has_contents_of(&self, other: &Self) -> bool {
        self.sha256 == other.sha256
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum HeadStatus {
    /// No file is chosen, and there is no `default.sofa`.
    #[default]
    Unchosen,
    Loading(String),
    Ready(String, Head),
    Failed(String),
}

impl HeadStatus {
    pub fn summary(&self) -> String {
        match self {
            Self::Unchosen => "No file chosen".into(),
            Self::Loading(name) => format!("Loading {name}…"),
            Self::Ready(name, _) => name.clone(),
            Self::Failed(_) => "Not loaded".into(),
        }
    }

    pub fn warning(&self, engine: Engine) -> Option<String> {
        match self {
            Self::Unchosen => {
                let default = folders::default_head().unwrap_or_default();
                Some(format!("KU100 is playing. Choose a SOFA file, or save one as {}.", default.display()))
            }
            Self::Failed(cause) => Some(format!("KU100 is playing. {cause}")),
            Self::Ready(name, head) if head.info().is_mirrored => Some(format!("{name}: {MIRRORED}.")),
            Self::Ready(name, head) if head.info().has_room && engine != Engine::RawHrir => {
                Some(format!("Set Engine to Raw HRIR to hear the room in {name}."))
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct State {
    reference: Option<HeadReference>,
    status: HeadStatus,
    /// The file that is being loaded in the background.
    loading: Option<String>,
    /// Why the last file that was chosen was not taken.
    refusal: Option<String>,
    /// Unknown until the plugin is activated.
    rate_hz: Option<f64>,
    capacity: Capacity,
    /// Counts requests, so that a slow load cannot overtake a later one.
    request: u64,
    was_wanted: bool,
    is_closed: bool,
}

#[derive(Default)]
pub struct CustomHead {
    state: Mutex<State>,
    pub mailbox: Mailbox<HeadPlayer>,
    loaders: Mutex<Vec<JoinHandle<()>>>,
}

impl CustomHead {
    pub fn reference(&self) -> Option<HeadReference> {
        lock(&self.state).reference.clone()
    }

    /// The folder to start choosing a file in.
    pub fn folder(&self) -> Option<PathBuf> {
        self.reference()
            .and_then(|reference| reference.path.parent().map(PathBuf::from))
            .or_else(folders::heads)
    }

    pub fn rate_hz(&self) -> Option<f64> {
        lock(&self.state).rate_hz
    }

    pub fn status(&self) -> HeadStatus {
        let state = lock(&self.state);
        state.loading.clone().map_or_else(|| state.status.clone(), HeadStatus::Loading)
    }

    pub fn refusal(&self) -> Option<String> {
        lock(&self.state).refusal.clone()
    }

    pub fn dismiss_refusal(&self) {
        lock(&self.state).refusal = None;
    }

    /// For a new renderer, which has none of the heads that were handed over before.
    pub fn start(&self, capacity: Capacity) {
        let mut state = lock(&self.state);
        (state.rate_hz, state.capacity) = (None, capacity);
    }

    /// Has the head ready before it returns, so that it is there for the first sample. A file that has moved
    /// is searched for only if the head `is_wanted`.
    pub fn activate(&self, rate_hz: f64, is_wanted: bool) {
        // A file that is being chosen is taken first, at whatever rate.
        self.join_loaders();
        let mut state = lock(&self.state);
        if state.rate_hz.replace(rate_hz) != Some(rate_hz) {
            state.status = HeadStatus::Unchosen;
            self.mailbox.post(None);
        } else if state.reference.is_some() && matches!(state.status, HeadStatus::Ready(..)) {
            return;
        }
        drop(state);
        self.reload(is_wanted);
    }

    /// Takes the reference from saved state. If audio is running, the old head plays meanwhile.
    pub fn restore(&self, reference: Option<HeadReference>, is_wanted: bool) {
        lock(&self.state).reference = reference;
        self.reload(is_wanted);
    }

    pub fn search_if_lacking(&self) {
        if matches!(self.status(), HeadStatus::Failed(_)) {
            self.reload(true);
        }
    }

    /// Loads a file in the background. If it fails, the head in use stays and `when_taken` is not called.
    pub fn choose(self: &Arc<Self>, path: PathBuf, when_taken: impl FnOnce() + Send + 'static) {
        let (request, rate_hz) = self.begin(Some(file_name(&path)));
        self.in_background(move |this| {
            let loaded = load_chosen(&path, rate_hz.unwrap_or(48_000.0));
            let mut is_taken = false;
            this.finish(request, |state| match loaded {
                Ok((reference, head)) => {
                    (state.reference, state.refusal, is_taken) = (Some(reference), None, true);
                    Some(HeadStatus::Ready(file_name(&path), head))
                }
                Err(error) => {
                    state.refusal = Some(format!("{} was not loaded: {error}.", file_name(&path)));
                    None
                }
            });
            if is_taken {
                when_taken();
            }
        });
    }

    /// As [`Self::restore`], in the background. Without a reference, Custom plays `default.sofa`.
    pub fn take_reference(self: &Arc<Self>, reference: Option<HeadReference>) {
        lock(&self.state).reference = reference;
        let (request, rate_hz) = self.begin(None);
        self.in_background(move |this| this.resolve(request, rate_hz, true));
    }

    /// Regular work for the service thread. A head that could not be had is looked for again each time
    /// that HRTF is switched to Custom.
    pub fn maintain(self: &Arc<Self>, is_wanted: bool) {
        self.mailbox.collect();
        let mut state = lock(&self.state);
        let newly_wanted = !std::mem::replace(&mut state.was_wanted, is_wanted) && is_wanted;
        let is_lacking = state.loading.is_none() && !matches!(state.status, HeadStatus::Ready(..));
        drop(state);
        if newly_wanted && is_lacking {
            self.in_background(Self::reload_if_idle);
        }
    }

    pub fn close(&self) {
        lock(&self.state).is_closed = true;
        self.join_loaders();
    }

    pub fn join_loaders(&self) {
        let loaders = std::mem::take(&mut *lock(&self.loaders));
        loaders.into_iter().for_each(|loader| _ = loader.join());
    }

    fn in_background(self: &Arc<Self>, work: impl FnOnce(&Self) + Send + 'static) {
        let (this, mut loaders) = (self.clone(), lock(&self.loaders));
        if lock(&self.state).is_closed {
            return;
        }
        loaders.extract_if(.., |loader| loader.is_finished()).for_each(|loader| _ = loader.join());
        let load = move || {
            if catch_unwind(AssertUnwindSafe(|| work(&this))).is_err() {
                this.give_up("an internal error stopped it; please report that");
            }
        };
        match std::thread::Builder::new().name("auricle-head".into()).spawn(load) {
            Ok(loader) => loaders.push(loader),
            Err(error) => self.give_up(error),
        }
    }

    fn give_up(&self, cause: impl std::fmt::Display) {
        let mut state = lock(&self.state);
        (state.loading, state.refusal) = (None, Some(format!("The head could not be loaded: {cause}.")));
    }

    fn begin(&self, loading: Option<String>) -> (u64, Option<f64>) {
        let mut state = lock(&self.state);
        (state.request, state.loading) = (state.request + 1, loading);
        (state.request, state.rate_hz)
    }

    fn reload(&self, is_wanted: bool) {
        let (request, rate_hz) = self.begin(None);
        self.resolve(request, rate_hz, is_wanted);
    }

    /// Gives way to any request that is under way, since that one may have to be done by a deadline.
    fn reload_if_idle(&self) {
        let state = lock(&self.state);
        let (request, rate_hz) = (state.request, state.rate_hz.filter(|_| state.loading.is_none()));
        drop(state);
        self.resolve(request, rate_hz, true);
    }

    fn resolve(&self, request: u64, rate_hz: Option<f64>, is_wanted: bool) {
        let Some(rate_hz) = rate_hz else { return };
        let status = match (self.reference(), folders::default_head().filter(|path| path.exists())) {
            (Some(HeadReference { path, sha256 }), _) => {
                status_of(&path, find(&path, &sha256, is_wanted).and_then(|file| prepare(file, rate_hz)))
            }
            (None, Some(path)) => status_of(&path, Head::load(&path, rate_hz).map_err(cannot_load)),
            (None, None) => HeadStatus::Unchosen,
        };
        self.finish(request, |_| Some(status));
    }

    /// Takes the outcome of a request, unless a later one has been made.
    fn finish(&self, request: u64, outcome: impl FnOnce(&mut State) -> Option<HeadStatus>) {
        let mut state = lock(&self.state);
        if state.request != request {
            return;
        }
        state.loading = None;
        touch();
        let Some(status) = outcome(&mut state) else { return };
        let head_of = |status: &HeadStatus| {
            if let HeadStatus::Ready(_, head) = status { Some(head.clone()) } else { None }
        };
        let head = head_of(&status);
        if head != head_of(&state.status)
            && head.as_ref().is_none_or(|head| Some(head.rate_hz()) == state.rate_hz)
        {
            self.mailbox.post(Some(HeadPlayer::new(head.as_ref(), state.capacity)));
        }
        state.status = status;
    }
}

fn cannot_load(error: HeadError) -> String {
    format!("cannot be loaded: {error}")
}

fn prepare(file: HeadFile, rate_hz: f64) -> Result<Head, String> {
    file.prepare(rate_hz).map_err(cannot_load)
}

fn status_of(path: &Path, loaded: Result<Head, String>) -> HeadStatus {
    match loaded {
        Ok(head) => HeadStatus::Ready(file_name(path), head),
        Err(problem) => HeadStatus::Failed(format!("{} {problem}.", file_name(path))),
    }
}

fn load_chosen(path: &Path, rate_hz: f64) -> Result<(HeadReference, Head), HeadError> {
    let path = std::path::absolute(path)?;
    if path.to_str().is_none() {
        return Err(HeadError::Unusable(
            "its path is not valid Unicode, so it cannot be saved; rename it".into(),
        ));
    }
    let file = HeadFile::read(&path)?;
    Ok((HeadReference { path, sha256: file.sha256.clone() }, file.prepare(rate_hz)?))
}
