//! Both bundles in strict hosts, which fail on any call from a thread that the specification does not name.
#![cfg(all(feature = "editor", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;

mod clap;
mod contract;
mod desktop;
mod host;
mod track;
mod vst3;
mod vst3_callbacks;
mod window;
