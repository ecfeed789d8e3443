//! One stream of sound. A file has several if files have been joined.

use std::io::ErrorKind;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadBytes};
use symphonia::core::packet::Packet;

use super::bytes::Bytes;
use super::chunks::{Dialect, mend_sizes};
use super::kind::{Kind, without_leading_tags, without_trailing_tags};
use super::mp4;
use super::wave::Wave;
use crate::hrtf::{RATES_HZ, check_rate};
use crate::io::error::Fault;
use crate::io::stamp::Stamp;

/// So many packets in a row that do not fit are a new stream, and no longer a flaw.
const MOST_MISFITS: u32 = 16;
/// What lies after the sound and is smaller than this may be a tag of any kind.
const LARGEST_STRAY_BYTES: u64 = 1 << 14;

enum Packets {
    Wave(Box<Wave>),
    Stream(Box<dyn FormatReader>, u32),
    Ended,
}

/// What a header says of the sound.
#[derive(Clone, Default)]
pub struct Header {
    pub rate_hz: u32,
    pub channels: usize,
    /// Which loudspeakers the channels are for, in the bits of WAV.
    pub mask: Option<u32>,
    pub is_fuma: bool,
    pub stamp: Option<Stamp>,
    /// The length to expect.
    pub frames: Option<u64>,
}

pub struct Part {
    pub kind: Kind,
    pub header: Header,
    pub stated_frames: Option<u64>,
    pub found_frames: u64,
    /// Where the first packet that could not be decoded lay.
    pub flaw_at: Option<u64>,
    bytes: Bytes,
    packets: Packets,
    decoder: Box<dyn AudioDecoder>,
    /// The encoder's delay that is still to be skipped, and its padding if the stream ends where it says.
    lead_frames: u64,
    padding_frames: Option<u64>,
    /// What has been decoded past the stated end.
    held: Vec<f32>,
    has_decoded: bool,
    misfits: u32,
    rest: Option<Rest>,
}

enum Rest {
    File(Bytes),
    /// The next stream of a chained Ogg file.
    Link(Box<dyn FormatReader>),
}

fn probe(bytes: &Bytes, kind: Kind) -> Result<Box<dyn FormatReader>, Fault> {
    let stream = MediaSourceStream::new(Box::new(bytes.clone()), Default::default());
    let reader =
        symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default());
    reader.map_err(|error| match error {
        Error::Unsupported(_) if matches!(kind, Kind::Aiff | Kind::Caf) => {
            Fault::Unsupported(format!("{} with a rare codec", kind.name()))
        }
        _ => kind.damaged(),
    })
}

fn decoder(codec: &AudioCodecParameters, kind: Kind) -> Result<Box<dyn AudioDecoder>, Fault> {
    let mut options = AudioDecoderOptions::default();
    // The others would also cut all that comes after the length in the header.
    options.gapless = kind == Kind::Ogg;
    let name = match codec.codec {
        CODEC_ID_OPUS => "Opus",
        CODEC_ID_AAC => "HE-AAC, or AAC in more than two channels",
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "Dolby Digital (AC-3)",
        _ => "a rare codec",
    };
    symphonia::default::get_codecs().make_audio_decoder(codec, &options).map_err(|error| match error {
        Error::Unsupported(_) => Fault::Unsupported(format!("{} with {name}", kind.name())),
        _ => kind.damaged(),
    })
}

impl Part {
    pub fn open(bytes: Bytes) -> Result<Self, Fault> {
        let mut bytes = without_leading_tags(bytes);
        let (kind, mut stated_share, mut rest) = (Kind::of(&bytes), None, None);
        match kind {
            Kind::Other(what) => return Err(Fault::Unsupported(what.into())),
            Kind::Wave(dialect) => return Self::of_wave(Wave::read(&bytes, dialect)?, kind),
            Kind::Aiff => stated_share = mend_sizes(&mut bytes, Dialect::Big),
            Kind::Caf => stated_share = mend_sizes(&mut bytes, Dialect::Caf),
            Kind::Flac => {
                let next = bytes.after(1).find(b"fLaC\0\0\0\x22").map(|at| at + 1);
                rest = next.map(|at| Rest::File(bytes.after(at)));
                bytes = without_trailing_tags(bytes.part(0, next.unwrap_or(u64::MAX)));
            }
            Kind::Frames | Kind::Unknown => {
                bytes = without_trailing_tags(bytes);
                bytes.is_seekable = false;
            }
            Kind::Mp4 => mp4::mend_size(&mut bytes),
            Kind::Ogg => {}
        }
        let part = Self::of_reader(probe(&bytes, kind)?, bytes, kind)?;
        let stated_frames = match stated_share.filter(|&share| share != 1.0).zip(part.stated_frames) {
            Some((share, frames)) => Some((share * frames as f64).round() as u64),
            None => part.stated_frames,
        };
        Ok(Self { rest, stated_frames, ..part })
    }

    fn new(packets: Packets, codec: &AudioCodecParameters, bytes: Bytes, kind: Kind) -> Result<Self, Fault> {
        let decoder = decoder(codec, kind)?;
        let codec = decoder.codec_params();
        let (rate_hz, channels) =
            (codec.sample_rate.unwrap_or(0), codec.channels.as_ref().map_or(0, Channels::count));
        check_rate(rate_hz.into(), RATES_HZ, "its").map_err(Fault::Rate)?;
        // Other formats give any four channels the places of quad, AmbiX too.
        let mask = match codec.channels {
            Some(Channels::Positioned(places)) if matches!(channels, 3 | 5 | 7) => Some(places.bits() as u32),
            _ if channels == 0 => return Err(kind.damaged()),
            _ => None,
        };
        Ok(Self {
            header: Header { rate_hz, channels, mask, ..Header::default() },
            kind,
            bytes,
            packets,
            decoder,
            stated_frames: None,
            found_frames: 0,
            flaw_at: None,
            lead_frames: 0,
            padding_frames: None,
            held: Vec::new(),
            has_decoded: false,
            misfits: 0,
            rest: None,
        })
    }

    /// The chunks chna and axml.
    pub fn adm(&self) -> [Option<Bytes>; 2] {
        if let Packets::Wave(wave) = &self.packets { wave.adm.clone() } else { [None, None] }
    }

    fn of_wave(mut wave: Wave, kind: Kind) -> Result<Self, Fault> {
        let Some(codec) = wave.codec.take() else {
            let is_nested = matches!(Kind::of(&without_leading_tags(wave.samples.clone())), Kind::Wave(_));
            return if is_nested { Err(kind.damaged()) } else { Self::open(wave.samples) };
        };
        let part = Self::new(Packets::Ended, &codec, wave.samples.clone(), kind)?;
        let (stamp, frames) = (wave.stamp.take(), Some(wave.frames()));
        Ok(Self {
            header: Header { mask: wave.mask, is_fuma: wave.is_fuma, stamp, frames, ..part.header },
            stated_frames: wave.stated_frames,
            rest: wave.rest.take().map(Rest::File),
            packets: Packets::Wave(Box::new(wave)),
            ..part
        })
    }

    fn of_reader(reader: Box<dyn FormatReader>, bytes: Bytes, kind: Kind) -> Result<Self, Fault> {
        let no_sound = || Fault::Unsupported(format!("{} without sound in a known codec", kind.name()));
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_sound)?.clone();
        let mut codec =
            track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_sound)?.clone();
        if [CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW].contains(&codec.codec) {
            // The decoder wants the width of its output here, and CAF gives that of its input.
            (codec.bits_per_sample, codec.bits_per_coded_sample) = (None, None);
        }
        let mut part = Self::new(Packets::Stream(reader, track.id), &codec, bytes, kind)?;
        let rate_hz = part.header.rate_hz;
        part.stated_frames = track.num_frames.filter(|&frames| frames > 0);
        part.lead_frames = track.delay.filter(|_| kind != Kind::Ogg).unwrap_or(0).into();
        if kind == Kind::Mp4 {
            let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
            part.lead_frames = mp4::priming_s(&part.bytes, rate_hz).map_or(0, frames);
            let unit_s =
                track.time_base.map_or(0.0, |base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
            let whole = track.duration.map(|duration| frames(duration.get() as f64 * unit_s));
            part.stated_frames =
                whole.map(|whole| whole.saturating_sub(part.lead_frames)).filter(|&frames| frames > 0);
        }
        part.padding_frames = (!part.bytes.is_seekable).then(|| track.padding.unwrap_or(0).into());
        part.header.frames = part.stated_frames;
        Ok(part)
    }

    /// How far a sound file's length can be from the stated one, since its codec works in blocks.
    pub fn slack_frames(&self) -> u64 {
        let is_lossy = [CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_AAC, CODEC_ID_VORBIS]
            .contains(&self.decoder.codec_params().codec);
        if is_lossy || matches!(self.kind, Kind::Mp4 | Kind::Caf) { 2400 } else { 0 }
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, Fault> {
        let (reader, track) = match &mut self.packets {
            Packets::Wave(wave) => return wave.next_packet().map_err(Fault::Unreadable),
            Packets::Stream(reader, track) => (reader, *track),
            Packets::Ended => return Ok(None),
        };
        loop {
            match reader.next_packet() {
                Ok(Some(packet)) if packet.track_id != track => continue,
                Ok(packet) => return Ok(packet),
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {}
                Err(Error::IoError(error)) if error.raw_os_error().is_some() => {
                    return Err(Fault::Unreadable(error));
                }
                Err(Error::ResetRequired) => {
                    if let Packets::Stream(reader, _) = std::mem::replace(&mut self.packets, Packets::Ended) {
                        self.rest = Some(Rest::Link(reader));
                    }
                }
                Err(_) => _ = self.flaw_at.get_or_insert(self.found_frames),
            }
            return Ok(None);
        }
    }

    /// Writes a packet's samples, or silence if it is flawed.
    fn decode_packet(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<(), Fault> {
        let Header { rate_hz, channels, .. } = self.header;
        match self.decoder.decode(packet) {
            Ok(audio) if audio.spec().rate() == rate_hz && audio.spec().channels().count() == channels => {
                samples.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut samples[..]);
                (self.has_decoded, self.misfits) = (true, 0);
            }
            _ if self.misfits == MOST_MISFITS && self.has_decoded => {
                let at_s = self.found_frames as f64 / f64::from(rate_hz);
                return Err(Fault::Changes { at_s });
            }
            _ if self.misfits == MOST_MISFITS => return Err(self.kind.damaged()),
            _ => {
                samples.resize(packet.block_dur().get().min(8192) as usize * channels, 0.0);
                self.flaw_at.get_or_insert(self.found_frames);
                self.misfits += 1;
            }
        }
        Ok(())
    }

    /// Fills `samples` with the next few frames, interleaved. Returns false at the end.
    pub fn decode(&mut self, samples: &mut Vec<f32>) -> Result<bool, Fault> {
        samples.clear();
        let Some(packet) = self.next_packet()? else {
            return if self.has_decoded || self.misfits == 0 { Ok(false) } else { Err(self.kind.damaged()) };
        };
        self.decode_packet(&packet, samples)?;
        let channels = self.header.channels;
        let skipped = self.lead_frames.min((samples.len() / channels) as u64);
        self.lead_frames -= skipped;
        samples.drain(..skipped as usize * channels);
        if let Some((stated, padding)) = self.stated_frames.zip(self.padding_frames) {
            let due = (stated - self.found_frames).min((samples.len() / channels) as u64);
            self.held.extend(samples.drain(due as usize * channels..));
            if self.found_frames + due == stated && (self.held.len() / channels) as u64 >= padding {
                self.look_past_the_end(samples);
            }
        }
        self.found_frames += (samples.len() / channels) as u64;
        Ok(true)
    }

    /// An MP3 has come to its stated end. Another file may follow, or more of this one.
    fn look_past_the_end(&mut self, samples: &mut Vec<f32>) {
        let Packets::Stream(reader, track) = std::mem::replace(&mut self.packets, Packets::Ended) else {
            return;
        };
        let rest = self.bytes.after(reader.into_inner().pos());
        let has_header =
            [b"Xing", b"Info", b"VBRI"].iter().any(|mark| rest.part(0, 48).find(*mark).is_some());
        match (Kind::of(&rest) == Kind::Frames && !has_header).then(|| probe(&rest, self.kind)) {
            Some(Ok(reader)) => {
                (self.packets, self.padding_frames) = (Packets::Stream(reader, track), None);
                samples.append(&mut self.held);
            }
            _ => self.rest = Some(Rest::File(rest)),
        }
    }

    /// The part that follows, once this one has ended.
    pub fn following(&mut self) -> Result<Option<Self>, Fault> {
        match self.rest.take() {
            Some(Rest::Link(reader)) => Self::of_reader(reader, self.bytes.clone(), self.kind).map(Some),
            Some(Rest::File(mut bytes)) if bytes.len > 0 => {
                bytes.is_seekable = true;
                let is_stray = bytes.len < LARGEST_STRAY_BYTES;
                Self::open(bytes).map(Some).or_else(|cause| if is_stray { Ok(None) } else { Err(cause) })
            }
            _ => Ok(None),
        }
    }
}
