//! Locking, for the threads that may.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing that we lock can be left half changed, so a panic elsewhere does not spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
