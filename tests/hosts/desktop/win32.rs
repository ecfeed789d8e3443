//! The desktop of Windows or Wine. Every `unsafe` is a call to Windows, with buffers that outlive it.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::{LazyLock, MutexGuard};

use vst3::Steinberg::{FIDString, kPlatformTypeHWND};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, RECT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::HiDpi::GetDpiForSystem;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::{rows_of, skip, turn};
use crate::host::Size;

pub const VST3_PLATFORM: FIDString = kPlatformTypeHWND;
pub static VST3_MODULE: LazyLock<String> =
    LazyLock::new(|| format!(r"Auricle.vst3\Contents\{}-win\Auricle.vst3", std::env::consts::ARCH));

thread_local! {
    static KEYS: Cell<usize> = const { Cell::new(0) };
    static SHOWN: Cell<HWND> = const { Cell::new(null_mut()) };
}

/// Windows lends a plugin no run loop.
pub fn is_readable(_: i32) -> bool {
    false
}

/// Empties this thread's queue of messages, or works on it for a while if it keeps filling.
pub fn pump() {
    let (mut message, start) = (MSG::default(), std::time::Instant::now());
    while start.elapsed().as_millis() < 200
        && unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } != 0
    {
        unsafe { (TranslateMessage(&message), DispatchMessageW(&message)) };
    }
}

unsafe extern "system" fn count_keys(window: HWND, message: u32, first: WPARAM, second: LPARAM) -> LRESULT {
    KEYS.set(KEYS.get() + usize::from(message == WM_KEYDOWN));
    unsafe { DefWindowProcW(window, message, first, second) }
}

pub struct Desktop {
    _turn: MutexGuard<'static, ()>,
}

impl Desktop {
    /// Windows has one `scale` for as long as a program runs.
    pub fn new(scale: Option<u32>) -> Option<Self> {
        let turn = turn();
        if std::env::var_os("AURICLE_TAKE_DESKTOP").is_none() {
            return skip("AURICLE_TAKE_DESKTOP does not allow it to move the mouse");
        }
        if unsafe { (SetProcessDPIAware(), GetDpiForSystem()) }.1 != 96 * scale.unwrap_or(1) {
            return skip(&format!("the desktop's scale is not {}", scale.unwrap_or(1)));
        }
        unsafe {
            RegisterClassW(&WNDCLASSW {
                lpfnWndProc: Some(count_keys),
                lpszClassName: w!("Host"),
                ..Default::default()
            })
        };
        let desktop = Self { _turn: turn };
        desktop.button(false);
        Some(desktop)
    }

    pub fn window(&self, size: Size, _maps_late: bool) -> Frame {
        let (style, none) = (WS_POPUP | WS_CLIPCHILDREN, null_mut());
        let frame = Frame(unsafe {
            CreateWindowExW(0, w!("Host"), null(), style, 0, 0, 1, 1, none, none, none, none)
        });
        frame.resize(size);
        frame.set_visible(true);
        frame
    }

    /// Serves the windows. Returns how many presses of keys have reached them.
    pub fn serve(&self) -> usize {
        pump();
        KEYS.take()
    }

    pub fn point(&self, [x, y]: [u32; 2]) {
        unsafe { (SetCursorPos(x as i32, y as i32), mouse_event(MOUSEEVENTF_MOVE, 0, 0, 0, 0)) };
    }

    pub fn button(&self, is_down: bool) {
        unsafe { mouse_event(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0, 0, 0, 0) };
    }

    /// Letters, digits, the space bar and Enter.
    pub fn type_keys(&self, text: &str) {
        for key in text.replace('\n', "\r").to_uppercase().bytes() {
            for flags in [0, KEYEVENTF_KEYUP] {
                unsafe { keybd_event(key, MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) as u8, flags, 0) };
            }
        }
    }

    /// From the top left corner of the screen.
    pub fn photograph(&self, size: Size) -> Vec<Vec<[u8; 3]>> {
        let ([width, height], mut bytes) =
            (size.map(|side| side as i32), vec![0u8; 4 * (size[0] * size[1]) as usize]);
        unsafe {
            let screen = GetDC(null_mut());
            let (memory, bitmap) =
                (CreateCompatibleDC(screen), CreateCompatibleBitmap(screen, width, height));
            SelectObject(memory, bitmap);
            BitBlt(memory, 0, 0, width, height, screen, 0, 0, SRCCOPY);
            GetBitmapBits(bitmap, bytes.len() as i32, bytes.as_mut_ptr().cast());
            _ = (DeleteDC(memory), DeleteObject(bitmap), ReleaseDC(null_mut(), screen));
        }
        rows_of(&bytes, size[0])
    }
}

/// A window of the host's, at the top left corner of the screen.
pub struct Frame(HWND);

impl Frame {
    pub fn handle(&self) -> *mut c_void {
        self.0
    }

    /// Showing it hides the one before, which under Wine would draw through it.
    pub fn set_visible(&self, is_visible: bool) {
        if is_visible && SHOWN.get() != self.0 {
            unsafe { ShowWindow(SHOWN.replace(self.0), SW_HIDE) };
        }
        let flags = SWP_NOMOVE | SWP_NOSIZE | if is_visible { SWP_SHOWWINDOW } else { SWP_HIDEWINDOW };
        unsafe { SetWindowPos(self.0, HWND_TOP, 0, 0, 0, 0, flags) };
    }

    pub fn resize(&self, [width, height]: Size) {
        unsafe { SetWindowPos(self.0, HWND_TOP, 0, 0, width as i32, height as i32, SWP_NOZORDER) };
    }

    pub fn child_size(&self) -> Option<Size> {
        let mut rect = RECT::default();
        (unsafe { GetClientRect(GetWindow(self.0, GW_CHILD), &mut rect) } != 0)
            .then_some([rect.right as u32, rect.bottom as u32])
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.0) };
    }
}
