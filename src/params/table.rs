//! The table of parameters. Hosts store automation by id and as a fraction of the range, so no id,
//! range or order of choices may ever change.

use super::Range::{Choice, Circle, Linear, Logarithmic, Switch};
use super::Spec;
use super::Unit::{
    self, Centimetres, Decibels, Degrees, Hertz, Metres, Milliseconds, Percent, Seconds, Towards,
};

const AROUND: Unit = Towards(["left", "ahead", "right"]);
const UP_DOWN: Unit = Towards(["down", "level", "up"]);
const ENGINES: &[&str] = &["Processed HRIR", "Brown-Duda", "ITD/IID", "Stereo Pan", "Raw HRIR", "Ambisonic"];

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
        Air: "air", "Air Absorption", Switch, 1.0,
            "Distant sources lose their treble, as in real air.";
        Doppler: "doppler", "Doppler", Switch, 0.0,
            "Delays the sound by its travel time, so that movement bends its pitch.";
    }
    "Room" {
        Room: "room", "Room", Switch, 0.0,
            "Reflections and reverberation, which take the sound out of the head.";
        RoomWidth: "room_width", "Room Width", Logarithmic(2.0, 30.0, Metres), 6.0,
            "From the left wall to the right wall.";
        RoomDepth: "room_depth", "Room Depth", Logarithmic(2.0, 30.0, Metres), 7.5,
            "From the back wall to the front wall.";
        RoomHeight: "room_height", "Room Height", Logarithmic(2.0, 20.0, Metres), 3.2,
            "From the floor to the ceiling.";
        ListenerX: "listener_x", "Listener Across", Linear(5.0, 95.0, Percent), 48.0,
            "Where the listener is, from the left wall to the right.";
        ListenerY: "listener_y", "Listener Along", Linear(5.0, 95.0, Percent), 40.0,
            "Where the listener is, from the back wall to the front.";
        ListenerZ: "listener_z", "Listener Height", Linear(5.0, 95.0, Percent), 44.0,
            "Where the listener's ears are, from the floor to the ceiling.";
        Absorption: "absorption", "Absorption", Linear(0.0, 95.0, Percent), 55.0,
            "The share of a reflection's energy that each wall takes.";
    }
    "Reverb" {
        Reflections: "reflections", "Reflections", Linear(-60.0, 12.0, Decibels), 0.0,
            "The level of the early reflections; 0 dB is natural and the lowest is off.";
        Reverb: "reverb", "Reverb", Linear(-60.0, 12.0, Decibels), 0.0,
            "The level of the late reverberation; the lowest is off.";
        Decay: "decay", "Decay", Logarithmic(0.1, 10.0, Seconds), 0.5,
            "How long the reverberation takes to fall by 60 dB at 1 kHz.";
        HighCut: "high_cut", "High Cut", Logarithmic(2000.0, 20000.0, Hertz), 8000.0,
            "Above this, the room is quieter and dies sooner.";
        BassDecay: "bass_decay", "Bass Decay", Logarithmic(50.0, 250.0, Percent), 110.0,
            "The decay time of the bass, as a share of Decay.";
        PreDelay: "pre_delay", "Pre-delay", Linear(0.0, 200.0, Milliseconds), 8.0,
            "The wait before the late reverberation begins.";
    }
    "Output" {
        Gain: "gain", "Output", Linear(-60.0, 12.0, Decibels), 0.0,
            "The level after everything else.";
        Bypass: "bypass", "Bypass", Switch, 0.0,
            "Passes the input through unchanged.";
    }
}
