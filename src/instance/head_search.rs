//! Finds the SOFA file that a project remembers by its contents.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use crate::folders;
use crate::hrtf::{HeadError, HeadFile};
use crate::sync::lock;

/// A file's size, and when it was written.
type Version = (u64, Option<SystemTime>);

/// The hash of each file that a search has read. All the tracks of a project lack the same head.
static SEEN: Mutex<BTreeMap<PathBuf, (Version, String)>> = Mutex::new(BTreeMap::new());

fn read_if_it_has(path: &Path, sha256: &str) -> Option<HeadFile> {
    let version = path.metadata().ok().map(|about| (about.len(), about.modified().ok()))?;
    if lock(&SEEN).get(path).is_some_and(|seen| seen.0 == version && seen.1 != sha256) {
        return None;
    }
    let file = HeadFile::read(path).ok()?;
    lock(&SEEN).insert(path.into(), (version, file.sha256.clone()));
    (file.sha256 == sha256).then_some(file)
}

/// The file where it was, or in the user's head folder. Only with `under_any_name` is all of that read.
pub fn find(path: &Path, sha256: &str, under_any_name: bool) -> Result<HeadFile, String> {
    let (place, folder) = (path.display(), folders::heads().unwrap_or_default());
    let problem = match HeadFile::read(path) {
        Ok(file) if file.sha256 == sha256 => return Ok(file),
        Ok(_) => format!("has changed since it was chosen; choose {place} again to accept it"),
        Err(HeadError::Unreadable(error)) if error.kind() == std::io::ErrorKind::NotFound => {
            format!("is missing; put it back at {place} or in {}", folder.display())
        }
        Err(error) => format!("cannot be loaded: {error}"),
    };
    let (namesakes, others): (Vec<PathBuf>, Vec<PathBuf>) = folders::files_in(&folder, "sofa")
        .into_iter()
        .partition(|other| other.file_name() == path.file_name());
    let others = others.into_iter().chain(folders::default_head()).filter(|_| under_any_name);
    namesakes.into_iter().chain(others).find_map(|other| read_if_it_has(&other, sha256)).ok_or(problem)
}
