//! A source on the main dispatch queue. Once it is cancelled, it calls nothing more.

use std::ffi::c_void;
use std::panic::catch_unwind;
use std::sync::Mutex;

use vst3::ComPtr;
use vst3::Steinberg::Linux::IRunLoop;

use crate::sync::lock;

unsafe extern "C" {
    static _dispatch_main_q: u8;
    static _dispatch_source_type_data_add: u8;
    fn dispatch_source_create(kind: *const u8, handle: usize, mask: usize, queue: *const u8) -> usize;
    fn dispatch_source_set_event_handler_f(source: usize, handler: extern "C" fn(*mut c_void));
    fn dispatch_source_merge_data(source: usize, value: usize);
    fn dispatch_source_cancel(source: usize);
    fn dispatch_resume(source: usize);
    fn dispatch_release(source: usize);
}

type Work = fn();

/// Each hook's source, and its work.
static HOOKS: Mutex<Vec<(usize, Work)>> = Mutex::new(Vec::new());

extern "C" fn take(_: *mut c_void) {
    let work = lock(&HOOKS).last().map(|hook| hook.1);
    work.map(catch_unwind);
}

// SAFETY, for each call below: the source lives for as long as it is in the list.
pub struct Hook(usize);

impl Hook {
    pub fn new(_: Option<ComPtr<IRunLoop>>, work: Work) -> Option<Self> {
        let (kind, queue) = (&raw const _dispatch_source_type_data_add, &raw const _dispatch_main_q);
        let source = unsafe { dispatch_source_create(kind, 0, 0, queue) };
        (source != 0).then(|| {
            unsafe {
                dispatch_source_set_event_handler_f(source, take);
                dispatch_resume(source);
            }
            lock(&HOOKS).push((source, work));
            wake();
            Self(source)
        })
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        lock(&HOOKS).retain(|hook| hook.0 != self.0);
        unsafe {
            dispatch_source_cancel(self.0);
            dispatch_release(self.0);
        }
    }
}

pub fn wake() -> bool {
    lock(&HOOKS).last().map(|hook| unsafe { dispatch_source_merge_data(hook.0, 1) }).is_some()
}
