//! Test signals, and short ways to render them.

use std::f64::consts::TAU;
use std::sync::Mutex;

use auricle::{Head, Layout, Measurement, Param, Renderer};

use super::allocations::forbid;
use super::{RATE, Stereo};

/// The engines that are equalised. Raw HRIR keeps its set's own colour.
pub const FLAT_ENGINES: &[&str] = &["processed-hrir", "brown-duda", "itd-iid", "stereo-pan", "ambisonic"];
pub const ENGINES: &[&str] =
    &["processed-hrir", "brown-duda", "itd-iid", "stereo-pan", "raw-hrir", "ambisonic"];
/// A tone in Hz, and the most movement noise that it may have in dB: 3 dB above the manual's headline figures.
pub const NOISE_LIMITS: [(f64, f64); 3] = [(500.0, -113.0), (2000.0, -96.0), (8000.0, -76.0)];
pub const PATHS: &[&str] =
    &["orbit", "swing", "figure", "spiral", "fly-by", "wander", "own looped", "own timed"];
pub const OWN_PATH: &str =
    "time,azimuth,elevation,distance\n0,-40,0,1\n1.5,80,20,2\n3,170,-10,1.5\n9,-100,0,1\n";
/// A hard switch of a low tone measures about −10 dB.
pub const CLICK_LIMIT_DB: f64 = -60.0;

#[track_caller]
pub fn assert_quiet(what: &str, noise: [f64; 3], allowance_db: f64) {
    println!("{what}: {noise:.0?} dB");
    assert!(
        noise.iter().zip(NOISE_LIMITS).all(|(noise, (_, limit))| *noise <= limit + allowance_db),
        "{what}: {noise:.1?} dB"
    );
}

pub struct Random(pub u64);

impl Random {
    /// From 0 to 1.
    pub fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 ^ (self.0 >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() * limit as f64) as usize
    }
}

pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = Random(seed);
    (0..frames).map(|_| random.next() as f32 - 0.5).collect()
}

/// Noise with the same energy in every 256 samples.
pub fn steady(seconds: f64) -> Vec<f32> {
    noise(1, 256).into_iter().cycle().take((seconds * RATE) as usize).collect()
}

pub fn tone(hz: f64, seconds: f64) -> Vec<f32> {
    (0..(seconds * RATE) as usize).map(|at| (0.25 * (TAU * hz * at as f64 / RATE).sin()) as f32).collect()
}

pub fn click(frames: usize) -> Vec<f32> {
    (0..frames).map(|at| f32::from(at == 0)).collect()
}

/// Evenly spread azimuths and elevations.
pub fn sphere(count: usize) -> impl Iterator<Item = (f32, f32)> {
    (0..count).map(|index| index as f64 + 0.5).map(move |step| {
        let elevation = (1.0 - 2.0 * step / count as f64).asin().to_degrees();
        (((step * 137.507_764_05 + 180.0) % 360.0 - 180.0) as f32, elevation as f32)
    })
}

/// Reads settings such as `"azimuth=30; engine=itd-iid"`.
pub fn assignments(settings: &str) -> impl Iterator<Item = (Param, f32)> {
    settings.split(';').filter(|part| !part.trim().is_empty()).map(|part| {
        let (id, text) = part.split_once('=').unwrap();
        let param = Param::from_id(id).unwrap_or_else(|| panic!("no parameter {id}"));
        (param, param.parse(text).unwrap())
    })
}

pub fn set(renderer: &mut Renderer, settings: &str) {
    assignments(settings).for_each(|(param, value)| renderer.set(param, value));
}

pub fn renderer_at(rate: f64, settings: &str) -> Renderer {
    // One renderer stays alive at each rate, so that the heads are prepared once.
    static KEPT: Mutex<Vec<Renderer>> = Mutex::new(Vec::new());
    let mut renderer = Renderer::new(rate).unwrap();
    let mut kept = KEPT.lock().unwrap();
    if kept.iter().all(|kept| kept.rate_hz() != rate) {
        kept.push(Renderer::new(rate).unwrap());
    }
    set(&mut renderer, settings);
    renderer.prepare_head().unwrap();
    renderer
}

pub fn renderer(settings: &str) -> Renderer {
    renderer_at(RATE, settings)
}

pub fn renderer_with(head: &Head, settings: &str) -> Renderer {
    let mut renderer = renderer_at(head.rate_hz(), settings);
    renderer.set_custom_head(head).unwrap();
    renderer
}

/// Renders in blocks of the given sizes, under the allocation trap. `automate` comes before each block,
/// with its time in seconds.
pub fn play_stereo(
    renderer: &mut Renderer,
    mut audio: Stereo,
    mut block_size: impl FnMut() -> usize,
    mut automate: impl FnMut(&mut Renderer, f64),
) -> Stereo {
    let ([left, right], mut start) = (&mut audio, 0);
    while start < left.len() {
        let end = left.len().min(start + block_size());
        automate(renderer, start as f64 / renderer.rate_hz());
        forbid(|| renderer.process_stereo(&mut left[start..end], &mut right[start..end]));
        start = end;
    }
    audio
}

/// A renderer that encodes its input as third-order AmbiX.
pub fn encoder(input: Layout, settings: &str) -> Renderer {
    renderer("");
    let mut encoder = Renderer::with_layouts(RATE, input, Layout::ambix(3).unwrap()).unwrap();
    set(&mut encoder, settings);
    encoder
}

/// As [`play_stereo`], for any number of channels. There are `outputs` of them at least.
pub fn play_channels(
    renderer: &mut Renderer,
    (mut channels, outputs): (Vec<Vec<f32>>, usize),
    block: usize,
    mut automate: impl FnMut(&mut Renderer, f64),
) -> Vec<Vec<f32>> {
    let frames = channels[0].len();
    channels.resize(outputs.max(channels.len()), vec![9.0; frames]);
    for start in (0..frames).step_by(block) {
        automate(renderer, start as f64 / renderer.rate_hz());
        let mut parts: Vec<&mut [f32]> =
            channels.iter_mut().map(|channel| &mut channel[start..frames.min(start + block)]).collect();
        forbid(|| renderer.process(&mut parts));
    }
    channels
}

pub fn ears_of(channels: &[Vec<f32>]) -> Stereo {
    [channels[0].clone(), channels[1].clone()]
}

pub fn play(
    renderer: &mut Renderer,
    input: &[f32],
    block: usize,
    automate: impl FnMut(&mut Renderer, f64),
) -> Stereo {
    play_stereo(renderer, [input.to_vec(), input.to_vec()], || block, automate)
}

pub fn render(renderer: &mut Renderer, input: &[f32]) -> Stereo {
    play(renderer, input, 512, |_, _| {})
}

/// The response to a click, with its whole tail.
pub fn response(renderer: &mut Renderer) -> Stereo {
    forbid(|| renderer.reset());
    render(renderer, &click(renderer.tail_samples() + 64))
}

pub fn response_from(renderer: &mut Renderer, (azimuth, elevation): (f32, f32)) -> Stereo {
    renderer.set(Param::Azimuth, azimuth);
    renderer.set(Param::Elevation, elevation);
    response(renderer)
}

/// A low tone, during which the settings change after 0.3 s.
pub fn change_during_tone(renderer: &mut Renderer, mut change: impl FnMut(&mut Renderer)) -> Stereo {
    let mut is_due = true;
    play_stereo(
        renderer,
        [tone(220.0, 0.9), tone(170.0, 0.9)],
        || 500,
        |renderer, seconds| {
            if seconds > 0.3 && std::mem::take(&mut is_due) {
                change(renderer);
            }
        },
    )
}

/// Made-up room responses: a click in the nearer ear first, then decaying noise.
pub fn room_responses(directions: &[(f64, f64)], taps: usize) -> Vec<Measurement> {
    let measure = |(index, &(azimuth_deg, elevation_deg)): (usize, &(f64, f64))| {
        let ears = [-1.0, 1.0].map(|side: f64| {
            let scale = 1.0 / (taps as f32).sqrt();
            let decay =
                |(at, sample): (usize, f32)| 3.0 * scale * sample * (-4.0 * at as f32 / taps as f32).exp();
            let mut ear: Vec<f32> = noise(2 * index as u64 + u64::from(side > 0.0), taps)
                .into_iter()
                .enumerate()
                .map(decay)
                .collect();
            let nearness = side * azimuth_deg.to_radians().sin();
            ear[((15.0 - 15.0 * nearness) as usize).min(taps - 1)] = (0.7 + 0.3 * nearness) as f32;
            ear[0] += 0.2;
            ear
        });
        Measurement { azimuth_deg, elevation_deg, ears }
    };
    directions.iter().enumerate().map(measure).collect()
}
