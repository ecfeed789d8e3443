//! Audio files and scene files.

pub mod adm;
mod audio_in;
mod audio_out;
mod error;
mod layout;
mod notes;
mod scene_file;
mod sound;
mod stamp;

pub use audio_in::AudioFile;
pub use audio_out::AudioWriter;
pub use error::{AudioError, SoundError};
pub use layout::{Contents, contents_of, layout_named};
pub use notes::is_stream;
pub use scene_file::SceneFile;
pub use sound::{Sound, built_in_head, find_preset};
pub use stamp::Stamp;
