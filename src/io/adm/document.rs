//! Reads the XML as a stream. Blocks are nearly all of a master, so each becomes a few numbers as soon as it ends.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufRead;

use quick_xml::events::Event;

use super::block::Block;
use super::element::Element;
use super::error::AdmError;

pub const MOST_BYTES: u64 = 4_000_000_000;
const MOST_BLOCKS: u64 = 10_000_000;
/// Of all that are not in a block, and in any one block.
const MOST_ELEMENTS: u64 = 200_000;
const DEEPEST: u64 = 64;

/// The elements that others refer to, each with the attribute that names it.
const DEFINITIONS: [(&str, &str); 8] = [
    ("audioProgramme", "audioProgrammeID"),
    ("audioContent", "audioContentID"),
    ("audioObject", "audioObjectID"),
    ("audioPackFormat", "audioPackFormatID"),
    ("audioChannelFormat", "audioChannelFormatID"),
    ("audioStreamFormat", "audioStreamFormatID"),
    ("audioTrackFormat", "audioTrackFormatID"),
    ("audioTrackUID", "UID"),
];

#[derive(Default)]
pub struct Document {
    /// By their ids, in upper case.
    pub definitions: BTreeMap<String, Element>,
    /// Those of each channel, in the order of the file.
    pub blocks: BTreeMap<String, Vec<Block>>,
    /// The features that it has and we do not.
    pub ignored: BTreeSet<&'static str>,
}

impl Document {
    pub fn read(xml: impl BufRead) -> Result<Self, AdmError> {
        let (mut reader, mut buffer, mut document) =
            (quick_xml::Reader::from_reader(xml), Vec::new(), Self::default());
        reader.config_mut().expand_empty_elements = true;
        // The open elements, each with the count of those kept when it began.
        let (mut open, mut elements, mut blocks) = (Vec::<(Element, u64)>::new(), 0, 0);
        let mut read = Vec::new();
        loop {
            buffer.clear();
            let at = reader.buffer_position();
            let broken = |error: quick_xml::Error| AdmError::Xml(at, error.to_string());
            match (reader.read_event_into(&mut buffer).map_err(broken)?, open.last_mut()) {
                (Event::Start(start), _) => {
                    open.push((Element::new(&start).map_err(broken)?, elements));
                    elements += 1;
                }
                (Event::Text(text), Some((element, _))) if !text.trim().is_empty() => {
                    element.text.push_str(&text)
                }
                (Event::CData(text), Some((element, _))) => element.text.push_str(&text),
                (Event::End(_), _) => {
                    let Some((element, before)) = open.pop() else { continue };
                    match open.last_mut() {
                        Some((channel, _)) if element.name == "audioBlockFormat" => {
                            read.push(Block::read(&element, &mut document.ignored)?);
                            // The first may say what a loudspeaker or a harmonic is.
                            if read.len() == 1 {
                                channel.children.push(element)
                            } else {
                                elements = before
                            }
                            blocks += 1;
                        }
                        Some((parent, _)) if parent.name == "audioFormatExtended" => {
                            document.define(element, std::mem::take(&mut read))
                        }
                        Some((parent, _)) => parent.children.push(element),
                        None => {}
                    }
                }
                (Event::Eof, None) => return Ok(document),
                (Event::Eof, Some((element, _))) => {
                    return Err(AdmError::Xml(at, format!("<{}> never ends", element.name)));
                }
                _ => {}
            }
            let counts = [
                (blocks, MOST_BLOCKS, "blocks"),
                (elements, MOST_ELEMENTS, "elements"),
                (open.len() as u64, DEEPEST, "levels"),
            ];
            if let Some((_, limit, what)) = counts.into_iter().find(|count| count.0 > count.1) {
                return Err(AdmError::TooLarge(limit, what));
            }
        }
    }

    fn define(&mut self, element: Element, mut blocks: Vec<Block>) {
        let key = DEFINITIONS.iter().find(|kind| kind.0 == element.name);
        if let Some(id) = key.and_then(|kind| element.attribute(kind.1)) {
            blocks.shrink_to_fit();
            self.blocks.insert(id.to_uppercase(), blocks);
            self.definitions.insert(id.to_uppercase(), element);
        }
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (&'a String, &'a Element)> {
        self.definitions.iter().filter(move |definition| definition.1.name == name)
    }

    pub fn find(&self, id: &str, from: &str) -> Result<&Element, AdmError> {
        self.definitions.get(id).ok_or_else(|| AdmError::Dangling(from.into(), id.into()))
    }

    /// Fails if elements of this name, which may nest, do so in a circle.
    pub fn check_nesting(&self, name: &str, reference: &str) -> Result<(), AdmError> {
        let mut checked = BTreeSet::new();
        self.all(name).try_for_each(|(id, _)| self.check_below(id, reference, &mut Vec::new(), &mut checked))
    }

    fn check_below(
        &self,
        id: &str,
        reference: &str,
        above: &mut Vec<String>,
        checked: &mut BTreeSet<String>,
    ) -> Result<(), AdmError> {
        if above.iter().any(|outer| outer == id) {
            return Err(AdmError::Loop(id.into()));
        } else if above.len() as u64 > DEEPEST {
            return Err(AdmError::TooLarge(DEEPEST, "levels"));
        }
        if let Some(element) = self.definitions.get(id).filter(|_| checked.insert(id.into())) {
            above.push(id.into());
            element
                .references(reference)
                .try_for_each(|inner| self.check_below(&inner, reference, above, checked))?;
            above.pop();
        }
        Ok(())
    }
}
