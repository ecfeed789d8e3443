//! The table of parameters. Hosts store automation by id and as a fraction of the range, so no id,
//! range or order of choices may ever change.

use super::Range::{Choice, Circle, Linear, List, Logarithmic, Switch, Whole};
use super::Unit::{
    self, Centimetres, Decibels, Degrees, Hertz, Metres, Milliseconds, Percent, Seconds, Towards,
};
use super::rooms;
use super::spec::{Motion, Scope, Spec};

const AROUND: Unit = Towards(["left", "ahead", "right"]);
const UP_DOWN: Unit = Towards(["down", "level", "up"]);
const ENGINES: &[&str] = &["Processed HRIR", "Brown-Duda", "ITD/IID", "Stereo Pan", "Raw HRIR", "Ambisonic"];

const LATER_HEADS: &[&str] = &["As HRTF", "Imperial 1", "Imperial 2", "IRCAM 1", "IRCAM 2"];
const PATHS: &[&str] =
    &["Off", "Orbit", "Swing", "Figure of Eight", "Spiral", "Fly-by", "Wander", "Own Looped", "Own Timed"];
const SYNCS: &[&str] = &[
    "Off", "1/4 beat", "1/2 beat", "1 beat", "2 beats", "3 beats", "1 bar", "2 bars", "3 bars", "4 bars",
    "6 bars", "8 bars", "16 bars", "32 bars",
];

const INPUTS: &[&str] =
    &["Source", "Binaural", "Quad", "5.1", "7.1", "7.1.2", "7.1.4", "AmbiX 1", "AmbiX 2", "AmbiX 3"];
const PATTERNS: &[&str] = &["None", "Voice", "Loudspeaker", "Brass", "Cardioid"];
const OUTPUTS: &[&str] = &["Binaural", "AmbiX 1", "AmbiX 2", "AmbiX 3"];

macro_rules! parameters {
    ($($group:literal { $($variant:ident: $id:literal, $name:literal, $range:expr, $default:literal, $scope:ident, $motion:ident, $help:literal;)* })*) => {
        /// A parameter of the renderer.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Param {
            $($(#[doc = $help] $variant,)*)*
        }

        impl Param {
            /// Every parameter, in the order that hosts list them.
            pub const ALL: &'static [Param] = &[$($(Param::$variant,)*)*];

            pub(super) const fn spec(self) -> &'static Spec {
                const SPECS: &[Spec] = &[$($(
                    Spec {
                        id: $id, name: $name, group: $group, range: $range, default: $default,
                        scope: Scope::$scope, motion: Motion::$motion, help: $help,
                    },
                )*)*];
                &SPECS[self as usize]
            }
        }
    };
}

parameters! {
    "Position" {
        Azimuth: "azimuth", "Azimuth", Circle(AROUND), 0.0, Source, Places,
            "Where the source is around the head; positive is to the right.";
        Elevation: "elevation", "Elevation", Linear(-90.0, 90.0, UP_DOWN), 0.0, Source, Places,
            "How far the source is above or below the ears.";
        Distance: "distance", "Distance", Logarithmic(0.1, 100.0, Metres), 1.0, Source, Places,
            "From the centre of the head to the source.";
        Width: "width", "Width", Linear(0.0, 180.0, Degrees), 0.0, Source, Places,
            "The angle between the two channels of a stereo input.";
    }
    "Sound" {
        Engine: "engine", "Engine", Choice(ENGINES), 0.0, Source, Switches,
            "The model that turns a direction into two ears.";
        Hrtf: "hrtf", "HRTF", Choice(&["KU100", "KEMAR", "Custom"]), 0.0, Ears, Switches,
            "Whose ears you listen through; Custom is a SOFA file.";
        Cues: "cues", "Cues", Choice(&["Both", "ITD only", "IID only"]), 0.0, Source, Switches,
            "Whether the ITD/IID engine uses time, level or both.";
        HeadRadius: "head_radius", "Head Radius", Linear(6.5, 12.0, Centimetres), 8.75, Ears, Glides,
            "A larger head lengthens the delay between the ears.";
        Colour: "colour", "Colour", Linear(0.0, 100.0, Percent), 100.0, Source, Glides,
            "Less keeps the timbre, and gives up height and front/back cues.";
    }
    "Distance" {
        Rolloff: "rolloff", "Rolloff", Linear(0.0, 200.0, Percent), 100.0, Source, Glides,
            "How fast level falls with distance; 100 % is 6 dB per doubling.";
        Air: "air", "Air Absorption", Switch, 1.0, Source, Switches,
            "Distant sources lose their treble, as in real air.";
        Doppler: "doppler", "Doppler", Switch, 0.0, Source, Switches,
            "Delays the sound by its travel time, so that movement bends its pitch.";
    }
    "Room" {
        Room: "room", "Room", Switch, 0.0, Send, Switches,
            "Reflections and reverberation, which take the sound out of the head.";
        RoomWidth: "room_width", "Room Width", Logarithmic(2.0, 30.0, Metres), 6.0, Room, Glides,
            "From the left wall to the right wall.";
        RoomDepth: "room_depth", "Room Depth", Logarithmic(2.0, 30.0, Metres), 7.5, Room, Glides,
            "From the back wall to the front wall.";
        RoomHeight: "room_height", "Room Height", Logarithmic(2.0, 20.0, Metres), 3.2, Room, Glides,
            "From the floor to the ceiling.";
        ListenerX: "listener_x", "Listener Across", Linear(5.0, 95.0, Percent), 48.0, Room, Glides,
            "Where the listener is, from the left wall to the right.";
        ListenerY: "listener_y", "Listener Along", Linear(5.0, 95.0, Percent), 40.0, Room, Glides,
            "Where the listener is, from the back wall to the front.";
        ListenerZ: "listener_z", "Listener Height", Linear(5.0, 95.0, Percent), 44.0, Room, Glides,
            "Where the listener's ears are, from the floor to the ceiling.";
        Absorption: "absorption", "Absorption", Linear(0.0, 95.0, Percent), 55.0, Room, Glides,
            "The share of a reflection's energy that each wall takes.";
    }
    "Reverb" {
        Reflections: "reflections", "Reflections", Linear(-60.0, 12.0, Decibels), 0.0, Send, Glides,
            "The level of the early reflections; 0 dB is natural and the lowest is off.";
        Reverb: "reverb", "Reverb", Linear(-60.0, 12.0, Decibels), 0.0, Send, Glides,
            "The level of the late reverberation; the lowest is off.";
        Decay: "decay", "Decay", Logarithmic(0.1, 10.0, Seconds), 0.5, Room, Trails,
            "How long the reverberation takes to fall by 60 dB at 1 kHz.";
        HighCut: "high_cut", "High Cut", Logarithmic(2000.0, 20000.0, Hertz), 8000.0, Room, Trails,
            "Above this, the room is quieter and dies sooner.";
        BassDecay: "bass_decay", "Bass Decay", Logarithmic(50.0, 250.0, Percent), 110.0, Room, Trails,
            "The decay time of the bass, as a share of Decay.";
        PreDelay: "pre_delay", "Pre-delay", Linear(0.0, 200.0, Milliseconds), 8.0, Room, Trails,
            "The wait before the late reverberation begins.";
    }
    "Path" {
        Path: "path", "Path", Choice(PATHS), 0.0, Path, Jumps,
            "A movement on top of the automated position, in step with the song.";
        PathRate: "path_rate", "Path Rate", Logarithmic(0.01, 10.0, Hertz), 0.25, Path, Glides,
            "Cycles a second, while Path Sync is off.";
        PathSync: "path_sync", "Path Sync", Choice(SYNCS), 0.0, Path, Jumps,
            "The length of one cycle in beats or bars.";
        PathSize: "path_size", "Path Size", Linear(0.0, 200.0, Percent), 100.0, Path, Places,
            "How far the path reaches.";
        PathTilt: "path_tilt", "Path Tilt", Linear(-90.0, 90.0, Degrees), 0.0, Path, Places,
            "Raises the right side of the path and lowers the left.";
        PathPhase: "path_phase", "Path Phase", Circle(Degrees), 0.0, Path, Places,
            "Where in its cycle the path is at the start of the song.";
        PathSeed: "path_seed", "Path Seed", Whole(0.0, 999.0), 0.0, Path, Jumps,
            "Each number is another wander, the same every time.";
        PathDirection: "path_direction", "Path Direction", Choice(&["Forward", "Reverse"]), 0.0, Path, Jumps,
            "Forward is clockwise from above, or to the right first.";
    }
    "Head" {
        Yaw: "yaw", "Head Yaw", Circle(AROUND), 0.0, Source, Places,
            "Turns the listener's head; positive is to the right.";
        Pitch: "pitch", "Head Pitch", Linear(-90.0, 90.0, UP_DOWN), 0.0, Source, Places,
            "Makes the listener look up or down.";
        Roll: "roll", "Head Roll", Circle(Towards(["left", "level", "right"])), 0.0, Source, Places,
            "Tilts the listener's head; positive is towards the right shoulder.";
    }
    "Tracking" {
        Tracking: "tracking", "Head Tracking", Switch, 0.0, Tracking, Switches,
            "Follows a head tracker while you listen. Only a bounce that the host flags as offline ignores it.";
        Recentre: "recentre", "Recentre", Switch, 0.0, Tracking, Switches,
            "Each change takes the way that you face now as the front.";
        TrackerPort: "tracker_port", "Tracker Port", Whole(1024.0, 65535.0), 9000.0, Tracking, Switches,
            "The UDP port that the tracker sends to.";
        TrackerNetwork: "tracker_network", "Allow Network", Switch, 0.0, Tracking, Switches,
            "Takes packets from other devices too, such as a phone.";
        InvertYaw: "invert_yaw", "Invert Yaw", Switch, 0.0, Tracking, Switches,
            "For a tracker that turns the wrong way.";
        InvertPitch: "invert_pitch", "Invert Pitch", Switch, 0.0, Tracking, Switches,
            "For a tracker that nods the wrong way.";
        InvertRoll: "invert_roll", "Invert Roll", Switch, 0.0, Tracking, Switches,
            "For a tracker that tilts the wrong way.";
    }
    "Output" {
        Gain: "gain", "Output", Linear(-60.0, 12.0, Decibels), 0.0, Source, Trails,
            "The level after everything else.";
        Bypass: "bypass", "Bypass", Switch, 0.0, Session, Switches,
            "Passes the input through unchanged.";
    }
    "Space" {
        RoomType: "room_type", "Room Type", List(rooms::NAMES), 0.0, Room, Jumps,
            "A kind of room, in place of the size, listener, absorption and decay controls; Own uses those.";
        Natural: "natural", "Natural Level", Switch, 0.0, Room, Glides,
            "The reverberation is louder in a small or live room, and begins later in a large one.";
        LowCut: "low_cut", "Low Cut", Logarithmic(20.0, 500.0, Hertz), 20.0, Room, Trails,
            "Takes the bass out of the reflections and the reverberation; the lowest is off.";
    }
    "Ears" {
        BuiltInHead: "built_in_head", "Built-in Head", List(LATER_HEADS), 0.0, Ears, Switches,
            "A person's measured ears, in place of those that HRTF chooses.";
        EarSize: "ear_size", "Ear Size", Linear(80.0, 125.0, Percent), 100.0, Ears, Glides,
            "A larger ear has its cues for height and front at lower frequencies.";
        Clarity: "clarity", "Clarity", Linear(0.0, 100.0, Percent), 0.0, Source, Glides,
            "Keeps the tone of what is straight ahead, at a small cost in hearing where it is.";
        Headphones: "headphones", "Headphone EQ", Switch, 0.0, Session, Switches,
            "Corrects your headphones while you listen. Only a bounce that the host flags as offline leaves it out.";
    }
    "Channels" {
        InputLayout: "input_layout", "Input Layout", List(INPUTS), 0.0, Session, Switches,
            "What the track's channels are: one source, a finished mix for headphones, loudspeakers or Ambisonics.";
        OutputFormat: "output_format", "Output Format", List(OUTPUTS), 0.0, Session, Switches,
            "Two ears, or an Ambisonic field of that order, with nothing of the listener in it.";
        ChannelOrder: "channel_order", "Channel Order", List(&["Usual", "Film"]), 0.0, Session, Switches,
            "Usual is the host's order, or else that of WAV files. Film is left, centre, right, with the LFE late.";
    }
    "Body" {
        Spread: "spread", "Spread", Linear(0.0, 360.0, Degrees), 0.0, Source, Places,
            "The angle that the source fills, from a point to all round.";
        Directivity: "directivity", "Directivity", List(PATTERNS), 0.0, Source, Jumps,
            "How the sound changes as the source turns away.";
        Facing: "facing", "Facing", Circle(Towards(["left", "straight", "right"])), 0.0, Source, Places,
            "Turns the source; 0° faces the listener, and positive is to its own right.";
        FacingFrom: "facing_from", "Facing From", List(&["Listener", "Path", "World"]), 0.0, Source, Jumps,
            "What 0° faces: the listener, the way that the path goes, or the front of the room, which is north.";
        Occlusion: "occlusion", "Occlusion", Linear(0.0, 100.0, Percent), 0.0, Source, Places,
            "From open, through a door ajar, to a wall between the source and the listener.";
    }
    "Remote" {
        OscObject: "osc_object", "OSC Object", Whole(0.0, 128.0), 0.0, Session, Switches,
            "The ADM-OSC object that moves this source.";
        OscPort: "osc_port", "OSC Port", Whole(1024.0, 65535.0), 4001.0, Session, Switches,
            "The UDP port that the controller sends to.";
        OscReplyPort: "osc_reply_port", "OSC Reply Port", Whole(1024.0, 65535.0), 4002.0, Session, Switches,
            "The controller's port, where its queries are answered.";
    }
}
