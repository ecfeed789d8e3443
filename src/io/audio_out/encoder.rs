//! Stereo samples into WAV, RF64 or FLAC.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use flac_codec::encode::{FlacSampleWriter, Options};

use crate::io::stamp::Stamp;

#[derive(Clone)]
pub struct Format {
    pub rate_hz: u32,
    /// 32 is floating point.
    pub bits: u16,
    pub is_flac: bool,
    pub stamp: Option<Stamp>,
}

impl Format {
    /// It has one length for any number of frames. Past 4 GiB it is RF64 (EBU Tech 3306).
    fn wave_header(&self, frames: u64) -> Vec<u8> {
        let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
        let (frame_bytes, is_float) = (self.bits / 4, self.bits == 32);
        let format = [
            &[if is_float { 3 } else { 1 }, 0, 2, 0][..],
            &self.rate_hz.to_le_bytes(),
            &(self.rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &self.bits.to_le_bytes(),
            if is_float { &[0, 0] } else { &[] },
        ];
        let mut chunks = chunk(b"fmt ", &format.concat());
        chunks.extend(self.stamp.iter().flat_map(|stamp| chunk(b"bext", &stamp.to_chunk())));
        if is_float {
            chunks.extend(chunk(b"fact", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()));
        }
        let data_bytes = frames * u64::from(frame_bytes);
        let file_bytes = 48 + chunks.len() as u64 + data_bytes;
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

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()> {
        let (format, mut samples) =
            (&self.format, left.iter().zip(right).flat_map(|(&left, &right)| [left, right]));
        self.frames += left.len() as u64;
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
        let format = Format { rate_hz: 48_000, bits: 32, is_flac: false, stamp: None };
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
