//! The renderer, measured through its public interface.

#[path = "../common/mod.rs"]
mod common;

mod accuracy;
mod convolution;
mod heads;
mod movement;
mod robustness;
mod timing;
mod tone;
