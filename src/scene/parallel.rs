//! Renders a scene on all cores.

use rayon::prelude::*;

use super::listener::Listener;
use super::sources::Scene;
use super::track::Workspace;
use crate::dsp::{Ramp, Span, TICK};
use crate::mix::Bus;

const CHUNK_TICKS: usize = 16;
const MOST_GROUPS: usize = 32;

/// Sources are grouped by their order and groups are summed in order, so the number of cores cannot
/// change the result.
pub struct ParallelMixer {
    scene: Scene,
    groups: Vec<(Workspace, Vec<Bus>)>,
    group_size: usize,
}

impl ParallelMixer {
    pub const CHUNK_FRAMES: usize = CHUNK_TICKS * TICK;

    pub fn new(scene: Scene) -> Self {
        let group_size = scene.tracks.len().div_ceil(MOST_GROUPS).max(1);
        let has_ambix = scene.bus.ambix.is_some();
        let group = |_| (Workspace::new(has_ambix), (0..CHUNK_TICKS).map(|_| Bus::new(has_ambix)).collect());
        Self { groups: (0..scene.tracks.len().div_ceil(group_size)).map(group).collect(), group_size, scene }
    }

    /// The next chunk. `listener` says where the listener is at a time in seconds.
    pub fn process(&mut self, listener: impl Fn(f64) -> Listener, channels: &mut [Vec<f32>]) {
        let scene = &mut self.scene;
        let clocks: [i64; CHUNK_TICKS] = std::array::from_fn(|tick| scene.clock + (tick * TICK) as i64);
        let listeners = clocks.map(|clock| listener(clock as f64 / scene.rate_hz()));
        scene.tracks.par_chunks_mut(self.group_size).zip(&mut self.groups).for_each(
            |(tracks, (workspace, ticks))| {
                ticks.iter_mut().for_each(Bus::clear);
                for track in tracks {
                    for (tick, bus) in ticks.iter_mut().enumerate() {
                        track.render(clocks[tick], &listeners[tick], workspace, bus);
                    }
                }
            },
        );
        for tick in 0..CHUNK_TICKS {
            scene.bus.clear();
            self.groups.iter().for_each(|(_, ticks)| scene.bus.add(&ticks[tick], Span::WHOLE, 0, Ramp::ONE));
            scene.finish_tick();
            for (index, channel) in channels.iter_mut().enumerate() {
                channel[tick * TICK..][..TICK].copy_from_slice(&scene.bus.channel(index).0);
            }
        }
    }
}
