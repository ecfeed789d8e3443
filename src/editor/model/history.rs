//! What the window has changed, in any instance, so that it can be undone.

use std::sync::{Arc, Mutex, Weak};

use crate::instance::Instance;
use crate::link::{Property, Way};
use crate::sync::lock;

const MOST_STEPS: usize = 200;

/// The histories of closed windows, each with the instance whose window it was.
static PARKED: Mutex<Vec<(Weak<Instance>, History)>> = Mutex::new(Vec::new());

struct Change {
    instance: Weak<Instance>,
    /// The track that the window showed at the time.
    shown: Weak<Instance>,
    way: Way,
    before: Property,
    after: Property,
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

fn set_all<'a>(changes: impl Iterator<Item = (&'a Change, &'a Property)>) {
    let changes: Vec<_> =
        changes.filter_map(|(change, property)| Some((change.instance()?, change.way, property))).collect();
    changes.iter().for_each(|(instance, way, property)| property.set_in(instance, *way));
    changes.iter().for_each(|(instance, way, _)| way.tell_host(instance));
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
    pub fn record(
        &mut self,
        shown: &Arc<Instance>,
        (instance, way): (&Arc<Instance>, Way),
        [before, after]: [Property; 2],
    ) {
        let is_known = |known: &&mut Change| {
            known.instance.as_ptr() == Arc::as_ptr(instance) && known.after.is_overtaken_by(&after)
        };
        match self.open.iter_mut().find(is_known) {
            Some(known) => known.after = after,
            None => self.open.push(Change {
                instance: Arc::downgrade(instance),
                shown: Arc::downgrade(shown),
                way,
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
            set_all(step.iter().rev().map(|change| (change, &change.before)));
            self.undone.push(step);
        }
    }

    pub fn redo(&mut self) {
        self.end_step();
        self.undone.retain(has_effect);
        if let Some(step) = self.undone.pop() {
            set_all(step.iter().map(|change| (change, &change.after)));
            self.done.push(step);
        }
    }
}
