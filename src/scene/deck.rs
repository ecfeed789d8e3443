//! Plays, pauses, seeks and loops a source's audio without clicks.

use super::audio::Audio;
use crate::dsp::math::smoothstep;
use crate::dsp::{Block, TICK};
use crate::layout::MOST_CHANNELS;

const FADE_S: f64 = 0.008;

pub struct Deck {
    audio: Box<dyn Audio>,
    pub is_playing: bool,
    pub is_looping: bool,
    /// Frames of silence before the audio starts.
    pub wait_frames: u64,
    /// A seek, once the sound has faded out.
    next_frame: Option<u64>,
    is_at_start: bool,
    /// How far the sound is faded in, from 0 to 1.
    level: f64,
    fade_per_frame: f64,
}

impl Deck {
    pub fn new(audio: Box<dyn Audio>, rate_hz: f64) -> Self {
        let fade_per_frame = (FADE_S * rate_hz).recip();
        Self {
            audio,
            is_playing: false,
            is_looping: false,
            wait_frames: 0,
            next_frame: None,
            is_at_start: true,
            level: 0.0,
            fade_per_frame,
        }
    }

    pub fn is_silent(&self) -> bool {
        !self.is_playing && self.level == 0.0
    }

    pub fn seek(&mut self, frame: u64) {
        self.next_frame = Some(frame);
    }

    pub fn read(&mut self, channels: &mut [Block]) {
        channels.fill(Block::SILENT);
        if let Some(frame) = self.next_frame.take_if(|_| self.level == 0.0) {
            self.audio.seek(frame);
            self.is_at_start = frame == 0;
        }
        if self.is_silent() {
            return;
        }
        let start = self.wait_frames.min(TICK as u64) as usize;
        self.wait_frames -= start as u64;
        let is_heard = self.is_playing && self.next_frame.is_none();
        // A sound's own start is left as it is, attack and all.
        if start < TICK && std::mem::take(&mut self.is_at_start) {
            self.level = 1.0;
        }
        let has_ended = !self.fill(channels, start);
        if !is_heard || self.level < 1.0 {
            for at in start..TICK {
                self.level = (self.level + if is_heard { self.fade_per_frame } else { -self.fade_per_frame })
                    .clamp(0.0, 1.0);
                let gain = smoothstep(self.level) as f32;
                channels.iter_mut().for_each(|channel| channel[at] *= gain);
            }
        }
        if has_ended {
            self.is_playing &= self.next_frame.is_some();
            (self.level, self.next_frame) = (0.0, self.next_frame.or(Some(0)));
        }
    }

    /// Returns false if the audio has ended.
    fn fill(&mut self, channels: &mut [Block], mut filled: usize) -> bool {
        let (count, mut has_rewound) = (channels.len(), false);
        while filled < TICK {
            let mut rest = channels.iter_mut();
            let mut parts: [&mut [f32]; MOST_CHANNELS] = std::array::from_fn(|_| {
                rest.next().map_or(Default::default(), |channel| &mut channel[filled..])
            });
            let frames = self.audio.read_channels(&mut parts[..count]);
            filled += frames;
            if filled < TICK {
                // Audio with nothing in it would rewind for ever.
                if !self.is_looping || (has_rewound && frames == 0) {
                    return false;
                }
                self.audio.seek(0);
                has_rewound = true;
            }
        }
        true
    }
}
