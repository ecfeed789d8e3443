//! What all readers and writers do with the name of a file.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Mutex;

use crate::sync::lock;

/// Whether the name stands for standard input or output.
pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Says each thing once, though a scene may read a file many times.
pub fn warn(path: &Path, text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let line = format!("warning: {}: {text}", path.display());
    if lock(&SAID).insert(line.clone()) {
        eprintln!("{line}");
    }
}
