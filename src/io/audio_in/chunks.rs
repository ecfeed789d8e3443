//! The chunks of WAV, Wave64, AIFF and CAF files, read without trust in their sizes.

use super::bytes::Bytes;

const KNOWN: [&[u8; 4]; 12] = [
    b"axml", b"chna", b"fmt ", b"data", b"LIST", b"bext", b"fact", b"JUNK", b"id3 ", b"COMM", b"SSND",
    b"RIFF",
];
/// Programs that write to a pipe leave about one of these for the size.
const PLACEHOLDERS: [u64; 4] = [1 << 31, 1 << 32, 1 << 63, u64::MAX];
/// Some programs fill a file up to a whole sector.
const MOST_FILLING: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Little,
    Big,
    Wave64,
    Caf,
}

#[derive(Clone, Copy)]
pub struct Chunk {
    pub id: [u8; 4],
    pub start: u64,
    pub size: u64,
}

impl Dialect {
    pub fn is_big_endian(self) -> bool {
        matches!(self, Self::Big | Self::Caf)
    }

    /// In bytes: the file's header, a chunk's name, its size, and the multiple that it is filled to.
    fn shape(self) -> [u64; 4] {
        match self {
            Self::Little | Self::Big => [12, 4, 4, 2],
            Self::Wave64 => [40, 16, 8, 8],
            Self::Caf => [8, 4, 8, 1],
        }
    }

    pub fn chunk_at(self, bytes: &Bytes, at: u64) -> Option<Chunk> {
        let [_, name, width, _] = self.shape();
        let start = at.checked_add(name + width).filter(|&start| start <= bytes.len)?;
        let size = bytes.number(at + name, width, self.is_big_endian());
        let size = size.saturating_sub(if self == Self::Wave64 { name + width } else { 0 });
        let id: [u8; 4] = bytes.peek(at, 4).try_into().ok()?;
        id.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some(Chunk { id, start, size })
    }

    /// The filling after an odd size is often left out.
    pub fn after(self, bytes: &Bytes, chunk: Chunk) -> Option<Chunk> {
        let end = chunk.start.checked_add(chunk.size)?;
        let places = [end, end.checked_add(chunk.size.wrapping_neg() % self.shape()[3])?];
        let fits = |next: &Chunk| next.size <= bytes.len - next.start;
        let candidates = places.into_iter().filter_map(|at| self.chunk_at(bytes, at));
        candidates
            .filter(|next| KNOWN.contains(&&next.id) || fits(next))
            .max_by_key(|next| KNOWN.contains(&&next.id))
    }

    pub fn chunks(self, bytes: &Bytes) -> impl Iterator<Item = Chunk> {
        std::iter::successors(self.chunk_at(bytes, self.shape()[0]), move |&chunk| self.after(bytes, chunk))
    }

    /// The true size of the chunk that holds the sound, and the size that it states, if it states one.
    pub fn measure(self, bytes: &Bytes, sound: Chunk) -> (u64, Option<u64>) {
        let there = bytes.len - sound.start;
        if sound.size > there {
            let is_placeholder = PLACEHOLDERS.iter().any(|mark| mark.abs_diff(sound.size) <= 1 << 16);
            return (there, Some(sound.size).filter(|_| !is_placeholder));
        }
        let rest = bytes.after(sound.start + sound.size);
        let is_filling = rest.len <= 8
            || (rest.len <= MOST_FILLING && rest.peek(0, rest.len).iter().all(|&byte| byte == 0));
        let is_tag = [0, 1]
            .iter()
            .any(|&at| rest.has(at, b"ID3") || rest.has(at, b"TAG") || rest.has(at, b"APETAGEX"));
        let ends_there = (is_filling && sound.size > 0) || is_tag || self.after(bytes, sound).is_some();
        (if ends_there { sound.size } else { there }, Some(sound.size))
    }
}

/// Gives an AIFF or CAF file its true sizes. Returns the length that it stated, as a share of the true one.
pub fn mend_sizes(bytes: &mut Bytes, dialect: Dialect) -> Option<f64> {
    let (id, preamble) = if dialect == Dialect::Caf { (b"data", 4) } else { (b"SSND", 8) };
    let sound = dialect.chunks(bytes).find(|chunk| &chunk.id == id)?;
    let ((size, stated), width) = (dialect.measure(bytes, sound), dialect.shape()[2]);
    bytes.mend(sound.start - width, &size.to_be_bytes()[8 - width as usize..]);
    if dialect == Dialect::Big {
        let last = dialect.chunks(bytes).take_while(|chunk| chunk.size <= bytes.len - chunk.start).last();
        bytes.len = last.map_or(0, |last| last.start + last.size).max(sound.start + size);
        bytes.mend(4, &((bytes.len - 8) as u32).to_be_bytes());
    }
    stated.map(|stated| stated.saturating_sub(preamble) as f64 / size.saturating_sub(preamble).max(1) as f64)
}
