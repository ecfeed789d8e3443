//! Sources in a room: one with [`Renderer`], or many around a listener who moves with [`Scene`].

mod audio;
mod deck;
mod driver;
mod listener;
#[cfg(feature = "cli")]
mod parallel;
mod renderer;
mod sources;
mod track;

pub use audio::{Audio, Clip};
pub use listener::Listener;
#[cfg(feature = "cli")]
pub(crate) use parallel::ParallelMixer;
pub use renderer::Renderer;
pub use sources::{Scene, SceneSource, SourceId};
