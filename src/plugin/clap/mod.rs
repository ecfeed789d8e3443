//! The CLAP plugin, on clack. Its types keep each call to the host on the thread that CLAP names.

mod entry;
mod events;
#[cfg(feature = "editor")]
mod gui;
mod main_thread;
mod params;
mod plugin;
mod ports;
mod presets;
mod processor;
mod tail;
