//! Signal processing that knows nothing of heads or hosts.
//!
//! Time is cut into ticks of [`TICK`] samples. Controls move in straight lines from one tick to the
//! next, and a host's block only decides which [`Span`] of a tick is computed in one go.

mod activity;
pub mod bank;
mod block;
pub mod convolver;
pub mod echoes;
mod filter;
pub mod glide;
pub mod harmonics;
pub mod kernels;
mod line;
pub mod math;
pub mod mixing;
mod one_pole;
pub mod resample;
mod shelves;
pub mod simd;
pub mod spectrum;
mod spline;
pub mod stretch;
mod two_pole;

pub use activity::{Activity, Step};
pub use block::{Aligned, Block, PROGRESS, Ramp, Span, TICK};
pub use filter::MovingFilter;
pub use line::Line;
pub use one_pole::OnePole;
pub use shelves::Shelves;
pub use spline::{Phase, Spline, Weights};
pub use two_pole::{Numerators, TwoPoles};
