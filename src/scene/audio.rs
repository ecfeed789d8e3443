//! What a source in a scene plays.

use std::sync::Arc;

use crate::layout::Layout;

/// Sound at the scene's sample rate. For real-time use, no method may allocate or block.
pub trait Audio: Send {
    /// Fills both slices, mono into each, and returns how many frames it wrote. Fewer mean the end.
    fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> usize;

    /// Makes this frame the next one to be read.
    fn seek(&mut self, frame: u64);

    /// Whether it has two channels for [`Param::Width`](crate::Param::Width) to spread.
    fn is_stereo(&self) -> bool;

    /// Its channels, which must not change. A bed says so here, and has its own [`Self::read_channels`].
    fn layout(&self) -> Layout {
        if self.is_stereo() { Layout::STEREO } else { Layout::MONO }
    }

    /// As [`Self::read`], with a slice for each channel of the layout, and at least two.
    fn read_channels(&mut self, channels: &mut [&mut [f32]]) -> usize {
        if let [left, right, ..] = channels { self.read(left, right) } else { 0 }
    }
}

/// Sound in memory. Clones share their samples.
#[derive(Clone, Debug)]
pub struct Clip {
    channels: [Arc<[f32]>; 2],
    is_stereo: bool,
    next: usize,
}

impl Clip {
    /// One channel.
    pub fn mono(samples: impl Into<Arc<[f32]>>) -> Self {
        let samples = samples.into();
        Self { channels: [samples.clone(), samples], is_stereo: false, next: 0 }
    }

    /// Two channels. The clip ends with the shorter.
    pub fn stereo(left: impl Into<Arc<[f32]>>, right: impl Into<Arc<[f32]>>) -> Self {
        Self { channels: [left.into(), right.into()], is_stereo: true, next: 0 }
    }
}

impl Audio for Clip {
    fn read(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        let [from_left, from_right] =
            self.channels.each_ref().map(|channel| channel.get(self.next..).unwrap_or_default());
        let frames = from_left.len().min(from_right.len()).min(left.len()).min(right.len());
        left[..frames].copy_from_slice(&from_left[..frames]);
        right[..frames].copy_from_slice(&from_right[..frames]);
        self.next += frames;
        frames
    }

    fn seek(&mut self, frame: u64) {
        self.next = usize::try_from(frame).unwrap_or(usize::MAX);
    }

    fn is_stereo(&self) -> bool {
        self.is_stereo
    }
}
