//! The CLAP plugin under clack-host.
#![cfg(feature = "plugin")]

#[path = "../common/mod.rs"]
mod common;

mod audio;
mod blocks;
mod channels;
mod listening;
mod paths;
mod promises;
mod state;
mod systems;
mod warnings;
