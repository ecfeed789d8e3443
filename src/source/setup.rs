//! What is fixed for the life of a voice. Any change of it is a fade to a new one.

use super::heads::{HeadId, Heads};
use crate::body::Pattern;
use crate::control::Controls;
use crate::geometry::Vector;
use crate::layout::{Channels, Layout, PLANE_WAVES, loudspeakers_deg};
use crate::params::{Engine, Param};

/// What one channel of a voice plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The mid of a source.
    Whole,
    /// The left (−1) or the right (1) of a wide source.
    Side(f64),
    /// What Clarity takes out of those two.
    Centre,
    /// At this azimuth and elevation on top of the source's.
    Loudspeaker([f64; 2]),
    /// It has no place, and reaches both ears alike.
    Lfe,
    /// It is for this ear already.
    Ear(usize),
    /// One of the plane waves of an Ambisonic field.
    Wave(Vector),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// A stereo input without width counts as mono.
    pub layout: Layout,
    /// Whether it leaves as AmbiX, and so has neither an engine nor a head.
    pub is_encoded: bool,
    pub engine: Engine,
    pub head: HeadId,
    pub has_itd: bool,
    pub has_iid: bool,
    pub has_air: bool,
    pub has_doppler: bool,
    pub has_room: bool,
    pub has_spread: bool,
    pub is_occluded: bool,
    pub pattern: Option<&'static Pattern>,
    /// The voice passes the input through.
    pub is_dry: bool,
}

impl Setup {
    pub const DRY: Self = Self {
        layout: Layout::MONO,
        is_encoded: false,
        engine: Engine::StereoPan,
        head: HeadId::FIRST,
        has_itd: false,
        has_iid: false,
        has_air: false,
        has_doppler: false,
        has_room: false,
        has_spread: false,
        is_occluded: false,
        pattern: None,
        is_dry: true,
    };

    pub fn new(controls: &Controls, heads: &Heads, layouts: [Layout; 2]) -> Self {
        if controls.settings.is_on(Param::Bypass) {
            Self::DRY
        } else {
            Self::playing(controls, heads, layouts)
        }
    }

    /// For the layouts of the input and of the output, whatever Bypass says.
    pub fn playing(controls: &Controls, heads: &Heads, [input, output]: [Layout; 2]) -> Self {
        let (settings, is_encoded) = (&controls.settings, output.ambix_order().is_some());
        // Until the chosen head is here, the first built-in one plays.
        let head = heads.find(settings).filter(|_| !is_encoded).unwrap_or(HeadId::FIRST);
        let layout = match input {
            Layout::STEREO if !controls.opened.contains(Param::Width) => Layout::MONO,
            _ if is_encoded => input.for_encoding(),
            _ => input,
        };
        let is_occluded = controls.opened.contains(Param::Occlusion);
        // A field and a pair of ears have their own distances and their own room.
        match layout.0 {
            Channels::Binaural => return Self { layout, is_dry: false, ..Self::DRY },
            Channels::Ambix { .. } => {
                return Self {
                    layout,
                    is_encoded,
                    engine: Engine::Ambisonic,
                    head,
                    is_occluded,
                    is_dry: false,
                    ..Self::DRY
                };
            }
            _ => {}
        }
        Self {
            layout,
            is_encoded,
            engine: if is_encoded { Engine::Ambisonic } else { settings.engine() },
            head,
            has_itd: settings.hears_itd(),
            has_iid: settings.hears_iid(),
            has_air: settings.is_on(Param::Air),
            has_doppler: settings.is_on(Param::Doppler),
            has_room: settings.is_on(Param::Room),
            has_spread: controls.opened.contains(Param::Spread)
                && !layout.is_bed()
                && settings.uses(Param::Spread),
            is_occluded,
            pattern: Pattern::of(settings).filter(|_| !layout.is_bed()),
            is_dry: false,
        }
    }

    #[inline(always)]
    pub fn is_field(&self) -> bool {
        self.layout.ambix_order().is_some()
    }

    #[inline(always)]
    pub fn has_tone(&self) -> bool {
        self.is_occluded || self.pattern.is_some()
    }

    /// Gives each channel's role to `take`, in order.
    pub fn roles(&self, take: impl FnMut(Role)) {
        let pair = [Role::Side(-1.0), Role::Side(1.0), Role::Centre].into_iter();
        match self.layout.0 {
            _ if self.is_dry => {}
            Channels::Mono => [Role::Whole].into_iter().for_each(take),
            Channels::Stereo => {
                pair.take(if self.engine == Engine::ProcessedHrir { 3 } else { 2 }).for_each(take)
            }
            Channels::Binaural => (0..2).map(Role::Ear).for_each(take),
            Channels::Loudspeakers { mask } => {
                loudspeakers_deg(mask).map(|place| place.map_or(Role::Lfe, Role::Loudspeaker)).for_each(take)
            }
            Channels::Ambix { .. } => {
                PLANE_WAVES.iter().map(|wave| Role::Wave(wave.direction)).for_each(take)
            }
        }
    }
}
