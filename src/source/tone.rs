//! The filter for directivity and occlusion: three bands, mixed from a sound and two low-passes of it.

use crate::body::Bands;
use crate::control::{Frame, Radiation};
use crate::dsp::{Activity, Block, OnePole, Step};
use crate::engine::Feed;

/// The lower pole is 120 dB down after this.
const TAIL_S: f64 = 0.008;

pub struct Tone {
    pub activity: Activity,
    low_passes: [OnePole; 2],
    tail_samples: usize,
}

impl Tone {
    pub fn new(rate_hz: f64) -> Self {
        let low_passes = Bands::corners(rate_hz).map(OnePole::warped);
        Self { activity: Activity::default(), low_passes, tail_samples: (TAIL_S * rate_hz) as usize }
    }

    pub fn tail_samples(&self) -> usize {
        self.tail_samples
    }

    /// Writes the sound as it is on each of several ways. If there is none, it returns false.
    #[inline(always)]
    pub fn process<const WAYS: usize>(
        &mut self,
        feed: Feed,
        frame: &Frame,
        ways: impl Fn(&Radiation) -> [Bands; WAYS] + Copy,
        outputs: &mut [Block; WAYS],
    ) -> bool {
        let Some(step) = self.activity.step(feed.span, feed.is_live, self.tail_samples) else { return false };
        if step == Step::Wake {
            self.low_passes.iter_mut().for_each(OnePole::clear);
        }
        let mut lows = [Block::SILENT; 2];
        OnePole::process_all(&mut self.low_passes, feed.span, feed.samples, &mut lows);
        for (way, output) in outputs.iter_mut().enumerate() {
            let weight = |part: usize| frame.ramp(|knot| ways(&knot.radiation)[way].weights()[part].into());
            output.set(feed.samples, weight(0));
            output.mix(&lows[0], weight(1));
            output.mix(&lows[1], weight(2));
        }
        true
    }
}
