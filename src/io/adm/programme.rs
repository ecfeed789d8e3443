//! From a programme through its objects to the tracks that play, and what each of them is.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufRead;
use std::sync::Arc;

use super::block::{Block, Place};
use super::common::{self, Purpose};
use super::document::Document;
use super::element::Element;
use super::error::AdmError;
use super::timeline::Timeline;
use crate::dsp::harmonics::CHANNELS;
use crate::text::simplified;

const MOST_CHANNELS: u64 = 1024;
const MOST_VISITS: u64 = 1_000_000;
const SILENT_TRACK: &str = "ATU_00000000";

#[derive(Clone)]
pub struct Channel {
    /// From 0.
    pub track: usize,
    pub purpose: Purpose,
    pub timeline: Timeline,
}

/// An object, a bed, a field or a pair of ears.
#[derive(Clone)]
pub struct Item {
    pub name: String,
    pub channels: Vec<Channel>,
}

#[derive(Clone)]
pub struct Programme {
    pub id: String,
    pub name: String,
    pub items: Vec<Item>,
}

impl Programme {
    /// Whether it says no more than that the file's tracks are loudspeakers.
    pub fn is_plain_bed(&self, tracks: usize, length_s: f64) -> bool {
        let is_plain = |(track, channel): (usize, &Channel)| {
            channel.track == track
                && matches!(channel.purpose, Purpose::Loudspeaker | Purpose::Lfe)
                && channel.timeline.is_plain(length_s)
        };
        matches!(&self.items[..], [bed] if bed.channels.len() == tracks && bed.channels.iter().enumerate().all(is_plain))
    }
}

pub struct Master {
    /// There is at least one.
    pub programmes: Vec<Programme>,
    /// The features that it has and we do not.
    pub ignored: BTreeSet<&'static str>,
}

/// A line of the chna chunk.
struct Allocation {
    track: usize,
    format: String,
    pack: String,
}

fn allocations(chna: &[u8], tracks: usize) -> Result<BTreeMap<String, Allocation>, AdmError> {
    let lines = chna.get(4..).unwrap_or_default().as_chunks::<40>().0.iter();
    let read = |line: &[u8; 40]| {
        let text = |at: std::ops::Range<usize>| {
            String::from_utf8_lossy(&line[at]).trim_end_matches('\0').to_uppercase()
        };
        let track = usize::from(u16::from_le_bytes([line[0], line[1]]));
        let allocation = Allocation { track: track - 1, format: text(14..28), pack: text(28..39) };
        if track > tracks { Err(AdmError::NoTrack(track, tracks)) } else { Ok((text(2..14), allocation)) }
    };
    // Spare lines have track 0.
    lines.filter(|line| line[..2] != [0, 0]).map(read).collect()
}

struct Resolver<'a> {
    document: &'a Document,
    allocations: BTreeMap<String, Allocation>,
    blocks: BTreeMap<String, Arc<[Block]>>,
    ignored: BTreeSet<&'static str>,
    visits: u64,
}

impl Resolver<'_> {
    /// A stream format may name a pack as well, which the standard forbids. It is not needed.
    fn channel_id(&self, uid: &str, format: &str) -> Result<String, AdmError> {
        if format.starts_with("AC_")
            || (common::is_common(format) && !self.document.definitions.contains_key(format))
        {
            return Ok(format!("AC_{}", format.get(3..11).unwrap_or_default()));
        }
        let names_it = |stream: &(&String, &Element)| {
            stream.1.references("audioTrackFormatIDRef").any(|id| id == format)
        };
        let stream = self.document.find(format, uid)?.references("audioStreamFormatIDRef").next();
        let stream = stream
            .or_else(|| self.document.all("audioStreamFormat").find(names_it).map(|stream| stream.0.clone()));
        let stream = stream.ok_or_else(|| AdmError::Dangling(format.into(), "a stream format".into()))?;
        let channel = self.document.find(&stream, format)?.references("audioChannelFormatIDRef").next();
        channel.ok_or(AdmError::Dangling(stream, "a channel format".into()))
    }

    /// `None` for what cannot be played. The timeline is that of its object.
    fn channel(&mut self, uid: &str, from: &str, timeline: &Timeline) -> Result<Option<Channel>, AdmError> {
        self.count_visit()?;
        let allocation =
            self.allocations.get(uid).ok_or_else(|| AdmError::Dangling(from.into(), uid.into()))?;
        let id = self.channel_id(uid, &allocation.format)?;
        let (purpose, blocks) = match (self.document.find(&id, uid), common::channel(&id)) {
            (Err(_), Some((purpose, block))) => (purpose, [block].into()),
            (channel, _) => {
                let purpose =
                    common::purpose(&id, channel?, self.document.definitions.get(&allocation.pack))?;
                let blocks = self.blocks.get(&id).filter(|blocks| !blocks.is_empty());
                (purpose, blocks.map_or(timeline.blocks.clone(), Arc::clone))
            }
        };
        let left_out = match purpose {
            Purpose::Matrix => "matrix channels",
            Purpose::Harmonic(CHANNELS.., _) => "Ambisonics above third order",
            _ => {
                return Ok(Some(Channel {
                    track: allocation.track,
                    purpose,
                    timeline: Timeline { blocks, ..timeline.clone() },
                }));
            }
        };
        self.ignored.insert(left_out);
        Ok(None)
    }

    fn count_visit(&mut self) -> Result<(), AdmError> {
        self.visits += 1;
        if self.visits > MOST_VISITS { Err(AdmError::TooLarge(MOST_VISITS, "references")) } else { Ok(()) }
    }

    fn item(&mut self, name: &str, uids: &[String], timeline: &Timeline) -> Result<Option<Item>, AdmError> {
        let mut channels = Vec::new();
        for uid in uids.iter().filter(|uid| *uid != SILENT_TRACK) {
            channels.extend(self.channel(uid, name, timeline)?);
        }
        Ok((!channels.is_empty()).then(|| Item { name: name.into(), channels }))
    }

    /// Each object plays once, however many ways lead to it.
    fn items(&mut self, mut waiting: Vec<(String, String, f64)>) -> Result<Vec<Item>, AdmError> {
        let (mut items, mut seen) = (Vec::new(), BTreeSet::new());
        // Of objects that stand in for each other, such as languages, the one that names the rest plays.
        seen.extend(
            self.document
                .all("audioObject")
                .flat_map(|object| object.1.references("audioComplementaryObjectIDRef")),
        );
        waiting.reverse();
        while let Some((id, from, outer_gain)) = waiting.pop() {
            self.count_visit()?;
            let element = self.document.find(&id, &from)?;
            if !seen.insert(id.clone()) {
                continue;
            }
            for pack in element.references("audioPackFormatIDRef").filter(|pack| !common::is_common(pack)) {
                self.document.find(&pack, &id)?;
            }
            if element.child("positionOffset").is_some() {
                self.ignored.insert("position offsets");
            }
            let gain = if element.is_set("mute") {
                0.0
            } else {
                (outer_gain * element.gain()?).clamp(-100.0, 100.0)
            };
            let inner: Vec<String> = element
                .references("audioContentIDRef")
                .chain(element.references("audioObjectIDRef"))
                .collect();
            waiting.extend(inner.into_iter().rev().map(|inner| (inner, id.clone(), gain)));
            let uids: Vec<String> = element.references("audioTrackUIDRef").collect();
            if element.name == "audioObject" {
                let start_s = element.time_s("start")?.unwrap_or(0.0);
                let times_s = start_s..start_s + element.time_s("duration")?.unwrap_or(f64::INFINITY);
                let timeline = Timeline { times_s, gain, ..whole() };
                items.extend(self.item(
                    element.attribute("audioObjectName").unwrap_or(&id),
                    &uids,
                    &timeline,
                )?);
            }
        }
        Ok(items)
    }

    /// For a file without programmes: its objects, or else its tracks by their packs.
    fn everything(&mut self) -> Result<Vec<Item>, AdmError> {
        let objects: Vec<_> =
            self.document.all("audioObject").map(|(id, _)| (id.clone(), String::new(), 1.0)).collect();
        if !objects.is_empty() {
            return self.items(objects);
        }
        let mut packs: BTreeMap<String, Vec<String>> = BTreeMap::new();
        self.allocations
            .iter()
            .for_each(|(uid, line)| packs.entry(line.pack.clone()).or_default().push(uid.clone()));
        packs.iter().filter_map(|(pack, uids)| self.item(pack, uids, &whole()).transpose()).collect()
    }
}

fn whole() -> Timeline {
    Timeline {
        blocks: [Block::still(Place::Polar([0.0; 2]))].into(),
        times_s: 0.0..f64::INFINITY,
        gain: 1.0,
        playing: 0,
    }
}

impl Master {
    /// From the two chunks of a file with so many tracks.
    pub fn read(chna: &[u8], axml: impl BufRead, tracks: usize) -> Result<Self, AdmError> {
        let mut document = Document::read(axml)?;
        document.check_nesting("audioObject", "audioObjectIDRef")?;
        document.check_nesting("audioPackFormat", "audioPackFormatIDRef")?;
        let in_order = |(id, mut blocks): (String, Vec<Block>)| {
            blocks.sort_by(|one, other| one.start_s.total_cmp(&other.start_s));
            (id, blocks.into())
        };
        let mut resolver = Resolver {
            blocks: std::mem::take(&mut document.blocks).into_iter().map(in_order).collect(),
            ignored: std::mem::take(&mut document.ignored),
            allocations: allocations(chna, tracks)?,
            document: &document,
            visits: 0,
        };
        let mut programmes = Vec::new();
        for (id, element) in document.all("audioProgramme") {
            let name = element.attribute("audioProgrammeName").unwrap_or_default().into();
            programmes.push(Programme {
                id: id.clone(),
                name,
                items: resolver.items(vec![(id.clone(), String::new(), 1.0)])?,
            });
        }
        if programmes.is_empty() {
            programmes.push(Programme {
                id: String::new(),
                name: "Everything".into(),
                items: resolver.everything()?,
            });
        }
        let channels = |programme: &Programme| {
            programme.items.iter().map(|item| item.channels.len() as u64).sum::<u64>()
        };
        match programmes.iter().map(channels).max().unwrap_or(0) {
            0 => Err(AdmError::Empty),
            count if count > MOST_CHANNELS => {
                Err(AdmError::TooLarge(MOST_CHANNELS, "channels in a programme"))
            }
            _ => Ok(Self { programmes, ignored: resolver.ignored }),
        }
    }

    /// By its name, its id or its number from 1. Otherwise it is the first.
    pub fn take(mut self, choice: Option<&str>) -> Result<Programme, AdmError> {
        let Some(choice) = choice else { return Ok(self.programmes.swap_remove(0)) };
        let named = |programme: &Programme| {
            [&programme.id, &programme.name].iter().any(|name| simplified(name) == simplified(choice))
        };
        let numbered =
            || choice.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < self.programmes.len());
        let index = self.programmes.iter().position(named).or_else(numbered);
        Ok(self.programmes.swap_remove(index.ok_or(AdmError::NoProgramme(choice.into()))?))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const XML: &str = include_str!("../../../tests/data/adm/nested.xml");
    const WORDS: [&str; 12] = [
        "",
        "-1",
        "1e30",
        "NaN",
        "0S0",
        "AO_1001",
        "AP_00031001",
        "AC_00040228",
        "<",
        "</gain>",
        "é",
        "99:00:00.0",
    ];

    fn chna() -> Vec<u8> {
        let line = |(track, format): (u8, &str)| {
            [&[track, 0], format!("ATU_0000000{track}AT_{format}_01AP_{format}\0").as_bytes()].concat()
        };
        [vec![3, 0, 3, 0], [(1, "00031001"), (2, "00010002"), (3, "00041001")].map(line).concat()].concat()
    }

    #[test]
    fn the_example_has_its_items_and_its_gains_in_time() {
        let items = Master::read(&chna(), XML.as_bytes(), 3).unwrap().take(None).unwrap().items;
        let purposes: Vec<Purpose> = items.iter().map(|item| item.channels[0].purpose).collect();
        assert_eq!(
            purposes,
            [Purpose::Object, Purpose::Loudspeaker, Purpose::Harmonic(3, (1f64 / 3.0).sqrt())]
        );
        let mut gains = [0.0; 12];
        items[0].channels[0].timeline.clone().mix(&[1.0; 12], 0, 2.0, &mut gains);
        assert_eq!(gains, [0.0, 0.0, 0.5, 0.5, 0.5, 0.375, 0.25, 0.5, 0.0, 0.0, 0.5, 0.0]);
    }

    proptest! {
        // PROPTEST_CASES makes this a long run.
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default() })]

        #[test]
        fn any_metadata_is_refused_or_plays_within_bounds(
            edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&WORDS[..])), 0..4),
            flaw in any::<Option<(prop::sample::Index, u8)>>(),
            piece_frames in 1..20usize,
        ) {
            let (mut pieces, mut chna): (Vec<String>, _) = (XML.split_inclusive(['"', '<', '>']).map(String::from).collect(), chna());
            for (at, word) in edits {
                let piece = at.get_mut(&mut pieces);
                *piece = format!("{word}{}", piece.pop().unwrap_or(' '));
            }
            if let Some((at, byte)) = flaw {
                *at.get_mut(&mut chna) = byte;
            }
            let master = Master::read(&chna, pieces.concat().as_bytes(), 3);
            for channel in master.iter().flat_map(|master| &master.programmes).flat_map(|programme| &programme.items).flat_map(|item| &item.channels) {
                let mut gains = [0.0; 64];
                channel.timeline.clone().mix(&[1.0; 64], 0, 8.0, &mut gains);
                let (mut timeline, mut in_pieces) = (channel.timeline.clone(), [0.0; 64]);
                for (first, piece) in (0..).step_by(piece_frames).zip(in_pieces.chunks_mut(piece_frames)) {
                    timeline.mix(&[1.0; 64], first, 8.0, piece);
                }
                prop_assert_eq!(in_pieces, gains);
                prop_assert!(channel.track < 3 && gains.iter().all(|gain| gain.abs() <= 1e4));
                prop_assert!(channel.timeline.path().is_ok() && (0.0..=360.0).contains(&channel.timeline.spread_deg(2.5)));
            }
        }
    }
}
