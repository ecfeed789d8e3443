//! What can be wrong with a master's metadata.

#[derive(Debug, thiserror::Error)]
pub enum AdmError {
    #[error("its ADM metadata is not well-formed XML, at byte {0}: {1}")]
    Xml(u64, String),
    #[error("its ADM metadata is too large: the limit is {0} {1}")]
    TooLarge(u64, &'static str),
    #[error("in its ADM metadata, {0} refers to {1}, which is not there")]
    Dangling(String, String),
    #[error("in its ADM metadata, {0} contains itself")]
    Loop(String),
    #[error("in its ADM metadata, {id} has a {what} that cannot be used: \"{text:.40}\"")]
    Value { id: String, what: String, text: String },
    #[error("its chna chunk names track {0}, but it has {1}")]
    NoTrack(usize, usize),
    #[error("its ADM metadata gives nothing that can be played")]
    Empty,
    #[error("it has no programme \"{0}\"; `auricle inspect` lists them")]
    NoProgramme(String),
}
