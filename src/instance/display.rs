//! What editors see of an instance. The audio thread writes it without locks, and only while some
//! editor is on show.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;

use super::bed_levels::BedLevels;
use crate::control::Sounding;
use crate::dsp::math::peak;
use crate::dsp::simd::vectorised;
use crate::geometry::{Orientation, Vector};
use crate::motion::Position;
use crate::sync::lock;

/// Rounds of the service thread without a block, after which the host counts as stopped.
const STOPPED_ROUNDS: u32 = 15;
const SIDE_ROUNDS: u32 = 150;
/// A meter falls by 40 dB a second, to its floor.
const LEVEL_PER_ROUND: f32 = 0.912;
const LOWEST_LEVEL: f32 = 1e-3;

type Repaint = Arc<dyn Fn() + Send + Sync>;

static WATCHERS: Mutex<Vec<Repaint>> = Mutex::new(Vec::new());
static IS_WATCHED: AtomicBool = AtomicBool::new(false);
static CHANGED: AtomicBool = AtomicBool::new(false);

/// An editor holds this while it is on show.
pub struct Watch(Repaint);

impl Watch {
    pub fn new(repaint: impl Fn() + Send + Sync + 'static) -> Self {
        let (watch, mut watchers) = (Self(Arc::new(repaint)), lock(&WATCHERS));
        watchers.push(watch.0.clone());
        IS_WATCHED.store(true, Relaxed);
        watch
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut watchers = lock(&WATCHERS);
        watchers.retain(|watcher| !Arc::ptr_eq(watcher, &self.0));
        IS_WATCHED.store(!watchers.is_empty(), Relaxed);
    }
}

#[inline]
pub fn is_watched() -> bool {
    IS_WATCHED.load(Relaxed)
}

/// Has the editors repainted soon. Any thread may call it.
pub fn touch() {
    CHANGED.store(true, Relaxed);
}

/// For the service thread.
pub fn repaint_if_touched() {
    if CHANGED.swap(false, Relaxed) {
        lock(&WATCHERS).iter().for_each(|repaint| repaint());
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    pub name: String,
    pub colour: Option<[u8; 3]>,
    /// Its kind of track and its number among those, in the host's mixer.
    pub order: Option<[i64; 2]>,
}

pub struct Display {
    /// The source in metres, then the head's ahead and up.
    pose: [[AtomicU32; 3]; 4],
    /// Magnitudes sort like their bits.
    peaks: [AtomicU32; 2],
    /// What the meters show, and the highest peak so far.
    levels: [AtomicCell<f32>; 2],
    highest: AtomicCell<f32>,
    pub bed: BedLevels,
    /// Counts down from when the input's channels last differed.
    rounds_with_side: AtomicU32,
    pub host_is_playing: AtomicCell<bool>,
    rounds_since_block: AtomicU32,
    track: Mutex<Track>,
    /// In logical pixels, once the user has changed it.
    pub window_size: AtomicCell<Option<[u16; 2]>>,
}

impl Default for Display {
    fn default() -> Self {
        Self {
            pose: Default::default(),
            peaks: Default::default(),
            levels: Default::default(),
            highest: Default::default(),
            bed: BedLevels::default(),
            rounds_with_side: Default::default(),
            host_is_playing: Default::default(),
            rounds_since_block: AtomicU32::new(STOPPED_ROUNDS),
            track: Mutex::default(),
            window_size: AtomicCell::new(None),
        }
    }
}

impl Display {
    pub fn track(&self) -> Track {
        lock(&self.track).clone()
    }

    pub fn set_track(&self, track: Track) {
        *lock(&self.track) = track;
        touch();
    }

    /// One round of the service thread.
    pub fn age(&self) {
        let rounds = self.rounds_since_block.load(Relaxed);
        if rounds < STOPPED_ROUNDS && self.rounds_since_block.fetch_add(1, Relaxed) + 1 == STOPPED_ROUNDS {
            touch();
        }
        if self.rounds_with_side.fetch_update(Relaxed, Relaxed, |rounds| rounds.checked_sub(1)) == Ok(1) {
            touch();
        }
        for (meter, (level, peak)) in self.levels.iter().zip(&self.peaks).chain(self.bed.meters()).enumerate()
        {
            let peak = f32::from_bits(peak.swap(0, Relaxed));
            let new = Some(peak.max(LEVEL_PER_ROUND * level.load()))
                .filter(|&new| new > LOWEST_LEVEL && new.is_finite())
                .unwrap_or(0.0);
            if meter < self.levels.len() {
                self.highest.store(self.highest.load().max(peak));
            }
            if level.swap(new) != new {
                touch();
            }
        }
    }

    /// Notes stereo input whose channels differ by more than a tenth of their peak. A mono track has no right.
    pub fn listen_for_side(&self, left: &[f32], right: &[f32]) {
        let side = left.iter().zip(right).map(|(left, right)| (left - right).abs()).fold(0.0, f32::max);
        if side > LOWEST_LEVEL.max(0.1 * peak(left).max(peak(right)))
            && peak(right) > 0.0
            && self.rounds_with_side.swap(SIDE_ROUNDS, Relaxed) == 0
        {
            touch();
        }
    }

    pub fn has_side(&self) -> bool {
        self.rounds_with_side.load(Relaxed) > 0
    }

    pub fn publish(&self, sounding: Sounding, ears: [&[f32]; 2]) {
        let mut changed = self.rounds_since_block.swap(0, Relaxed) >= STOPPED_ROUNDS;
        let vectors = [sounding.position.vector_m(), sounding.head.ahead, sounding.head.up, sounding.facing]
            .map(|at| [at.x, at.y, at.z]);
        for (cell, &value) in self.pose.as_flattened().iter().zip(vectors.as_flattened()) {
            changed |= cell.swap((value as f32).to_bits(), Relaxed) != (value as f32).to_bits();
        }
        for (cell, ear) in self.peaks.iter().zip(ears) {
            let level = vectorised(
                #[inline(always)]
                || peak(ear),
            );
            cell.fetch_max(level.to_bits(), Relaxed);
        }
        if changed {
            touch();
        }
    }

    /// `None` while the host sends no audio.
    pub fn sounding(&self) -> Option<Sounding> {
        let [source, ahead, up, facing] = self.pose.each_ref().map(|cells| {
            let [x, y, z] = cells.each_ref().map(|cell| f64::from(f32::from_bits(cell.load(Relaxed))));
            Vector::new(x, y, z)
        });
        let direction = source.unit().filter(|_| self.rounds_since_block.load(Relaxed) < STOPPED_ROUNDS)?;
        Some(Sounding {
            position: Position { direction, distance_m: source.length() },
            head: Orientation::looking(ahead, up)?,
            facing,
        })
    }

    pub fn levels(&self) -> [f32; 2] {
        self.levels.each_ref().map(AtomicCell::load)
    }

    pub fn highest(&self) -> f32 {
        self.highest.load()
    }

    pub fn forget_highest(&self) {
        self.highest.store(0.0);
    }
}
