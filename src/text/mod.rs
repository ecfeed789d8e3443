//! Reads text files as people and their programs save them.

mod document;
mod number;
mod table;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use document::{Document, Entry, Section};
pub use table::{Column, Quantity, read_table};

/// Text files larger than this are a mistake, such as an audio file in the wrong place.
const LIMIT_BYTES: u64 = 64 << 20;

/// A mistake in a path, preset, scene or track, with the place where it is.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct TextError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl std::fmt::Display for TextError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(formatter, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(formatter, "{}: ", file.display())?,
            (None, Some(line)) => write!(formatter, "line {line}: ")?,
            (None, None) => {}
        }
        formatter.write_str(&self.cause)
    }
}

impl TextError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into() }
    }

    /// Line 0 is none.
    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: (line > 0).then_some(line), ..Self::new(cause) }
    }

    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or(Some(file.into())), ..self }
    }

    /// The line of the mistake, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

/// What to do about bytes that are neither UTF-8 nor UTF-16.
#[derive(Clone, Copy, PartialEq)]
pub enum OtherEncodings {
    /// Only numbers matter, and those read alike in every code page.
    Tolerate,
    /// Names matter, and guessing the code page could garble them.
    Refuse,
}

/// Reads and parses a file, and names it in any error.
pub fn load<T>(
    path: &Path,
    others: OtherEncodings,
    parse: impl FnOnce(&str) -> Result<T, TextError>,
) -> Result<T, TextError> {
    read(path, std::fs::File::open(path), others, parse)
}

/// As [`load`], from a stream. A pipe has no size, so the bytes are counted as they come.
pub fn read<T>(
    path: &Path,
    stream: std::io::Result<impl Read>,
    others: OtherEncodings,
    parse: impl FnOnce(&str) -> Result<T, TextError>,
) -> Result<T, TextError> {
    let read = || {
        let mut bytes = Vec::new();
        if stream?.take(LIMIT_BYTES + 1).read_to_end(&mut bytes)? as u64 > LIMIT_BYTES {
            return Err(std::io::Error::other("it is larger than 64 MiB"));
        }
        Ok(bytes)
    };
    let bytes = read().map_err(|error| TextError::new(format!("the file cannot be read: {error}")));
    bytes.and_then(|bytes| parse(&decode(&bytes, others)?)).map_err(|error| error.in_file(path))
}

fn decode(bytes: &[u8], others: OtherEncodings) -> Result<String, TextError> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(TextError::new("it is a spreadsheet or an archive, not text; save it as CSV"));
        }
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) if others == OtherEncodings::Tolerate => bytes.iter().copied().map(char::from).collect(),
            Err(error) => {
                let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
                return Err(TextError::at(
                    line,
                    "the text is in an unknown code page; save the file as UTF-8",
                ));
            }
        },
    };
    if text.trim_end_matches('\0').contains('\0') {
        return Err(TextError::new("it is not text in UTF-8 or UTF-16"));
    }
    Ok(text)
}

/// Without byte-order marks or a DOS end mark, and with plain line ends.
pub fn tidy(text: &str) -> String {
    text.trim_end_matches(['\0', '\x1a']).replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n")
}

pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Lower-case letters and digits only, so that `itd-iid` matches `ITD/IID`.
pub fn simplified(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The known name that `typed` looks like a slip for.
pub fn likely<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let distances = known
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&simplified(typed), &simplified(name)), name));
    distances.filter(|(slips, name)| *slips <= 2 && 3 * slips < name.len()).min().map(|(_, name)| name)
}

/// A question to put after "unknown name", or nothing.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    likely(typed, known).map(|name| format!("; did you mean \"{name}\"?")).unwrap_or_default()
}
