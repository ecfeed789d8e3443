//! Values as text that reads well aloud, and back from what people type.

use super::{Param, Range, Unit};
use crate::text::simplified;

/// Why a text is not a value of a parameter.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct ValueError {
    message: String,
    nearest: Option<f32>,
}

impl ValueError {
    /// The nearest allowed value, if the text was understood but lies outside the range.
    pub fn nearest(&self) -> Option<f32> {
        self.nearest
    }
}

/// Rounds as it will be printed, and never to −0.
fn rounded(value: f32, decimals: i32) -> f32 {
    let scale = 10f32.powi(decimals);
    (value * scale).round() / scale + 0.0
}

fn three_digits(value: f32) -> String {
    if rounded(value, 2) < 10.0 { format!("{value:.2}") } else { format!("{value:.1}") }
}

impl Unit {
    fn format(self, value: f32) -> String {
        let tenths = rounded(value, 1);
        match self {
            Self::Degrees => format!("{tenths:.1}°"),
            Self::Towards([_, "ahead", _]) if tenths.abs() == 180.0 => "180.0° behind".into(),
            Self::Towards(words) => {
                let word = words[usize::from(tenths >= 0.0) + usize::from(tenths > 0.0)];
                format!("{:.1}° {word}", tenths.abs())
            }
            Self::Metres => format!("{} m", three_digits(value)),
            Self::Centimetres => format!("{value:.2} cm"),
            Self::Percent => format!("{:.0} %", rounded(value, 0)),
            Self::Decibels => format!("{tenths:.1} dB"),
            Self::Seconds => format!("{} s", three_digits(value)),
            Self::Milliseconds => format!("{tenths:.1} ms"),
            Self::Hertz if rounded(value, 0) >= 1000.0 => format!("{} kHz", three_digits(value / 1000.0)),
            Self::Hertz if rounded(value, 3) < 1.0 => format!("{value:.3} Hz"),
            Self::Hertz => format!("{} Hz", three_digits(value)),
        }
    }

    /// The value of a number with the word that was typed beside it.
    fn apply(self, number: Option<f64>, word: &str) -> Option<f64> {
        if let Self::Degrees | Self::Towards(_) = self {
            let unit = ["degrees", "degree", "deg"].into_iter().find(|unit| word.contains(unit));
            return self.apply_direction(number, &unit.map_or(word.into(), |unit| word.replace(unit, "")));
        }
        let metres = match word {
            "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
            "cm" => Some(0.01),
            "mm" => Some(0.001),
            "ft" | "feet" => Some(0.3048),
            _ => None,
        };
        let scale = match (self, word) {
            (_, "") | (Self::Percent, "percent") | (Self::Decibels, "db") => 1.0,
            (Self::Seconds, "s" | "sec" | "seconds") | (Self::Milliseconds, "ms") | (Self::Hertz, "hz") => {
                1.0
            }
            (Self::Seconds, "ms") => 1e-3,
            (Self::Milliseconds, "s") | (Self::Hertz, "k" | "khz") => 1e3,
            (Self::Metres, _) => metres?,
            (Self::Centimetres, _) => metres? * 100.0,
            _ => return None,
        };
        Some(number? * scale)
    }

    fn apply_direction(self, number: Option<f64>, word: &str) -> Option<f64> {
        let Self::Towards([negative, zero, positive]) = self else {
            return number.filter(|_| word.is_empty());
        };
        let named = |angle: f64| number.is_none_or(|number| number.abs() == angle).then_some(angle);
        let towards =
            |sign: f64| Some(sign * number.unwrap_or(90.0)).filter(|_| number.is_none_or(|n| n >= 0.0));
        match word {
            "" => number,
            "behind" | "back" | "rear" if zero == "ahead" => named(180.0),
            "c" | "centre" | "center" | "front" => named(0.0),
            "above" if positive == "up" => towards(1.0),
            "below" if positive == "up" => towards(-1.0),
            _ if negative.starts_with(word) => towards(-1.0),
            _ if positive.starts_with(word) => towards(1.0),
            _ if word == zero => named(0.0),
            _ => None,
        }
    }
}

/// Splits text into its one number, if it has any, and the letters around it.
fn number_and_word(text: &str) -> Option<(Option<f64>, String)> {
    let text = text.replace(['−', '–'], "-").replace(',', ".").replace(['°', 'º', '%'], " ").to_lowercase();
    let is_numeric = |letter: char| letter.is_ascii_digit() || "+-.".contains(letter);
    let (Some(start), Some(end)) = (text.find(is_numeric), text.rfind(is_numeric)) else {
        return Some((None, simplified(&text)));
    };
    let number: f64 = text[start..=end].replace("- ", "-").parse().ok()?;
    let word: String =
        text[..start].chars().chain(text[end + 1..].chars()).filter(|c| !c.is_whitespace()).collect();
    number.is_finite().then_some((Some(number), word))
}

impl Param {
    /// The value as hosts show it, such as `30.0° right` or `1.20 m`.
    pub fn format(self, value: f32) -> String {
        match self.range() {
            Range::Linear(.., unit) | Range::Logarithmic(.., unit) | Range::Circle(unit) => {
                unit.format(value)
            }
            Range::Choice(names) => names[(value as usize).min(names.len() - 1)].into(),
            Range::List(names) => {
                names.get(value as usize).map_or(format!("Unused {value:.0}"), |&name| name.into())
            }
            Range::Whole(..) if self == Param::OscObject && value == 0.0 => "Off".into(),
            Range::Whole(..) => format!("{value:.0}"),
            Range::Switch => if value == 0.0 { "off" } else { "on" }.into(),
        }
    }

    /// Reads what people type: `-30`, `30 L`, `1,5 m`, `on`, `brown-duda`.
    pub fn parse(self, text: &str) -> Result<f32, ValueError> {
        let refuse = |nearest: Option<f32>| ValueError {
            message: format!("{} takes {}, not \"{}\"", self.id(), self.allowed(), text.trim()),
            nearest,
        };
        let word = simplified(text);
        let value = match self.range() {
            Range::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Range::Whole(..) if self == Param::OscObject && word == "off" => Some(0.0),
            Range::Whole(..) => text.trim().parse::<f64>().ok().filter(|number| number.fract() == 0.0),
            Range::List(names) if word.starts_with("unused") => {
                word["unused".len()..].parse().ok().filter(|&place| place >= names.len() as f64)
            }
            Range::Choice(names) | Range::List(names) => {
                let starting: Vec<usize> =
                    (0..names.len()).filter(|&index| simplified(names[index]).starts_with(&word)).collect();
                let exact = names.iter().position(|name| simplified(name) == word);
                let abbreviated = starting.len() == 1 && word.starts_with(char::is_alphabetic);
                exact.or(abbreviated.then(|| starting[0])).map(|index| index as f64)
            }
            Range::Linear(.., unit) | Range::Logarithmic(.., unit) | Range::Circle(unit) => {
                number_and_word(text).and_then(|(number, word)| unit.apply(number, &word))
            }
        };
        let value =
            value.map(|value| value as f32).filter(|value| value.is_finite()).ok_or_else(|| refuse(None))?;
        let (low, high) = self.limits();
        let turns_once = matches!(self.range(), Range::Circle(_)) && value.abs() <= 360.0;
        match self.constrain(value) {
            nearest if turns_once || (low..=high).contains(&value) => Ok(nearest),
            nearest => Err(refuse(Some(nearest))),
        }
    }

    /// The range or the choices, in words.
    pub(crate) fn allowed(self) -> String {
        let (low, high) = self.limits();
        match self.range() {
            Range::Choice(names) | Range::List(names) => format!("one of {}", names.join(", ")),
            Range::Switch => "on or off".into(),
            Range::Circle(_) => "-180° to 180°".into(),
            _ => format!("{} to {}", self.format(low), self.format(high)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_read_well_aloud() {
        assert_eq!(Param::Azimuth.format(30.0), "30.0° right");
        assert_eq!(Param::Azimuth.format(-0.01), "0.0° ahead");
        assert_eq!(Param::Azimuth.format(-180.0), "180.0° behind");
        assert_eq!(Param::Elevation.format(-12.0), "12.0° down");
        assert_eq!(Param::Distance.format(1.2), "1.20 m");
        assert_eq!(Param::Gain.format(-0.01), "0.0 dB");
    }

    #[test]
    fn typed_values_are_understood() {
        for text in
            ["-30", "30 L", "30l", "L30", "left 30", "−30°", "30.0° left", "330", "30 deg left", " -30,0 "]
        {
            assert_eq!(Param::Azimuth.parse(text), Ok(-30.0), "{text}");
        }
        for text in ["1,5 m", "1.5", "150 cm", "1.5M", "15e-1"] {
            assert_eq!(Param::Distance.parse(text), Ok(1.5), "{text}");
        }
        assert_eq!(Param::Engine.parse("itd-iid"), Ok(2.0));
        assert_eq!(Param::Cues.parse("ITD only"), Ok(1.0));
    }

    #[test]
    fn nonsense_is_refused_with_the_range() {
        for text in ["", "nan", "inf", "1e99", "30 up", "-30 left", "1.2.3", "3 4", "30 behind", "30?"] {
            assert!(Param::Azimuth.parse(text).is_err(), "{text}");
        }
        let error = Param::Distance.parse("500").unwrap_err();
        assert_eq!(error.to_string(), "distance takes 0.10 m to 100.0 m, not \"500\"");
        assert_eq!(error.nearest(), Some(100.0));
    }

    #[test]
    fn every_text_parses_back_to_itself() {
        for &param in Param::ALL {
            for step in 0..=997 {
                let text = param.format(param.from_fraction(step as f32 / 997.0));
                assert_eq!(param.format(param.parse(&text).unwrap()), text);
            }
            assert_eq!(param.from_fraction(param.to_fraction(param.default_value())), param.default_value());
        }
    }
}
