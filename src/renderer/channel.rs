//! One input channel on its way to the ears.

use super::controls::Controls;
use super::heads::Heads;
use super::tables::Tables;
use crate::dsp::Block;
use crate::engine::{BrownDuda, Feed, ItdIid, Placement, StereoPan};
use crate::params::{Engine, Param};

pub struct Channel {
    /// 0 is the left input, or both when they are not split, and 1 is the right.
    index: usize,
    placement: Placement,
    brown_duda: BrownDuda,
    itd_iid: ItdIid,
    stereo_pan: StereoPan,
}

impl Channel {
    pub fn new(index: usize, tables: &Tables) -> Self {
        Self {
            index,
            placement: Placement::default(),
            brown_duda: BrownDuda::new(&tables.pinna, tables.rate_hz),
            itd_iid: ItdIid::new(tables.rate_hz),
            stereo_pan: StereoPan::default(),
        }
    }

    /// Takes the controls of a new tick.
    #[inline]
    pub fn place(&mut self, controls: &Controls) {
        let spread_deg = controls.value(Param::Width) * f64::from(controls.switches.split.ramp.to);
        let mut direction = controls.position().direction;
        if spread_deg > 0.0 {
            direction = direction.turned_deg(spread_deg * (self.index as f64 - 0.5));
        }
        self.placement = Placement {
            direction,
            head_radius_m: (controls.value(Param::HeadRadius) / 100.0) as f32,
            colour: (controls.value(Param::Colour) / 100.0) as f32,
            itd: controls.switches.itd.ramp.to,
            iid: controls.switches.iid.ramp.to,
        };
    }

    pub fn render(
        &mut self,
        feed: Feed,
        controls: &Controls,
        tables: &Tables,
        heads: &mut Heads,
        ears: &mut [Block; 2],
    ) {
        let feed = feed.weighted(controls.distance_gain);
        let to = |engine: Engine| feed.weighted(controls.switches.engine(engine));
        heads.render(self.index, [to(Engine::ProcessedHrir), to(Engine::RawHrir)], &self.placement, ears);
        self.brown_duda.render(to(Engine::BrownDuda), &tables.pinna, &self.placement, ears);
        self.itd_iid.render(to(Engine::ItdIid), &self.placement, ears);
        self.stereo_pan.render(to(Engine::StereoPan), &self.placement, ears);
    }

    pub fn is_resting(&self) -> bool {
        self.brown_duda.inlet.is_resting()
            && self.itd_iid.inlet.is_resting()
            && self.stereo_pan.activity.is_resting()
    }

    pub fn tail_samples(&self, controls: &Controls, heads: &Heads) -> usize {
        match controls.settings.engine() {
            Engine::BrownDuda => self.brown_duda.inlet.tail_samples(),
            Engine::ItdIid => self.itd_iid.inlet.tail_samples(),
            Engine::StereoPan => 0,
            engine => heads.tail_samples(controls.settings.choice(Param::Hrtf), engine),
        }
    }

    pub fn reset(&mut self) {
        self.brown_duda.reset();
        self.itd_iid.inlet.reset();
        self.stereo_pan.activity.stop();
    }
}
