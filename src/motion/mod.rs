//! How controls and positions move over time.

mod follower;
mod smoother;

pub use follower::Follower;
pub use smoother::{Fade, Pace, Position, PositionSmoother, Smoother};
