//! Tells what kind of file this is, beneath any tags round it.

use super::bytes::Bytes;
use super::chunks::Dialect;
use crate::io::error::Fault;

pub const READABLE: &str = "WAV, RF64, Wave64, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wave(Dialect),
    Aiff,
    Caf,
    Flac,
    Mp4,
    Ogg,
    /// A stream of MP3 or AAC frames.
    Frames,
    Unknown,
    /// What it is, as it follows "it is".
    Other(&'static str),
}

/// The first that fits counts.
const MARKS: [(usize, &[u8], Kind); 34] = {
    use Kind::*;
    [
        (8, b"AVI ", Other("an AVI video")),
        (0, b"RIFF", Wave(Dialect::Little)),
        (0, b"RF64", Wave(Dialect::Little)),
        (0, b"BW64", Wave(Dialect::Little)),
        (0, b"RIFX", Wave(Dialect::Big)),
        (0, b"riff\x2e\x91", Wave(Dialect::Wave64)),
        (8, b"AIF", Aiff),
        (0, b"FORM", Other("IFF audio")),
        (0, b"caff", Caf),
        (0, b"fLaC", Flac),
        (4, b"ftyp", Mp4),
        (28, b"OpusHead", Other("Opus")),
        (28, b"Speex", Other("Speex")),
        (0, b"OggS", Ogg),
        (0, b"\x1a\x45\xdf\xa3", Other("Matroska or WebM")),
        (0, b"\x30\x26\xb2\x75", Other("Windows Media (WMA)")),
        (0, b"wvpk", Other("WavPack")),
        (0, b"MAC ", Other("Monkey's Audio (APE)")),
        (0, b"TTA1", Other("True Audio (TTA)")),
        (0, b"MPCK", Other("Musepack")),
        (0, b"#!AMR", Other("AMR")),
        (0, b".snd", Other("Sun AU")),
        (0, b"DSD ", Other("DSD")),
        (0, b"FRM8", Other("DSD")),
        (0, b"\x0b\x77", Other("Dolby Digital (AC-3)")),
        (0, b"\x7f\xfe\x80\x01", Other("DTS")),
        (0, b"FLV\x01", Other("Flash video (FLV)")),
        (0, b"Creative Voice", Other("Creative VOC")),
        (0, b"NIST_1A", Other("NIST SPHERE")),
        (0, b"\0\0\x01\xba", Other("an MPEG video")),
        (0, b"MThd", Other("MIDI, which holds notes and no sound")),
        (0, b"PK\x03\x04", Other("a ZIP archive")),
        (0, b"\x89HDF", Other("a SOFA file, which belongs after --hrtf")),
        (0, b"version https://git-lfs", Other("a Git LFS pointer, not the file itself")),
    ]
};

impl Kind {
    pub fn of(bytes: &Bytes) -> Self {
        let start = bytes.peek(0, 256);
        let fits = |(at, mark, _): &&(usize, &[u8], Self)| {
            start.get(*at..).is_some_and(|rest| rest.starts_with(mark))
        };
        match (MARKS.iter().find(fits), start.trim_ascii_start()) {
            (Some(&(.., kind)), _) => kind,
            (_, [0xff, 0xe0..=0xfd, ..]) => Self::Frames,
            (_, [b'<', b'!' | b'?' | b'h' | b'H', ..]) => Self::Other("a web page or XML"),
            _ if start.first() == Some(&0x47) && start.get(188) == Some(&0x47) => {
                Self::Other("an MPEG transport stream")
            }
            _ => Self::Unknown,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Wave(Dialect::Wave64) => "Wave64",
            Self::Wave(_) => "WAV",
            Self::Aiff => "AIFF",
            Self::Caf => "CAF",
            Self::Flac => "FLAC",
            Self::Mp4 => "M4A or MP4",
            Self::Ogg => "Ogg",
            Self::Frames | Self::Unknown => "MP3 or AAC",
            Self::Other(name) => name,
        }
    }

    pub fn damaged(self) -> Fault {
        match self {
            Self::Unknown => Fault::Unsupported(format!("not {READABLE}")),
            _ => Fault::Damaged(self.name()),
        }
    }
}

/// The length of the ID3v2 tag that begins here.
fn id3_len(bytes: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = bytes.first_chunk::<10>()? else { return None };
    Some(
        size.iter().fold(0, |len, &digit| len << 7 | u64::from(digit & 0x7f))
            + if flags & 0x10 == 0 { 10 } else { 20 },
    )
}

/// Where one file has been joined to another, the first one's tags come here too.
pub fn without_leading_tags(mut bytes: Bytes) -> Bytes {
    loop {
        let start = bytes.peek(0, 32);
        let len = match id3_len(&start) {
            Some(len) => len,
            None if start.starts_with(b"TAG") => 128,
            None if start.starts_with(b"APETAGEX") => 32 + bytes.number(12, 4, false),
            None => return bytes,
        };
        bytes = bytes.after(len);
    }
}

pub fn without_trailing_tags(mut bytes: Bytes) -> Bytes {
    const SEARCHED: u64 = 1 << 21;
    loop {
        let before_end = |len: u64| bytes.len.saturating_sub(len);
        let len = if bytes.has(before_end(128), b"TAG") {
            128
        } else if bytes.has(before_end(32), b"APETAGEX") {
            bytes.number(before_end(20), 4, false).max(32)
                + 32 * (bytes.number(before_end(12), 4, false) >> 31)
        } else {
            let end = bytes.peek(before_end(SEARCHED), SEARCHED);
            let reaching = |at: usize| id3_len(&end[at..]).filter(|&len| len == (end.len() - at) as u64);
            let Some(len) = (0..end.len()).find_map(reaching) else { return bytes };
            len
        };
        bytes = bytes.part(0, before_end(len));
    }
}
