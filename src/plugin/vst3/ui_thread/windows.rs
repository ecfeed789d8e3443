//! A window that is never shown takes a message. It has a class of the system's, so that none of ours
//! outlives the library.

use std::panic::catch_unwind;
use std::ptr::{null, null_mut};
use std::sync::Mutex;

use vst3::ComPtr;
use vst3::Steinberg::Linux::IRunLoop;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DefWindowProcW, DestroyWindow, GWLP_WNDPROC, HWND_MESSAGE, PostMessageW,
    SetWindowLongPtrW, WM_APP,
};

use crate::sync::lock;

type Work = fn();

/// Each hook's window, and its work.
static HOOKS: Mutex<Vec<(usize, Work)>> = Mutex::new(Vec::new());

unsafe extern "system" fn take(window: HWND, message: u32, first: WPARAM, second: LPARAM) -> LRESULT {
    let work = lock(&HOOKS).iter().find(|hook| hook.0 == window as usize).map(|hook| hook.1);
    match work.filter(|_| message == WM_APP) {
        Some(work) => catch_unwind(work).is_err().into(),
        None => unsafe { DefWindowProcW(window, message, first, second) },
    }
}

// SAFETY, for each call below: Windows checks window handles, and `take` is a window procedure.
pub struct Hook(usize);

impl Hook {
    pub fn new(_: Option<ComPtr<IRunLoop>>, work: Work) -> Option<Self> {
        let class = windows_sys::w!("STATIC");
        let window = unsafe {
            CreateWindowExW(0, class, null(), 0, 0, 0, 0, 0, HWND_MESSAGE, null_mut(), null_mut(), null())
        };
        (!window.is_null()).then(|| {
            unsafe { SetWindowLongPtrW(window, GWLP_WNDPROC, take as *const () as isize) };
            lock(&HOOKS).push((window as usize, work));
            wake();
            Self(window as usize)
        })
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        lock(&HOOKS).retain(|hook| hook.0 != self.0);
        // Only its own thread can destroy it. If this is another, it must at least not call us again.
        unsafe {
            SetWindowLongPtrW(self.0 as HWND, GWLP_WNDPROC, DefWindowProcW as *const () as isize);
            DestroyWindow(self.0 as HWND);
        }
    }
}

pub fn wake() -> bool {
    lock(&HOOKS).last().is_some_and(|hook| unsafe { PostMessageW(hook.0 as HWND, WM_APP, 0, 0) } != 0)
}
