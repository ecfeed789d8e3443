//! Takes the bass out of the room: a Butterworth high-pass of fourth order.

use crate::dsp::math::smoothstep;
use crate::dsp::{Activity, Block, Ramp, Span, Step, TwoPoles};
use crate::params::Param;

const DAMPINGS: [f64; 2] = [1.847_759, 0.765_367];
/// Its slowest pole is 125 dB down after this many cycles of the corner.
const TAIL_CYCLES: f64 = 6.0;
/// It fades in over this much above the bottom of its range, where it is off.
const FADE_HZ: f64 = 2.0;

#[derive(Default)]
pub struct LowCut {
    pub activity: Activity,
    corner_hz: f64,
    share: [Ramp; 1],
    sections: [TwoPoles; 2],
}

fn share(corner_hz: f64) -> f32 {
    smoothstep((corner_hz - f64::from(Param::LowCut.limits().0)) / FADE_HZ) as f32
}

impl LowCut {
    pub fn tail_samples(corner_hz: f64, rate_hz: f64) -> usize {
        if share(corner_hz) > 0.0 { (TAIL_CYCLES / corner_hz * rate_hz) as usize } else { 0 }
    }

    #[inline(always)]
    pub fn process(
        &mut self,
        span: Span,
        is_live: bool,
        corner_hz: f64,
        rate_hz: f64,
        ears: &mut [Block; 2],
    ) {
        let Some(step) = self.activity.step(span, is_live, Self::tail_samples(corner_hz, rate_hz)) else {
            return;
        };
        if step == Step::Wake || self.share[0].is_zero() {
            self.sections.iter_mut().for_each(TwoPoles::clear);
        }
        let has_changed =
            step != Step::Continue && std::mem::replace(&mut self.corner_hz, corner_hz) != corner_hz;
        for (section, damping) in self.sections.iter_mut().zip(DAMPINGS) {
            if has_changed { section.set(step, corner_hz, damping, rate_hz) } else { section.hold(step) }
        }
        step.glide(&mut self.share, Some([share(corner_hz)]));
        if self.share[0].is_zero() {
            return;
        }
        let mut filtered = *ears;
        self.sections
            .iter_mut()
            .for_each(|section| section.process(span, TwoPoles::HIGH_PASS, &mut filtered));
        for (ear, filtered) in ears.iter_mut().zip(&filtered) {
            ear.set_between(&{ *ear }, filtered, self.share[0]);
        }
    }
}
