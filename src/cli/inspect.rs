//! `auricle inspect`

use std::path::Path;

use super::{Outcome, about};
use crate::hrtf::{Head, MIRRORED};
use crate::io::built_in_head;

/// Any rate shows whether the file can be played; this one is the most likely.
const RATE_HZ: f64 = 48_000.0;

pub fn describe(path: &Path) -> Outcome<String> {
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
