//! The sounds of a fitting, all equally loud.

use std::path::{Path, PathBuf};

use super::{Ears, Place, Source};
use crate::dsp::math::{db_to_gain, hash_noise, smoothstep};
use crate::geometry::Vector;
use crate::hrtf::{Head, HeadError};
use crate::params::Param;
use crate::scene::Renderer;

pub type Sound = [Vec<f32>; 2];

const BURST_S: f64 = 0.25;
const TOUR_S: f64 = 3.25;
const GAP_S: f64 = 0.6;
/// A sound a little off the middle is easier to hear outside the head.
const ASIDE_DEG: f64 = 12.0;
const LOUDNESS_DB: f64 = -28.0;

pub struct Sounds {
    renderer: Renderer,
    files: Vec<(PathBuf, Head)>,
}

/// Bursts of noise that falls by 6 dB from the bass to the treble.
fn bursts(seconds: f64, rate_hz: f64) -> Vec<f32> {
    let mut low = 0.0;
    let sample = |at: usize| {
        let (within_s, white) = (at as f64 / rate_hz % BURST_S, hash_noise(21, at as u64));
        low += (white - low) * (6000.0 / rate_hz).min(1.0);
        ((white + low) * smoothstep(within_s / 0.005) * smoothstep((0.75 * BURST_S - within_s) / 0.02)) as f32
    };
    (0..(seconds * rate_hz) as usize).map(sample).collect()
}

/// The mean power, with 4 dB more above 1.5 kHz, much as ITU-R BS.1770 weighs it.
fn loudness(sound: &Sound, rate_hz: f64) -> f64 {
    let power = |ear: &Vec<f32>| {
        let weighted = ear.iter().scan(0.0, |low: &mut f64, &sample| {
            *low += (f64::from(sample) - *low) * (9400.0 / rate_hz).min(1.0);
            Some((1.6 * f64::from(sample) - 0.6 * *low).powi(2))
        });
        weighted.sum::<f64>() / ear.len() as f64
    };
    sound.iter().map(power).sum::<f64>() / 2.0
}

fn tour_rise_deg(share: f64) -> f64 {
    180.0 * smoothstep(1.3 * share - 0.15)
}

impl Sounds {
    /// Which of [`Self::tours`] sounds at a frame, and how far it has risen from the front. `None` between two.
    pub fn tour_at(&self, frame: usize) -> Option<(usize, f64)> {
        let seconds = frame as f64 / self.renderer.rate_hz();
        let within_s = seconds % (TOUR_S + GAP_S);
        (within_s < TOUR_S).then(|| ((seconds / (TOUR_S + GAP_S)) as usize, tour_rise_deg(within_s / TOUR_S)))
    }

    pub fn new(rate_hz: f64) -> Result<Self, HeadError> {
        Ok(Self { renderer: Renderer::new(rate_hz)?, files: Vec::new() })
    }

    pub(super) fn keep(&mut self, file: &Path, head: Head) {
        self.files.push((file.into(), head));
    }

    /// `rise_deg` goes from 0° in front over the head to 180° behind, for each share of the time.
    fn render(
        &mut self,
        ears: &Ears,
        seconds: f64,
        rise_deg: impl Fn(f64) -> f64,
    ) -> Result<Sound, HeadError> {
        let (rate_hz, renderer) = (self.renderer.rate_hz(), &mut self.renderer);
        for (_, head) in self.files.iter().filter(|file| Source::File(file.0.clone()) == ears.source) {
            renderer.set_custom_head(head)?;
        }
        renderer.apply(&ears.preset().settings);
        renderer.prepare_head()?;
        renderer.reset();
        let mut sound = [0, 1].map(|_| bursts(seconds, rate_hz));
        let ([left, right], (aside, level)) = (&mut sound, ASIDE_DEG.to_radians().sin_cos());
        for (block, (left, right)) in left.chunks_mut(256).zip(right.chunks_mut(256)).enumerate() {
            let (up, ahead) = rise_deg(256.0 * block as f64 / rate_hz / seconds).to_radians().sin_cos();
            let direction = Vector::new(aside, level * ahead, level * up);
            renderer.set(Param::Azimuth, direction.azimuth_deg() as f32);
            renderer.set(Param::Elevation, direction.elevation_deg() as f32);
            renderer.process_mono(left, right);
        }
        let gain = (db_to_gain(LOUDNESS_DB) / loudness(&sound, rate_hz).sqrt().max(1e-9)) as f32;
        sound.iter_mut().flatten().for_each(|sample| *sample *= gain);
        Ok(sound)
    }

    /// Through each in turn: in front, over the head and down behind it.
    pub fn tours(&mut self, all: &[Ears]) -> Result<Sound, HeadError> {
        let mut whole = Sound::default();
        for ears in all {
            let gap = if whole[0].is_empty() { 0 } else { (GAP_S * self.renderer.rate_hz()) as usize };
            let tour = self.render(ears, TOUR_S, tour_rise_deg)?;
            whole
                .iter_mut()
                .zip(tour)
                .for_each(|(whole, ear)| whole.extend(std::iter::repeat_n(0.0, gap).chain(ear)));
        }
        Ok(whole)
    }

    pub fn at(&mut self, ears: &Ears, place: Place) -> Result<Sound, HeadError> {
        self.render(ears, 3.0 * BURST_S, |_| 90.0 * f64::from(place as u8))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hrtf::BuiltIn;

    #[test]
    fn all_candidates_differ_and_are_equally_loud() {
        let (mut sounds, mut heard) = (Sounds::new(48_000.0).unwrap(), Vec::new());
        for (head, size_percent) in BuiltIn::ALL.into_iter().flat_map(|head| [(head, 83.0), (head, 120.0)]) {
            let tour = sounds
                .tours(&[Ears { source: Source::BuiltIn(head), size_percent, head_radius_cm: 8.75 }])
                .unwrap();
            let level_db = 10.0
                * (tour.iter().flatten().map(|sample| sample * sample).sum::<f32>()
                    / (2 * tour[0].len()) as f32)
                    .log10();
            // Nearly all of the noise lies where the weighting adds 4 dB.
            assert!(
                (f64::from(level_db) + 3.0 - LOUDNESS_DB).abs() < 0.5 && !heard.contains(&tour),
                "{head:?}: {level_db} dB"
            );
            heard.push(tour);
        }
    }
}
