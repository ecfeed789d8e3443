//! Rooms that can be chosen by name.

use super::rooms::VALUES;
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
