//! What Symphonia leaves undone in an M4A file.

use super::bytes::Bytes;

/// The contents of the boxes that have this name.
fn boxes<'a>(bytes: &'a Bytes, name: &'a [u8; 4]) -> impl Iterator<Item = Bytes> + 'a {
    let mut at = 0u64;
    let next = move || {
        let (header, size) = match bytes.number(at, 4, true) {
            0 => (8, bytes.len - at),
            1 => (16, bytes.number(at + 8, 8, true)),
            size => (8, size),
        };
        let found =
            (size >= header).then(|| (bytes.has(at + 4, name), bytes.part(at + header, size - header)));
        at = at.saturating_add(size).min(bytes.len);
        found
    };
    std::iter::from_fn(next).filter_map(|(is_named, contents)| is_named.then_some(contents))
}

fn inside(bytes: &Bytes, path: &[&[u8; 4]]) -> Option<Bytes> {
    path.iter().try_fold(bytes.clone(), |outer, name| boxes(&outer, name).next())
}

/// Lets the sound of a file that was cut short end with the file.
pub fn mend_size(bytes: &mut Bytes) {
    let Some(sound) = boxes(bytes, b"mdat").last() else { return };
    let at = bytes.offset_of(&sound).saturating_sub(8);
    if bytes.has(at + 4, b"mdat") && bytes.number(at, 4, true) > sound.len + 8 {
        bytes.mend(at, &(sound.len as u32 + 8).to_be_bytes());
    }
}

/// The encoder's delay, from the sound track's list of edits or else from Apple's tag.
pub fn priming_s(bytes: &Bytes, rate_hz: u32) -> Option<f64> {
    let movie = inside(bytes, &[b"moov"])?;
    let is_sound =
        |track: &Bytes| inside(track, &[b"mdia", b"hdlr"]).is_some_and(|handler| handler.has(8, b"soun"));
    let track = boxes(&movie, b"trak").find(is_sound)?;
    let width = |full_box: &Bytes| if full_box.has(0, &[1]) { 8 } else { 4 };
    let edited = || {
        let (edits, header) = (inside(&track, &[b"edts", b"elst"])?, inside(&track, &[b"mdia", b"mdhd"])?);
        let (per_second, width) = (header.number(4 + 2 * width(&header), 4, true).max(1), width(&edits));
        // An edit of −1 is an empty one.
        let starts = (0..2).map(|edit| edits.number(8 + width + edit * (2 * width + 4), width, true));
        starts
            .filter(|&start| start < 1 << 31)
            .map(|start| start as f64 / per_second as f64)
            .next()
            .filter(|&start| start > 0.0)
    };
    edited().or_else(|| {
        let tag = movie.after(movie.find(b"iTunSMPB")?);
        let text = String::from_utf8(tag.peek(tag.find(b"data")? + 12, 20)).ok()?;
        let frames = u16::from_str_radix(text.split_whitespace().nth(1)?, 16).ok()?;
        Some(f64::from(frames) / f64::from(rate_hz))
    })
}
