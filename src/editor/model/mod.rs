//! What the window shows and edits, apart from how it is drawn.

pub mod arranging;
pub mod comparing;
pub mod edits;
pub mod history;
pub mod linking;
pub mod members;
pub mod own_path;
pub mod preset_store;
pub mod presets;
pub mod requests;
mod state;

pub use state::Model;
