//! A seeded soak of the whole plugin. `AURICLE_SOAK_SECONDS=3600` makes it an hour of audio.
//!
//! It is alone in its program, so that every byte and thread of the process is its own.
#![cfg(feature = "plugin")]

#[path = "../common/mod.rs"]
mod common;

use auricle::Param;
use common::clap_host::{Host, LARGEST_BLOCK, linked, state_with_head};
use common::*;

const INSTANCES: usize = 64;

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").map_or(0, Iterator::count)
}

fn play(host: &mut Host, random: &mut Random) -> f64 {
    let most_frames = if random.below(4) == 0 { LARGEST_BLOCK } else { 600 };
    let frames = 1 + random.below(most_frames);
    let mut input = if random.below(5) == 0 { vec![0.0; frames] } else { noise(random.0, frames) };
    if random.below(100) == 0 {
        input[0] = [f32::NAN, f32::INFINITY, f32::MAX, 1e-40][random.below(4)];
    }
    let change = |_| {
        let param = Param::ALL[random.below(Param::ALL.len())];
        // The ends of a range come up often. The tracker's socket stays on loopback.
        let fraction = if param == Param::TrackerNetwork { 0.0 } else { 1.2 * random.next() - 0.1 };
        (random.below(frames), param, param.from_fraction(fraction as f32))
    };
    let mut changes: Vec<_> = (0..frames % 7).map(change).collect();
    changes.sort_by_key(|change| change.0);
    let [mut left, mut right] = [input.clone(), input.clone()];
    host.process([&input[..]; 2], [&mut left[..], &mut right], changes);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
    frames as f64 / host.rate
}

fn soak(seed: u64, seconds: f64) {
    let (entry, mut random, mut hosts) = (linked(), Random(seed), Vec::<Host>::new());
    let mut states = ["tests/data/sofa/clean.sofa", "hrtf/kemar.sofa"]
        .map(|path| state_with_head(&repository(path), ""))
        .to_vec();
    let (mut played, mut made) = (0.0, 0);
    while played < seconds || made < INSTANCES {
        if hosts.is_empty() || (hosts.len() < INSTANCES && (made < INSTANCES || random.below(300) == 0)) {
            hosts.push(Host::started(&entry, ""));
            made += 1;
        }
        let index = random.below(hosts.len());
        let host = &mut hosts[index];
        match random.below(300) {
            0 => drop(hosts.swap_remove(index)),
            1 => host.start([8000.0, 44_100.0, 48_000.0, 96_000.0][random.below(4)]),
            2..6 => host.reset(),
            6..10 => assert!(host.load(&states[random.below(states.len())])),
            10..12 => states.push(host.save()),
            12..20 => host.playhead = (random.below(3) > 0).then(|| random.below(1 << 30)),
            20..22 => host.set_offline(random.below(2) == 0),
            _ => {
                played += (0..8).map(|_| play(host, &mut random)).sum::<f64>();
                assert!(!host.text("Status").contains("internal error"));
            }
        }
        states.truncate(40);
    }
    while !hosts.is_empty() {
        hosts.swap_remove(random.below(hosts.len()));
    }
}

#[test]
fn nothing_goes_wrong_and_nothing_is_left() {
    let seconds = std::env::var("AURICLE_SOAK_SECONDS").map_or(120.0, |seconds| seconds.parse().unwrap());
    let threads_before = threads();
    // The first round fills what lives as long as the process, such as the lists of the caches.
    soak(1, 5.0);
    let bytes_before = allocations::bytes_in_use();
    soak(2, seconds);
    let leaked = allocations::bytes_in_use().saturating_sub(bytes_before);
    // The system lists a thread for a moment after it has been joined.
    std::thread::sleep(std::time::Duration::from_millis(100));
    println!("{seconds} s: {leaked} bytes more in use");
    assert!(leaked < 16_384, "{leaked} bytes leaked");
    assert_eq!(threads(), threads_before);
}
