//! All that runs on the audio thread. It takes what it needs from other threads through atomics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Shared, Sounding, display};
use crate::hrtf::HeadError;
use crate::renderer::{HeadPlayer, ParamSet, Renderer};

pub struct Audio {
    renderer: Renderer,
    /// A replaced head that is waiting for its turn to be handed back.
    leaving: Option<Box<HeadPlayer>>,
}

impl Audio {
    pub fn new(rate_hz: f64) -> Result<Self, HeadError> {
        Ok(Self { renderer: Renderer::new(rate_hz)?, leaving: None })
    }

    pub fn rate_hz(&self) -> f64 {
        self.renderer.rate_hz()
    }

    pub fn reset(&mut self, shared: &Shared) {
        self.renderer.reset();
        self.take_changes(shared, ParamSet::ALL);
    }

    pub fn process(&mut self, shared: &Shared, is_mono: bool, left: &mut [f32], right: &mut [f32]) {
        let render = || {
            self.take_changes(shared, shared.parameters.take_changed());
            if is_mono {
                self.renderer.process_mono(left, right);
            } else {
                self.renderer.process_stereo(left, right);
            }
            if display::is_watched() {
                shared.display.publish(Sounding { position: self.renderer.position() }, [left, right]);
            }
        };
        // The last defence: a bug of ours costs a block of sound, not the host's session.
        if catch_unwind(AssertUnwindSafe(render)).is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.renderer.reset();
            shared.has_faulted.store(true);
        }
    }

    #[inline]
    fn take_changes(&mut self, shared: &Shared, changed: ParamSet) {
        changed.iter().for_each(|param| self.renderer.set(param, shared.parameters.value(param)));
        let swapped = self.swap_heads(shared);
        if swapped || changed.0 != 0 {
            shared.tail_samples.store(self.renderer.tail_samples() as u32);
        }
    }

    /// Returns whether a new head came. Old ones go back to be dropped on another thread.
    #[inline]
    fn swap_heads(&mut self, shared: &Shared) -> bool {
        let silence = self.renderer.is_asleep();
        let heads = self.renderer.heads();
        if let Some(old) = self.leaving.take().or_else(|| heads.take_replaced(silence)) {
            self.leaving = shared.head.hand_back(old);
        }
        let new = heads.has_room().then(|| shared.head.take_delivery()).flatten();
        new.map(|player| heads.install(player)).is_some()
    }
}
