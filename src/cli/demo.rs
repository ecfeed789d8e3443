//! `auricle demo`: a plucked string that circles the head.

use std::path::Path;

use super::Outcome;
use super::output::{Output, OutputOptions, Plan};
use crate::dsp::math::hash_noise;
use crate::layout::Layout;
use crate::params::{Param, Settings};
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
    let layout = format.choose_format(&mut Settings::default());
    let mut renderer =
        Renderer::with_layouts(RATE_HZ.into(), Layout::MONO, layout).map_err(|error| error.to_string())?;
    let mut tune: Vec<f32> = (0..NOTES).flat_map(pluck).collect();
    tune.resize(tune.len() + if format.no_tail { 0 } else { renderer.tail_samples() }, 0.0);
    let mut output = Output::create(
        path,
        format,
        Plan { frames: Some(tune.len() as u64), ..Plan::made_up(layout, RATE_HZ) },
    )?;
    for (block, sound) in tune.chunks(256).enumerate() {
        let mut channels = vec![sound.to_vec(); layout.channels()];
        renderer.set(Param::Azimuth, DEGREES_PER_S * (256 * block) as f32 / RATE_HZ as f32);
        renderer.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        output.write(&mut channels, sound.len())?;
    }
    output.finish()
}
