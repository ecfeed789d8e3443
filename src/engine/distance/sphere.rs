//! The rigid sphere's response at any distance over its response at 1 m (Duda and Martens, 1998),
//! from the exact series, as the weights of three low-passes.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use crate::dsp::math::{least_squares, spline_weights};
use crate::engine::USUAL_HEAD_RADIUS_M;
use crate::geometry::SPEED_OF_SOUND_M_PER_S;

/// The low-passes' corners as `ω a / c`. With these, the fit is within 0.3 dB.
const CORNERS: [f64; 3] = [0.8, 2.5, 9.0];
/// Rows are even in `−ln(1 − a / r)`, which suits the steep rise near the surface. Row 1 is at 1 m.
const ROWS: usize = 26;
/// `a / r` at 0.1 m. No source comes nearer to a larger head.
const NEAREST: f32 = 0.875;
const COLUMNS: usize = 61;
const FREQUENCIES: usize = 15;
const MOST_TERMS: usize = 140;

/// The logarithm of the gain at 0 Hz, then the low-passes' weights as shares of that gain.
type Fit = [f32; 4];

/// Each low-pass's corner as `ω T / 2`, after the bilinear transform.
pub fn warped_corners(radius_m: f64, rate_hz: f64) -> [f64; 3] {
    CORNERS.map(|corner| (0.5 * corner * SPEED_OF_SOUND_M_PER_S / radius_m / rate_hz).min(1.4).tan())
}

fn row_step() -> f32 {
    -(1.0 - USUAL_HEAD_RADIUS_M).ln()
}

/// The series' terms without their Legendre polynomials, for `ρ = r / a` and `μ = ω a / c`. They are
/// built from ratios of Hankel functions, because the functions themselves overflow.
fn series(rho: f64, mu: f64) -> Vec<Complex64> {
    let first_ratio = |x: f64| Complex64::new(x.recip(), -1.0);
    let (mut surface, mut source, mut quotient) =
        (first_ratio(mu), first_ratio(mu * rho), Complex64::ONE / mu);
    let mut terms = vec![-quotient / surface];
    for order in (1..MOST_TERMS).map(|order| order as f64) {
        quotient *= source / surface;
        let term = (2.0 * order + 1.0) * quotient / (surface.inv() - (order + 1.0) / mu);
        if order > mu && term.norm_sqr() < 1e-12 {
            break;
        }
        terms.push(term);
        surface = (2.0 * order + 1.0) / mu - surface.inv();
        source = (2.0 * order + 1.0) / (mu * rho) - source.inv();
    }
    terms
}

fn legendre(cos: f64) -> Vec<f64> {
    let mut values = vec![1.0, cos];
    for order in 1..MOST_TERMS {
        values.push(
            ((2 * order + 1) as f64 * cos * values[order] - order as f64 * values[order - 1])
                / (order + 1) as f64,
        );
    }
    values
}

/// Fits magnitudes by taking the phase from the round before.
fn fit(bases: &[[Complex64; 4]; FREQUENCIES], wanted: [f64; FREQUENCIES]) -> Fit {
    let mut weights = [1.0, 0.0, 0.0, 0.0];
    let mut rows = [[0.0; 4]; FREQUENCIES + 3];
    // A slight pull towards 0 keeps the fit unique at rates too low to tell the corners apart.
    (1..4).for_each(|pole| rows[FREQUENCIES - 1 + pole][pole] = 0.02 / wanted[0]);
    for _ in 0..4 {
        for ((row, basis), wanted) in rows.iter_mut().zip(bases).zip(wanted) {
            let response: Complex64 = basis.iter().zip(weights).map(|(basis, weight)| basis * weight).sum();
            let turn = response.conj() / (response.norm_sqr().sqrt() * wanted);
            *row = basis.map(|basis| (basis * turn).re);
        }
        weights = least_squares(&rows, [1.0; FREQUENCIES].into_iter().chain([0.0; 3]));
    }
    let gain: f64 = weights.iter().sum();
    [gain.ln(), weights[1] / gain, weights[2] / gain, weights[3] / gain].map(|value| value as f32)
}

pub struct SphereTable(Vec<[Fit; COLUMNS]>);

impl SphereTable {
    pub fn new(rate_hz: f64) -> Self {
        let radius_m = f64::from(USUAL_HEAD_RADIUS_M);
        let top_hz = f64::min(16e3, 0.42 * rate_hz);
        let hz: [f64; FREQUENCIES] =
            std::array::from_fn(|step| 100.0 * (top_hz / 100.0).powf(step as f64 / (FREQUENCIES - 1) as f64));
        let bases = hz.map(|hz| {
            let poles = warped_corners(radius_m, rate_hz)
                .map(|corner| Complex64::new(1.0, (PI * hz / rate_hz).tan() / corner).inv());
            [Complex64::ONE, poles[0], poles[1], poles[2]]
        });
        let polynomials: Vec<Vec<f64>> =
            (0..COLUMNS).map(|column| legendre((PI * column as f64 / (COLUMNS - 1) as f64).cos())).collect();
        let magnitudes = |row: usize| -> Vec<[f64; FREQUENCIES]> {
            let rho = (1.0 - (-f64::from(row_step()) * row as f64).exp()).max(1e-4).recip();
            let terms = hz.map(|hz| series(rho, 2.0 * PI * hz * radius_m / SPEED_OF_SOUND_M_PER_S));
            let sum = |terms: &[Complex64], values: &[f64]| {
                terms.iter().zip(values).map(|(term, value)| term * value).sum::<Complex64>()
            };
            polynomials
                .iter()
                .map(|values| terms.each_ref().map(|terms| sum(terms, values).norm_sqr().sqrt()))
                .collect()
        };
        let reference = magnitudes(1);
        let row = |row: usize| {
            let here = magnitudes(row);
            let fits: [Fit; COLUMNS] = std::array::from_fn(|at| {
                fit(&bases, std::array::from_fn(|step| here[at][step] / reference[at][step]))
            });
            // Sharpening undoes the spline's blur, which would blunt the peak at the ear.
            let around = |at: usize, item: usize| fits[mirrored(at)][item] + fits[mirrored(at + 2)][item];
            std::array::from_fn(|at| {
                std::array::from_fn(|item| (8.0 * fits[at][item] - around(at, item)) / 6.0)
            })
        };
        Self((0..ROWS).map(row).collect())
    }

    /// The weights of the sound itself and of each low-pass, for an ear `angle_rad` from the source.
    pub fn weights(&self, distance_m: f32, radius_m: f32, angle_rad: f32) -> [f32; 4] {
        // Another size of head is the usual one at another distance, bent to stay neutral at 1 m.
        let nearness = match distance_m {
            1.0.. => USUAL_HEAD_RADIUS_M / distance_m,
            _ => radius_m / distance_m + (USUAL_HEAD_RADIUS_M - radius_m) * distance_m,
        };
        let row = -(1.0 - nearness.min(NEAREST)).ln() / row_step();
        let column = angle_rad * ((COLUMNS - 1) as f32 / PI as f32);
        let (first_row, first_column) = ((row as usize).min(ROWS - 3), (column as usize).min(COLUMNS - 2));
        let mut along = spline_weights(row - first_row as f32);
        if first_row == 0 {
            // The row before the first continues the line through the first two.
            along = [0.0, along[1] + 2.0 * along[0], along[2] - along[0], along[3]];
        }
        let mut sum = [0.0; 4];
        for (offset, across) in spline_weights(column - first_column as f32).into_iter().enumerate() {
            for (step, along) in along.into_iter().enumerate() {
                let fit = self.0[(first_row + step).saturating_sub(1)][mirrored(first_column + offset)];
                (0..4).for_each(|item| sum[item] += along * across * fit[item]);
            }
        }
        let gain = sum[0].exp();
        [gain * (1.0 - sum[1] - sum[2] - sum[3]), gain * sum[1], gain * sum[2], gain * sum[3]]
    }
}

/// The column before `after`, reflected at 0° and 180°.
fn mirrored(after: usize) -> usize {
    (COLUMNS - 1) - (COLUMNS - 1).abs_diff(after.abs_diff(1))
}
