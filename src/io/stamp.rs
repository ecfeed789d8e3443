//! The time stamp of a Broadcast Wave file (EBU Tech 3285), by which a DAW puts it in its place.

/// The description, the originator and the date, which come before the time.
const TEXT_BYTES: usize = 338;
const CHUNK_BYTES: usize = 602;

#[derive(Clone)]
pub struct Stamp {
    text: Vec<u8>,
    /// Since midnight, or the start of the session.
    pub frames: u64,
}

impl Stamp {
    pub fn read(chunk: &[u8]) -> Option<Self> {
        let (text, rest) = chunk.split_at_checked(TEXT_BYTES)?;
        Some(Self { text: text.into(), frames: u64::from_le_bytes(*rest.first_chunk()?) })
    }

    /// Without the input's loudness and history, which no longer hold.
    pub fn to_chunk(&self) -> Vec<u8> {
        let mut chunk = [&self.text[..], &self.frames.to_le_bytes()].concat();
        chunk.resize(CHUNK_BYTES, 0);
        chunk
    }
}
