//! A source of a scene that has more than two channels. It travels with the listener, and does not turn.

use super::scene_file::SceneFile;
use super::source_entry::SourceEntry;
use super::stream::FileStream;
use super::walk::Walk;
use crate::cli::Outcome;
use crate::cli::bed::Bed;
use crate::cli::layout::Layout;
use crate::params::Param;

pub struct Surround {
    pub bed: Bed,
    stream: FileStream,
    start_frame: u64,
    rate_hz: f64,
    channels: Vec<Vec<f32>>,
}

impl Surround {
    pub fn new(file: &SceneFile, entry: &SourceEntry, layout: Layout, stream: FileStream) -> Outcome<Self> {
        let (mut sound, rate_hz, channels) =
            (entry.sound.clone(), f64::from(file.rate_hz), entry.file.header.channels);
        if layout == Layout::Ambix {
            // The room is there for the other sources, so it earns no warning.
            for &param in Param::ALL.iter().filter(|param| param.is_of_the_room()) {
                sound.settings.set(param, param.default_value());
            }
        }
        Ok(Self {
            bed: Bed::new(layout, channels, &sound, rate_hz, file.tempo_bpm)?,
            stream,
            start_frame: (entry.start_s * rate_hz).round() as u64,
            rate_hz,
            channels: vec![Vec::new(); channels],
        })
    }

    /// Adds the chunk of the mix that begins at `frame`.
    pub fn add(&mut self, frame: u64, walk: &Walk, ears: [&mut [f32]; 2]) {
        let wait = self.start_frame.saturating_sub(frame).min(ears[0].len() as u64) as usize;
        let (ears, channels) = (ears.map(|ear| &mut ear[wait..]), &mut self.channels);
        channels.fill(vec![0.0; ears[0].len()]);
        self.stream.read_frames(ears[0].len(), |at, sample| {
            channels.iter_mut().enumerate().for_each(|(index, channel)| channel[at] = sample(index));
        });
        let angles_deg = |at: usize| {
            let listener = walk.listener_at((frame + (wait + at) as u64) as f64 / self.rate_hz);
            [listener.yaw_deg, listener.pitch_deg, listener.roll_deg]
        };
        self.bed.add(channels, angles_deg, ears);
    }
}
