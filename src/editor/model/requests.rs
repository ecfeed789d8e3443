//! What one part of the window asks another to show.

use std::path::PathBuf;

use crate::params::Param;

/// A control for a parameter, and for any that move along with it.
#[derive(Clone, Copy, PartialEq)]
pub struct Control {
    pub param: Param,
    pub name: &'static str,
    pub help: &'static str,
    pub followers: &'static [Param],
}

impl From<Param> for Control {
    fn from(param: Param) -> Self {
        Self { param, name: param.name(), help: param.help(), followers: &[] }
    }
}

/// A value that is being typed.
pub struct Entry {
    pub control: Control,
    pub text: String,
    pub error: Option<String>,
    pub wants_focus: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Head,
    Headphones,
    OpenPreset,
    SavePreset,
    ImportPath,
    ExportPath,
}

pub enum Dialog {
    /// With the folder to start in.
    File(Purpose, Option<PathBuf>),
    FindMyEars,
}
