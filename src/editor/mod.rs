//! The window: the sources around the head, and a control for every parameter. Imports point down this list.
//!
//! - `window` puts it in a host's window, and `surface` lays one frame out.
//! - `header`, `pages` and `views` are what the frame holds.
//! - `widgets` are what those are made of.
//! - `model` is what they show and edit. It draws nothing.

mod focus;
mod header;
mod model;
mod pages;
mod surface;
#[cfg(test)]
mod tests;
mod views;
mod widgets;
mod window;

pub use surface::{LARGEST, SMALLEST, USUAL};
pub use window::{Window, can_open, scale_of, system_scale, work_area};
