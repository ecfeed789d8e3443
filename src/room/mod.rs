//! A box room: early reflections for each source, and one late reverberation for all.

mod decay;
mod drift;
mod field;
mod low_cut;
mod network;
mod reflections;
mod reverb;
mod shape;

pub use decay::Decay;
pub use field::{FieldBus, FieldDecoder};
pub use low_cut::LowCut;
pub use reflections::{EchoLine, Reflections, Viewpoint};
pub use reverb::{Reverb, Tail};
pub use shape::Shape;
