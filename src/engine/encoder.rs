//! Places a channel in an AmbiX field, in place of any engine.

use super::{Feed, Placement, Track};
use crate::body::order_gains;
use crate::dsp::harmonics::{CHANNELS, ambix};
use crate::dsp::mixing::Matrix;
use crate::dsp::{Activity, Block};

#[derive(Default)]
pub struct Encoder {
    pub activity: Activity,
    placement: Placement,
    gains: Matrix<1, CHANNELS>,
}

impl Encoder {
    /// A channel without a place goes into the first channel alone.
    #[inline(never)]
    pub fn render(&mut self, feed: Feed, has_place: bool, track: &impl Track, field: &mut [Block; CHANNELS]) {
        let Some(step) = self.activity.step(feed.span, feed.is_live, 0) else { return };
        let gains = self.placement.follow(step, track).then(|| {
            let gains = ambix(self.placement.direction.single(), 1.0);
            let [first, second, third] = order_gains(if has_place { self.placement.focus } else { 0.0 });
            std::array::from_fn(|channel| [gains[channel] * [1.0, first, second, third][channel.isqrt()]])
        });
        self.gains.update(step, gains.as_ref());
        let mut sound = Block::SILENT;
        feed.write_to(&mut sound);
        self.gains.mix(&[&sound.0], field);
    }
}
