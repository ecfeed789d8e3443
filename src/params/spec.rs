//! The columns of the table of parameters.

/// What a parameter belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    Source,
    Path,
    /// What one source gives to the room.
    Send,
    /// The room itself, of which a scene has one.
    Room,
    /// Whose ears these are, and not what they hear.
    Ears,
    Tracking,
    /// How the user listens just now. Presets leave it alone.
    Session,
}

/// How a change of a parameter is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion {
    /// It glides, unless a cut takes it there first.
    Glides,
    /// As `Glides`, but a sudden step is itself a cut.
    Places,
    /// It acts on the tails of all voices, so it glides through any cut.
    Trails,
    /// A change fades to a new voice at the same place.
    Switches,
    /// Any change is a cut.
    Jumps,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Range {
    Linear(f32, f32, Unit),
    Logarithmic(f32, f32, Unit),
    /// −180° to 180°, where the ends meet.
    Circle(Unit),
    Choice(&'static [&'static str]),
    /// Choices that may grow: the range has [`LIST_PLACES`], and the spare ones act as the first.
    List(&'static [&'static str]),
    Whole(f32, f32),
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Degrees,
    /// Degrees that are read out with a word for negative, zero and positive.
    Towards([&'static str; 3]),
    Metres,
    Centimetres,
    Percent,
    Decibels,
    Seconds,
    Milliseconds,
    Hertz,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spec {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub range: Range,
    pub default: f32,
    pub scope: Scope,
    pub motion: Motion,
    pub help: &'static str,
}
