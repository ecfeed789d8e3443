//! All that an edit can change in an instance, as values that can be kept, compared and set again.

use std::path::PathBuf;
use std::sync::Arc;

use crate::headphones::Headphones;
use crate::instance::{Comparison, HeadReference, Instance, Stored};
use crate::motion::SourcePath;
use crate::params::Param;
use crate::sync::lock;

#[derive(Clone, PartialEq)]
pub enum Property {
    Value(Param, Stored),
    Path(Option<SourcePath>),
    Head(Option<HeadReference>),
    /// A file that is yet to be read.
    HeadFile(PathBuf),
    Headphones(Option<Headphones>),
    PresetName(Option<String>),
    LinkedRoom(Option<String>),
    LinkedListener(Option<String>),
    TrackName(String),
    ReverbOfType(f32),
    Comparison(Box<Comparison>),
    FileMoved {
        from: PathBuf,
        to: PathBuf,
    },
}

/// How a change reaches an instance's host.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// As a gesture, which it may record.
    Edited,
    /// As a value that it reads again.
    Linked,
}

impl Way {
    /// Call it after the last change.
    pub fn tell_host(self, instance: &Instance) {
        match self {
            Self::Edited => instance.outbox.send(),
            Self::Linked => instance.outbox.mark_revalued(),
        }
    }
}

impl Property {
    pub fn value(param: Param, value: f32) -> Self {
        Self::Value(param, Stored::from_value(param, param.constrain(value)))
    }

    /// What this one would replace.
    pub fn present_in(&self, instance: &Instance) -> Self {
        match self {
            Self::Value(param, _) => Self::Value(*param, instance.shown_as_stored(*param)),
            Self::Path(_) => Self::Path(instance.own_path()),
            Self::Head(_) | Self::HeadFile(_) => Self::Head(instance.head.reference()),
            Self::Headphones(_) => Self::Headphones(instance.listening.headphones()),
            Self::PresetName(_) => Self::PresetName(instance.preset_name()),
            Self::LinkedRoom(_) => Self::LinkedRoom(instance.ties().room),
            Self::LinkedListener(_) => Self::LinkedListener(instance.ties().listener),
            Self::TrackName(_) => Self::TrackName(instance.ties().track_name),
            Self::ReverbOfType(_) => Self::ReverbOfType(instance.ties().reverb_of_type_db),
            Self::Comparison(_) => Self::Comparison(Box::new(lock(&instance.comparison).clone())),
            Self::FileMoved { from, to } => Self::FileMoved { from: to.clone(), to: from.clone() },
        }
    }

    pub fn set_in(&self, instance: &Arc<Instance>, way: Way) {
        match self.clone() {
            Self::Value(param, value) if way == Way::Linked => return instance.follow(param, value),
            Self::Value(param, value) => return instance.edit(param, value),
            Self::Path(path) => instance.set_own_path(path),
            Self::Head(reference) => instance.head.take_reference(reference),
            Self::HeadFile(file) => instance.choose_head(file, |_| {}),
            Self::Headphones(headphones) => instance.listening.set_headphones(headphones),
            Self::PresetName(name) => instance.set_preset_name(name),
            Self::LinkedRoom(name) => instance.change_ties(|ties| ties.room = name),
            Self::LinkedListener(name) => instance.change_ties(|ties| ties.listener = name),
            Self::TrackName(name) => instance.change_ties(|ties| ties.track_name = name),
            Self::ReverbOfType(db) => instance.change_ties(|ties| ties.reverb_of_type_db = db),
            Self::Comparison(comparison) => return *lock(&instance.comparison) = *comparison,
            Self::FileMoved { from, to } => {
                if let Err(error) = crate::files::rename(&from, &to) {
                    instance.notify(format!("{} was not moved: {error}.", from.display()));
                }
                return;
            }
        }
        instance.outbox.mark_dirty();
    }

    /// Hosts round the values that they send back, and a head may be a copy in another folder.
    pub fn sounds_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(param, one), Self::Value(_, other)) => {
                (one.fraction(*param) - other.fraction(*param)).abs() < 1e-5
            }
            (Self::Head(Some(one)), Self::Head(Some(other))) => one.has_contents_of(other),
            _ => self == other,
        }
    }

    /// Whether a later change makes this one needless to remember.
    pub fn is_overtaken_by(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(one, _), Self::Value(other, _)) => one == other,
            (Self::Path(_), Self::Path(_)) => true,
            _ => false,
        }
    }
}
