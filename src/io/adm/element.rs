//! An element of the XML, and the kinds of value that ADM keeps in one.

use quick_xml::events::BytesStart;

use super::error::AdmError;
use crate::dsp::math::db_to_gain;

/// A master with a gain above this, +40 dB, is damaged, and would hurt.
const HIGHEST_GAIN: f64 = 100.0;

#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub fn new(start: &BytesStart) -> Result<Self, quick_xml::Error> {
        let mut element = Self { name: start.local_name().as_ref().into(), ..Self::default() };
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0)?;
            element.attributes.push((attribute.key.local_name().as_ref().into(), value.into()));
        }
        Ok(element)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.trim())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The ids in its children of this name. They are read in either case.
    pub fn references(&self, name: &str) -> impl Iterator<Item = String> {
        self.children
            .iter()
            .filter(move |child| child.name == name)
            .map(|child| child.text.trim().to_uppercase())
    }

    pub fn unusable(&self, what: &str, text: &str) -> AdmError {
        let id = self.attribute(&format!("{}ID", self.name)).unwrap_or(&self.name);
        AdmError::Value { id: id.into(), what: what.into(), text: text.into() }
    }

    /// That of one of its children.
    pub fn number_in(&self, child: &Self) -> Result<f64, AdmError> {
        let number = child.text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e9);
        number.ok_or_else(|| self.unusable(&child.name, &child.text))
    }

    pub fn number(&self, child: &str) -> Result<Option<f64>, AdmError> {
        self.child(child).map(|child| self.number_in(child)).transpose()
    }

    pub fn is_set(&self, child: &str) -> bool {
        self.child(child).is_some_and(|child| matches!(child.text.trim(), "1" | "true"))
    }

    pub fn gain(&self) -> Result<f64, AdmError> {
        let Some(child) = self.child("gain") else { return Ok(1.0) };
        let gain = match (child.attribute("gainUnit"), child.text.trim()) {
            (Some("dB"), "-inf" | "-INF") => 0.0,
            (Some("dB"), _) => db_to_gain(self.number_in(child)?),
            _ => self.number_in(child)?,
        };
        Some(gain).filter(|gain| gain.abs() <= HIGHEST_GAIN).ok_or_else(|| self.unusable("gain", &child.text))
    }

    pub fn time_s(&self, attribute: &str) -> Result<Option<f64>, AdmError> {
        let read = |text: &str| {
            seconds(text)
                .filter(|seconds| (0.0..1e8).contains(seconds))
                .ok_or_else(|| self.unusable(attribute, text))
        };
        self.attribute(attribute).map(read).transpose()
    }
}

/// Seconds, `hh:mm:ss.fffff`, or either with a fraction such as `12000S48000` in place of the decimals.
fn seconds(text: &str) -> Option<f64> {
    let (clock, fraction) = match text.split_once('S') {
        Some((rest, rate)) => {
            let (clock, count) = rest.rsplit_once('.').unwrap_or(("0", rest));
            (clock, count.parse::<f64>().ok()? / rate.parse::<f64>().ok()?)
        }
        None => (text, 0.0),
    };
    Some(clock.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))? + fraction)
}
