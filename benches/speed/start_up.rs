//! How long instances and heads take to be ready, and the memory that they need.

use auricle::{Head, Measurement};

use super::{quantile, seconds, table};
use crate::common::allocations::{bytes_in_use, peak_bytes};
use crate::common::clap_host::{Host, bundled, linked};
use crate::common::*;

pub fn run() {
    table(&["Instance at 48 kHz", "Milliseconds", "MB"]);
    // Time is the bundle's. Memory is that of the linked plugin, where the allocator can count it.
    let (entries, mut kept) = ([bundled(), linked()], Vec::new());
    for (name, is_activated, repeats) in
        [("scanned", false, 1), ("first", true, 1), ("each later one", true, 21)]
    {
        let [bundle, counted] = entries.each_ref().map(|entry| {
            let measure = |_| {
                let before = bytes_in_use();
                let (host, time) = seconds(|| {
                    if is_activated { Host::started(entry, "room=on; doppler=on") } else { Host::new(entry) }
                });
                kept.push(host);
                [time, (bytes_in_use() - before) as f64]
            };
            (0..repeats).map(measure).collect::<Vec<_>>()
        });
        let median = |runs: &[[f64; 2]], item: usize| {
            quantile(&mut runs.iter().map(|run| run[item]).collect::<Vec<_>>(), 0.5)
        };
        // The bundle has its own allocator, so what is counted for it is the host's.
        println!(
            "| {name} | {:.1} | {:.2} |",
            1e3 * median(&bundle, 0),
            (median(&counted, 1) - median(&bundle, 1)) / 1e6
        );
    }

    println!();
    table(&["Directions, 256 taps from 44.1 to 48 kHz", "Seconds", "Peak MB"]);
    for count in [9000, 30_000, 90_000] {
        let set: Vec<Measurement> = room_responses(
            &sphere(count).map(|(azimuth, elevation)| (azimuth.into(), elevation.into())).collect::<Vec<_>>(),
            256,
        );
        let ((_, time), bytes) =
            peak_bytes(|| seconds(|| Head::from_measurements(&set, 44_100.0, RATE).unwrap()));
        println!("| {count} | {time:.2} | {:.0} |", bytes as f64 / 1e6);
    }
}
