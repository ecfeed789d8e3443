//! The entry points that hosts load. They stand in for nice-plug's export macros, and pass everything
//! on to its wrappers except the few calls where those depart from the specifications.

mod clap;
mod vst3;
mod vst3_factory;

use std::sync::{Arc, Mutex, Weak};

use super::Shared;
use super::shared::lock;

/// A wrapper makes its plugin itself and does not show it, so the plugin leaves word here.
static JUST_MADE: Mutex<Weak<Shared>> = Mutex::new(Weak::new());
static MAKING: Mutex<()> = Mutex::new(());

pub fn announce(shared: &Arc<Shared>) {
    *lock(&JUST_MADE) = Arc::downgrade(shared);
}

/// Makes a wrapper, and returns it with the instance inside it.
fn make<Wrapper>(new: impl FnOnce() -> Wrapper) -> Option<(Wrapper, Arc<Shared>)> {
    let _one_at_a_time = lock(&MAKING);
    let wrapper = new();
    Some((wrapper, std::mem::take(&mut *lock(&JUST_MADE)).upgrade()?))
}
