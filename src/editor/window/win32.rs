//! What baseview does not do on Windows.

use std::ffi::c_void;
use std::num::NonZeroIsize;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{Code, KeyState, KeyboardEvent};
use raw_window_handle::{HasWindowHandle, RawWindowHandle, Win32WindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::HiDpi::GetDpiForSystem;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GA_ROOT, GetAncestor, GetParent, IsIconic, IsWindowVisible, PostMessageW, WM_KEYDOWN, WM_KEYUP,
};

pub fn handle(parent: *mut c_void) -> Option<RawWindowHandle> {
    Some(Win32WindowHandle::new(NonZeroIsize::new(parent as isize)?).into())
}

/// Pixels in a point. It is 1 in a host that leaves scaling to Windows.
pub fn system_scale() -> f32 {
    // SAFETY: it has no preconditions.
    unsafe { GetDpiForSystem() }.max(48) as f32 / 96.0
}

/// Windows' code for the keys that hosts use as shortcuts.
fn virtual_key(event: &KeyboardEvent) -> Option<usize> {
    let name = event.key.to_string().to_ascii_uppercase();
    match (event.code, name.as_bytes()) {
        (Code::Space, _) => Some(0x20),
        (_, [letter]) if letter.is_ascii_alphanumeric() => Some((*letter).into()),
        _ => name.strip_prefix('F')?.parse::<usize>().ok().map(|number| 0x6F + number),
    }
}

// SAFETY, for each call below: Windows checks window handles, and fails for one that has gone.
pub struct Desktop(HWND);

impl Desktop {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        match window.window_handle()?.as_raw() {
            RawWindowHandle::Win32(handle) => Ok(Self(handle.hwnd.get() as HWND)),
            _ => Err(std::io::Error::other("the window is not a Win32 window").into()),
        }
    }

    pub fn is_on_show(&self) -> bool {
        unsafe { IsWindowVisible(self.0) != 0 && IsIconic(GetAncestor(self.0, GA_ROOT)) == 0 }
    }

    /// Call it for each key. One that is not ours goes on to the host.
    pub fn settle_key(&self, event: &KeyboardEvent, is_ours: bool) {
        if let Some(key) = virtual_key(event).filter(|_| !is_ours) {
            let (message, details) = match event.state {
                KeyState::Down => (WM_KEYDOWN, 1 | isize::from(event.repeat) << 30),
                KeyState::Up => (WM_KEYUP, 1 | 3 << 30),
            };
            unsafe { PostMessageW(GetParent(self.0), message, key, details) };
        }
    }
}
