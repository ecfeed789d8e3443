//! How loud a bed is all round the head, for the view.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crossbeam_utils::atomic::AtomicCell;

use super::routing::Routing;
use crate::dsp::harmonics::{Gains, TO_SN3D, ambix};
use crate::dsp::math::peak;
use crate::geometry::Vector;

/// A field is looked at from this many azimuths, clockwise from ahead.
pub const BEAMS: usize = 24;
/// The weights of the orders in a beam with small side lobes (max-rE).
const ORDER_WEIGHTS: [f32; 4] = [1.0, 0.861, 0.612, 0.305];
/// A picture needs only some of the samples.
const STRIDE: usize = 7;

static STEERING: LazyLock<[Gains; BEAMS]> = LazyLock::new(|| {
    std::array::from_fn(|beam| {
        let gains = ambix(Vector::from_degrees(360.0 * beam as f64 / BEAMS as f64, 0.0).single(), 1.0);
        std::array::from_fn(|channel| {
            gains[channel] * ORDER_WEIGHTS[channel.isqrt()] / TO_SN3D[channel].powi(2) / 8.8
        })
    })
});

/// For each loudspeaker of the layout, or for each beam.
pub struct BedLevels {
    /// Magnitudes sort like their bits.
    peaks: [AtomicU32; BEAMS],
    levels: [AtomicCell<f32>; BEAMS],
}

impl Default for BedLevels {
    fn default() -> Self {
        LazyLock::force(&STEERING);
        Self { peaks: Default::default(), levels: Default::default() }
    }
}

impl BedLevels {
    /// For the audio thread.
    pub fn listen(&self, routing: &Routing, channels: &[&mut [f32]]) {
        let used = &channels[..routing.input.channels().min(channels.len())];
        if routing.input.ambix_order().is_none() {
            for (cell, &channel) in self.peaks.iter().zip(&routing.order[..used.len()]) {
                cell.fetch_max(peak(channels[usize::from(channel)]).to_bits(), Relaxed);
            }
            return;
        }
        for (cell, gains) in self.peaks.iter().zip(&*STEERING) {
            let heard = |at: usize| {
                used.iter().zip(gains).map(|(channel, gain)| channel[at] * gain).sum::<f32>().abs()
            };
            cell.fetch_max(
                (0..used[0].len()).step_by(STRIDE).map(heard).fold(0.0, f32::max).to_bits(),
                Relaxed,
            );
        }
    }

    pub fn meters(&self) -> impl Iterator<Item = (&AtomicCell<f32>, &AtomicU32)> {
        self.levels.iter().zip(&self.peaks)
    }

    pub fn levels(&self) -> [f32; BEAMS] {
        self.levels.each_ref().map(AtomicCell::load)
    }
}
