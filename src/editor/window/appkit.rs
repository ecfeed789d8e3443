//! macOS does all of this itself: it scales, draws only what is on show, and passes on unused keys.

use std::ffi::c_void;
use std::ptr::NonNull;

use baseview::{HandlerError, WindowContext};
use keyboard_types::KeyboardEvent;
use raw_window_handle::{AppKitWindowHandle, RawWindowHandle};

pub fn handle(parent: *mut c_void) -> Option<RawWindowHandle> {
    Some(AppKitWindowHandle::new(NonNull::new(parent)?).into())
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

    pub fn settle_key(&self, _: &KeyboardEvent, _is_ours: bool) {}
}
