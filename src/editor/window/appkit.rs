//! macOS does all of this itself: it scales, draws only what is on show, and passes on unused keys.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use baseview::{HandlerError, WindowContext};
use keyboard_types::KeyboardEvent;
use raw_window_handle::{AppKitWindowHandle, RawWindowHandle};

pub fn handle(parent: *mut c_void) -> Option<RawWindowHandle> {
    Some(AppKitWindowHandle::new(NonNull::new(parent)?).into())
}

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> *const c_void;
    fn sel_registerName(name: *const c_char) -> *const c_void;
    fn class_getInstanceMethod(class: *const c_void, selector: *const c_void) -> *const c_void;
}

/// baseview calls this method without asking, and before macOS 14 that would abort the host.
pub fn can_open() -> bool {
    // SAFETY: the names end in zeros, and a null class has no methods.
    let method = unsafe {
        class_getInstanceMethod(
            objc_getClass(c"NSView".as_ptr()),
            sel_registerName(c"displayLinkWithTarget:selector:".as_ptr()),
        )
    };
    !method.is_null()
}

pub fn scale_of(_parent: *mut c_void) -> Option<f32> {
    None
}

/// The usual size fits every Mac's screen.
pub fn work_area(_parent: *mut c_void) -> Option<[u32; 2]> {
    None
}

pub fn system_scale() -> f32 {
    1.0
}

pub struct Desktop;

impl Desktop {
    pub fn new(_: &WindowContext) -> Result<Self, HandlerError> {
        Ok(Self)
    }

    pub fn is_on_show(&self) -> bool {
        true
    }

    pub fn release_keyboard(&self) {}

    pub fn host_has_keyboard(&self) -> Option<bool> {
        None
    }

    pub fn settle_key(&self, _: &KeyboardEvent, _is_ours: bool) {}
}
