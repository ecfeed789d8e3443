//! What sources play into, and what they can share: the room.

mod bus;
mod room;

pub use bus::{Ambix, Bus, HEAD_SLOTS, Send};
pub use room::Room;
