//! `auricle render` of a full Atmos master: a 7.1.2 bed and 118 objects that all move, in 24 bits.

use std::fmt::Write;

use super::scenes::measure;
use super::table;
use crate::common::*;

const BED: [u32; 10] = [0x01, 0x02, 0x03, 0x04, 0x0a, 0x0b, 0x1c, 0x1d, 0x13, 0x14];
const TRACKS: u16 = 128;

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

/// It circles the room in 4 s.
fn object(xml: &mut String, track: u16, length_s: usize, block_s: f64) -> std::fmt::Result {
    let id = format!("0003{:04x}", 0x1000 + track);
    write!(xml, r#"<audioChannelFormat audioChannelFormatID="AC_{id}">"#)?;
    for index in 0..(length_s as f64 / block_s).ceil() as usize {
        let start_s = index as f64 * block_s;
        let (x, y) = (start_s * 1.57 + f64::from(track)).sin_cos();
        write!(
            xml,
            r#"<audioBlockFormat audioBlockFormatID="AB_{id}_{index:08x}" rtime="00:00:{start_s:08.5}" duration="00:00:{block_s:08.5}">
<cartesian>1</cartesian><position coordinate="X">{x:.10}</position><position coordinate="Y">{y:.10}</position>
<jumpPosition interpolationLength="0.005208">1</jumpPosition></audioBlockFormat>"#
        )?;
    }
    write!(xml, "</audioChannelFormat>")
}

fn master(length_s: usize, block_s: f64) -> Vec<u8> {
    let (mut xml, mut chna) =
        (String::from("<audioFormatExtended>"), [TRACKS; 2].map(u16::to_le_bytes).concat());
    for track in 1..=TRACKS {
        let id =
            BED.get(usize::from(track) - 1).map_or(0x3_1000 + u32::from(track), |number| 0x1_0000 + number);
        chna.extend(
            track
                .to_le_bytes()
                .into_iter()
                .chain(format!("ATU_{track:08x}AC_{id:08x}_00AP_{id:08x}\0").bytes()),
        );
        if usize::from(track) > BED.len() {
            object(&mut xml, track, length_s, block_s).unwrap();
        }
    }
    xml += "</audioFormatExtended>";
    let format = [1, TRACKS, 48_000, 0, 0x4000, 0x119, 3 * TRACKS, 24].map(u16::to_le_bytes).concat();
    let sample = |sample: f32| (((sample * 1e5) as i32).to_le_bytes()).into_iter().take(3);
    let second: Vec<u8> = noise(1, 48_000 * usize::from(TRACKS)).into_iter().flat_map(sample).collect();
    let chunks = [
        chunk(b"fmt ", &format),
        chunk(b"data", &second.repeat(length_s)),
        chunk(b"chna", &chna),
        chunk(b"axml", xml.as_bytes()),
    ];
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    table(&["Length, s", "A block every, ms", "Seconds", "Times real time", "Peak MB"]);
    for (length_s, block_s) in [(3, 0.032), (30, 0.032), (3, 512.0 / RATE), (30, 512.0 / RATE)] {
        std::fs::write(folder.path().join("master.wav"), master(length_s, block_s)).unwrap();
        let (memory, time) = measure(folder.path(), &["render", "--quiet", "master.wav", "out.wav"]);
        println!(
            "| {length_s} | {:.0} | {time:.2} | {:.1} | {memory:.0} |",
            1e3 * block_s,
            length_s as f64 / time
        );
    }
}
