//! Writes a file whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub fn write(destination: &Path, text: &str) -> io::Result<()> {
    let mut pending = PendingFile::create(destination)?;
    pending.file.write_all(text.as_bytes())?;
    pending.finish()
}

/// A file beside its destination. Unless it is finished, it is removed and the destination is untouched.
pub struct PendingFile {
    pub file: NamedTempFile,
    destination: PathBuf,
}

impl PendingFile {
    pub fn create(destination: &Path) -> io::Result<Self> {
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
