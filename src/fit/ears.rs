//! A listener's ears, as settings.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::folders::file_name;
use crate::hrtf::BuiltIn;
use crate::params::{CUSTOM_CHOICE, Param, Settings};
use crate::preset::Preset;

/// The means of the CIPIC database's measurements (Algazi, Duda, Thompson and Avendano, 2001).
const MEAN_HEAD_ROUND_CM: f32 = 57.1;
const MEAN_EAR_HEIGHT_CM: f32 = 6.4;
/// Anything else is a slip, or in other units.
pub const HEAD_ROUNDS_CM: RangeInclusive<f32> = 40.0..=75.0;
pub const EAR_HEIGHTS_CM: RangeInclusive<f32> = 4.0..=9.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    BuiltIn(BuiltIn),
    File(PathBuf),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ears {
    pub source: Source,
    pub size_percent: f32,
    pub head_radius_cm: f32,
}

impl Ears {
    /// The default head, scaled as this listener is against the mean.
    pub fn measured(head_round_cm: Option<f32>, ear_height_cm: Option<f32>) -> Self {
        let scaled =
            |param: Param, ratio: Option<f32>| param.constrain(param.default_value() * ratio.unwrap_or(1.0));
        Self {
            source: Source::BuiltIn(BuiltIn::Ku100),
            size_percent: scaled(Param::EarSize, ear_height_cm.map(|cm| cm / MEAN_EAR_HEIGHT_CM)).round(),
            head_radius_cm: (100.0
                * scaled(Param::HeadRadius, head_round_cm.map(|cm| cm / MEAN_HEAD_ROUND_CM)))
            .round()
                / 100.0,
        }
    }

    /// A preset that names these ears and nothing else.
    pub fn preset(&self) -> Preset {
        let mut preset = Preset {
            name: "My ears".into(),
            names_default_head: true,
            settings: Settings::default(),
            ..Preset::default()
        };
        match &self.source {
            Source::BuiltIn(head) => head.choose_in(&mut preset.settings),
            Source::File(file) => {
                preset.settings.set(Param::Hrtf, CUSTOM_CHOICE as f32);
                preset.head_file = Some(std::path::absolute(file).unwrap_or(file.clone()));
            }
        }
        preset.settings.set(Param::EarSize, self.size_percent);
        preset.settings.set(Param::HeadRadius, self.head_radius_cm);
        preset
    }
}

impl std::fmt::Display for Ears {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = match &self.source {
            Source::BuiltIn(head) => head.name().into(),
            Source::File(file) => file_name(file),
        };
        write!(
            formatter,
            "{name}, Ear Size {:.0} %, Head Radius {:.2} cm",
            self.size_percent, self.head_radius_cm
        )
    }
}
