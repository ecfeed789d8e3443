//! The hosts whose ways we have to know.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Daw {
    /// With its kin, Mixbus and LiveTrax.
    Ardour,
    /// With Nuendo.
    Cubase,
    Qtractor,
    #[default]
    Other,
}

impl Daw {
    /// By the name that a host gives itself.
    pub fn named(name: &str) -> Self {
        let known = [
            ("ardour", Self::Ardour),
            ("mixbus", Self::Ardour),
            ("livetrax", Self::Ardour),
            ("cubase", Self::Cubase),
            ("nuendo", Self::Cubase),
            ("qtractor", Self::Qtractor),
        ];
        let name = name.to_lowercase();
        known.into_iter().find(|(part, _)| name.contains(part)).map_or(Self::Other, |(_, daw)| daw)
    }

    /// How a mono track comes to carry both ears.
    pub fn remedy_for_mono(self) -> &'static str {
        match self {
            Self::Ardour => "Right-click its name in the mixer, and switch off Strict I/O.",
            Self::Cubase => "Move its audio to a stereo track, or put Auricle on a stereo group.",
            Self::Qtractor => "Give it a stereo output bus in the track's properties.",
            Self::Other => "Make it stereo, or put Auricle on a stereo bus.",
        }
    }
}
