//! From SOFA files to the tables that the engines read, shared between instances.

mod analysis;
mod built_in;
mod cache;
mod decoder;
mod direct;
mod error;
mod grid;
mod head;
mod measurements;
mod mesh;
mod processed;
mod raw;
mod sofa;

pub use built_in::BuiltIn;
pub use cache::SharedCache;
pub use decoder::Decoder;
pub use error::{HeadError, check_rate};
pub use grid::{Grid, GridPoint, GridReader};
pub use head::{Head, HeadFile};
pub use measurements::{HeadInfo, Measurement};
pub use processed::{CENTRE_DELAY_S, ProcessedTable, ear_delays_s, filter_taps};
pub use raw::RawTable;

/// The sample rates of files, both audio and SOFA.
pub const RATES_HZ: std::ops::RangeInclusive<f64> = 8_000.0..=384_000.0;
/// A host that oversamples may run a plugin at other rates still, and must not be turned away.
pub const HOST_RATES_HZ: std::ops::RangeInclusive<f64> = 1_000.0..=768_000.0;

/// What to say of a head that [`HeadInfo::is_mirrored`].
pub(crate) const MIRRORED: &str = "its ears contradict its positions, so left and right may be swapped";

/// The credits that must go wherever the built-in heads go.
pub const CREDITS: &str = include_str!("../../hrtf/NOTICE.txt");
