//! Screen readers on Windows, by UI Automation.

use accesskit_windows::{HWND, SubclassingAdapter};
use baseview::{HandlerError, WindowContext};
use egui::accesskit::TreeUpdate;
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
};

use super::desktop::Desktop;
use super::reader::Reader;

pub struct Bridge(SubclassingAdapter);

impl Bridge {
    /// The window must not have been shown yet.
    pub fn new(window: &WindowContext, reader: &Reader) -> Result<Self, HandlerError> {
        // A reader may hold our objects after the window has closed, so their code has to stay loaded.
        static WITHIN_MODULE: u16 = 0;
        let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
        // SAFETY: with that flag the name is only an address, and the handle is written to a local.
        if unsafe { GetModuleHandleExW(flags, &WITHIN_MODULE, &mut std::ptr::null_mut()) } == 0 {
            return Err(std::io::Error::last_os_error().into());
        }
        Ok(Self(SubclassingAdapter::new(HWND(Desktop::new(window)?.0), reader.clone(), reader.clone())))
    }

    /// The adapter sees that for itself.
    pub fn set_focused(&mut self, _: bool) {}

    /// Returns what has to be done once nothing of the window is borrowed: an event may call back into it.
    pub fn update(&mut self, tree: TreeUpdate, _: &Desktop) -> Option<Box<dyn FnOnce()>> {
        let events = self.0.update_if_active(|| tree)?;
        Some(Box::new(|| events.raise()))
    }
}
