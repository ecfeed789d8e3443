//! A/B: two sets of settings for a track, of which one plays.

use super::state::Model;
use crate::link::{Link, Property};
use crate::params::{Param, Settings};
use crate::sync::lock;

pub fn is_b(model: &Model) -> bool {
    lock(&model.instance.comparison).0
}

/// Plays the other set, which begins as a copy. What is linked is not one track's to change.
pub fn switch(model: &mut Model) {
    let instance = model.instance.clone();
    let (is_b, other) = lock(&instance.comparison).clone();
    let present = (Settings::from_fn(|param| instance.shown(param)), instance.own_path());
    if let Some((settings, path)) = other {
        let is_linked = |param: Param| {
            Link::of(&Property::value(param, 0.0)).is_some_and(|link| link.name_in(&instance).is_some())
        };
        let params = Param::ALL.iter().filter(|&&param| param.is_in_presets() && !is_linked(param));
        model.edits.set_in(&instance, &params.map(|&param| (param, settings.get(param))).collect::<Vec<_>>());
        model.edits.change(Property::Path(path));
    }
    model.edits.change(Property::Comparison(Box::new((!is_b, Some(present)))));
}
