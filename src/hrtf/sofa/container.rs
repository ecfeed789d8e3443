//! The HDF5 side of a SOFA file: numbers of any stored type, and text in any encoding.

use hdf5_reader::{Attribute, Dataset, Datatype, Hdf5File, OpenOptions};

use crate::hrtf::HeadError;
use crate::hrtf::measurements::DECODED_LIMIT_BYTES;

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

pub struct Container {
    file: Hdf5File,
    attributes: Vec<Attribute>,
    names: Vec<String>,
}

pub struct Variable {
    name: &'static str,
    dataset: Dataset,
    pub shape: Vec<usize>,
}

fn damaged(error: impl std::fmt::Display) -> HeadError {
    HeadError::Damaged(error.to_string())
}

/// Says what a file is, if it is plainly not HDF5.
fn check_kind(bytes: &[u8]) -> Result<(), HeadError> {
    let mut offsets = std::iter::once(0).chain((9..20).map(|power| 1 << power));
    if offsets.any(|offset| bytes.get(offset..).is_some_and(|rest| rest.starts_with(SIGNATURE))) {
        return Ok(());
    }
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let kinds: [(&[u8], &str); 6] = [
        (b"<", "it is a web page (HTML); download the file itself"),
        (b"version https://git-lfs", "it is a Git LFS pointer; download the file itself"),
        (b"PK", "it is a ZIP archive; unpack it first"),
        (b"\x1f\x8b", "it is a gzip archive; unpack it first"),
        (b"CDF", "it is netCDF-3, and SOFA needs netCDF-4"),
        (b"RIFF", "it is a WAV file"),
    ];
    let known = kinds.into_iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, kind)| kind);
    let unknown = if bytes.is_empty() { "it is empty" } else { "it has no HDF5 signature" };
    Err(HeadError::NotSofa(known.unwrap_or(unknown).into()))
}

fn text_of(attribute: &Attribute) -> String {
    let text = match &attribute.decoded_strings {
        Some(strings) => strings.concat(),
        None if matches!(attribute.datatype, Datatype::String { .. }) => {
            // What is not UTF-8 is nearly always Latin-1.
            String::from_utf8(attribute.raw_data.clone())
                .unwrap_or_else(|_| attribute.raw_data.iter().copied().map(char::from).collect())
        }
        None => String::new(),
    };
    text.replace(char::is_control, " ").trim().into()
}

impl Container {
    pub fn open(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, HeadError> {
        check_kind(bytes.as_ref())?;
        let size = bytes.as_ref().len() as u64;
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(DECODED_LIMIT_BYTES as usize)
            .with_max_read_bytes(DECODED_LIMIT_BYTES as usize);
        let file = Hdf5File::from_owner(bytes, options)
            .map_err(|error| damaged(format!("it is cut short or corrupt ({error})")))?;
        let expected = file.superblock().eof_address;
        if expected > size {
            return Err(damaged(format!(
                "it is cut short, at {size} of {expected} bytes; download it again"
            )));
        }
        let root = file.root_group().map_err(damaged)?;
        let (attributes, names) =
            (root.attributes().map_err(damaged)?, root.member_names().map_err(damaged)?.1);
        Ok(Self { file, attributes, names })
    }

    /// A global attribute, or nothing.
    pub fn text(&self, name: &str) -> String {
        self.attributes.iter().find(|attribute| attribute.name == name).map(text_of).unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|known| known == name)
    }

    pub fn optional(&self, name: &'static str) -> Result<Option<Variable>, HeadError> {
        self.has(name).then(|| self.variable(name)).transpose()
    }

    /// Finds a variable without decoding it.
    pub fn variable(&self, name: &'static str) -> Result<Variable, HeadError> {
        if !self.has(name) {
            return Err(HeadError::Unusable(format!("it has no {name}, which a SOFA file needs")));
        }
        let dataset = self.file.dataset(name).map_err(|error| damaged(format!("{name}: {error}")))?;
        let element_bytes = dataset.raw_element_size().map_err(damaged)?.max(size_of::<f32>());
        let bytes =
            dataset.shape().iter().fold(element_bytes as f64, |bytes, &size| bytes * size.max(1) as f64);
        if bytes > DECODED_LIMIT_BYTES as f64 {
            let gib = bytes / f64::from(1 << 30);
            return Err(HeadError::PastLimit(format!("{name} decodes to {gib:.1} GiB; the limit is 1 GiB")));
        }
        Ok(Variable { name, shape: dataset.shape().iter().map(|&size| size as usize).collect(), dataset })
    }
}

impl Variable {
    /// An attribute in lower case, or nothing.
    pub fn text(&self, name: &str) -> String {
        self.dataset.attribute(name).map(|attribute| text_of(&attribute).to_lowercase()).unwrap_or_default()
    }

    pub fn wrong_shape(&self, expected: &str) -> HeadError {
        HeadError::Unusable(format!("{} has the dimensions {:?}, where {expected}", self.name, self.shape))
    }

    pub fn numbers<T>(&self, convert: impl Fn(f64) -> T) -> Result<Vec<T>, HeadError> {
        let bytes =
            self.dataset.read_native_bytes().map_err(|error| damaged(format!("{}: {error}", self.name)))?;
        macro_rules! decode {
            ($stored:ty) => {
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|chunk| convert(<$stored>::from_ne_bytes(*chunk) as f64))
                    .collect()
            };
        }
        let numbers: Vec<T> = match self.dataset.dtype() {
            Datatype::FloatingPoint { size: 8, .. } => decode!(f64),
            Datatype::FloatingPoint { size: 4, .. } => decode!(f32),
            Datatype::FixedPoint { size: 1, signed: true, .. } => decode!(i8),
            Datatype::FixedPoint { size: 1, .. } => decode!(u8),
            Datatype::FixedPoint { size: 2, signed: true, .. } => decode!(i16),
            Datatype::FixedPoint { size: 2, .. } => decode!(u16),
            Datatype::FixedPoint { size: 4, signed: true, .. } => decode!(i32),
            Datatype::FixedPoint { size: 4, .. } => decode!(u32),
            Datatype::FixedPoint { size: 8, .. } => decode!(i64),
            _ => {
                return Err(HeadError::Unusable(format!(
                    "{} does not hold numbers of a known type",
                    self.name
                )));
            }
        };
        if numbers.len() != self.shape.iter().product::<usize>() {
            return Err(damaged(format!("{} is shorter than its dimensions say", self.name)));
        }
        Ok(numbers)
    }

    /// For the small variables, in which nothing may be missing.
    pub fn finite_numbers(&self) -> Result<Vec<f64>, HeadError> {
        let numbers = self.numbers(|number| number)?;
        // netCDF fills what was never written with 9.97e36.
        if numbers.iter().all(|number| number.abs() < 1e30) {
            return Ok(numbers);
        }
        Err(HeadError::Unusable(format!(
            "{} holds a value that is missing or not a finite number",
            self.name
        )))
    }
}
