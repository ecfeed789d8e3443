//! Many sources that play from one file. It is decoded once, a little ahead of them, on a thread of its own.

use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, OnceLock};

use crate::io::adm::Timeline;
use crate::layout::Layout;
use crate::scene::Audio;
use crate::sync::lock;

const CHUNK_FRAMES: usize = 2048;
const CHUNKS_AHEAD: usize = 4;

/// A chunk lasts for as long as any source has yet to leave it.
#[derive(Default)]
struct Chunk {
    tracks: Vec<Vec<f32>>,
    next: OnceLock<Option<Arc<Chunk>>>,
}

/// A place in the file.
#[derive(Clone)]
pub struct Reel {
    decoded: Arc<Mutex<Receiver<Chunk>>>,
    chunk: Arc<Chunk>,
    /// The next frame, in the chunk and in the file.
    next: usize,
    frame: u64,
    rate_hz: f64,
}

impl Reel {
    pub fn new(mut file: impl Audio + 'static, tracks: usize, rate_hz: f64) -> Self {
        let (sender, decoded) = sync_channel(CHUNKS_AHEAD);
        std::thread::spawn(move || {
            loop {
                let mut tracks = (0..tracks).map(|_| vec![0.0; CHUNK_FRAMES]).collect::<Vec<_>>();
                let frames =
                    file.read_channels(&mut tracks.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
                tracks.iter_mut().for_each(|track| track.truncate(frames));
                if frames == 0 || sender.send(Chunk { tracks, next: OnceLock::new() }).is_err() {
                    return;
                }
            }
        });
        Self { decoded: Arc::new(Mutex::new(decoded)), chunk: Arc::default(), next: 0, frame: 0, rate_hz }
    }

    /// How many frames the chunk has left, after moving on if it had none. 0 is the end.
    fn frames_at_hand(&mut self) -> usize {
        let left = |reel: &Self| reel.chunk.tracks.first().map_or(0, Vec::len) - reel.next;
        if left(self) == 0
            && let Some(next) = self.chunk.next.get_or_init(|| lock(&self.decoded).recv().ok().map(Arc::new))
        {
            (self.chunk, self.next) = (next.clone(), 0);
        }
        left(self)
    }
}

/// A track, on its way into one channel of a source.
pub struct Tap {
    pub track: usize,
    pub channel: usize,
    pub timeline: Timeline,
}

pub struct Tracks {
    pub reel: Reel,
    pub layout: Layout,
    pub taps: Vec<Tap>,
}

impl Audio for Tracks {
    fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        self.read_channels(&mut [left, right])
    }

    fn read_channels(&mut self, channels: &mut [&mut [f32]]) -> usize {
        let (reel, mut filled) = (&mut self.reel, 0);
        channels.iter_mut().for_each(|channel| channel.fill(0.0));
        while let count @ 1.. = reel.frames_at_hand().min(channels[0].len() - filled) {
            for tap in &mut self.taps {
                let (track, sums) = (
                    &reel.chunk.tracks[tap.track][reel.next..],
                    &mut channels[tap.channel][filled..][..count],
                );
                tap.timeline.mix(track, reel.frame, reel.rate_hz, sums);
            }
            (filled, reel.next, reel.frame) = (filled + count, reel.next + count, reel.frame + count as u64);
        }
        if let ([left, right], Layout::MONO) = (channels, self.layout) {
            right.copy_from_slice(left);
        }
        filled
    }

    /// A programme plays once, from its start.
    fn seek(&mut self, _frame: u64) {}

    fn is_stereo(&self) -> bool {
        false
    }

    fn layout(&self) -> Layout {
        self.layout
    }
}
