//! Models of what a source is beyond a point: how wide, how it radiates, and what stands in its way.

use std::f64::consts::{FRAC_PI_4, PI};

use crate::dsp::math::{db_to_gain, smoothstep};
use crate::params::Settings;

/// Where the bass ends and the treble begins.
const CORNERS_HZ: [f64; 2] = [300.0, 2000.0];
/// A wall follows the mass law: the bass band's own slope, 6 dB an octave, is all that gets through.
const WALL_DB: [f64; 3] = [-10.0, -45.0, -60.0];

/// Gains for the bass, the middle and the treble.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bands(pub [f32; 3]);

impl Bands {
    pub const FLAT: Self = Self([1.0; 3]);

    /// The corners of two first-order low-passes, as `w T / 2`.
    pub fn corners(rate_hz: f64) -> [f64; 2] {
        CORNERS_HZ.map(|hz| (PI * (hz / rate_hz).min(0.45)).tan())
    }

    /// How much to take of a sound itself, and of it through each of those low-passes.
    #[inline(always)]
    pub fn weights(self) -> [f32; 3] {
        let [bass, middle, treble] = self.0;
        [treble, bass - middle, middle - treble]
    }

    pub fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|band| self.0[band] * other.0[band]))
    }

    /// What an occlusion from 0 to 1 leaves of the direct sound, of the echoes and of the reverberation.
    /// A closing door takes them in that order.
    pub fn occluded(occlusion: f64) -> [Self; 3] {
        let shut = smoothstep(occlusion);
        [shut, shut * shut.sqrt(), shut * shut * shut.sqrt()]
            .map(|share| Self(WALL_DB.map(|db| db_to_gain(share * db) as f32)))
    }
}

/// In each band, a cardioid that is narrowed and then lifted so that it keeps some level behind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern {
    behind: [f32; 3],
    narrowness: [f32; 3],
}

impl Pattern {
    /// The choices of [`Param::Directivity`](crate::Param::Directivity) after the first.
    const ALL: [Self; 4] = [
        Self { behind: [0.85, 0.35, 0.05], narrowness: [0.0, 0.0, 0.3] },
        Self { behind: [0.8, 0.25, 0.03], narrowness: [0.0, 1.0, 4.0] },
        Self { behind: [0.95, 0.4, 0.04], narrowness: [0.0, 1.0, 8.0] },
        Self { behind: [0.0; 3], narrowness: [0.0; 3] },
    ];

    #[inline]
    pub fn of(settings: &Settings) -> Option<&'static Self> {
        Self::ALL.get(settings.pattern()?)
    }

    /// For sound that leaves at an angle with this cosine from the way that the source faces.
    #[inline(always)]
    pub fn towards(&self, cosine: f32) -> Bands {
        let away = (0.5 - 0.5 * cosine).clamp(0.0, 1.0);
        let lobe = |band: usize| (1.0 - away) / (1.0 + self.narrowness[band] * away);
        Bands(std::array::from_fn(|band| 1.0 - (1.0 - self.behind[band]) * (1.0 - lobe(band))))
    }

    /// The root of the mean power over all directions. Equal steps of the cosine are equal shares of a sphere.
    pub fn diffuse(&self) -> Bands {
        const STEPS: usize = 16;
        let rings: [Bands; STEPS] =
            std::array::from_fn(|step| self.towards((2 * step + 1) as f32 / STEPS as f32 - 1.0));
        let power = |band: usize| rings.iter().map(|ring| ring.0[band].powi(2)).sum::<f32>() / STEPS as f32;
        Bands(std::array::from_fn(|band| power(band).sqrt()))
    }
}

/// How much of its direction a source keeps: the length of the mean direction over the cap that it fills.
#[inline(always)]
pub fn focus(spread_deg: f64) -> f64 {
    0.5 + 0.5 * (0.5 * spread_deg).to_radians().cos()
}

/// The gains of the first three Ambisonic orders for a focus. It is a Gaussian blur, so no side lobes arise.
#[inline(always)]
pub fn order_gains(focus: f32) -> [f32; 3] {
    [focus, focus.powi(3), focus.powi(6)]
}

/// The sound at the ears is turned by this angle into a decorrelated copy. Their coherence falls by the cosine of
/// twice that: quickly at first, as it does for real sources, and to nothing all round.
#[inline(always)]
pub fn blur_rad(spread_deg: f64) -> f64 {
    const KNEE: f64 = 0.45;
    let share = spread_deg / 360.0;
    FRAC_PI_4 * (1.0 + KNEE) * share / (share + KNEE)
}
