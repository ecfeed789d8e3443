//! What is for the listener alone, and never for a bounce: headphone correction, and the sounds of a fitting.

use std::sync::Mutex;

use crossbeam_utils::atomic::AtomicCell;

use super::display::touch;
use super::mailbox::Mailbox;
use crate::fit::Sound;
use crate::headphones::{Correction, Headphones, TooLoud};
use crate::sync::lock;

#[derive(Default)]
struct State {
    headphones: Option<Headphones>,
    /// A project may hold a correction that is not safe to play. It is kept, so that nothing is lost.
    too_loud: Option<TooLoud>,
    rate_hz: Option<f64>,
    was_wanted: bool,
}

#[derive(Default)]
pub struct Listening {
    state: Mutex<State>,
    pub corrections: Mailbox<Option<Correction>>,
    pub sounds: Mailbox<Sound>,
    /// How much of the sound has been heard, or 0 while none plays.
    pub played_frames: AtomicCell<usize>,
}

impl Listening {
    pub fn headphones(&self) -> Option<Headphones> {
        lock(&self.state).headphones.clone()
    }

    pub fn too_loud(&self) -> Option<TooLoud> {
        lock(&self.state).too_loud
    }

    pub fn set_headphones(&self, headphones: Option<Headphones>) {
        self.change(|state| state.headphones = headphones);
    }

    pub fn activate(&self, rate_hz: f64) {
        self.change(|state| state.rate_hz = Some(rate_hz));
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        change(&mut state);
        state.too_loud = state.headphones.as_ref().and_then(|headphones| headphones.too_loud(state.rate_hz));
        let correction = state
            .headphones
            .as_ref()
            .zip(state.rate_hz)
            .and_then(|(headphones, rate_hz)| Correction::new(headphones, rate_hz).ok());
        self.corrections.post(Some(Box::new(correction)));
        touch();
    }

    /// Regular work for the service thread. Returns whether the correction has just been switched on without a file.
    pub fn maintain(&self, is_wanted: bool) -> bool {
        self.corrections.collect();
        self.sounds.collect();
        let mut state = lock(&self.state);
        !std::mem::replace(&mut state.was_wanted, is_wanted) && is_wanted && state.headphones.is_none()
    }
}
