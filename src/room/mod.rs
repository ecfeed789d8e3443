//! A box room: early reflections for each source, and one late reverberation for all.

mod reflections;
mod reverb;
mod shape;

pub use reflections::{Reflections, Viewpoint};
pub use reverb::{Decay, Reverb};
pub use shape::Shape;
