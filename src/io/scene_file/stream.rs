//! A source's file, looped and resampled as it is read.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::source_entry::{SourceEntry, SourceFile};
use crate::dsp::math::smoothstep;
use crate::io::audio_in::AudioFile;
use crate::io::error::{AudioError, Fault};
use crate::io::layout::Contents;
use crate::layout::Layout;
use crate::scene::Audio;
use crate::text::TextError;

const CHUNK_FRAMES: usize = 1024;
/// A sound that the end of the mix cuts off fades over this time.
const FADE_S: f64 = 0.01;

/// The file is open only while it plays, so a scene can name more files than the system lets us hold.
struct Reader {
    source: SourceFile,
    is_looping: bool,
    open: Option<AudioFile>,
    has_ended: bool,
}

impl Reader {
    /// Fills every channel, with silence after the end.
    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<(), AudioError> {
        let mut filled = 0;
        while filled < channels[0].len() && !self.has_ended {
            let mut file = self.open.take().map_or_else(|| AudioFile::open(&self.source.path), Ok)?;
            filled = file.read(channels, filled)?;
            self.open = (filled == channels[0].len()).then_some(file);
            self.has_ended = self.open.is_none() && !self.is_looping;
        }
        channels.iter_mut().for_each(|channel| channel[filled..].fill(0.0));
        Ok(())
    }
}

/// The resampler delays by half a chunk. With an even number of frames in and out, that is whole frames.
fn chunk_frames(from_hz: usize, to_hz: usize) -> usize {
    let period = (1..from_hz).find(|frames| (frames * to_hz).is_multiple_of(from_hz)).unwrap_or(from_hz);
    CHUNK_FRAMES.next_multiple_of(2 * period)
}

struct Converter {
    resampler: Fft<f32>,
    input: Vec<Vec<f32>>,
}

pub struct FileStream {
    reader: Reader,
    rate_hz: u32,
    converter: Option<Converter>,
    chunk: Vec<Vec<f32>>,
    /// The next frame of the chunk. It starts past the resampler's delay.
    next: usize,
    frames_left: u64,
    is_cut: bool,
    /// The scene's file, for an error.
    scene: PathBuf,
    failure: Arc<OnceLock<TextError>>,
}

impl FileStream {
    /// It ends with its file, or after `most_frames` at the mix's rate.
    pub fn new(
        entry: &SourceEntry,
        scene: &Path,
        rate_hz: u32,
        most_frames: u64,
        failure: Arc<OnceLock<TextError>>,
    ) -> Self {
        let own_frames = if entry.is_looping {
            u64::MAX
        } else {
            (entry.file.seconds * f64::from(rate_hz)).round() as u64
        };
        Self {
            reader: Reader {
                source: entry.file.clone(),
                is_looping: entry.is_looping,
                open: None,
                has_ended: false,
            },
            rate_hz,
            converter: None,
            chunk: vec![Vec::new(); entry.file.header.channels],
            next: 0,
            frames_left: own_frames.min(most_frames),
            is_cut: own_frames > most_frames.saturating_add(1),
            scene: scene.into(),
            failure,
        }
    }

    fn refill(&mut self) -> Result<(), AudioError> {
        self.next -= self.chunk[0].len();
        let (from_hz, to_hz, channels) =
            (self.reader.source.header.rate_hz as usize, self.rate_hz as usize, self.chunk.len());
        if from_hz == to_hz {
            self.chunk.iter_mut().for_each(|channel| channel.resize(CHUNK_FRAMES, 0.0));
            return self.reader.read(&mut self.chunk);
        }
        let path = self.reader.source.path.clone();
        let failed = |error| Fault::Resampling(error).of(&path);
        let converter = match &mut self.converter {
            Some(converter) => converter,
            none => {
                let resampler = Fft::new_custom(
                    from_hz,
                    to_hz,
                    chunk_frames(from_hz, to_hz),
                    1,
                    channels,
                    WindowFunction::BlackmanHarris2,
                    FixedSync::Both,
                )
                .map_err(|error| failed(error.into()))?;
                self.next += resampler.output_delay();
                self.chunk = vec![vec![0.0; resampler.output_frames_next()]; channels];
                none.insert(Converter {
                    input: vec![vec![0.0; resampler.input_frames_next()]; channels],
                    resampler,
                })
            }
        };
        self.reader.read(&mut converter.input)?;
        let (input_frames, output_frames) = (converter.input[0].len(), self.chunk[0].len());
        let input = SequentialSliceOfVecs::new(&converter.input, channels, input_frames)
            .map_err(|error| failed(error.into()))?;
        let mut output = SequentialSliceOfVecs::new_mut(&mut self.chunk, channels, output_frames)
            .map_err(|error| failed(error.into()))?;
        converter
            .resampler
            .process_into_buffer(&input, &mut output, None)
            .map(drop)
            .map_err(|error| failed(error.into()))
    }
}

impl Audio for FileStream {
    fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        self.read_channels(&mut [left, right])
    }

    fn read_channels(&mut self, channels: &mut [&mut [f32]]) -> usize {
        let (frames, mut filled) = (self.frames_left.min(channels[0].len() as u64) as usize, 0);
        while filled < frames {
            while self.next >= self.chunk[0].len() {
                if let Err(cause) = self.refill() {
                    let line = self.reader.source.line;
                    self.failure
                        .get_or_init(|| TextError::at(line, format!("file: {cause}")).in_file(&self.scene));
                    self.frames_left = 0;
                    return 0;
                }
            }
            let count = (frames - filled).min(self.chunk[0].len() - self.next);
            for (channel, samples) in channels.iter_mut().zip(self.chunk.iter().cycle()) {
                channel[filled..][..count].copy_from_slice(&samples[self.next..][..count]);
            }
            (filled, self.next) = (filled + count, self.next + count);
        }
        let fade_frames = if self.is_cut { FADE_S * f64::from(self.rate_hz) } else { 0.0 };
        for frame in self.frames_left.saturating_sub(fade_frames as u64).min(frames as u64) as usize..frames {
            let gain = smoothstep((self.frames_left - frame as u64) as f64 / fade_frames) as f32;
            channels.iter_mut().for_each(|channel| channel[frame] *= gain);
        }
        self.frames_left -= frames as u64;
        if self.frames_left == 0 {
            (self.reader.open, self.converter) = (None, None);
        }
        frames
    }

    /// A mix plays each source once, from its start: looping is done here, before the resampler.
    fn seek(&mut self, _frame: u64) {}

    fn is_stereo(&self) -> bool {
        self.layout() == Layout::STEREO
    }

    fn layout(&self) -> Layout {
        // A programme is taken apart before it reaches a scene.
        if let Contents::Channels(layout) = self.reader.source.contents { layout } else { Layout::MONO }
    }
}
