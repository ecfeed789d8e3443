//! A binaural panner: it places a sound anywhere around a listener who wears headphones.
//!
//! The plugin, the command line and this library all run the same [`Renderer`].
//!
//! ```
//! use auricle::{Param, Renderer};
//!
//! let mut renderer = Renderer::new(48_000.0)?;
//! renderer.set(Param::Azimuth, 60.0);
//! let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
//! left[0] = 1.0;
//! renderer.process_mono(&mut left, &mut right);
//! let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&right) > 4.0 * energy(&left));
//! # Ok::<(), auricle::HeadError>(())
//! ```
//!
//! A [`Scene`] plays many sources around a listener who moves.
//!
//! Build with `default-features = false` to leave out the plugin, its editor and the command line.

#![warn(missing_docs)]
// Each front end uses its own part of the core. The full build is the one that finds unused code.
#![cfg_attr(not(all(feature = "cli", feature = "editor")), allow(dead_code, unused_imports))]

mod body;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod dsp;
#[cfg(feature = "editor")]
mod editor;
mod engine;
mod files;
#[cfg(any(feature = "cli", feature = "plugin"))]
mod fit;
mod folders;
mod geometry;
#[cfg(any(feature = "cli", feature = "plugin"))]
mod headphones;
mod hrtf;
#[cfg(feature = "plugin")]
mod instance;
#[cfg(feature = "cli")]
mod io;
mod layout;
#[cfg(feature = "plugin")]
mod link;
mod mix;
mod motion;
mod params;
#[cfg(feature = "plugin")]
mod plugin;
mod preset;
#[cfg(feature = "plugin")]
mod remote;
mod room;
mod scene;
mod source;
mod sync;
mod text;
#[cfg(feature = "plugin")]
mod tracking;
#[cfg(feature = "plugin")]
mod udp;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use hrtf::{CREDITS, Head, HeadError, HeadInfo, Measurement};
pub use layout::Layout;
pub use motion::{PathPoint, Playhead, SourcePath};
pub use params::{Param, Settings, ValueError};
pub use preset::Preset;
pub use scene::{Audio, Clip, Listener, Renderer, Scene, SceneSource, SourceId};
pub use text::TextError;
