//! The pinna of Brown and Duda's model, as a table of filters that both ears share.

use crate::dsp::glide;
use crate::dsp::math::smoothstep;
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::{Fft, taper};
use crate::geometry::Vector;
use crate::hrtf::{Grid, GridPoint, filter_taps};

/// Each echo's ρ, A, B and D. A and B are in samples at 44.1 kHz.
const ECHOES: [[f64; 4]; 5] = [
    [0.5, 1.0, 2.0, 1.0],
    [-1.0, 5.0, 4.0, 0.5],
    [0.5, 5.0, 7.0, 0.5],
    [-0.25, 5.0, 11.0, 0.5],
    [0.25, 5.0, 13.0, 0.5],
];
/// Samples before the direct sound, for the first echo's interpolator to ring in.
pub const LEAD_SAMPLES: usize = 3;
/// From the direct sound to the end of the filter.
const LENGTH_S: f64 = 32.0 / 48_000.0;
/// Within this angle of an ear, where φ means nothing, the echoes fade to those of φ = 0.
const AXIS_ZONE_DEG: f64 = 20.0;

pub struct PinnaTable {
    pub taps: usize,
    grid: Grid,
}

impl PinnaTable {
    pub fn new(rate_hz: f64) -> Self {
        // Half as long as a measured head's, which is what makes this engine the cheaper one.
        let taps = filter_taps(rate_hz) / 2;
        let mut grid = Grid::zeros(taps);
        let (mut fft, mut power, mut area) = (Fft::new(4 * taps), vec![1e-9; 2 * taps + 1], 0.0);
        for node in 0..Grid::NODES {
            let direction = Grid::direction(node);
            write_echoes(direction, rate_hz, grid.row_mut(node));
            if node % 7 == 0 {
                let weight = direction.x.hypot(direction.y) as f32;
                power
                    .iter_mut()
                    .zip(fft.spectrum(grid.row_mut(node)))
                    .for_each(|(sum, bin)| *sum += weight * bin.norm_sqr());
                area += weight;
            }
        }
        // Removes the colour that the echoes have on average. It is held level above hearing.
        let last = (power.len() - 1).min((18e3 / rate_hz * fft.size() as f64) as usize);
        let equaliser =
            fft.minimum_phase((0..power.len()).map(|bin| (area / power[bin.min(last)]).ln()), taps);
        let (window, mut echoes) = (
            taper(taps, (LENGTH_S * rate_hz + LEAD_SAMPLES as f64).clamp(24.0, taps as f64 + 3.0)),
            vec![0.0; taps],
        );
        for node in 0..Grid::NODES {
            let row = grid.row_mut(node);
            echoes.copy_from_slice(row);
            row.fill(0.0);
            vectorised(
                #[inline(always)]
                || {
                    for (delay, echo) in echoes.iter().enumerate().filter(|(_, echo)| **echo != 0.0) {
                        row[delay..].iter_mut().zip(&equaliser).for_each(|(tap, gain)| *tap += echo * gain);
                    }
                    row.iter_mut().zip(&window).for_each(|(tap, weight)| *tap *= weight);
                },
            );
        }
        grid.flatten_poles();
        Self { taps, grid }
    }

    #[inline(always)]
    pub fn filter(&self, direction: Vector, output: &mut [f32]) {
        self.grid.read(&GridPoint::new(direction), 0, output);
    }
}

/// The published formula covers the front half. Behind is our own continuation: the mirror image of the
/// front with its echoes halved, and a short smear that takes 3.7 dB off at 11 kHz.
fn write_echoes(direction: Vector, rate_hz: f64, filter: &mut [f32]) {
    let off_axis = direction.y.hypot(direction.z);
    let defined = smoothstep(off_axis / AXIS_ZONE_DEG.to_radians().sin());
    let from_above = std::f64::consts::FRAC_PI_2 - defined * direction.z.atan2(direction.y.abs());
    let half_angle_cos = (0.5 + 0.5 * off_axis).sqrt();
    let behind = smoothstep(-direction.y);
    let mut add = |gain: f64, delay_at_44k: f64| {
        let delay = delay_at_44k * rate_hz / 44_100.0;
        let taps = glide::interpolator(delay.fract() as f32, gain as f32);
        for (age, tap) in taps[..glide::TAPS].iter().rev().enumerate() {
            let at = (LEAD_SAMPLES + delay as usize + age).checked_sub(glide::LATENCY);
            if let Some(sum) = at.and_then(|at| filter.get_mut(at)) {
                *sum += tap;
            }
        }
    };
    add(1.0 - 0.175 * behind, 0.0);
    add(0.175 * behind, 2.0);
    for [gain, a, b, d] in ECHOES {
        add(gain * (1.0 - 0.5 * behind), a * half_angle_cos * (d * from_above).sin() + b);
    }
}
