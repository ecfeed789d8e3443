//! A trap for allocation and freeing, and a count of the bytes in use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static KEPT: Cell<usize> = const { Cell::new(0) };
}

fn count(allocated: usize, freed: usize) {
    CALLS.set(CALLS.get() + 1);
    KEPT.set(KEPT.get().wrapping_add(allocated).wrapping_sub(freed));
    PEAK.fetch_max(IN_USE.fetch_add(allocated, Relaxed) + allocated, Relaxed);
    IN_USE.fetch_sub(freed, Relaxed);
}

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Fails if `work` allocates or frees on this thread.
#[track_caller]
pub fn forbid<T>(work: impl FnOnce() -> T) -> T {
    let before = CALLS.get();
    let result = work();
    assert_eq!(CALLS.get(), before, "the audio thread allocated or freed");
    result
}

/// For what a host itself does, when a plugin calls it from inside [`forbid`].
pub fn permit<T>(work: impl FnOnce() -> T) -> T {
    let before = CALLS.get();
    let result = work();
    CALLS.set(before);
    result
}

/// The bytes that `work` has allocated on this thread and not freed.
pub fn on_this_thread<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = KEPT.get();
    (work(), KEPT.get().wrapping_sub(before))
}

pub fn bytes_in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// The most that `work` had in use, above what was in use before.
pub fn peak_bytes<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = bytes_in_use();
    PEAK.store(before, Relaxed);
    (work(), PEAK.load(Relaxed).saturating_sub(before))
}
