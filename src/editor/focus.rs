//! Where the keyboard's focus goes when a sheet closes, or when nothing has it.

use egui::{Context, Id};

#[derive(Default)]
pub struct Focus {
    /// For the window and each sheet over it, the control that last had the focus.
    last: Vec<Option<Id>>,
}

impl Focus {
    /// Ends a frame with so many sheets open. With a `first` control, the focus is never left on nothing.
    pub fn settle(&mut self, context: &Context, sheets: usize, first: Option<Id>) {
        let has_closed = self.last.len() > sheets + 1;
        self.last.resize(sheets + 1, None);
        let (focused, last) = (context.memory(|memory| memory.focused()), &mut self.last[sheets]);
        let first = first.filter(|_| sheets == 0 && focused.is_none());
        if has_closed || first.is_some() {
            if let Some(wanted) = last.filter(|&id| context.read_response(id).is_some()).or(first) {
                context.memory_mut(|memory| memory.request_focus(wanted));
                context.request_repaint();
            }
        } else if focused.is_some() {
            *last = focused;
        }
    }
}
