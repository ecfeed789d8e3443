//! Cuts a host's block into spans, and plays a source through them. [`Renderer`](super::Renderer) and
//! [`Scene`](super::Scene) differ only in what they do with each span's bus.

use std::ops::Range;

use crate::dsp::simd::vectorised;
use crate::dsp::{Block, Span, TICK};
use crate::hrtf::{Head, HeadError};
use crate::layout::MOST_CHANNELS;
use crate::mix::Bus;
use crate::params::{CUSTOM_CHOICE, Param};
use crate::source::{Input, Source, take_silence};

/// One span that a source has rendered.
pub struct Played<'a, 'b> {
    pub source: &'a Source,
    pub span: Span,
    /// Where it begins in the block.
    pub frame: usize,
    pub input: &'a [Block],
    pub bus: &'a mut Bus,
    pub channels: &'a mut [&'b mut [f32]],
}

pub struct Driver {
    /// From the clock to the samples that ticks are counted in.
    grid_offset: i64,
    pub source: Source,
}

impl Driver {
    pub fn new(source: Source) -> Self {
        Self { grid_offset: 0, source }
    }

    /// Plays these frames of two or more channels, whose frame 0 is at sample `clock`.
    /// While the source sleeps, they are left as silence. `deliver` returns whether all after the source rests.
    ///
    /// If ticks `follow_song`, they fall on the same samples of the song wherever a bounce starts.
    #[inline(always)]
    pub fn play(
        &mut self,
        (clock, follow_song): (i64, bool),
        (channels, Range { start: mut frame, end: frames }): (&mut [&mut [f32]], Range<usize>),
        bus: &mut Bus,
        mut deliver: impl FnMut(Played) -> bool,
    ) {
        while frame < frames {
            if self.source.is_asleep() {
                frame += vectorised(
                    #[inline(always)]
                    || take_silence(channels, frame..frames),
                );
                if frame == frames {
                    return;
                }
                let song = self.source.controls.playhead(clock as f64).seconds * self.source.rate_hz();
                self.grid_offset = if follow_song { song.round() as i64 - clock } else { 0 };
            }
            frame = self.play_awake(clock, frame..frames, channels, bus, &mut deliver);
        }
    }

    /// From `frame` until the block ends or the source falls asleep. Returns where that is.
    #[inline(never)]
    fn play_awake(
        &mut self,
        clock: i64,
        Range { start: mut frame, end: frames }: Range<usize>,
        channels: &mut [&mut [f32]],
        bus: &mut Bus,
        deliver: &mut impl FnMut(Played) -> bool,
    ) -> usize {
        let source = &mut self.source;
        vectorised(
            #[inline(always)]
            || {
                // On the stack, the input is in the cache already, however many sources there are.
                let (mut pair, mut bed);
                let channel_blocks: &mut [Block] = if channels.len() > 2 {
                    bed = [Block::SILENT; MOST_CHANNELS];
                    &mut bed[..channels.len().min(MOST_CHANNELS)]
                } else {
                    pair = [Block::SILENT; 2];
                    &mut pair
                };
                let mut mid = Block::SILENT;
                let mut input = Input::new(channel_blocks, &mut mid, source.order);
                loop {
                    let now = clock + frame as i64;
                    let span = Span::at(now + self.grid_offset, frames - frame);
                    input.read(span, channels, frame);
                    bus.clear();
                    source.render(&input, now as f64, (now + self.grid_offset).div_euclid(TICK as i64), bus);
                    let rests_elsewhere =
                        deliver(Played { source, span, frame, input: input.channels, bus, channels });
                    if span.ends_tick() {
                        source.end_tick(rests_elsewhere);
                    }
                    frame += span.len();
                    if frame == frames || source.is_asleep() {
                        return frame;
                    }
                }
            },
        )
    }

    pub fn set_custom_head(&mut self, head: &Head, clock: i64) -> Result<(), HeadError> {
        self.source.heads_mut().set_custom(head)?;
        self.source.controls.set(Param::Hrtf, CUSTOM_CHOICE as f32, clock as f64);
        self.source.controls.set(Param::BuiltInHead, 0.0, clock as f64);
        Ok(())
    }

    pub fn prepare_head(&mut self) -> Result<(), HeadError> {
        let settings = self.source.controls.settings.clone();
        self.source.heads_mut().prepare(&settings)
    }

    pub fn is_head_ready(&self) -> bool {
        self.source.heads().find(&self.source.controls.settings).is_some()
    }
}
