//! The cues of distance other than level. Near field and air are neutral at 1 m.

mod air;
mod doppler;
mod near_field;
mod sphere;

pub use air::{Air, AirTable};
pub use doppler::{Doppler, Flight};
pub use near_field::{NearField, Nearness};
pub use sphere::SphereTable;
