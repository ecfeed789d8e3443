//! How controls and positions move over time.

mod follower;
mod smoother;

pub use follower::Follower;
pub use smoother::{Fade, LOUDEST_DISTANCE_M, Pace, Position, PositionSmoother, Smoother};
