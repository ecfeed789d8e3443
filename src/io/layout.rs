//! Finds out what the channels of a file are for.

use std::path::Path;

use super::audio_in::Header;
use super::error::{AudioError, Fault};
use super::notes::warn;
use crate::layout::Layout;

const NAMED: [(&str, Layout); 6] = [
    ("binaural", Layout::BINAURAL),
    ("quad", Layout::QUAD),
    ("5.1", Layout::SURROUND_5_1),
    ("7.1", Layout::SURROUND_7_1),
    ("7.1.2", Layout::SURROUND_7_1_2),
    ("7.1.4", Layout::SURROUND_7_1_4),
];

/// For "ambix", the file's channels decide the order later.
pub fn layout_named(name: &str) -> Result<Layout, Fault> {
    let name = name.trim().to_lowercase();
    let named = NAMED.iter().find(|named| named.0 == name).map(|named| named.1);
    named.or(Layout::ambix(1).filter(|_| name == "ambix")).ok_or(Fault::UnknownLayout)
}

/// `option` is how the user would choose one.
pub fn layout_of(
    file: &Path,
    header: &Header,
    chosen: Option<Layout>,
    option: &'static str,
) -> Result<Layout, AudioError> {
    let channels = header.channels;
    let fits = |layout: &Layout| layout.channels() == channels;
    let ambix = Layout::ambix((channels.isqrt() - 1).min(3)).filter(|_| channels.isqrt().pow(2) == channels);
    let by_count = NAMED.into_iter().find(|named| fits(&named.1)).or(ambix.map(|layout| ("ambix", layout)));
    let found = match (chosen, header.mask.and_then(Layout::loudspeakers).filter(fits), by_count) {
        (Some(layout), ..) => if layout.ambix_order().is_some() { ambix } else { Some(layout).filter(fits) }
            .ok_or(Fault::WrongLayout(channels)),
        _ if channels <= 2 => Ok(if channels == 1 { Layout::MONO } else { Layout::STEREO }),
        _ if header.is_fuma => Err(Fault::Fuma),
        (_, Some(layout), _) => Ok(layout),
        _ if channels == 4 => Err(Fault::QuadOrAmbix(option)),
        (.., Some((name, layout))) => {
            warn(file, &format!("it has {channels} channels and no channel mask, so it is played as {name}"));
            Ok(layout)
        }
        _ => Err(Fault::NoLayout(channels)),
    };
    if found.as_ref().is_ok_and(|layout| layout.channels() < channels) {
        warn(file, &format!("of its {channels} channels, the first 16 are played, as third order"));
    }
    found.map_err(|fault| fault.of(file))
}
