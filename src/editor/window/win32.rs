//! What baseview does not do on Windows.

use std::ffi::c_void;
use std::num::NonZeroIsize;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{KeyState, KeyboardEvent};
use raw_window_handle::{HasWindowHandle, RawWindowHandle, Win32WindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTOPRIMARY, MONITORINFO, MonitorFromWindow,
};
use windows_sys::Win32::UI::HiDpi::{GetDpiForSystem, GetDpiForWindow};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::SetFocus;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    GA_ROOT, GetAncestor, GetParent, IsIconic, IsWindowVisible, PostMessageW, WM_KEYDOWN, WM_KEYUP,
    WM_SYSKEYDOWN, WM_SYSKEYUP,
};

pub fn handle(parent: *mut c_void) -> Option<RawWindowHandle> {
    Some(Win32WindowHandle::new(NonZeroIsize::new(parent as isize)?).into())
}

/// Pixels in a point. It is 1 in a host that leaves scaling to Windows.
pub fn system_scale() -> f32 {
    // SAFETY: it has no preconditions.
    unsafe { GetDpiForSystem() }.max(48) as f32 / 96.0
}

pub fn can_open() -> bool {
    true
}

/// Each screen has a scale of its own, and a window that of the screen that it is on.
pub fn scale_of(parent: *mut c_void) -> Option<f32> {
    // SAFETY: Windows checks the handle, and gives 0 for a bad one.
    Some(unsafe { GetDpiForWindow(parent) }).filter(|&dots| dots >= 48).map(|dots| dots as f32 / 96.0)
}

/// The pixels that the parent's screen leaves to windows, or the main screen if there is no parent.
pub fn work_area(parent: *mut c_void) -> Option<[u32; 2]> {
    let mut info = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..MONITORINFO::default() };
    // SAFETY: Windows checks the handle, and `info` says how large it is.
    let is_known =
        unsafe { GetMonitorInfoW(MonitorFromWindow(parent, MONITOR_DEFAULTTOPRIMARY), &mut info) } != 0;
    let area = info.rcWork;
    is_known.then(|| [area.right.abs_diff(area.left), area.bottom.abs_diff(area.top)])
}

/// Windows' code for the keys that hosts use as shortcuts.
fn virtual_key(event: &KeyboardEvent) -> Option<usize> {
    #[rustfmt::skip]
    const BY_PLACE: [(&str, usize); 33] = [
        ("Space", 0x20), ("Enter", 0x0D), ("NumpadEnter", 0x0D), ("Backspace", 0x08), ("PageUp", 0x21),
        ("PageDown", 0x22), ("End", 0x23), ("Home", 0x24), ("ArrowLeft", 0x25), ("ArrowUp", 0x26),
        ("ArrowRight", 0x27), ("ArrowDown", 0x28), ("Insert", 0x2D), ("Delete", 0x2E), ("NumpadMultiply", 0x6A),
        ("NumpadAdd", 0x6B), ("NumpadSubtract", 0x6D), ("NumpadDecimal", 0x6E), ("NumpadDivide", 0x6F),
        ("Semicolon", 0xBA), ("Equal", 0xBB), ("Comma", 0xBC), ("Minus", 0xBD), ("Period", 0xBE), ("Slash", 0xBF),
        ("Backquote", 0xC0), ("BracketLeft", 0xDB), ("Backslash", 0xDC), ("BracketRight", 0xDD), ("Quote", 0xDE),
        ("Pause", 0x13), ("Tab", 0x09), ("Escape", 0x1B),
    ];
    let place = event.code.to_string();
    let numbered = |prefix: &str, first: usize| {
        place.strip_prefix(prefix)?.parse::<usize>().ok().map(|number| first + number)
    };
    match event.key.to_string().to_ascii_uppercase().as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some((*letter).into()),
        _ => (BY_PLACE.iter().find(|known| known.0 == place).map(|known| known.1))
            .or_else(|| numbered("Numpad", 0x60).or(numbered("Digit", 0x30)).or(numbered("F", 0x6F)))
            .or_else(|| place.strip_prefix("Key")?.bytes().next().map(usize::from)),
    }
}

// SAFETY, for each call below: Windows checks window handles, and fails for one that has gone.
pub struct Desktop(pub HWND);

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

    /// Gives the keyboard back to the host.
    pub fn release_keyboard(&self) {
        unsafe { SetFocus(GetParent(self.0)) };
    }

    /// Not asked here, where the host's own keys lead into the editor.
    pub fn host_has_keyboard(&self) -> Option<bool> {
        None
    }

    /// Call it for each key. One that is not ours goes on to the host.
    pub fn settle_key(&self, event: &KeyboardEvent, is_ours: bool) {
        if let Some(key) = virtual_key(event).filter(|_| !is_ours) {
            let has_alt = event.modifiers.alt() && !event.modifiers.ctrl();
            let (messages, details) = match event.state {
                KeyState::Down => ([WM_KEYDOWN, WM_SYSKEYDOWN], 1 | isize::from(event.repeat) << 30),
                KeyState::Up => ([WM_KEYUP, WM_SYSKEYUP], 1 | 3 << 30),
            };
            let (message, details) = (messages[usize::from(has_alt)], details | isize::from(has_alt) << 29);
            unsafe { PostMessageW(GetParent(self.0), message, key, details) };
        }
    }
}
