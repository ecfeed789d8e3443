//! On macOS the window is not offered to screen readers. AccessKit registers classes under fixed names there,
//! and panics if the host holds another copy of it.

use baseview::{HandlerError, WindowContext};
use egui::accesskit::TreeUpdate;

use super::desktop::Desktop;
use super::reader::Reader;

pub struct Bridge;

impl Bridge {
    pub fn new(_: &WindowContext, _: &Reader) -> Result<Self, HandlerError> {
        Ok(Self)
    }

    pub fn set_focused(&mut self, _: bool) {}

    pub fn update(&mut self, _: TreeUpdate, _: &Desktop) -> Option<Box<dyn FnOnce()>> {
        None
    }
}
