//! Streams a mono or stereo audio file.

use std::fs::File;
use std::path::{Path, PathBuf};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{Outcome, about};
use crate::hrtf::{RATES_HZ, check_rate};

const FORMATS: &str = "WAV, AIFF, FLAC, MP3 or Ogg Vorbis";

pub struct AudioFile {
    path: PathBuf,
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    pub rate_hz: u32,
    pub is_stereo: bool,
    /// The length, if the file says.
    pub frames: Option<u64>,
    /// Whether the stated length can be relied on. That of an MP3 may be an estimate.
    has_exact_length: bool,
    /// The last packet, interleaved, and how much of it has been handed out.
    packet: Vec<f32>,
    taken: usize,
    decoded_frames: u64,
    has_ended: bool,
    has_warned: bool,
}

impl AudioFile {
    pub fn open(path: &Path) -> Outcome<Self> {
        let file = File::open(path).map_err(about(path))?;
        let metadata = file.metadata().map_err(about(path))?;
        if metadata.is_dir() || (metadata.is_file() && metadata.len() == 0) {
            return Err(about(path)(if metadata.is_dir() { "it is a folder" } else { "the file is empty" }));
        }
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let unreadable = |error: Error| about(path)(format!("it is damaged, or is not {FORMATS} ({error})"));
        let reader = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(unreadable)?;
        let track = reader.default_track(TrackType::Audio);
        let codec = track.and_then(|track| track.codec_params.as_ref()?.audio());
        let (track, codec) =
            track.zip(codec).ok_or_else(|| about(path)(format!("it holds no {FORMATS} audio")))?;
        let channels = codec.channels.as_ref().map_or(0, |channels| channels.count());
        if !matches!(channels, 1 | 2) {
            return Err(about(path)(format!(
                "it has {channels} channels; only mono and stereo can be placed"
            )));
        }
        let rate_hz = codec.sample_rate.unwrap_or(0);
        check_rate(rate_hz.into(), RATES_HZ, "its").map_err(about(path))?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(codec, &Default::default())
            .map_err(|error| about(path)(format!("its codec is not supported; use {FORMATS} ({error})")))?;
        // Programs that write to a pipe leave the largest size in the header.
        let bytes_per_frame = u64::from(codec.bits_per_sample.unwrap_or(0) / 8) * channels as u64;
        let is_placeholder =
            |frames: u64| frames * bytes_per_frame >= 0x7fff_0000 && metadata.len() < 0x7fff_0000;
        let format = reader.format_info().short_name;
        let frames = track.num_frames.filter(|&frames| format == "flac" || !is_placeholder(frames));
        Ok(Self {
            path: path.into(),
            track: track.id,
            rate_hz,
            is_stereo: channels == 2,
            frames,
            has_exact_length: ["wave", "aiff", "flac"].contains(&format),
            packet: Vec::new(),
            taken: 0,
            decoded_frames: 0,
            has_ended: false,
            has_warned: false,
            reader,
            decoder,
        })
    }

    /// The true length. It reads the whole file if the header cannot be relied on.
    pub fn count_frames(mut self) -> Outcome<u64> {
        if let Some(frames) = self.frames.filter(|&frames| self.has_exact_length && frames > 0) {
            return Ok(frames);
        }
        while !self.has_ended {
            self.decode_packet().map_err(about(&self.path))?;
        }
        Ok(self.decoded_frames)
    }

    fn channels(&self) -> usize {
        1 + usize::from(self.is_stereo)
    }

    /// Fills both slices, mono into each. Returns the number of frames, which is short only at the end.
    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> Outcome<usize> {
        let mut filled = 0;
        while filled < left.len() && !self.has_ended {
            let frames = self.packet[self.taken..].chunks_exact(self.channels());
            let count = frames.len().min(left.len() - filled);
            for ((left, right), frame) in left[filled..].iter_mut().zip(&mut right[filled..]).zip(frames) {
                (*left, *right) = (frame[0], frame[frame.len() - 1]);
            }
            filled += count;
            self.taken += count * self.channels();
            if count == 0 {
                self.decode_packet().map_err(about(&self.path))?;
            }
        }
        Ok(filled)
    }

    fn decode_packet(&mut self) -> Outcome {
        let seconds = self.decoded_frames as f64 / f64::from(self.rate_hz);
        let damaged = |error: Error| format!("it is damaged at {seconds:.2} s ({error})");
        let packet = match self.reader.next_packet() {
            Ok(Some(packet)) if packet.track_id != self.track => return Ok(()),
            Ok(Some(packet)) => packet,
            Ok(None) => return self.end(),
            Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                return self.end();
            }
            Err(Error::ResetRequired) => {
                return Err(format!("a second stream starts at {seconds:.2} s; convert it to one"));
            }
            Err(error) => return Err(damaged(error)),
        };
        let channels = self.channels();
        let audio = self.decoder.decode(&packet).map_err(damaged)?;
        if audio.spec().rate() != self.rate_hz || audio.spec().channels().count() != channels {
            return Err(format!("its sample rate or channels change at {seconds:.2} s"));
        }
        self.packet.resize(audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(&mut self.packet);
        self.taken = 0;
        self.decoded_frames += (self.packet.len() / channels) as u64;
        if !self.has_warned && self.packet.iter().any(|sample| !sample.is_finite()) {
            self.has_warned = true;
            eprintln!(
                "warning: {}: samples that are not finite numbers are played as silence",
                self.path.display()
            );
        }
        self.packet.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        Ok(())
    }

    fn end(&mut self) -> Outcome {
        self.has_ended = true;
        let seconds = |frames: u64| frames as f64 / f64::from(self.rate_hz);
        match self.frames {
            Some(frames) if self.has_exact_length && self.decoded_frames < frames => {
                let (found, stated) = (seconds(self.decoded_frames), seconds(frames));
                Err(format!("it is cut short or damaged: {found:.3} s of {stated:.3} s could be read"))
            }
            _ if self.decoded_frames == 0 => Err("it holds no samples".into()),
            _ => Ok(()),
        }
    }
}
