//! The parts that views and pages are made of.

pub mod browser;
pub mod buttons;
pub mod control;
pub mod controls;
pub mod head_art;
pub mod knobs;
pub mod layout;
pub mod lists;
pub mod naming;
pub mod speech;
pub mod theme;
