//! The cues of distance other than level. Near field and air are neutral at 1 m.

mod air;
mod doppler;
mod folding;
mod near_field;
mod sphere;

pub use air::{Air, AirTable};
pub use doppler::{Doppler, History};
pub use folding::Folder;
pub use near_field::NearField;
pub use sphere::SphereTable;

/// What distance does, at one sample rate.
pub struct Distances {
    pub air: AirTable,
    pub sphere: SphereTable,
}
