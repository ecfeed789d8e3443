//! The list of parameters, as hosts see it. Hosts store automation by number or by index, so neither
//! ever changes.

use crate::instance::{Instance, Readout, Stored};
use crate::params::{self, Param, Range};

/// How many settings come before each readout. Whatever is newer comes later.
const SETTINGS_BEFORE: [usize; Readout::ALL.len()] = [46, 46, Param::OscReplyPort as usize + 1];
const COUNT: usize = params::COUNT + Readout::ALL.len();

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HostParam {
    Setting(Param),
    Readout(Readout),
}

const NUMBERS: [u32; COUNT] = {
    let (mut numbers, mut index) = ([0; COUNT], 0);
    while index < COUNT {
        let mut letters = HostParam::ALL[index].id().as_bytes();
        while let [letter, rest @ ..] = letters {
            numbers[index] = u32::wrapping_mul(numbers[index], 31).wrapping_add(*letter as u32);
            letters = rest;
        }
        // VST3 keeps the top bit for the host.
        numbers[index] &= u32::MAX >> 1;
        index += 1;
    }
    numbers
};

impl HostParam {
    pub const ALL: [Self; COUNT] = {
        let (mut all, mut index) = ([Self::Readout(Readout::Status); COUNT], 0);
        while index < COUNT {
            let next = match index.checked_sub(params::COUNT) {
                Some(readout) => Self::Readout(Readout::ALL[readout]),
                None => Self::Setting(Param::ALL[index]),
            };
            all[next.index()] = next;
            index += 1;
        }
        all
    };

    pub const fn index(self) -> usize {
        match self {
            Self::Setting(param) => {
                let mut readouts = 0;
                while readouts < SETTINGS_BEFORE.len() && SETTINGS_BEFORE[readouts] <= param as usize {
                    readouts += 1;
                }
                param as usize + readouts
            }
            Self::Readout(readout) => SETTINGS_BEFORE[readout as usize] + readout as usize,
        }
    }

    const fn id(self) -> &'static str {
        match self {
            Self::Setting(param) => param.id(),
            Self::Readout(readout) => readout.id(),
        }
    }

    /// A hash of the id.
    pub fn number(self) -> u32 {
        NUMBERS[self.index()]
    }

    #[inline]
    pub fn from_number(number: u32) -> Option<Self> {
        NUMBERS.iter().position(|&known| known == number).map(|index| Self::ALL[index])
    }

    #[inline]
    pub fn setting(self) -> Option<Param> {
        if let Self::Setting(param) = self { Some(param) } else { None }
    }

    pub fn range(self) -> Option<Range> {
        self.setting().map(Param::range)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Setting(param) => param.name(),
            Self::Readout(readout) => readout.name(),
        }
    }

    pub fn group(self) -> &'static str {
        match self {
            Self::Setting(param) => param.group(),
            Self::Readout(Readout::Osc) => Param::OscObject.group(),
            Self::Readout(_) => "Status",
        }
    }

    /// The runs of parameters that share a group. A new parameter never joins an old run, since some
    /// hosts number parameters group by group.
    pub fn groups() -> impl Iterator<Item = &'static [Self]> {
        const ALL: &[HostParam] = &HostParam::ALL;
        ALL.chunk_by(|one, other| one.group() == other.group())
    }

    /// 0 if it is continuous.
    #[inline]
    pub fn steps(self) -> u32 {
        let stepped = self.setting().filter(|param| !param.is_continuous());
        stepped.map_or(0, |param| (param.limits().1 - param.limits().0) as u32)
    }

    pub fn default_fraction(self) -> f32 {
        self.setting().map_or(0.0, |param| param.to_fraction(param.default_value()))
    }

    pub fn fraction(self, instance: &Instance) -> f32 {
        match self {
            Self::Setting(param) => instance.parameters.stored(param).fraction(param),
            Self::Readout(readout) => instance.readouts.value(readout),
        }
    }

    /// A readout gives its present text, whatever value the host still holds.
    pub fn text(self, instance: &Instance, fraction: f32) -> String {
        let text = || match self {
            Self::Setting(param) => param.format(Stored::from_fraction(param, fraction).value(param)),
            Self::Readout(readout) => instance.text_of(readout),
        };
        instance.guard(text).unwrap_or_default()
    }

    /// The fraction for a text. Hosts expect a value past the end of the range to go to the end.
    pub fn parse(self, instance: &Instance, text: &str) -> Option<f32> {
        let Self::Setting(param) = self else { return Some(self.fraction(instance)) };
        instance
            .guard(|| param.parse(text))?
            .map_or_else(|error| error.nearest(), Some)
            .map(|value| param.to_fraction(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_parameters_share_a_number() {
        for param in HostParam::ALL {
            assert_eq!(HostParam::from_number(param.number()), Some(param));
        }
    }
}
