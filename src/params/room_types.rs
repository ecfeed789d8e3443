//! Rooms that can be chosen by name.

use super::set::ParamSet;
use super::{Param, Settings};

/// What a type gives in place of the settings, in the order of the table's columns.
const REPLACED: [Param; 11] = {
    use Param::*;
    [
        RoomWidth, RoomDepth, RoomHeight, ListenerX, ListenerY, ListenerZ, Absorption, Decay, HighCut,
        BassDecay, PreDelay,
    ]
};
/// The last two columns add to these.
const TRIMMED: [Param; 2] = [Param::Reflections, Param::Reverb];

macro_rules! room_types {
    ($($name:literal: $values:expr,)*) => {
        /// Hosts store a type by its place here, so new ones go at the end.
        pub const NAMES: &[&str] = &["Own", $($name),*];
        const VALUES: &[[f32; REPLACED.len() + TRIMMED.len()]] = &[$($values),*];
    };
}

// No listener is on an axis of symmetry, where both ears would get the same reflections.
#[rustfmt::skip]
room_types! {
    "Booth":        [ 2.0,  2.4,  2.3, 41.0, 37.0, 66.0, 80.0, 0.15, 6000.0, 130.0,  2.0, 0.0,  -4.0],
    "Control Room": [ 5.2,  6.8,  3.0, 42.0, 43.0, 40.0, 72.0, 0.25, 8000.0, 120.0,  6.0, 0.0,  -4.0],
    "Living Room":  [ 4.3,  5.6,  2.5, 38.0, 33.0, 44.0, 45.0, 0.45, 6000.0, 115.0,  5.0, 0.0,   0.0],
    "Bathroom":     [ 2.3,  3.1,  2.5, 39.0, 35.0, 64.0, 10.0, 1.0, 12000.0, 100.0,  2.0, 0.0,   3.0],
    "Live Room":    [ 8.0, 11.0,  4.6, 41.0, 38.0, 35.0, 40.0, 0.7,  9000.0, 110.0, 11.0, 0.0,   0.0],
    "Classroom":    [ 7.4,  9.6,  3.2, 37.0, 42.0, 38.0, 25.0, 0.85, 6000.0, 110.0,  9.0, 0.0,   1.0],
    "Club":         [12.0, 18.0,  4.5, 40.0, 44.0, 36.0, 35.0, 1.1,  5000.0, 135.0, 14.0, 0.0,  -1.0],
    "Recital Hall": [13.0, 22.0,  9.5, 42.0, 45.0, 13.0, 28.0, 1.5,  7000.0, 115.0, 20.0, 0.0,  -2.0],
    "Concert Hall": [20.0, 30.0, 17.0, 42.0, 46.0,  7.0, 28.0, 2.0,  6000.0, 125.0, 28.0, 0.0,  -3.0],
    "Church":       [12.0, 26.0, 14.0, 39.0, 38.0,  9.0, 14.0, 3.2,  4500.0, 120.0, 24.0, 0.0,   0.0],
    "Cathedral":    [17.0, 30.0, 20.0, 41.0, 35.0,  8.0, 10.0, 6.5,  4000.0, 130.0, 38.0, 0.0,   0.0],
    "Outdoors":     [30.0, 30.0, 20.0, 42.0, 39.0,  8.0, 85.0, 1.2,  2500.0,  70.0, 90.0, 0.0, -22.0],
}

impl Param {
    /// Those whose value in force depends on [`Self::RoomType`].
    pub(crate) const TYPED: ParamSet = ParamSet::of(&REPLACED).with(&TRIMMED);

    pub(crate) fn is_replaced_by_room_type(self) -> bool {
        REPLACED.contains(&self)
    }
}

impl Settings {
    fn room_type(&self) -> Option<&[f32]> {
        Some(&VALUES[Param::RoomType.listed(self.get(Param::RoomType))?])
    }

    pub(crate) fn has_room_type(&self) -> bool {
        self.room_type().is_some()
    }

    /// The value that sounds, with any room type.
    #[inline]
    pub(crate) fn in_force(&self, param: Param) -> f32 {
        let (own, values) =
            (self.get(param), Param::TYPED.contains(param).then(|| self.room_type()).flatten());
        let column = values.and_then(|_| REPLACED.iter().chain(&TRIMMED).position(|&typed| typed == param));
        match values.zip(column) {
            Some((values, column)) if column < REPLACED.len() => values[column],
            // The lowest level is off, and stays off.
            Some((values, column)) if own > param.limits().0 => param.constrain(own + values[column]),
            _ => own,
        }
    }

    /// The same sound, with the room type's values in the settings themselves, where they can be changed.
    pub(crate) fn unpacked(&self) -> Self {
        self.unpacked_but_for(ParamSet::NONE)
    }

    /// As [`Self::unpacked`], but the type does not replace what a user has `written`. Levels still add.
    pub(crate) fn unpacked_but_for(&self, written: ParamSet) -> Self {
        Self::from_fn(|param| match param {
            Param::RoomType => 0.0,
            _ if written.contains(param) && param.is_replaced_by_room_type() => self.get(param),
            _ => self.in_force(param),
        })
    }
}
