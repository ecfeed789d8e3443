//! The heads that come with Auricle.

use super::{Head, HeadError, sofa};
use crate::params::{Param, Settings};
use crate::text::simplified;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BuiltIn {
    Ku100,
    Kemar,
    Imperial1,
    Imperial2,
    Ircam1,
    Ircam2,
}

/// So many are choices of HRTF, and the rest of Built-in Head.
const FIRST: usize = 2;

impl BuiltIn {
    pub const ALL: [Self; 6] =
        [Self::Ku100, Self::Kemar, Self::Imperial1, Self::Imperial2, Self::Ircam1, Self::Ircam2];
    pub const LATER: &[Self] = Self::ALL.split_at(FIRST).1;

    /// The file, and what it is.
    fn entry(self) -> (&'static [u8], &'static str) {
        match self {
            Self::Ku100 => (include_bytes!("../../hrtf/ku100.sofa"), "Neumann KU 100 dummy head, TH Köln"),
            Self::Kemar => (include_bytes!("../../hrtf/kemar.sofa"), "KEMAR dummy head, MIT"),
            Self::Imperial1 => {
                (include_bytes!("../../hrtf/imperial-1.sofa"), "A person, Imperial College London")
            }
            Self::Imperial2 => {
                (include_bytes!("../../hrtf/imperial-2.sofa"), "Another person, Imperial College London")
            }
            Self::Ircam1 => {
                (include_bytes!("../../hrtf/ircam-1.sofa"), "A person, IRCAM's LISTEN subject 1002")
            }
            Self::Ircam2 => {
                (include_bytes!("../../hrtf/ircam-2.sofa"), "A person, IRCAM's LISTEN subject 1003")
            }
        }
    }

    pub fn description(self) -> &'static str {
        self.entry().1
    }

    /// The parameter that chooses it, and the choice.
    fn choice(self) -> (Param, usize) {
        (self as usize)
            .checked_sub(FIRST)
            .map_or((Param::Hrtf, self as usize), |later| (Param::BuiltInHead, 1 + later))
    }

    pub fn name(self) -> &'static str {
        self.choice().0.choices().unwrap_or_default()[self.choice().1]
    }

    /// Its name on the command line.
    pub fn id(self) -> String {
        self.name().to_lowercase().replace(' ', "-")
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|head| !name.contains(['.', '/', '\\']) && simplified(head.name()) == simplified(name))
    }

    pub fn choose_in(self, settings: &mut Settings) {
        settings.set(Param::BuiltInHead, 0.0);
        settings.set(self.choice().0, self.choice().1 as f32);
    }

    pub fn prepare(self, rate_hz: f64) -> Result<Head, HeadError> {
        Head::shared(format!("{self:?}"), rate_hz, || sofa::read(self.entry().0))
    }
}
