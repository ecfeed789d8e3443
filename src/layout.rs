//! What the channels of a sound are for.

use std::sync::LazyLock;

use crate::dsp::harmonics::{CHANNELS, ambix};
use crate::dsp::math::least_squares;
use crate::geometry::{Vector, even_sphere};

/// Every loudspeaker that WAV's channel mask knows.
pub(crate) const MOST_CHANNELS: usize = 18;
/// Bits of that mask.
const CENTRE: u32 = 0x4;
const LFE_BIT: usize = 3;
const BACKS: u32 = 0x30;
const SIDES: u32 = 0x600;
/// WAV has no bits for these. CLAP gives them the next two.
const TOP_SIDES: u32 = 3 << MOST_CHANNELS;

/// The channels of a sound: a mono or stereo source, or a bed that surrounds the listener.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout(pub(crate) Channels);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Channels {
    Mono,
    Stereo,
    Binaural,
    Loudspeakers { mask: u32 },
    Ambix { order: usize },
}

impl Layout {
    /// One source.
    pub const MONO: Self = Self(Channels::Mono);
    /// One source, whose channels [`Param::Width`](crate::Param::Width) spreads.
    pub const STEREO: Self = Self(Channels::Stereo);
    /// The two ears. As an input, it gets nothing but [`Param::Gain`](crate::Param::Gain).
    pub const BINAURAL: Self = Self(Channels::Binaural);
    /// Left, right, back left and back right.
    pub const QUAD: Self = Self(Channels::Loudspeakers { mask: 0x33 });
    /// Left, right, centre, LFE, and left and right surround.
    pub const SURROUND_5_1: Self = Self(Channels::Loudspeakers { mask: 0x3f });
    /// Left, right, centre, LFE, the back pair and the side pair.
    pub const SURROUND_7_1: Self = Self(Channels::Loudspeakers { mask: 0x63f });
    /// As 7.1, then the top side pair.
    pub const SURROUND_7_1_2: Self = Self(Channels::Loudspeakers { mask: 0x63f | TOP_SIDES });
    /// As 7.1, then the top front pair and the top back pair.
    pub const SURROUND_7_1_4: Self = Self(Channels::Loudspeakers { mask: 0x2_d63f });

    pub(crate) const LFE: Self = Self(Channels::Loudspeakers { mask: 1 << LFE_BIT });

    /// The choices of Input Layout after the first.
    pub(crate) const BEDS: [Self; 9] = [
        Self::BINAURAL,
        Self::QUAD,
        Self::SURROUND_5_1,
        Self::SURROUND_7_1,
        Self::SURROUND_7_1_2,
        Self::SURROUND_7_1_4,
        Self(Channels::Ambix { order: 1 }),
        Self(Channels::Ambix { order: 2 }),
        Self(Channels::Ambix { order: 3 }),
    ];

    /// The loudspeakers of a WAV file's channel mask. `None` if it has unknown bits, or fewer than three.
    pub fn loudspeakers(mask: u32) -> Option<Self> {
        (mask.count_ones() > 2 && mask >> MOST_CHANNELS == 0).then_some(Self(Channels::Loudspeakers { mask }))
    }

    /// Ambisonics in ACN order with SN3D levels. `None` unless the order is 1, 2 or 3.
    pub fn ambix(order: usize) -> Option<Self> {
        (1..=3).contains(&order).then_some(Self(Channels::Ambix { order }))
    }

    /// How many channels it has.
    pub fn channels(self) -> usize {
        match self.0 {
            Channels::Mono => 1,
            Channels::Stereo | Channels::Binaural => 2,
            Channels::Loudspeakers { mask } => mask.count_ones() as usize,
            Channels::Ambix { order } => (order + 1).pow(2),
        }
    }

    /// Whether it surrounds the listener, and is not one source.
    pub fn is_bed(self) -> bool {
        !matches!(self.0, Channels::Mono | Channels::Stereo)
    }

    pub(crate) fn ambix_order(self) -> Option<usize> {
        if let Channels::Ambix { order } = self.0 { Some(order) } else { None }
    }

    /// Each loudspeaker's bit in the mask.
    pub(crate) fn speakers(self) -> impl Iterator<Item = u8> + Clone {
        let mask = if let Channels::Loudspeakers { mask } = self.0 { mask } else { 0 };
        (0..32).filter(move |bit| mask >> bit & 1 == 1)
    }

    /// Anything but AmbiX is put out as two ears.
    pub(crate) fn as_output(self) -> Self {
        if self.ambix_order().is_some() { self } else { Self::BINAURAL }
    }

    /// Two ears have no place among loudspeakers or in a field, but at the sides.
    pub(crate) fn for_encoding(self) -> Self {
        if self == Self::BINAURAL { Self(Channels::Loudspeakers { mask: SIDES }) } else { self }
    }
}

/// For each channel of a layout, the channel of the input that holds it.
pub(crate) type Order = [u8; MOST_CHANNELS];

pub(crate) fn file_order() -> Order {
    std::array::from_fn(|channel| channel as u8)
}

/// What a source has memory for. Within that, it changes its layouts without allocating.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capacity {
    /// The sounds that have a place of their own.
    pub signals: usize,
    pub has_ambix_input: bool,
    pub has_ambix_output: bool,
}

impl Default for Capacity {
    fn default() -> Self {
        Self::of(Layout::STEREO, Layout::BINAURAL)
    }
}

impl Capacity {
    pub fn of(input: Layout, output: Layout) -> Self {
        let [has_ambix_input, has_ambix_output] =
            [input, output].map(|layout| layout.ambix_order().is_some());
        Self {
            signals: if has_ambix_input { 1 } else { input.channels() },
            has_ambix_input,
            has_ambix_output,
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.signals >= other.signals
            && self.has_ambix_input >= other.has_ambix_input
            && self.has_ambix_output >= other.has_ambix_output
    }

    /// A pair has a third channel for its centre.
    pub fn voice_channels(self) -> usize {
        let placed = self.signals + usize::from(self.signals == 2);
        if self.has_ambix_input { placed.max(CHANNELS) } else { placed }
    }
}

/// Each channel's azimuth and elevation by ITU-R BS.2051, or `None` for the LFE.
pub(crate) fn loudspeakers_deg(mask: u32) -> impl Iterator<Item = Option<[f64; 2]>> {
    let (is_quad, has_both) =
        (mask.count_ones() == 4 && mask & CENTRE == 0, mask & BACKS != 0 && mask & SIDES != 0);
    let [front, side, back] = match (is_quad, has_both) {
        (true, _) => [45.0, 135.0, 135.0],
        (_, true) => [30.0, 90.0, 135.0],
        _ => [30.0, 110.0, 110.0],
    };
    let [top_front, top_back] = if has_both { [45.0, 135.0] } else { [30.0, 110.0] };
    let level =
        [-front, front, 0.0, 0.0, -back, back, -15.0, 15.0, 180.0, -side, side].map(|azimuth| [azimuth, 0.0]);
    let upper = [-top_front, 0.0, top_front, -top_back, 180.0, top_back].map(|azimuth| [azimuth, 30.0]);
    let all =
        level.into_iter().chain([[0.0, 90.0]]).chain(upper).chain([[-90.0, 30.0], [90.0, 30.0]]).enumerate();
    all.filter(move |(bit, _)| mask >> bit & 1 == 1).map(|(bit, place)| (bit != LFE_BIT).then_some(place))
}

pub(crate) struct PlaneWave {
    pub direction: Vector,
    /// Of each AmbiX channel.
    pub shares: [f32; CHANNELS],
}

/// Any field of third order is exactly that of sixteen plane waves, and those are easy to turn.
pub(crate) static PLANE_WAVES: LazyLock<Vec<PlaneWave>> = LazyLock::new(|| {
    let directions: Vec<Vector> = even_sphere(CHANNELS).collect();
    let encoded = |channel: usize| -> [f64; CHANNELS] {
        std::array::from_fn(|wave| ambix(directions[wave].single(), 1.0)[channel].into())
    };
    let rows: [_; CHANNELS] = std::array::from_fn(encoded);
    let solved: [_; CHANNELS] = std::array::from_fn(|channel| {
        least_squares(&rows, (0..CHANNELS).map(|row| f64::from(row == channel)))
    });
    let wave = |(wave, &direction): (usize, &Vector)| PlaneWave {
        direction,
        shares: solved.map(|waves| waves[wave] as f32),
    };
    directions.iter().enumerate().map(wave).collect()
});
