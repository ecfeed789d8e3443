//! Headphone correction, from a `ParametricEQ.txt` of AutoEq or Equalizer APO.

mod filter;

use std::path::Path;

pub use filter::{Correction, TooLoud};

use crate::text::{self, OtherEncodings, TextError};

const MOST_BANDS: usize = 64;
/// A file is checked at this rate when it is chosen, and again at the rate that it plays at.
const USUAL_RATE_HZ: f64 = 48_000.0;
const LARGEST_GAIN_DB: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Peak,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Band {
    shape: Shape,
    hz: f64,
    gain_db: f64,
    q: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Headphones {
    pub name: String,
    preamp_db: f64,
    bands: Vec<Band>,
}

/// A line's words in lower case, with a number apart from the unit after it.
fn words(line: &str) -> Vec<String> {
    let line = line.to_lowercase().replace(['−', '–'], "-").replace(['"', ';'], " ");
    let split = |word: &str| {
        let is_number = word.starts_with(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter));
        let unit =
            ["khz", "hz", "db"].into_iter().find(|unit| is_number && word.ends_with(unit)).unwrap_or("");
        [word[..word.len() - unit.len()].trim_matches(',').to_string(), unit.into()]
    };
    line.split_whitespace().flat_map(split).filter(|word| !word.is_empty()).collect()
}

fn number(
    word: Option<&String>,
    name: &str,
    range: std::ops::RangeInclusive<f64>,
    scale: f64,
) -> Result<f64, String> {
    let word = word.ok_or(format!("{name} has no value"))?;
    // Room EQ Wizard writes 1,500 Hz as 1.500 in some languages. No headphone has a filter at 1.5 Hz.
    let is_grouped = name == "Fc"
        && scale == 1.0
        && word.split_once(['.', ',']).is_some_and(|(whole, part)| {
            whole.len() < 3 && part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_digit())
        });
    let value =
        word.replace(',', ".").parse::<f64>().map_err(|_| format!("{name} \"{word}\" is not a number"))?
            * scale;
    match value {
        _ if is_grouped && value <= 24.0 => {
            Err(format!("Fc \"{word}\" could be a decimal or thousands; write it without grouping"))
        }
        _ if range.contains(&value) => Ok(value),
        _ => Err(format!("{name} {word} is outside {} to {}", range.start(), range.end())),
    }
}

/// `None` for a filter that is switched off or empty.
fn band(words: &[String]) -> Result<Option<Band>, String> {
    let word = |index: usize| words.get(index).map_or("", String::as_str);
    let shape = match (word(0), word(1)) {
        ("off", _) | ("on", "none") => return Ok(None),
        ("on", "pk" | "peq") => Shape::Peak,
        ("on", "lsc") => Shape::LowShelf,
        ("on", "hsc") => Shape::HighShelf,
        ("on", kind) => {
            return Err(format!("the filter \"{}\" is not known; PK, LSC and HSC are", kind.to_uppercase()));
        }
        _ => return Err("a filter must begin with ON or OFF".into()),
    };
    let (mut values, mut at) = ([None; 3], 2);
    while at < words.len() {
        let (slot, name, range, units) = match word(at) {
            "fc" => (0, "Fc", 1.0..=1e6, &["hz", "khz"][..]),
            "gain" => (1, "Gain", -LARGEST_GAIN_DB..=LARGEST_GAIN_DB, &["db"][..]),
            "q" => (2, "Q", 0.01..=1000.0, &[][..]),
            other => return Err(format!("\"{other}\" is not known; a filter has Fc, Gain and Q")),
        };
        let scale = if word(at + 2) == "khz" { 1e3 } else { 1.0 };
        if values[slot].replace(number(words.get(at + 1), name, range, scale)?).is_some() {
            return Err(format!("the filter has {name} twice"));
        }
        at += 2 + usize::from(units.contains(&word(at + 2)));
    }
    let [Some(hz), Some(gain_db), Some(q)] = values else {
        return Err("a filter needs Fc, Gain and Q".into());
    };
    Ok(Some(Band { shape, hz, gain_db, q }))
}

impl Headphones {
    /// Why it cannot be played at a rate, or at the usual one.
    pub fn too_loud(&self, rate_hz: Option<f64>) -> Option<TooLoud> {
        Correction::new(self, rate_hz.unwrap_or(USUAL_RATE_HZ)).err()
    }

    pub fn load(file: &Path) -> Result<Self, TextError> {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let name = Some(name.trim_end_matches("ParametricEQ").trim())
            .filter(|name| !name.is_empty())
            .unwrap_or(&name);
        text::load(file, OtherEncodings::Tolerate, |text| {
            let headphones = Self::from_text(name, text)?;
            headphones.too_loud(None).map_or(Ok(headphones), |error| Err(TextError::new(error.to_string())))
        })
    }

    /// Titles and comments are passed over, but no command that would change the sound.
    pub fn from_text(name: &str, text: &str) -> Result<Self, TextError> {
        let (mut headphones, mut has_content) = (Self { name: name.into(), ..Self::default() }, false);
        for (number, line) in (1..).zip(text::tidy(text).lines()) {
            let line = line.split('#').next().unwrap_or_default();
            has_content |= headphones.read_line(line).map_err(|cause| TextError::at(number, cause))?;
        }
        if has_content {
            Ok(headphones)
        } else {
            Err(TextError::new("it has no Preamp or Filter line, so it is no ParametricEQ.txt"))
        }
    }

    fn read_line(&mut self, line: &str) -> Result<bool, String> {
        const REMARKS: [&str; 6] = ["dated", "notes", "note", "equaliser", "equalizer", "device"];
        let Some((command, rest)) = line.split_once(':') else {
            let speaks = words(line).iter().any(|word| ["fc", "preamp"].contains(&word.as_str()));
            return if speaks {
                Err("a colon must follow Preamp or the filter's number".into())
            } else {
                Ok(false)
            };
        };
        let (name, rest) = (text::simplified(command), words(rest));
        match name.trim_end_matches(|letter: char| letter.is_ascii_digit()) {
            "preamp" if rest.iter().skip(1).all(|word| word == "db") => {
                self.preamp_db += number(rest.first(), "Preamp", -LARGEST_GAIN_DB..=LARGEST_GAIN_DB, 1.0)?;
                if self.preamp_db.abs() > LARGEST_GAIN_DB {
                    return Err(format!("the Preamp lines add up to more than {LARGEST_GAIN_DB} dB"));
                }
            }
            "preamp" => return Err("Preamp takes one number of dB".into()),
            "filter" => self.bands.extend(band(&rest)?),
            "channel" if rest == ["all"] => return Ok(false),
            remark if REMARKS.contains(&remark) => return Ok(false),
            _ => {
                return Err(format!("\"{}\" is not known; only Preamp and Filter lines are", command.trim()));
            }
        }
        if self.bands.len() > MOST_BANDS {
            Err(format!("there are more than {MOST_BANDS} filters"))
        } else {
            Ok(true)
        }
    }

    /// The text that [`Self::from_text`] reads back exactly.
    pub fn to_text(&self) -> String {
        let line = |Band { shape, hz, gain_db, q }: &Band| {
            let kind = ["PK", "LSC", "HSC"][*shape as usize];
            format!("Filter: ON {kind} Fc {hz:e} Hz Gain {gain_db} dB Q {q}\n")
        };
        format!("Preamp: {} dB\n", self.preamp_db) + &self.bands.iter().map(line).collect::<String>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_correction_that_loads_is_read_back_from_what_is_saved() {
        let hundredths = (100..3000).map(|step| f64::from(step) / 100.0);
        for hz in hundredths.chain((30..=24_000).map(f64::from)).chain([1.0625, 12.125, 1e6]) {
            let text = format!("Preamp: -6.1 dB\nFilter 1: ON LSC Fc {hz:.4} Hz Gain -0.125 dB Q 1.414\n");
            let loaded = Headphones::from_text("Any", &text).unwrap();
            assert_eq!(Headphones::from_text("Any", &loaded.to_text()).unwrap(), loaded);
        }
    }

    #[test]
    fn stacked_boosts_are_refused_by_their_sum_however_narrow() {
        for (index, q) in [0.1, 0.7, 5.0, 80.0, 1000.0].into_iter().enumerate() {
            let hz = 23.7 * 4.9f64.powi(index as i32);
            let stack = |preamp_db: f64| {
                let text = format!("Filter: ON PK Fc {hz:.4} Hz Gain 10 dB Q {q}\n").repeat(3);
                Headphones::from_text("Any", &format!("Preamp: {preamp_db} dB\n{text}"))
                    .unwrap()
                    .too_loud(None)
            };
            assert_eq!([stack(-6.0), stack(-4.5)], [None, Some(TooLoud::Response { peak_db: 25.5 })]);
        }
    }

    #[test]
    fn no_correction_that_is_accepted_plays_louder_than_the_limit() {
        let mut draws = (0..).map(|index| crate::dsp::math::hash_noise(7, index));
        let (sound, mut accepted) = (crate::dsp::math::noise(1, 8000), 0);
        for case in 0..300 {
            let mut draw = || draws.next().unwrap();
            let band = Band {
                shape: [Shape::Peak, Shape::LowShelf, Shape::HighShelf][case % 3],
                hz: 1000.0 * 30f64.powf(draw()),
                gain_db: 60.0 * draw(),
                q: 3.0 * 300f64.powf(draw()),
            };
            // Cuts take the boosts back, exactly or nearly.
            let inverse =
                Band { gain_db: -band.gain_db, hz: band.hz * (1.0 + 0.2 * (case % 2) as f64), ..band };
            let bands = [band, inverse].iter().flat_map(|&band| vec![band; 1 + case % 7]).collect();
            let rate_hz = [8000.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0][case % 5];
            if let Ok(mut correction) = Correction::new(&Headphones { bands, ..Default::default() }, rate_hz)
            {
                let [mut left, mut right] = [sound.clone(), sound.clone()];
                correction.start(true);
                correction.process(true, &mut left, &mut right);
                let energy = |sound: &[f32]| sound.iter().map(|sample| sample * sample).sum::<f32>();
                assert!(10.0 * (energy(&left) / energy(&sound)).log10() <= 24.0, "case {case}");
                accepted += 1;
            }
        }
        assert!((60..280).contains(&accepted), "{accepted}");
    }

    #[test]
    fn preamps_that_add_up_to_more_than_one_may_be_are_refused() {
        let error = Headphones::from_text("Any", "Preamp: -40 dB\nPreamp: -30 dB\n").unwrap_err();
        assert!(error.to_string().contains("add up to more than 60 dB"), "{error}");
    }
}
