//! Scenes as TOML, with their listeners' tracks and their sources' files.

mod build;
mod cast;
mod file;
mod fixes;
mod gpx;
mod reel;
mod source_entry;
mod stream;
mod walk;

pub use file::SceneFile;
