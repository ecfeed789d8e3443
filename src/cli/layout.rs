//! What the channels of a file with more than two are for.

use std::path::Path;

use super::audio_in::Header;
use super::{Outcome, warn};

const CHOICES: &str = "quad, 5.1, 7.1, 7.1.4 or ambix";
/// Bits of WAV's channel mask.
const CENTRE: u32 = 0x4;
const BACKS: u32 = 0x30;
const SIDES: u32 = 0x600;
const KNOWN: u32 = 0x3_ffff;
const NAMED: [(&str, u32); 4] = [("quad", 0x33), ("5.1", 0x3f), ("7.1", 0x63f), ("7.1.4", 0x2_d63f)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// By their channel mask.
    Loudspeakers(u32),
    /// ACN order and SN3D levels.
    Ambix,
}

impl Layout {
    pub fn named(name: &str) -> Outcome<Self> {
        let name = name.trim().to_lowercase();
        let named = NAMED.iter().find(|named| named.0 == name).map(|named| Self::Loudspeakers(named.1));
        named.or((name == "ambix").then_some(Self::Ambix)).ok_or(format!("it takes {CHOICES}"))
    }

    /// `None` for mono and stereo. `option` is how the user would choose one.
    pub fn of(file: &Path, header: &Header, chosen: Option<Self>, option: &str) -> Outcome<Option<Self>> {
        let channels = header.channels;
        let fits = |layout: &Self| match *layout {
            Self::Loudspeakers(mask) => mask.count_ones() as usize == channels && mask & !KNOWN == 0,
            Self::Ambix => [4, 9, 16].contains(&channels),
        };
        let has = format!("it has {channels} channel{}", if channels == 1 { "" } else { "s" });
        let by_count = NAMED
            .map(|named| named.0)
            .into_iter()
            .chain(["ambix"])
            .find(|name| Self::named(name).is_ok_and(|layout| fits(&layout)));
        match (chosen, header.mask.map(Self::Loudspeakers).filter(fits), by_count) {
            (Some(layout), ..) if fits(&layout) => Ok(Some(layout)),
            (Some(_), ..) => Err(format!(
                "{has}, but quad has 4, 5.1 has 6, 7.1 has 8, 7.1.4 has 12, and ambix has 4, 9 or 16"
            )),
            _ if channels <= 2 => Ok(None),
            _ if header.is_fuma => Err("it is Ambisonics in the FuMa form; convert it to AmbiX".into()),
            (_, Some(layout), _) => Ok(Some(layout)),
            _ if channels == 4 => Err(format!(
                "{has} and no channel mask, so it may be quad or AmbiX; give {option} quad or {option} ambix"
            )),
            (.., Some(name)) => {
                warn(file, &format!("{has} and no channel mask, so it is played as {name}"));
                Self::named(name).map(Some)
            }
            _ => Err(format!(
                "{has} and no channel mask; only mono, stereo, {CHOICES} of orders 1 to 3 can be played"
            )),
        }
    }
}

/// Each channel's azimuth and elevation by ITU-R BS.2051, or `None` for the LFE.
pub fn loudspeakers_deg(mask: u32) -> impl Iterator<Item = Option<[f32; 2]>> {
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
    let all = level.into_iter().chain([[0.0, 90.0]]).chain(upper).zip(0..);
    all.filter(move |(_, bit)| mask >> bit & 1 == 1).map(|(place, bit)| (bit != 3).then_some(place))
}
