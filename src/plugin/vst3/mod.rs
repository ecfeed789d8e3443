//! The VST3 plugin, on the `vst3` crate's bindings.
//!
//! Every `unsafe` in this folder rests on VST3's contract: a pointer from the host is null or valid for
//! the call, and an interface that we hold a reference to stays alive.

// The bindings' constants are signed on Windows and unsigned elsewhere.
#![allow(clippy::unnecessary_cast)]

mod block;
mod buses;
mod component;
mod controller;
mod factory;
mod ffi;
mod handler;
#[cfg(feature = "editor")]
mod keys;
mod ui_thread;
mod units;
#[cfg(feature = "editor")]
mod view;
