//! The Audio Definition Model (ITU-R BS.2076): what the tracks of a master are, and where they go.

mod block;
mod common;
mod document;
mod element;
mod error;
mod programme;
mod timeline;

pub use common::Purpose;
pub use document::MOST_BYTES;
pub use error::AdmError;
pub use programme::{Channel, Item, Master, Programme};
pub use timeline::Timeline;
