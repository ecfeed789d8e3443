//! What the tests and the benchmarks share. Each of them uses a part.
#![allow(dead_code, unused_imports)]

pub mod allocations;
#[cfg(feature = "plugin")]
pub mod clap_host;
pub mod measure;
pub mod signals;

use std::path::{Path, PathBuf};

pub use measure::*;
pub use signals::*;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The figures that the manual gives in the table's row with this label.
pub fn published(label: &str) -> Vec<f64> {
    let page = std::fs::read_to_string(repository("docs/measurements.md")).unwrap().replace('−', "-");
    let row = page.lines().find_map(|line| line.strip_prefix(&format!("| {label} |"))).unwrap();
    row.split([' ', ',']).filter_map(|word| word.parse().ok()).collect()
}

/// A folder that an environment variable names. Without it the test says that it was skipped.
pub fn folder_or_skip(variable: &str) -> Option<PathBuf> {
    use std::io::Write;
    let folder = std::env::var_os(variable).map(PathBuf::from);
    thread_local!(static HAS_SAID: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    if folder.is_none() && !HAS_SAID.replace(true) {
        let test = std::thread::current().name().unwrap_or_default().to_string();
        // Straight to the stream, which the test runner does not capture.
        _ = writeln!(std::io::stderr(), "skipped {test}: {variable} is not set");
    }
    folder
}
