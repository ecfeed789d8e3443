//! `auricle inspect`

use std::path::Path;

use super::{Outcome, about};
use crate::hrtf::{Head, MIRRORED};
use crate::io::adm::{Item, Purpose};
use crate::io::{AudioFile, built_in_head};

/// Any rate shows whether the file can be played; this one is the most likely.
const RATE_HZ: f64 = 48_000.0;

pub fn describe(path: &Path) -> Outcome<String> {
    match AudioFile::open(path) {
        Ok(audio) if built_in_head(path).is_none() => describe_master(path, &audio),
        _ => describe_head(path),
    }
}

fn describe_item(item: &Item) -> String {
    let (first, count) = (&item.channels[0], item.channels.len());
    let kind = match first.purpose {
        Purpose::Object => {
            format!("Object with {} blocks", first.timeline.block_count()).replace(" 1 blocks", " 1 block")
        }
        Purpose::Harmonic(..) => format!("Ambisonics in {count} channels"),
        Purpose::Ear(_) => "Binaural".into(),
        _ => format!("Bed of {count}"),
    };
    let tracks: Vec<String> = item.channels.iter().map(|channel| (channel.track + 1).to_string()).collect();
    format!("  {}: {kind}, on track{} {}\n", item.name, if count > 1 { "s" } else { "" }, tracks.join(", "))
}

fn describe_master(path: &Path, audio: &AudioFile) -> Outcome<String> {
    let master = audio.master().map_err(about(path))?;
    let master =
        master.ok_or_else(|| about(path)("it is sound without ADM metadata, and not a SOFA file"))?;
    let mut text = format!("{} tracks at {} Hz\n", audio.header.channels, audio.header.rate_hz);
    for (number, programme) in (1..).zip(&master.programmes) {
        text += format!("Programme {number}: {} {}", programme.name, programme.id).trim_end();
        text.push('\n');
        text.extend(programme.items.iter().map(describe_item));
    }
    if !master.ignored.is_empty() {
        text += &format!("Ignored: {}\n", Vec::from_iter(master.ignored).join(", "));
    }
    Ok(text)
}

fn describe_head(path: &Path) -> Outcome<String> {
    let head = built_in_head(path).map_or_else(|| Head::load(path, RATE_HZ), |head| head.prepare(RATE_HZ));
    let head = head.map_err(about(path))?;
    let info = head.info();
    let stated = |text: &str| if text.is_empty() { "not stated" } else { text }.to_string();
    let (lowest, highest) = (info.elevations_deg.0.round() + 0.0, info.elevations_deg.1.round() + 0.0);
    let kind =
        if info.has_room { "room responses; only Raw HRIR plays the room" } else { "a head without a room" };
    let mut rows = vec![
        ("Title", stated(&info.title)),
        ("Convention", stated(&info.convention)),
        ("Kind", kind.into()),
        ("Directions", info.directions.to_string()),
        (
            "Coverage",
            format!("elevation {lowest}° to {highest}°; largest gap about {:.0}°", info.largest_gap_deg),
        ),
        ("Length", format!("{} samples, {:.1} ms", info.taps, 1e3 * info.taps as f64 / info.rate_hz)),
        ("Sample rate", format!("{} Hz", info.rate_hz)),
        (
            "Licence",
            if built_in_head(path).is_some() {
                "see `auricle credits`".into()
            } else {
                stated(&info.licence)
            },
        ),
    ];
    rows.extend(info.repairs.iter().map(|repair| ("Repaired", repair.clone())));
    if info.repairs.is_empty() {
        rows.push(("Repaired", "nothing".into()));
    }
    rows.extend(info.is_mirrored.then(|| ("Warning", MIRRORED.into())));
    Ok(rows.iter().map(|(label, text)| format!("{:<13}{text}\n", format!("{label}:"))).collect())
}
