//! `auricle demo`: a plucked string that circles the head.

use std::path::Path;

use super::Outcome;
use super::output::{Output, OutputOptions, Plan};
use crate::dsp::math::hash_noise;
use crate::params::Param;
use crate::scene::Renderer;

const RATE_HZ: u32 = 48_000;
const NOTE_FRAMES: usize = 12_000;
const SEMITONES: [i32; 8] = [0, 7, 12, 16, 14, 9, 7, 4];
const NOTES: usize = 4 * SEMITONES.len();
const DEGREES_PER_S: f32 = 90.0;

/// A Karplus-Strong string. Its bright attack is easy to locate.
fn pluck(note: usize) -> Vec<f32> {
    let hz = 220.0 * 2f32.powf(SEMITONES[note % SEMITONES.len()] as f32 / 12.0);
    let period = (RATE_HZ as f32 / hz).round() as usize;
    let mut string: Vec<f32> =
        (0..=period).map(|index| 0.2 * hash_noise(note as u64, index as u64) as f32).collect();
    for index in string.len()..NOTE_FRAMES {
        string.push(0.498 * (string[index - period] + string[index - period - 1]));
    }
    let release = |index: usize| (10.0 * (1.0 - index as f32 / NOTE_FRAMES as f32)).min(1.0);
    string.iter().enumerate().map(|(index, sample)| sample * release(index)).collect()
}

pub fn run(path: &Path, format: &OutputOptions) -> Outcome {
    let mut renderer = Renderer::new(RATE_HZ.into()).map_err(|error| error.to_string())?;
    let mut left: Vec<f32> = (0..NOTES).flat_map(pluck).collect();
    left.resize(left.len() + if format.no_tail { 0 } else { renderer.tail_samples() }, 0.0);
    let mut right = left.clone();
    for (block, (left, right)) in left.chunks_mut(256).zip(right.chunks_mut(256)).enumerate() {
        renderer.set(Param::Azimuth, DEGREES_PER_S * (256 * block) as f32 / RATE_HZ as f32);
        renderer.process_mono(left, right);
    }
    let mut output = Output::create(
        path,
        format,
        Plan { rate_hz: RATE_HZ, frames: Some(left.len() as u64), ..Plan::default() },
    )?;
    output.write(&left, &right)?;
    output.finish()
}
