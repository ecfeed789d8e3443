//! What the window has changed, in any instance, so that it can be undone.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use crate::headphones::Headphones;
use crate::instance::{HeadReference, Instance, Stored};
use crate::motion::SourcePath;
use crate::params::Param;
use crate::sync::lock;

const MOST_STEPS: usize = 200;

/// The histories of closed windows, each with the instance whose window it was.
static PARKED: Mutex<Vec<(Weak<Instance>, History)>> = Mutex::new(Vec::new());

/// Something that an edit makes true.
#[derive(Clone, PartialEq)]
pub enum Fact {
    Value(Param, Stored),
    Path(Option<SourcePath>),
    Head(Option<HeadReference>),
    /// A file that is yet to be read.
    HeadFile(PathBuf),
    Headphones(Option<Headphones>),
    PresetName(Option<String>),
    FileMoved {
        from: PathBuf,
        to: PathBuf,
    },
}

impl Fact {
    /// The fact that this one would replace.
    pub fn before(&self, instance: &Instance) -> Self {
        match self {
            Self::Value(param, _) => Self::Value(*param, instance.shown_as_stored(*param)),
            Self::Path(_) => Self::Path(instance.own_path()),
            Self::Head(_) | Self::HeadFile(_) => Self::Head(instance.head.reference()),
            Self::Headphones(_) => Self::Headphones(instance.listening.headphones()),
            Self::PresetName(_) => Self::PresetName(instance.preset_name()),
            Self::FileMoved { from, to } => Self::FileMoved { from: to.clone(), to: from.clone() },
        }
    }

    /// A value goes to the host with the instance's next `send`.
    pub fn establish(&self, instance: &Arc<Instance>) {
        match self {
            Self::Value(param, value) => return instance.edit(*param, *value),
            Self::Path(path) => instance.set_own_path(path.clone()),
            Self::Head(reference) => instance.head.take_reference(reference.clone()),
            Self::HeadFile(file) => instance.choose_head(file.clone(), |_| {}),
            Self::Headphones(headphones) => instance.listening.set_headphones(headphones.clone()),
            Self::PresetName(name) => instance.set_preset_name(name.clone()),
            Self::FileMoved { from, to } => {
                if let Err(error) = crate::files::rename(from, to) {
                    instance.notify(format!("{} was not moved: {error}.", from.display()));
                }
                return;
            }
        }
        instance.outbox.mark_dirty();
    }

    fn is_about_the_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(one, _), Self::Value(other, _)) => one == other,
            (Self::Path(_), Self::Path(_)) => true,
            _ => false,
        }
    }
}

struct Change {
    instance: Weak<Instance>,
    /// The track that the window showed at the time.
    shown: Weak<Instance>,
    before: Fact,
    after: Fact,
}

impl Change {
    /// `None` once its track has been removed.
    fn instance(&self) -> Option<Arc<Instance>> {
        self.instance.upgrade().filter(|instance| !instance.is_closed.load())
    }
}

type Step = Vec<Change>;

#[derive(Default)]
pub struct History {
    open: Step,
    done: Vec<Step>,
    undone: Vec<Step>,
}

fn has_effect(step: &Step) -> bool {
    step.iter().any(|change| change.before != change.after && change.instance().is_some())
}

fn establish_all<'a>(facts: impl Iterator<Item = (&'a Change, &'a Fact)>) {
    let facts: Vec<_> = facts.filter_map(|(change, fact)| Some((change.instance()?, fact))).collect();
    facts.iter().for_each(|(instance, fact)| fact.establish(instance));
    facts.iter().for_each(|(instance, _)| instance.outbox.send());
}

impl History {
    /// The history that this instance's window had when it was last closed.
    pub fn of(home: &Arc<Instance>) -> Self {
        let mut parked = lock(&PARKED);
        let mut own = parked.extract_if(.., |(owner, _)| owner.as_ptr() == Arc::as_ptr(home));
        own.next().map(|parked| parked.1).unwrap_or_default()
    }

    pub fn park(mut self, home: &Arc<Instance>) {
        self.end_step();
        let mut parked = lock(&PARKED);
        parked.retain(|(owner, _)| owner.strong_count() > 0);
        parked.push((Arc::downgrade(home), self));
    }

    /// Adds to the open step.
    pub fn record(&mut self, shown: &Arc<Instance>, instance: &Arc<Instance>, before: Fact, after: Fact) {
        let is_known = |known: &&mut Change| {
            known.instance.as_ptr() == Arc::as_ptr(instance) && known.after.is_about_the_same(&after)
        };
        match self.open.iter_mut().find(is_known) {
            Some(known) => known.after = after,
            None => self.open.push(Change {
                instance: Arc::downgrade(instance),
                shown: Arc::downgrade(shown),
                before,
                after,
            }),
        }
    }

    pub fn end_step(&mut self) {
        let step = std::mem::take(&mut self.open);
        if has_effect(&step) {
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS - 1));
            self.done.push(step);
            self.undone.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        self.done.iter().chain([&self.open]).any(has_effect)
    }

    pub fn can_redo(&self) -> bool {
        self.undone.iter().any(has_effect) && !has_effect(&self.open)
    }

    /// The track that was on show for the step that the next undo, and the next redo, would take.
    pub fn next_tracks(&self) -> [Option<Arc<Instance>>; 2] {
        [&self.done, &self.undone]
            .map(|steps| steps.last()?.first()?.shown.upgrade().filter(|shown| !shown.is_closed.load()))
    }

    pub fn undo(&mut self) {
        self.end_step();
        self.done.retain(has_effect);
        if let Some(step) = self.done.pop() {
            establish_all(step.iter().rev().map(|change| (change, &change.before)));
            self.undone.push(step);
        }
    }

    pub fn redo(&mut self) {
        self.end_step();
        self.undone.retain(has_effect);
        if let Some(step) = self.undone.pop() {
            establish_all(step.iter().map(|change| (change, &change.after)));
            self.done.push(step);
        }
    }
}
