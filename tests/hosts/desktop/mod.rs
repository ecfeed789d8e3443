//! A screen with the host's windows, and a hand on the mouse and the keys.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod system;

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use system::*;

/// A process has one UI thread, so tests take turns.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn skip(reason: &str) -> Option<Desktop> {
    _ = writeln!(std::io::stderr(), "skipped {:?}: {reason}", std::thread::current().name());
    None
}

/// Rows of red, green and blue, from four bytes a pixel with blue first.
fn rows_of(bytes: &[u8], width: u32) -> Vec<Vec<[u8; 3]>> {
    let row = |bytes: &[u8]| bytes.chunks(4).map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect();
    bytes.chunks(4 * width as usize).map(row).collect()
}
