//! A head, prepared for one sample rate.

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use super::error::check_rate;
use super::measurements::{DECODED_LIMIT_BYTES, Measurements};
use super::mesh::Mesh;
use super::{Decoder, HeadError, HeadInfo, Measurement, ProcessedTable, RawTable, SharedCache, direct, sofa};

/// By the SHA-256 of the file, or a built-in head's name, and the bits of the sample rate.
static PREPARED: SharedCache<(String, u64), Tables> = SharedCache::new();

/// The contents of a SOFA file, not yet decoded.
pub struct HeadFile {
    bytes: Vec<u8>,
    pub sha256: String,
}

impl HeadFile {
    pub fn read(path: &Path) -> Result<Self, HeadError> {
        // Checked before opening, which would block on a pipe.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is a folder or a device").into());
        }
        if metadata.len() > DECODED_LIMIT_BYTES + DECODED_LIMIT_BYTES / 8 {
            let size_mib = metadata.len() >> 20;
            return Err(HeadError::PastLimit(format!(
                "the file is {size_mib} MiB; the limit is 1 GiB of data"
            )));
        }
        let mut bytes = Vec::new();
        File::open(path)?.read_to_end(&mut bytes)?;
        let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { bytes, sha256 })
    }

    pub fn prepare(self, rate_hz: f64) -> Result<Head, HeadError> {
        Head::shared(self.sha256, rate_hz, move || sofa::read(self.bytes))
    }
}

struct Tables {
    info: HeadInfo,
    rate_hz: f64,
    processed: ProcessedTable,
    decoder: Decoder,
    /// For the first and the second order, which few need.
    lower_decoders: OnceLock<[Decoder; 2]>,
    raw: RawTable,
}

impl Tables {
    fn new(read: impl FnOnce() -> Result<Measurements, HeadError>, rate_hz: f64) -> Result<Self, HeadError> {
        check_rate(rate_hz, super::HOST_RATES_HZ, "the audio's")?;
        let prepare = || {
            let mut set = read()?;
            set.info.is_mirrored = direct::is_mirrored(&set);
            let mesh = Mesh::new(&set.directions)?;
            set.describe_coverage(&mesh);
            RawTable::check_size(&set, rate_hz)?;
            let processed = ProcessedTable::new(&set, &mesh, rate_hz);
            let raw = RawTable::new(&mut set, mesh, rate_hz);
            let (decoder, lower_decoders) = (Decoder::new(&processed, rate_hz), OnceLock::new());
            Ok(Self { info: set.info, rate_hz, decoder, lower_decoders, processed, raw })
        };
        // A panic in a decoder must not take the host down.
        catch_unwind(AssertUnwindSafe(prepare))
            .unwrap_or_else(|_| Err(HeadError::Damaged("its structure made the reader fail".into())))
    }
}

/// A set of ears, prepared for one sample rate. Clones share their tables, and so do heads that are
/// loaded from the same contents.
#[derive(Clone)]
pub struct Head(Arc<Tables>);

impl Head {
    /// Reads and prepares a SOFA file. This takes time and allocates.
    pub fn load(path: impl AsRef<Path>, rate_hz: f64) -> Result<Self, HeadError> {
        HeadFile::read(path.as_ref())?.prepare(rate_hz)
    }

    /// Prepares responses, all of one length, that were sampled at `measured_rate_hz`.
    pub fn from_measurements(
        set: &[Measurement],
        measured_rate_hz: f64,
        rate_hz: f64,
    ) -> Result<Self, HeadError> {
        Ok(Self(Arc::new(Tables::new(|| Measurements::from_list(set, measured_rate_hz), rate_hz)?)))
    }

    pub(super) fn shared(
        key: String,
        rate_hz: f64,
        read: impl FnOnce() -> Result<Measurements, HeadError>,
    ) -> Result<Self, HeadError> {
        PREPARED.get_or_make((key, rate_hz.to_bits()), || Tables::new(read, rate_hz)).map(Self)
    }

    /// What the head was made from, and what had to be repaired or filled.
    pub fn info(&self) -> &HeadInfo {
        &self.0.info
    }

    /// The sample rate that it was prepared for.
    pub fn rate_hz(&self) -> f64 {
        self.0.rate_hz
    }

    pub(crate) fn processed(&self) -> &ProcessedTable {
        &self.0.processed
    }

    pub(crate) fn decoder(&self) -> &Decoder {
        &self.0.decoder
    }

    /// Takes time and allocates, the first time.
    pub(crate) fn prepare_lower_orders(&self) {
        let decoder = |order: usize| Decoder::of_order(self.processed(), self.rate_hz(), order);
        self.0.lower_decoders.get_or_init(|| [1, 2].map(decoder));
    }

    /// Below the third, it needs [`Self::prepare_lower_orders`].
    #[inline(always)]
    pub(crate) fn decoder_of_order(&self, order: Option<usize>) -> &Decoder {
        order.and_then(|order| self.0.lower_decoders.get()?.get(order - 1)).unwrap_or(self.decoder())
    }

    pub(crate) fn raw(&self) -> &RawTable {
        &self.0.raw
    }
}

/// Heads are equal when they share their tables.
impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Head {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.info().fmt(formatter)
    }
}
