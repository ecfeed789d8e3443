//! The table of parameters. Hosts store automation by id and as a fraction of the range, so no id,
//! range or order of choices may ever change.

use super::Range::{Choice, Circle, Linear, Logarithmic, Switch};
use super::Spec;
use super::Unit::{self, Centimetres, Decibels, Degrees, Metres, Percent, Towards};

const AROUND: Unit = Towards(["left", "ahead", "right"]);
const UP_DOWN: Unit = Towards(["down", "level", "up"]);
const ENGINES: &[&str] = &["Processed HRIR", "Brown-Duda", "ITD/IID", "Stereo Pan", "Raw HRIR"];

macro_rules! parameters {
    ($($group:literal { $($variant:ident: $id:literal, $name:literal, $range:expr, $default:literal, $help:literal;)* })*) => {
        /// A parameter of the renderer.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Param {
            $($(#[doc = $help] $variant,)*)*
        }

        impl Param {
            /// Every parameter, in the order that hosts list them.
            pub const ALL: &'static [Param] = &[$($(Param::$variant,)*)*];

            pub(super) fn spec(self) -> &'static Spec {
                const SPECS: &[Spec] = &[$($(
                    Spec { id: $id, name: $name, group: $group, range: $range, default: $default, help: $help },
                )*)*];
                &SPECS[self as usize]
            }
        }
    };
}

parameters! {
    "Position" {
        Azimuth: "azimuth", "Azimuth", Circle(AROUND), 0.0,
            "Where the source is around the head; positive is to the right.";
        Elevation: "elevation", "Elevation", Linear(-90.0, 90.0, UP_DOWN), 0.0,
            "How far the source is above or below the ears.";
        Distance: "distance", "Distance", Logarithmic(0.1, 100.0, Metres), 1.0,
            "From the centre of the head to the source.";
        Width: "width", "Width", Linear(0.0, 180.0, Degrees), 0.0,
            "The angle between the two channels of a stereo input.";
    }
    "Sound" {
        Engine: "engine", "Engine", Choice(ENGINES), 0.0,
            "The model that turns a direction into two ears.";
        Hrtf: "hrtf", "HRTF", Choice(&["KU100", "KEMAR", "Custom"]), 0.0,
            "Whose ears you listen through; Custom is a SOFA file.";
        Cues: "cues", "Cues", Choice(&["Both", "ITD only", "IID only"]), 0.0,
            "Whether the ITD/IID engine uses time, level or both.";
        HeadRadius: "head_radius", "Head Radius", Linear(6.5, 12.0, Centimetres), 8.75,
            "A larger head lengthens the delay between the ears.";
        Colour: "colour", "Colour", Linear(0.0, 100.0, Percent), 100.0,
            "Less keeps the timbre, and gives up height and front/back cues.";
    }
    "Distance" {
        Rolloff: "rolloff", "Rolloff", Linear(0.0, 200.0, Percent), 100.0,
            "How fast level falls with distance; 100 % is 6 dB per doubling.";
    }
    "Output" {
        Gain: "gain", "Output", Linear(-60.0, 12.0, Decibels), 0.0,
            "The level after everything else.";
        Bypass: "bypass", "Bypass", Switch, 0.0,
            "Passes the input through unchanged.";
    }
}
