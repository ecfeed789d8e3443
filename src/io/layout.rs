//! Finds out what the channels of a file are for.

use std::path::Path;

use super::adm::Programme;
use super::audio_in::{AudioFile, Header};
use super::error::{AudioError, Fault};
use super::notes::warn;
use crate::layout::Layout;

const NAMED: [(&str, Layout); 8] = [
    ("mono", Layout::MONO),
    ("stereo", Layout::STEREO),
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

#[derive(Clone)]
pub enum Contents {
    Channels(Layout),
    Programme(Programme),
}

/// `option` is how the user would choose a layout, which outranks any metadata.
pub fn contents_of(
    file: &Path,
    audio: &AudioFile,
    (chosen, programme): (Option<Layout>, Option<&str>),
    option: &'static str,
) -> Result<Contents, AudioError> {
    let (header, unusable) = (&audio.header, |error| Fault::Adm(error, option).of(file));
    let bare = || layout_of(file, header, chosen, option).map(Contents::Channels);
    let Some(master) = chosen.is_none().then(|| audio.master()).transpose().map_err(unusable)?.flatten()
    else {
        return if programme.is_some() && chosen.is_none() { Err(Fault::NoAdm.of(file)) } else { bare() };
    };
    let (count, ignored) = (master.programmes.len(), Vec::from_iter(master.ignored.clone()).join(", "));
    let taken = master.take(programme).map_err(unusable)?;
    let length_s = header.frames.unwrap_or(0) as f64 / f64::from(header.rate_hz);
    if let Some(Ok(channels)) = (count == 1 && taken.is_plain_bed(header.channels, length_s)).then(bare) {
        return Ok(channels);
    }
    if count > 1 && programme.is_none() {
        warn(file, &format!("of its {count} programmes, the first plays: {}", taken.name));
    }
    if !ignored.is_empty() {
        warn(file, &format!("of its ADM metadata, these are ignored: {ignored}"));
    }
    Ok(Contents::Programme(taken))
}

fn layout_of(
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
