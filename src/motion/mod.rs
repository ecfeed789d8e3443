//! Song time, and the paths that follow it.

mod clock;
mod own_path;
mod playhead;
mod position;
mod shapes;
mod smoother;

pub use clock::PathClock;
pub use own_path::{PathPoint, SourcePath};
pub use playhead::Playhead;
pub use position::{LOUDEST_DISTANCE_M, Position};
pub use shapes::{Course, PathKind};
pub use smoother::{Fade, Pace, Smoother, Smoothers};
