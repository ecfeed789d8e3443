//! Screen readers on Linux. They see each editor as a window of its own, beside the host's.

use baseview::{HandlerError, WindowContext};
use egui::accesskit::{Rect, TextSelection, TreeUpdate};

use super::desktop::Desktop;
use super::reader::Reader;

pub struct Bridge(accesskit_unix::Adapter);

impl Bridge {
    /// The first one starts threads that never end, which is one reason why the plugin is never unloaded.
    pub fn new(_: &WindowContext, reader: &Reader) -> Result<Self, HandlerError> {
        Ok(Self(accesskit_unix::Adapter::new(reader.clone(), reader.clone(), reader.clone())))
    }

    pub fn set_focused(&mut self, is_focused: bool) {
        self.0.update_window_focus_state(is_focused);
    }

    /// Returns what has to be done once nothing of the window is borrowed.
    pub fn update(&mut self, mut tree: TreeUpdate, desktop: &Desktop) -> Option<Box<dyn FnOnce()>> {
        if let Some([x, y, width, height]) = desktop.bounds() {
            let bounds = Rect::new(x, y, x + width, y + height);
            self.0.set_root_window_bounds(bounds, bounds);
        }
        // For selected text, Orca 43 makes a call that AccessKit lacks, and then says nothing of the field at all.
        for (_, node) in &mut tree.nodes {
            if let Some(&TextSelection { focus, .. }) = node.text_selection() {
                node.set_text_selection(TextSelection { anchor: focus, focus });
            }
        }
        self.0.update_if_active(|| tree);
        None
    }
}
