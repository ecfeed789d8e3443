//! The glue between hosts and an instance. `clap` and `vst3` speak the formats, and share the rest.

mod audio;
mod buffers;
mod clap;
mod host_params;
mod monitor;
mod service;
mod song;
mod state;
mod suspicions;
mod tracker;
#[cfg(feature = "editor")]
mod view;
mod vst3;
