//! A/B: two sets of settings for a track, of which one plays.

use super::state::Model;
use crate::link::Property;
use crate::params::{Param, Settings};
use crate::sync::lock;

pub fn is_b(model: &Model) -> bool {
    lock(&model.instance.comparison).0
}

/// Plays the other set, which begins as a copy.
pub fn switch(model: &mut Model) {
    let instance = model.instance.clone();
    let (is_b, other) = lock(&instance.comparison).clone();
    let present = (Settings::from_fn(|param| instance.shown(param)), instance.own_path());
    if let Some((settings, path)) = other {
        let params = Param::ALL.iter().filter(|param| param.is_in_presets());
        model.edits.set_in(&instance, &params.map(|&param| (param, settings.get(param))).collect::<Vec<_>>());
        model.edits.change(Property::Path(path));
    }
    model.edits.change(Property::Comparison(Box::new((!is_b, Some(present)))));
}
