//! Samples into WAV, RF64 or FLAC.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use flac_codec::encode::{FlacSampleWriter, Options};

use crate::io::stamp::Stamp;

/// The end of the GUID of every plain format.
const SUBFORMAT: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";

#[derive(Clone)]
pub struct Format {
    pub rate_hz: u32,
    /// More than two are AmbiX, which has no channel mask.
    pub channels: u16,
    /// 32 is floating point.
    pub bits: u16,
    pub is_flac: bool,
    pub stamp: Option<Stamp>,
}

impl Format {
    /// It has one length for any number of frames. Past 4 GiB it is RF64 (EBU Tech 3306).
    fn wave_header(&self, frames: u64) -> Vec<u8> {
        let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
        let (frame_bytes, is_float) = (self.channels * self.bits / 8, self.bits == 32);
        let tag: u16 = if is_float { 3 } else { 1 };
        let (first_tag, extension) = match self.channels {
            ..=2 => (tag, if is_float { vec![0, 0] } else { Vec::new() }),
            _ => (
                0xfffe,
                [&[22, 0][..], &self.bits.to_le_bytes(), &[0; 4], &tag.to_le_bytes(), SUBFORMAT].concat(),
            ),
        };
        let format = [
            &first_tag.to_le_bytes()[..],
            &self.channels.to_le_bytes(),
            &self.rate_hz.to_le_bytes(),
            &(self.rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &self.bits.to_le_bytes(),
            &extension,
        ];
        let mut chunks = chunk(b"fmt ", &format.concat());
        chunks.extend(self.stamp.iter().flat_map(|stamp| chunk(b"bext", &stamp.to_chunk())));
        if is_float {
            chunks.extend(chunk(b"fact", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()));
        }
        let data_bytes = frames * u64::from(frame_bytes);
        let file_bytes = 48 + chunks.len() as u64 + data_bytes.next_multiple_of(2);
        let (mark, sizes, [file_size, data_size]) = match u32::try_from(file_bytes) {
            Ok(size) => (b"RIFF", chunk(b"JUNK", &[0; 28]), [size, data_bytes as u32]),
            _ => (
                b"RF64",
                chunk(b"ds64", &[file_bytes, data_bytes, frames, 0].map(u64::to_le_bytes).concat()[..28]),
                [u32::MAX; 2],
            ),
        };
        [mark, &file_size.to_le_bytes()[..], b"WAVE", &sizes, &chunks, b"data", &data_size.to_le_bytes()]
            .concat()
    }

    fn integer(&self, sample: f32) -> i32 {
        let full_scale = (1u32 << (self.bits - 1)) as f32;
        (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) as i32
    }
}

enum Writer {
    Wave(BufWriter<File>),
    Flac(Box<FlacSampleWriter<File>>),
}

pub struct Encoder {
    pub format: Format,
    pub frames: u64,
    writer: Writer,
}

impl Encoder {
    pub fn new(file: File, format: Format) -> io::Result<Self> {
        let writer = if format.is_flac {
            let stamped = |options: Options, stamp: &Stamp| options.tag("time_reference", stamp.frames);
            let options = format.stamp.iter().fold(Options::default(), stamped);
            let writer = FlacSampleWriter::new(file, options, format.rate_hz, format.bits.into(), 2, None);
            Writer::Flac(Box::new(writer.map_err(io::Error::other)?))
        } else {
            let mut file = BufWriter::with_capacity(1 << 18, file);
            file.write_all(&format.wave_header(0))?;
            Writer::Wave(file)
        };
        Ok(Self { format, frames: 0, writer })
    }

    pub fn write(&mut self, channels: &[&mut [f32]]) -> io::Result<()> {
        let (format, frames) = (&self.format, channels[0].len());
        let mut samples = (0..frames).flat_map(|frame| channels.iter().map(move |channel| channel[frame]));
        self.frames += frames as u64;
        match &mut self.writer {
            Writer::Flac(writer) => writer
                .write(&samples.map(|sample| format.integer(sample)).collect::<Vec<i32>>())
                .map_err(io::Error::other),
            Writer::Wave(file) if format.bits == 32 => {
                samples.try_for_each(|sample| file.write_all(&sample.to_le_bytes()))
            }
            Writer::Wave(file) => samples.try_for_each(|sample| {
                file.write_all(&format.integer(sample).to_le_bytes()[..usize::from(format.bits / 8)])
            }),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self.writer {
            Writer::Flac(writer) => writer.finalize().map_err(io::Error::other),
            Writer::Wave(mut file) => {
                // A chunk is filled up to an even length.
                if self.frames * u64::from(self.format.channels * self.format.bits / 8) % 2 == 1 {
                    file.write_all(&[0])?;
                }
                file.rewind()?;
                file.write_all(&self.format.wave_header(self.frames))?;
                file.flush()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_becomes_rf64_in_its_place_at_4_gib() {
        let format = Format { rate_hz: 48_000, channels: 2, bits: 32, is_flac: false, stamp: None };
        let [small, large] = [(1 << 29) - 20, 1 << 29].map(|frames| format.wave_header(frames));
        assert!(
            small.starts_with(b"RIFF")
                && large.starts_with(b"RF64\xff\xff\xff\xffWAVEds64")
                && small.len() == large.len()
        );
        let sizes = [large.len() as u64 - 8 + (1 << 32), 1 << 32, 1 << 29].map(u64::to_le_bytes).concat();
        assert!(large[20..44] == sizes && large.ends_with(b"data\xff\xff\xff\xff"));
    }
}
