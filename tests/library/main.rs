//! The renderer, measured through its public interface.

#[path = "../common/mod.rs"]
mod common;

mod accuracy;
mod ambix;
mod body;
mod convolution;
mod cuts;
mod distance;
mod ears;
mod heads;
mod movement;
mod output;
mod paths;
mod presets;
mod reverberation;
mod robustness;
mod room;
mod rules;
mod scenes;
mod timing;
mod tone;
