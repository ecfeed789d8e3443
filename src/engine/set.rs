//! The six engines behind one interface.

use super::ambisonic::Ambisonic;
use super::brown_duda::BrownDuda;
use super::itd_iid::{ItdIid, StereoPan};
use super::processed::ProcessedHrir;
use super::raw::RawHrir;
use super::tables::Tables;
use super::{Feed, Track};
use crate::dsp::Block;
use crate::hrtf::{Decoder, Head, filter_taps};
use crate::params::Engine;

/// The head that a channel is heard through. Only Raw HRIR's memory depends on it, and so comes with it.
pub struct Hrtf<'a> {
    pub head: &'a Head,
    pub decoder: &'a Decoder,
    pub raw: Option<&'a mut RawHrir>,
}

/// One channel's memory for each engine. Only one of them plays between two resets.
pub struct Engines {
    processed: ProcessedHrir,
    others: Option<Box<Others>>,
}

struct Others {
    brown_duda: BrownDuda,
    itd_iid: ItdIid,
    stereo_pan: StereoPan,
    ambisonic: Ambisonic,
}

impl Engines {
    /// Without `has_all`, only Processed HRIR sounds.
    pub fn new(tables: &Tables, has_all: bool) -> Self {
        let (rate_hz, taps) = (tables.rate_hz, filter_taps(tables.rate_hz));
        let others = || Others {
            brown_duda: BrownDuda::new(&tables.pinna, rate_hz),
            itd_iid: ItdIid::new(rate_hz),
            stereo_pan: StereoPan::default(),
            ambisonic: Ambisonic::new(taps),
        };
        Self { processed: ProcessedHrir::new(taps, rate_hz), others: has_all.then(|| Box::new(others())) }
    }

    /// Adds the feed to the ears. Returns whether the engine goes on sounding.
    #[inline(always)]
    pub fn render(
        &mut self,
        engine: Engine,
        feed: Feed,
        track: &impl Track,
        tables: &Tables,
        hrtf: Hrtf,
        ears: &mut [Block; 2],
    ) -> bool {
        let is_resting = match (engine, &mut self.others) {
            (Engine::ProcessedHrir, _) => {
                self.processed.render(feed, hrtf.head.processed(), &tables.distances, track, ears);
                self.processed.inlet.is_resting()
            }
            (Engine::BrownDuda, Some(others)) => {
                others.brown_duda.render(feed, &tables.pinna, track, ears);
                others.brown_duda.inlet.is_resting()
            }
            (Engine::ItdIid, Some(others)) => {
                others.itd_iid.render(feed, track, ears);
                others.itd_iid.inlet.is_resting()
            }
            (Engine::StereoPan, Some(others)) => {
                others.stereo_pan.render(feed, track, ears);
                others.stereo_pan.activity.is_resting()
            }
            (Engine::RawHrir, _) => hrtf.raw.is_none_or(|raw| {
                raw.render(feed, hrtf.head.raw(), track, ears);
                raw.inlet.is_resting()
            }),
            (Engine::Ambisonic, Some(others)) => {
                others.ambisonic.render(feed, hrtf.decoder, track, ears);
                others.ambisonic.inlet.is_resting()
            }
            (_, None) => true,
        };
        !is_resting
    }

    pub fn tail_samples(&self, engine: Engine, raw_samples: usize) -> usize {
        match (engine, &self.others) {
            (Engine::ProcessedHrir, _) => self.processed.inlet.tail_samples(),
            (Engine::BrownDuda, Some(others)) => others.brown_duda.inlet.tail_samples(),
            (Engine::ItdIid, Some(others)) => others.itd_iid.inlet.tail_samples(),
            (Engine::RawHrir, _) => raw_samples,
            (Engine::Ambisonic, Some(others)) => others.ambisonic.inlet.tail_samples(),
            (Engine::StereoPan, _) | (_, None) => 0,
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, engine: Engine) {
        if engine == Engine::ProcessedHrir {
            self.processed.prefetch();
        }
    }

    pub fn reset(&mut self) {
        self.processed.inlet.reset();
        let Some(others) = &mut self.others else { return };
        others.brown_duda.reset();
        others.itd_iid.inlet.reset();
        others.stereo_pan.activity.stop();
        others.ambisonic.inlet.reset();
    }
}
