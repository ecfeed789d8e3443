//! Reads SOFA files (AES69) into measurements.

mod container;
mod positions;
mod responses;

use container::Container;

use super::measurements::Measurements;
use super::{HeadError, HeadInfo};

pub fn read(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Measurements, HeadError> {
    let file = Container::open(bytes)?;
    let mut names: Vec<String> =
        ["Title", "DatabaseName", "ListenerShortName"].map(|name| file.text(name)).into();
    names.retain(|name| !name.is_empty());
    names.dedup();
    let mut info = HeadInfo {
        title: names.join(", "),
        convention: file.text("SOFAConventions"),
        licence: file.text("License"),
        ..HeadInfo::default()
    };
    let (layout, responses) = responses::read(&file, &mut info)?;
    let places = positions::read(&file, layout, &mut info.repairs)?;
    Measurements::new(places, responses, info)
}

/// The responses come as `measurements` times `emitters` pairs.
#[derive(Clone, Copy)]
struct Layout {
    measurements: usize,
    emitters: usize,
}

impl Layout {
    fn pairs(self) -> usize {
        self.measurements * self.emitters
    }
}
