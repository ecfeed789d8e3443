//! The header of a WAV, RF64, BW64 or Wave64 file. Symphonia decodes the samples, but its reader takes only
//! flawless WAV.

use std::io::Read;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::bytes::Bytes;
use super::chunks::{Chunk, Dialect};
use super::kind::Kind;
use crate::io::error::Fault;
use crate::io::stamp::Stamp;

const PACKET_FRAMES: u64 = 2048;
/// With many channels, a packet is shorter, so that sorting them stays in the cache.
const PACKET_SAMPLES: u64 = 8192;
const MOST_CHANNELS: u64 = 256;
const EXTENSIBLE: u64 = 0xfffe;

pub struct Wave {
    pub samples: Bytes,
    /// `None` for MP3 in a WAV file.
    pub codec: Option<AudioCodecParameters>,
    pub mask: Option<u32>,
    pub is_fuma: bool,
    pub stamp: Option<Stamp>,
    pub stated_frames: Option<u64>,
    /// Another file that has been joined to this one.
    pub rest: Option<Bytes>,
    /// The chunks chna and axml.
    pub adm: [Option<Bytes>; 2],
    block_bytes: u64,
    block_frames: u64,
    packet_blocks: u64,
}

/// The codec, and the bytes and the frames in one of its blocks.
fn codec(
    tag: u64,
    [channels, block, bits]: [u64; 3],
    is_big_endian: bool,
) -> Result<(AudioCodecId, u64, u64), Fault> {
    let width = if (17..=24).contains(&bits) && block == 4 * channels { 4 } else { bits.div_ceil(8) };
    let plain = |ids: [AudioCodecId; 2]| Ok((ids[usize::from(is_big_endian)], width * channels, 1));
    let adpcm =
        |id: AudioCodecId, head: u64, in_head: u64| Ok((id, block, 2 * (block / channels - head) + in_head));
    match (tag, width) {
        (1, 1) => plain([CODEC_ID_PCM_U8; 2]),
        (1, 2) => plain([CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE]),
        (1, 3) => plain([CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE]),
        (1, 4) => plain([CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE]),
        (3, 4) => plain([CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE]),
        (3, 8) => plain([CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE]),
        (6, 1) => plain([CODEC_ID_PCM_ALAW; 2]),
        (7, 1) => plain([CODEC_ID_PCM_MULAW; 2]),
        (2, _) if bits == 4 && block > 7 * channels => adpcm(CODEC_ID_ADPCM_MS, 7, 2),
        (0x11, _) if bits == 4 && block > 4 * channels => adpcm(CODEC_ID_ADPCM_IMA_WAV, 4, 1),
        _ => Err(Fault::Unsupported(match tag {
            1 | 3 => format!("WAV with samples of {bits} bits"),
            2 | 0x11 | 0x20 | 0x38 | 0x40 | 0x45 | 0x64 | 0x28f => "WAV with a rare kind of ADPCM".into(),
            0x31 => "WAV with GSM".into(),
            0xff => "WAV with AAC".into(),
            0x160..=0x163 => "WAV with Windows Media (WMA)".into(),
            0x92 | 0x2000 => "WAV with Dolby Digital (AC-3)".into(),
            _ => format!("WAV with the codec {tag:#06x}"),
        })),
    }
}

impl Wave {
    pub fn read(bytes: &Bytes, dialect: Dialect) -> Result<Self, Fault> {
        if dialect != Dialect::Wave64 && bytes.len >= 12 && !bytes.has(8, b"WAVE") {
            return Err(Fault::Unsupported("a RIFF file of another kind than WAV".into()));
        }
        let damaged = || Kind::Wave(dialect).damaged();
        // Where a wrong size has broken the chain, the name itself is looked for.
        let named = |id: &[u8; 4]| {
            dialect.chunks(bytes).take_while(|chunk| &chunk.id != b"RIFF").find(|chunk| &chunk.id == id)
        };
        let needed = |id: &[u8; 4]| {
            named(id)
                .or_else(|| dialect.chunk_at(bytes, bytes.part(0, 1 << 20).find(id)?))
                .ok_or_else(damaged)
        };
        let (format, mut sound) = (needed(b"fmt ")?, needed(b"data")?);
        if let Some(sizes) = named(b"ds64").filter(|_| sound.size == u64::from(u32::MAX)) {
            sound.size = bytes.number(sizes.start + 8, 8, false);
        }
        let (size, stated) = dialect.measure(bytes, sound);
        let format = bytes.part(format.start, format.size);
        let field = |at: u64, width: u64| format.number(at, width, dialect.is_big_endian());
        let (is_extensible, channels, rate_hz) = (field(0, 2) == EXTENSIBLE, field(2, 2), field(4, 4) as u32);
        if !(1..=MOST_CHANNELS).contains(&channels) {
            return Err(damaged());
        }
        let tag = if is_extensible { field(24, 4) } else { field(0, 2) };
        let described = (![0x50, 0x55].contains(&tag))
            .then(|| codec(tag, [channels, field(12, 2), field(14, 2)], dialect.is_big_endian()))
            .transpose()?;
        let (block_bytes, block_frames) = described.map_or((1, 1), |(_, bytes, frames)| (bytes, frames));
        let packet_blocks = (PACKET_FRAMES.min(PACKET_SAMPLES / channels) / block_frames).max(1);
        let parameters = |(id, ..): (AudioCodecId, u64, u64)| {
            let mut parameters = AudioCodecParameters::new();
            parameters
                .for_codec(id)
                .with_sample_rate(rate_hz)
                .with_channels(Channels::Discrete(channels as u16));
            parameters
                .with_frames_per_block(block_frames)
                .with_max_frames_per_packet(packet_blocks * block_frames);
            parameters
        };
        let mut later =
            std::iter::successors(Some(Chunk { size, ..sound }), |&chunk| dialect.after(bytes, chunk));
        let metadata = |id: &[u8; 4]| {
            let chunk = named(id).or_else(|| {
                later.clone().take_while(|chunk| &chunk.id != b"RIFF").find(|chunk| &chunk.id == id)
            })?;
            Some(bytes.part(chunk.start, chunk.size))
        };
        Ok(Self {
            adm: [b"chna", b"axml"].map(metadata),
            samples: bytes.part(sound.start, size),
            codec: described.map(parameters),
            mask: is_extensible.then(|| field(20, 4) as u32),
            is_fuma: is_extensible && format.has(28, b"\x21\x07\xd3\x11"),
            stamp: named(b"bext")
                .and_then(|chunk| Stamp::read(&bytes.part(chunk.start, chunk.size).peek(0, 1024))),
            stated_frames: stated.map(|stated| (stated / block_bytes).saturating_mul(block_frames)),
            rest: later.find(|chunk| &chunk.id == b"RIFF").map(|chunk| bytes.after(chunk.start - 8)),
            block_bytes,
            block_frames,
            packet_blocks,
        })
    }

    pub fn frames(&self) -> u64 {
        self.samples.len / self.block_bytes * self.block_frames
    }

    pub fn next_packet(&mut self) -> std::io::Result<Option<Packet>> {
        let most = self.packet_blocks * self.block_bytes;
        let mut data = Vec::with_capacity(most as usize);
        self.samples.by_ref().take(most).read_to_end(&mut data)?;
        let blocks = data.len() as u64 / self.block_bytes;
        data.truncate((blocks * self.block_bytes) as usize);
        Ok((blocks > 0)
            .then(|| Packet::new(0, Timestamp::ZERO, Duration::new(blocks * self.block_frames), data)))
    }
}
