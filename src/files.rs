//! Writes a file whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub fn write(destination: &Path, text: &str) -> io::Result<()> {
    let mut pending = PendingFile::create(destination)?;
    pending.file.write_all(text.as_bytes())?;
    pending.finish()
}

/// Where letter case does not count, a file's new name may be that of the file itself.
pub fn is_in_the_way(from: &Path, to: &Path) -> bool {
    to.exists() && to.canonicalize().ok() != from.canonicalize().ok()
}

/// Moves a file, but never over another.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if is_in_the_way(from, to) {
        return Err(io::Error::other(format!("{} is in the way", to.display())));
    }
    to.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::rename(from, to)
}

/// Why a name would not do for a file on every system, if it would not.
pub fn name_problem(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port =
        |kind: &str| stem.strip_prefix(kind).is_some_and(|rest| matches!(rest.as_bytes(), [b'1'..=b'9']));
    if name.contains(|letter: char| letter.is_control() || r#"<>:"/\|?*"#.contains(letter)) {
        Some(r#"a file's name cannot hold any of < > : " / \ | ? *"#)
    } else if ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str()) || is_port("COM") || is_port("LPT") {
        Some("Windows keeps that name for a device")
    } else {
        None
    }
}

/// A file beside its destination. Unless it is finished, it is removed and the destination is untouched.
pub struct PendingFile {
    pub file: NamedTempFile,
    destination: PathBuf,
}

impl PendingFile {
    pub fn create(destination: &Path) -> io::Result<Self> {
        let name = destination.file_name().unwrap_or_default().to_string_lossy();
        if let Some(problem) = name_problem(&name).filter(|_| cfg!(windows)) {
            return Err(io::Error::other(problem));
        }
        // Writing through a link must change the file, not replace the link.
        let destination = destination.canonicalize().or_else(|_| std::path::absolute(destination))?;
        let existing = destination.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it is a folder or a device"));
        }
        if existing.is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let folder = destination.parent().filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| io::Error::other("its folder does not exist"))?;
        // Opening it ourselves gives it the usual permissions instead of private ones.
        let open = |path: &Path| std::fs::File::options().write(true).create_new(true).open(path);
        let file = tempfile::Builder::new().prefix(".auricle-").suffix(".part").make_in(folder, open)?;
        Ok(Self { file, destination })
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(self.destination).map(drop).map_err(|failure| failure.error)
    }
}
