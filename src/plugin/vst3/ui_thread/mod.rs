//! Getting onto the host's UI thread from any other, or out of the middle of a frame.
//!
//! While a `Hook` lives, its work is done on the UI thread after each `wake`, which returns whether there
//! is any hook. Make and drop hooks on the UI thread. Only Linux needs the host's run loop for one.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
mod system;

pub use system::{Hook, wake};
