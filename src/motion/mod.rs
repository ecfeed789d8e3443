//! How controls and positions move over time.

mod clock;
mod follower;
mod judge;
mod own_path;
mod playhead;
mod shapes;
mod smoother;

pub use clock::PathClock;
pub use follower::{Follower, STREAM_S};
pub use judge::{Judge, Verdict};
pub use own_path::{PathPoint, SourcePath};
pub use playhead::Playhead;
pub use shapes::{Course, PathKind};
pub use smoother::{Fade, LOUDEST_DISTANCE_M, Pace, Position, PositionSmoother, Smoother, Smoothers};
