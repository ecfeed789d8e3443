//! The pictures of the mix.

mod bed;
mod body;
mod dots;
pub mod ear_plot;
pub mod figure;
mod grip;
pub mod map;
pub mod meters;
pub mod name_places;
mod path_view;
pub mod plan;
mod rings;
mod selection_bar;
pub mod side_view;
pub mod timeline;
pub mod top_view;
pub mod track_list;
