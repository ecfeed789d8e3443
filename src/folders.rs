//! Where a user's own files live.

use std::path::{Path, PathBuf};

fn configuration() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("auricle"))
}

/// The head that Custom plays when no file has been chosen.
pub fn default_head() -> Option<PathBuf> {
    Some(configuration()?.join("default.sofa"))
}

/// A preset with the ears that new instances start with.
pub fn users_ears() -> Option<PathBuf> {
    Some(configuration()?.join("my-ears.toml"))
}

/// The correction that Headphone EQ takes when no file has been chosen.
pub fn default_headphones() -> Option<PathBuf> {
    Some(configuration()?.join("ParametricEQ.txt"))
}

/// Where to look for a head that is no longer where it was chosen.
pub fn heads() -> Option<PathBuf> {
    Some(configuration()?.join("heads"))
}

pub fn presets() -> Option<PathBuf> {
    Some(configuration()?.join("presets"))
}

pub fn preset_files() -> Vec<PathBuf> {
    presets().map(|folder| files_in(&folder, "toml")).unwrap_or_default()
}

/// The files in a folder that have this extension, by name. A missing folder has none.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = entries.filter(|path| has_extension(path, extension)).collect();
    files.sort();
    files
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The last part of a path, for messages.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}
