//! Both bundles in strict hosts, which fail on any call from a thread that the specification does not name.
#![cfg(all(feature = "editor", any(target_os = "linux", windows)))]

#[path = "../common/mod.rs"]
mod common;

mod clap;
mod contract;
mod desktop;
mod host;
mod track;
mod vst3;
mod vst3_callbacks;
mod vst3_orders;
mod window;
