//! What a channel is for, by its definition in the file or among the common ones of ITU-R BS.2094.

use super::block::{Block, Place};
use super::element::Element;
use super::error::AdmError;

/// From AC_00010001 on: ADM's azimuth, which is positive to the left, and the elevation.
#[rustfmt::skip]
const LOUDSPEAKERS_DEG: [[f32; 2]; 40] = [
    [30.0, 0.0], [-30.0, 0.0], [0.0, 0.0], [0.0, -30.0], [110.0, 0.0], [-110.0, 0.0], [22.5, 0.0], [-22.5, 0.0],
    [180.0, 0.0], [90.0, 0.0], [-90.0, 0.0], [0.0, 90.0], [30.0, 30.0], [0.0, 30.0], [-30.0, 30.0], [110.0, 30.0],
    [180.0, 30.0], [-110.0, 30.0], [90.0, 30.0], [-90.0, 30.0], [0.0, -30.0], [45.0, -30.0], [-45.0, -30.0], [60.0, 0.0],
    [-60.0, 0.0], [135.0, 0.0], [-135.0, 0.0], [135.0, 0.0], [-135.0, 0.0], [135.0, 30.0], [-135.0, 30.0], [45.0, -30.0],
    [-45.0, -30.0], [45.0, 30.0], [-45.0, 30.0], [25.0, 0.0], [-25.0, 0.0], [45.0, 0.0], [-45.0, 0.0], [180.0, 45.0],
];
const LFES: [usize; 3] = [0x04, 0x20, 0x21];
/// The ACN of each channel in the order of Furse and Malham.
const FUMA_ORDER: [usize; 16] = [0, 3, 1, 2, 6, 7, 5, 8, 4, 12, 13, 11, 14, 10, 15, 9];
/// By order and degree, the power of SN3D over that of FuMa.
const FUMA_POWERS: [&[f64]; 4] =
    [&[2.0], &[1.0, 1.0], &[1.0, 0.75, 0.75], &[1.0, 32.0 / 45.0, 5.0 / 9.0, 0.625]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Object,
    Loudspeaker,
    Lfe,
    /// With its ACN, and the gain that makes it SN3D.
    Harmonic(usize, f64),
    Ear(usize),
    Matrix,
}

/// The type and the number in an id such as AC_00031001.
pub fn parts(id: &str) -> Option<[usize; 2]> {
    let digits = |at: usize| usize::from_str_radix(id.get(at..at + 4)?, 16).ok();
    Some([digits(3)?, digits(7)?])
}

pub fn is_common(id: &str) -> bool {
    parts(id).is_some_and(|[_, number]| number < 0x1000)
}

fn harmonic(acn: usize, normalisation: &str) -> Option<Purpose> {
    let order = acn.isqrt();
    let power = match normalisation {
        "SN3D" => 1.0,
        "N3D" => ((2 * order + 1) as f64).recip(),
        "FuMa" => FUMA_POWERS.get(order)?[acn.abs_diff(order * order + order)],
        _ => return None,
    };
    Some(Purpose::Harmonic(acn, power.sqrt()))
}

/// A channel that files leave out.
pub fn channel(id: &str) -> Option<(Purpose, Block)> {
    let ([kind, number], ahead) = (parts(id)?, Block::still(Place::Polar([0.0; 2])));
    let index = (number % 0x100).checked_sub(1)?;
    let purpose = match (kind, number / 0x100) {
        (1, 0) if LFES.contains(&number) => Purpose::Lfe,
        (1, 0) => {
            let [azimuth_deg, elevation_deg] = *LOUDSPEAKERS_DEG.get(index)?;
            return Some((Purpose::Loudspeaker, Block::still(Place::Polar([-azimuth_deg, elevation_deg]))));
        }
        (2, _) => Purpose::Matrix,
        (4, 0) => harmonic(index, "SN3D")?,
        (4, 1) => harmonic(index, "N3D")?,
        (4, 2) => harmonic(*FUMA_ORDER.get(index)?, "FuMa")?,
        (5, 0) if index < 2 => Purpose::Ear(index),
        _ => return None,
    };
    Some((purpose, ahead))
}

/// For a channel that the file defines, in a pack that may say how it is normalised.
pub fn purpose(id: &str, channel: &Element, pack: Option<&Element>) -> Result<Purpose, AdmError> {
    let block = channel.child("audioBlockFormat").unwrap_or(channel);
    Ok(match parts(id).map_or(0, |[kind, _]| kind) {
        1 => {
            // In Atmos masters the label is all that says so.
            let is_labelled = block.references("speakerLabel").any(|label| label.contains("LFE"));
            let low_pass = channel
                .child("frequency")
                .filter(|limit| limit.attribute("typeDefinition") == Some("lowPass"));
            let is_low = low_pass.is_some_and(|limit| channel.number_in(limit).is_ok_and(|hz| hz <= 200.0));
            if is_labelled || is_low { Purpose::Lfe } else { Purpose::Loudspeaker }
        }
        2 => Purpose::Matrix,
        3 => Purpose::Object,
        4 => {
            let (order, degree) =
                (block.number("order")?.unwrap_or(-1.0), block.number("degree")?.unwrap_or(0.0));
            let stated = [Some(block), pack].into_iter().find_map(|element| element?.child("normalization"));
            let normalisation = stated.map_or("SN3D", |stated| stated.text.trim());
            let acn =
                (degree.abs() <= order && order < 100.0).then_some((order * order + order + degree) as usize);
            let found = acn.and_then(|acn| harmonic(acn, normalisation));
            found
                .ok_or_else(|| channel.unusable("harmonic", &format!("{order}, {degree}, {normalisation}")))?
        }
        5 => Purpose::Ear(
            channel
                .attribute("audioChannelFormatName")
                .is_some_and(|name| name.to_lowercase().contains("right"))
                .into(),
        ),
        _ => return Err(channel.unusable("type", id)),
    })
}
