//! Lets a stage rest once its input and its tail have ended.

use super::{Ramp, Span, TICK};

/// What a stage that is not resting has to do before it computes a span.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// It was resting: take the controls as they are, without a glide.
    Wake,
    /// A tick begins: head for the new controls.
    Advance,
    /// Carry on within the tick.
    Continue,
}

impl Step {
    /// Moves ramps on as this step asks: to new targets, or to a halt if there are none.
    #[inline(always)]
    pub fn glide<const N: usize>(self, ramps: &mut [Ramp; N], targets: Option<[f32; N]>) {
        if self != Self::Continue {
            for (index, ramp) in ramps.iter_mut().enumerate() {
                ramp.advance(targets.map_or(ramp.to, |targets| targets[index]), self == Self::Wake);
            }
        }
    }
}

/// Counts in whole ticks, so that the host's block size cannot change when a stage rests.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    ticks_left: usize,
}

impl Activity {
    /// Call once per span. `None` means that the stage is silent and can be skipped.
    #[inline(always)]
    pub fn step(&mut self, span: Span, has_input: bool, tail_samples: usize) -> Option<Step> {
        let step = match (self.is_resting(), span.begins_tick()) {
            (true, _) if !has_input => return None,
            (true, _) => Step::Wake,
            (false, true) => Step::Advance,
            (false, false) => Step::Continue,
        };
        if has_input {
            // Two more: this tick, and the one that flushes the last cell of each delay line.
            self.ticks_left = tail_samples.div_ceil(TICK) + 2;
        }
        self.ticks_left -= usize::from(span.ends_tick());
        Some(step)
    }

    pub fn is_resting(self) -> bool {
        self.ticks_left == 0
    }

    /// Rests at once. Returns whether there is any state to clear.
    pub fn stop(&mut self) -> bool {
        std::mem::take(&mut self.ticks_left) != 0
    }
}
