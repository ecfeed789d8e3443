//! Where the keyboard's focus goes when a sheet closes, or when nothing has it.

use egui::{Context, Id};

use super::widgets::speech;

#[derive(Default)]
pub struct Focus {
    /// For the window and each sheet over it, the control that last had the focus.
    last: Vec<Option<Id>>,
    settled: Option<Id>,
}

impl Focus {
    /// Begins a frame, before any sheet can open and take the focus.
    pub fn note(&mut self, context: &Context) {
        if let Some((last, focused)) = self.last.last_mut().zip(context.memory(|memory| memory.focused())) {
            *last = Some(focused);
        }
    }

    /// Ends a frame with so many sheets open. With a `first` control, the focus is never left on nothing.
    pub fn settle(&mut self, context: &Context, sheets: usize, first: Option<Id>) {
        let (has_closed, focused) = (self.last.len() > sheets + 1, context.memory(|memory| memory.focused()));
        self.last.resize(sheets + 1, None);
        let first = first.filter(|_| sheets == 0 && focused.is_none());
        // Reading a response takes the focus from it during a click, so it is done only when it has to be.
        let last = || self.last[sheets].filter(|&id| context.read_response(id).is_some());
        let wanted = (has_closed || first.is_some()).then(|| last().or(first)).flatten();
        wanted.inspect(|&id| context.memory_mut(|memory| memory.request_focus(id)));
        // A control keeps the arrow keys only from its second frame with the focus.
        if std::mem::replace(&mut self.settled, focused) != focused || wanted.is_some() {
            context.request_repaint();
            if speech::is_on(context) {
                // Else it would say an old value, or ask after a control just as that goes and then say nothing.
                context
                    .request_discard("a reader learns of a new focus together with all that follows from it");
            }
        }
    }
}
