//! Streams an audio file. It forgives what can be played, and warns of all that is missing.

mod bytes;
mod chunks;
mod kind;
mod mp4;
mod part;
mod wave;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Once;

use bytes::Bytes;
use kind::Kind;
pub use part::Header;
use part::Part;

use super::adm::{self, AdmError, Master};
use super::error::{AudioError, Fault};
use super::notes::warn;

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// A decoder that panics has met a damaged file, and its own message would not help.
fn guarded<T>(kind: Kind, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    static HUSH: Once = Once::new();
    HUSH.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                usual(panic)
            }
        }));
    });
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(kind.damaged()))
}

pub struct AudioFile {
    pub header: Header,
    path: PathBuf,
    part: Part,
    /// The last packet, interleaved, and how much of it has been handed out.
    packet: Vec<f32>,
    taken: usize,
    /// Those of the parts that have ended.
    earlier_frames: u64,
    has_ended: bool,
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self, AudioError> {
        let bytes = Bytes::open(path).map_err(|error| Fault::Unopened(error).of(path))?;
        if bytes.len == 0 {
            return Err(Fault::Empty.of(path));
        }
        let part = guarded(Kind::of(&bytes), || Part::open(bytes)).map_err(|fault| fault.of(path))?;
        Ok(Self {
            header: part.header.clone(),
            path: path.into(),
            part,
            packet: Vec::new(),
            taken: 0,
            earlier_frames: 0,
            has_ended: false,
        })
    }

    /// Its ADM metadata, if its tracks have any. Ask before reading.
    pub fn master(&self) -> Result<Option<Master>, AdmError> {
        let [chna, axml] = self.part.adm();
        // It has room for 65535 lines. Some programs leave it empty.
        let Some(chna) =
            chna.map(|chna| chna.peek(0, 1 << 22)).filter(|chna| chna.iter().skip(4).any(|&byte| byte != 0))
        else {
            return Ok(None);
        };
        match axml {
            Some(axml) if axml.len > adm::MOST_BYTES => Err(AdmError::TooLarge(adm::MOST_BYTES, "bytes")),
            Some(axml) => {
                Master::read(&chna, std::io::BufReader::with_capacity(1 << 16, axml), self.header.channels)
            }
            None => Master::read(&chna, &[][..], self.header.channels),
        }
        .map(Some)
    }

    /// The true length, for which it reads the whole file.
    pub fn count_frames(mut self) -> Result<u64, AudioError> {
        while !self.has_ended {
            self.refill()?;
        }
        Ok(self.earlier_frames)
    }

    /// Fills each channel from frame `start` on, with silence after the end. Returns where the sound ends.
    pub fn read(&mut self, channels: &mut [Vec<f32>], mut start: usize) -> Result<usize, AudioError> {
        while start < channels[0].len() && !self.has_ended {
            let frames = self.packet[self.taken..].chunks_exact(channels.len());
            let count = frames.len().min(channels[0].len() - start);
            for (index, channel) in channels.iter_mut().enumerate() {
                channel[start..]
                    .iter_mut()
                    .zip(frames.clone())
                    .for_each(|(sample, frame)| *sample = frame[index]);
            }
            (start, self.taken) = (start + count, self.taken + count * channels.len());
            if count == 0 {
                self.refill()?;
            }
        }
        channels.iter_mut().for_each(|channel| channel[start..].fill(0.0));
        Ok(start)
    }

    fn refill(&mut self) -> Result<(), AudioError> {
        self.taken = 0;
        let decode =
            |file: &mut Self| if file.part.decode(&mut file.packet)? { Ok(()) } else { file.end_part() };
        guarded(self.part.kind, || decode(self)).map_err(|fault| fault.of(&self.path))?;
        self.packet = match (self.part.header.channels, self.header.channels) {
            (1, 2) => self.packet.iter().flat_map(|&sample| [sample; 2]).collect(),
            (2, 1) => self.packet.chunks_exact(2).map(|frame| 0.5 * (frame[0] + frame[1])).collect(),
            _ => std::mem::take(&mut self.packet),
        };
        if self.packet.iter().any(|sample| !sample.is_finite()) {
            warn(&self.path, "samples that are not finite numbers are played as silence");
            self.packet.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        }
        Ok(())
    }

    fn end_part(&mut self) -> Result<(), Fault> {
        let (part, path, rate_hz) = (&mut self.part, &self.path, self.header.rate_hz);
        let seconds = |frames: u64| format!("{:.3} s", frames as f64 / f64::from(rate_hz));
        let (found, start) = (part.found_frames, self.earlier_frames);
        self.earlier_frames += found;
        let (next, end) = (part.following(), seconds(self.earlier_frames));
        if self.earlier_frames == 0 && !matches!(next, Ok(Some(_))) {
            return Err(if part.kind == Kind::Unknown { part.kind.damaged() } else { Fault::NoSamples });
        }
        if let Some(stated) = part.stated_frames.filter(|stated| stated.abs_diff(found) > part.slack_frames())
        {
            let (way, [found, stated]) =
                (if found < stated { "shorter" } else { "longer" }, [found, stated].map(seconds));
            warn(
                path,
                &format!(
                    "it is {way} than its header says: {found} were found and are played, and the header says {stated}"
                ),
            );
        }
        if let Some(at) = part.flaw_at {
            warn(
                path,
                &format!("it is damaged at {}; what cannot be decoded is left silent", seconds(start + at)),
            );
        }
        match next {
            Ok(Some(next)) => {
                let (channels, next_channels) = (self.header.channels, next.header.channels);
                if next.header.rate_hz != rate_hz
                    || (next_channels != channels && next_channels + channels != 3)
                {
                    return Err(Fault::Joined { at_s: self.earlier_frames as f64 / f64::from(rate_hz) });
                } else if next_channels > channels {
                    warn(path, &format!("it begins in mono, so the stereo from {end} on is played as mono"));
                }
                self.part = next;
            }
            Ok(None) => self.has_ended = true,
            Err(cause) => {
                warn(path, &format!("what follows {end} is left out: {cause}"));
                self.has_ended = true;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::chunks::{Dialect, mend_sizes};
    use super::*;

    proptest! {
        // PROPTEST_CASES makes this a long run.
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn our_parsers_survive_any_header_and_find_no_more_than_is_there(
            name in prop::sample::select(vec!["bwf.wav", "rf64.wav", "adpcm.wav", "tone.w64", "tone.aiff", "tone.caf", "tone.m4a", "tagged.flac"]),
            edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![Just(0), Just(255), any::<u8>()], 1..9usize), 0..12),
            cut in any::<Option<prop::sample::Index>>(),
        ) {
            let mut file = std::fs::read(format!("{}/tests/data/audio/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            for (at, byte, count) in edits {
                let at = at.index(if name.contains(".w") { 120 } else { file.len() });
                file.iter_mut().skip(at).take(count).for_each(|old| *old = byte);
            }
            file.truncate(cut.map_or(file.len(), |cut| cut.index(file.len())));
            let bytes = Bytes::of(std::io::Cursor::new(file));
            prop_assert!(kind::without_trailing_tags(kind::without_leading_tags(bytes.clone())).len <= bytes.len);
            prop_assert!(mp4::priming_s(&bytes, 48_000).is_none_or(f64::is_finite));
            mp4::mend_size(&mut bytes.clone());
            for dialect in [Dialect::Big, Dialect::Caf] {
                prop_assert!(mend_sizes(&mut bytes.clone(), dialect).is_none_or(f64::is_finite));
            }
            if let Kind::Wave(dialect) = Kind::of(&bytes) && let Ok(mut wave) = wave::Wave::read(&bytes, dialect) {
                let (frames, packets) = (wave.frames(), std::iter::from_fn(|| wave.next_packet().unwrap()));
                prop_assert!(packets.map(|packet| packet.dur.get()).sum::<u64>() == frames && frames <= 2 * bytes.len);
            }
        }
    }
}
