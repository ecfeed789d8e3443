//! The Ambisonic engine. Encoding one source and decoding it is one filter for each ear: the decoder's,
//! weighted by the harmonics of the source's direction.

use super::focus::Meter;
use super::{Feed, Inlet, Placement, Track};
use crate::dsp::harmonics::{CHANNELS, harmonics};
use crate::dsp::kernels::blend;
use crate::dsp::{Block, Line, MovingFilter};
use crate::hrtf::Decoder;

pub struct Ambisonic {
    pub inlet: Inlet,
    placement: Placement,
    filters: MovingFilter,
}

impl Ambisonic {
    pub fn new(taps: usize) -> Self {
        Self {
            inlet: Inlet::new(Line::for_filter(taps), 0),
            placement: Placement::default(),
            filters: MovingFilter::new(2, taps),
        }
    }

    #[inline(always)]
    pub fn render(&mut self, feed: Feed, decoder: &Decoder, track: &impl Track, ears: &mut [Block; 2]) {
        let Some(step) = self.inlet.admit(feed) else { return };
        self.filters.update(
            step,
            self.placement.follow(step, track),
            #[inline(always)]
            |filters| {
                let gains = harmonics(self.placement.direction.single(), 1.0);
                let rows: [(usize, f32); CHANNELS] =
                    std::array::from_fn(|channel| (channel * decoder.taps, gains[channel]));
                for (ear, filter) in filters.chunks_exact_mut(decoder.taps).enumerate() {
                    blend(decoder.ear(ear), &rows, filter);
                }
                if self.placement.focus < 1.0 {
                    Meter::new(decoder.rate_hz).defocus_delayed(
                        filters,
                        self.placement.focus,
                        decoder.delay_samples,
                    );
                }
            },
        );
        for (ear, output) in ears.iter_mut().enumerate() {
            self.filters.apply(ear, feed.span, &self.inlet.line, output);
        }
    }
}
