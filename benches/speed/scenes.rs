//! `auricle mix`: how its time and memory grow.

use std::path::Path;
use std::process::Command;

use super::{seconds, table};
use crate::common::*;

/// The most memory that the process has had, on Linux.
fn peak_mb(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1e3)
}

/// The peak memory and the seconds of one run of the command line.
pub fn measure(folder: &Path, arguments: &[&str]) -> (f64, f64) {
    seconds(|| {
        let mut child =
            Command::new(env!("CARGO_BIN_EXE_auricle")).args(arguments).current_dir(folder).spawn().unwrap();
        let mut memory = f64::NAN;
        while child.try_wait().unwrap().is_none() {
            memory = peak_mb(child.id()).unwrap_or(memory);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        assert!(child.wait().unwrap().success());
        memory
    })
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(folder.path().join("noise.wav"), spec).unwrap();
    noise(1, 480_000).into_iter().for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    table(&[
        "Sources in a room, listener walking",
        "Length, s",
        "Seconds",
        "ns a sample and source",
        "Peak MB",
    ]);
    for (sources, length_s) in [(25, 10), (80, 10), (250, 10), (25, 100)] {
        let source = |index: i32| {
            format!(
                "[[source]]\nfile = 'noise.wav'\nloop = true\nposition = [{}.5, {}]\n",
                index % 10 - 5,
                index / 10
            )
        };
        let scene = format!(
            "room = true\n[listener]\ntrack = 'walk.csv'\n{}",
            (0..sources).map(source).collect::<String>()
        );
        std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
        std::fs::write(folder.path().join("walk.csv"), format!("time,x,y\n0,0,0\n{length_s},0,{length_s}\n"))
            .unwrap();
        let (memory, time) = measure(folder.path(), &["mix", "--quiet", "scene.toml", "mix.wav"]);
        println!(
            "| {sources} | {length_s} | {time:.2} | {:.0} | {memory:.0} |",
            time * 1e9 / (f64::from(sources * length_s) * RATE)
        );
    }
}
