//! The built-in heads that are prepared only once they are used. Each then stays, so that automation which
//! returns to it sounds the same every time.

use std::sync::Mutex;

use super::mailbox::Mailbox;
use crate::hrtf::{BuiltIn, HeadError};
use crate::layout::Capacity;
use crate::source::HeadPlayer;
use crate::sync::lock;

const COUNT: usize = BuiltIn::LATER.len();

#[derive(Default)]
pub struct LaterHeads {
    /// The renderer's rate and capacity, and the heads that it has been sent.
    sent: Mutex<Option<(f64, Capacity, [bool; COUNT])>>,
    pub mailboxes: [Mailbox<HeadPlayer>; COUNT],
}

impl LaterHeads {
    /// For a new renderer, which has none.
    pub fn start(&self, rate_hz: f64, capacity: Capacity) {
        let mut sent = lock(&self.sent);
        self.mailboxes.iter().for_each(|mailbox| mailbox.post(None));
        *sent = Some((rate_hz, capacity, [false; COUNT]));
    }

    /// Takes a while, the first time in a process.
    pub fn prepare(&self, later: usize) -> Result<(), HeadError> {
        if let Some((rate_hz, capacity, sent)) = &mut *lock(&self.sent)
            && !std::mem::replace(&mut sent[later], true)
        {
            self.mailboxes[later]
                .post(Some(HeadPlayer::new(Some(&BuiltIn::LATER[later].prepare(*rate_hz)?), *capacity)));
        }
        Ok(())
    }
}
