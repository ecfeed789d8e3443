//! The table of Processed HRIR: short minimum-phase filters and an ITD, smooth in direction.
//!
//! Measurements are mixed as cepstra, that is in decibels, so no direction between them is dulled.

use std::f64::consts::TAU;

use super::analysis::{Analyser, ITD_BAND_HZ};
use super::measurements::Measurements;
use super::mesh::Mesh;
use super::{Grid, GridPoint};
use crate::dsp::glide;
use crate::dsp::kernels::{TAP_MULTIPLE, blend};
use crate::dsp::simd::vectorised;
use crate::dsp::spectrum::{Fft, cepstra_to_filters, taper};
use crate::geometry::{Vector, even_sphere};

/// Both ears' delay for a source in the middle, which leaves the near ear room to lead.
pub const CENTRE_DELAY_S: f32 = 330e-6;
/// With the fractional delay folded in, that is 64 taps at 48 kHz.
const FILTER_S: f64 = 53.0 / 48_000.0;
/// Directions whose filters are worked out side by side, four filters each.
const BATCH: usize = 8;
/// The usual size of ear, the smallest and the largest.
const EAR_SIZES: [f64; 3] = [1.0, 0.8, 1.25];

/// The length of the short filters at a rate.
pub fn filter_taps(rate_hz: f64) -> usize {
    ((FILTER_S * rate_hz).round() as usize + glide::TAPS - 1).next_multiple_of(TAP_MULTIPLE)
}

fn filter_length(rate_hz: f64) -> f64 {
    (FILTER_S * rate_hz).clamp(32.0, (filter_taps(rate_hz) + 1 - glide::TAPS) as f64)
}

/// Gives half of an ITD to each ear. Where the `largest` ITD would take the near ear below 0, both ears
/// bend later towards the sides, so that a source ahead never waits longer for a large head.
#[inline(always)]
pub fn ear_delays_s(itd_s: f32, largest_s: f32) -> [f32; 2] {
    let bend = (0.5 * largest_s - CENTRE_DELAY_S).max(0.0) / (largest_s * largest_s).max(1e-12);
    let common = CENTRE_DELAY_S + bend * itd_s * itd_s;
    [common + 0.5 * itd_s, common - 0.5 * itd_s]
}

pub struct ProcessedTable {
    pub taps: usize,
    /// Where the filters have faded out.
    pub length: f32,
    /// Left and right, then left and right without colour.
    filters: Grid,
    /// The whole ITD in seconds, and the part of it that the filters make by themselves.
    delays: Grid,
    /// That part again, for the smallest and the largest ear.
    resized_delays: Grid,
    largest_itd_s: f32,
    largest_delay_s: f32,
}

impl ProcessedTable {
    pub fn new(set: &Measurements, mesh: &Mesh, rate_hz: f64) -> Self {
        let mut designer = Designer::new(set, mesh, rate_hz);
        // The second round mends what shortening the filters did to the first.
        designer.flatten_diffuse_field();
        designer.flatten_diffuse_field();
        let taps = designer.taps;
        let [mut filters, mut delays, mut resized_delays] = [4 * taps, 2, 2].map(Grid::zeros);
        for first in (0..Grid::NODES).step_by(BATCH) {
            let itds = designer.design(std::array::from_fn(|offset| Grid::direction(first + offset)));
            for (offset, itds) in itds.iter().enumerate() {
                designer.take_filters(offset, filters.row_mut(first + offset));
                delays.row_mut(first + offset).copy_from_slice(&itds[..2]);
                resized_delays.row_mut(first + offset).copy_from_slice(&itds[2..]);
            }
        }
        for grid in [&mut filters, &mut delays, &mut resized_delays] {
            grid.soften();
            grid.flatten_poles();
        }
        let largest = |measure: fn(&[f32]) -> f32| delays.rows().map(measure).fold(0.0, f32::max);
        let (largest_itd_s, largest_delay_s) =
            (largest(|row| row[0].abs()), largest(|row| (row[0] - row[1]).abs()));
        Self {
            taps,
            length: filter_length(rate_hz) as f32,
            filters,
            delays,
            resized_delays,
            largest_itd_s,
            largest_delay_s,
        }
    }

    /// Writes the left filter and then the right, for a `colour` from 0 to 1. Returns the row of delays.
    #[inline(always)]
    pub fn read(&self, point: &GridPoint, colour: f32, output: &mut [f32]) -> [f32; 2] {
        match colour {
            1.0 => self.filters.read(point, 0, output),
            0.0 => self.filters.read(point, 2 * self.taps, output),
            _ => self.filters.read_between_halves(point, colour, output),
        }
        self.delays.read_pair(point)
    }

    /// The row of delays for filters that are stretched by `ear_size`, on a parabola through the three sizes.
    pub fn resize_delays(&self, point: &GridPoint, [itd_s, usual_s]: [f32; 2], ear_size: f32) -> [f32; 2] {
        let ([small_s, large_s], at) =
            (self.resized_delays.read_pair(point), ear_size.log(EAR_SIZES[2] as f32));
        [itd_s, usual_s + 0.5 * at * (large_s - small_s + at * (large_s + small_s - 2.0 * usual_s))]
    }

    /// The delay to put before each filter, for a row of delays and a head `scale` times the usual size.
    #[inline(always)]
    pub fn ear_delays_s(&self, [itd_s, in_filters_s]: [f32; 2], scale: f32) -> [f32; 2] {
        ear_delays_s(
            scale * itd_s - in_filters_s,
            self.largest_delay_s + (scale - 1.0).max(0.0) * self.largest_itd_s,
        )
    }
}

struct Designer<'a> {
    mesh: &'a Mesh,
    analyser: Analyser<'a>,
    taps: usize,
    /// Where each vertex's cepstra start in `cepstra`, and its ITD, once it has been needed.
    analysed: Vec<Option<(usize, f32)>>,
    /// The first row corrects the diffuse field, and is added to every mix.
    cepstra: Vec<f32>,
    /// The delay that each cepstral term makes within the ITD's band, for each of [`EAR_SIZES`].
    term_delays_s: Vec<[f32; 3]>,
    window: Vec<f32>,
    mixed: Vec<[f32; 4]>,
    batch_cepstra: Vec<[f32; 4 * BATCH]>,
    batch_filters: Vec<[f32; 4 * BATCH]>,
}

impl<'a> Designer<'a> {
    fn new(set: &'a Measurements, mesh: &'a Mesh, rate_hz: f64) -> Self {
        let taps = filter_taps(rate_hz);
        // The least-squares slope of the term's phase, which is −sin(ω n).
        let omegas: Vec<f64> = (0..64)
            .map(|step| {
                TAU * (ITD_BAND_HZ.start
                    + (ITD_BAND_HZ.end - ITD_BAND_HZ.start) * (f64::from(step) + 0.5) / 64.0)
            })
            .collect();
        let term_delay_s = |term: f64| {
            let moment: f64 = omegas.iter().map(|omega| omega * (omega * term / rate_hz).sin()).sum();
            (moment / omegas.iter().map(|omega| omega * omega).sum::<f64>()) as f32
        };
        Self {
            mesh,
            analyser: Analyser::new(set, &mesh.solid_angles(), rate_hz, 8 * taps),
            taps,
            analysed: vec![None; mesh.measured().len() + mesh.fillers().len()],
            cepstra: vec![0.0; 4 * taps],
            term_delays_s: (0..taps)
                .map(|term| EAR_SIZES.map(|size| term_delay_s(size * term as f64)))
                .collect(),
            window: taper(taps, filter_length(rate_hz)),
            mixed: vec![[0.0; 4]; taps],
            batch_cepstra: vec![[0.0; 4 * BATCH]; taps],
            batch_filters: vec![[0.0; 4 * BATCH]; taps],
        }
    }

    /// Analyses a vertex when it is first needed, so dense sets cost no more than the grid can hold.
    fn vertex(&mut self, vertex: usize) -> (usize, f32) {
        if let Some(known) = self.analysed[vertex] {
            return known;
        }
        let itd_s = match vertex.checked_sub(self.mesh.measured().len()) {
            None => self.analyser.analyse(vertex, &mut self.mixed),
            Some(filler) => {
                let (mut rows, mut itd_s) = (Vec::new(), 0.0);
                for (source, weight) in self.mesh.filler_sources(filler) {
                    let (row, source_itd_s) = self.vertex(source);
                    rows.push((row, weight));
                    itd_s += weight * source_itd_s;
                }
                blend(&self.cepstra, &rows, self.mixed.as_flattened_mut());
                itd_s
            }
        };
        let known = *self.analysed[vertex].insert((self.cepstra.len(), itd_s));
        self.cepstra.extend_from_slice(self.mixed.as_flattened());
        known
    }

    /// Leaves the filters of a batch of directions to be taken, and returns their rows of delays.
    fn design(&mut self, directions: [Vector; BATCH]) -> [[f32; 4]; BATCH] {
        let delays = std::array::from_fn(|slot| {
            let (mut rows, mut itd_s) = ([(0, 1.0); 4], 0.0);
            for (row, (vertex, weight)) in rows.iter_mut().zip(self.mesh.locate(directions[slot])) {
                let (start, vertex_itd_s) = self.vertex(vertex);
                *row = (start, weight);
                itd_s += weight * vertex_itd_s;
            }
            blend(&self.cepstra, &rows, self.mixed.as_flattened_mut());
            let mut row = [itd_s, 0.0, 0.0, 0.0];
            for ((batch, terms), delays_s) in
                self.batch_cepstra.iter_mut().zip(&self.mixed).zip(&self.term_delays_s)
            {
                batch.as_chunks_mut().0[slot] = *terms;
                (0..3).for_each(|size| row[1 + size] += (terms[0] - terms[1]) * delays_s[size]);
            }
            row
        });
        vectorised(
            #[inline(always)]
            || cepstra_to_filters(&mut self.batch_cepstra, &mut self.batch_filters),
        );
        delays
    }

    fn take_filters(&self, slot: usize, row: &mut [f32]) {
        for (lane, filter) in row.chunks_exact_mut(self.taps).enumerate() {
            for ((tap, batch), weight) in filter.iter_mut().zip(&self.batch_filters).zip(&self.window) {
                *tap = batch[4 * slot + lane] * weight;
            }
        }
    }

    /// Measures the finished filters over the whole sphere, and corrects their mean power to 1.
    fn flatten_diffuse_field(&mut self) {
        let directions: Vec<Vector> = even_sphere(40 * BATCH).collect();
        let (mut fft, mut row) = (Fft::new(4 * self.taps), vec![0.0; 4 * self.taps]);
        let mut powers = [0, 1].map(|_| vec![1e-9; fft.bins.len()]);
        for &batch in directions.as_chunks().0 {
            self.design(batch);
            for slot in 0..BATCH {
                self.take_filters(slot, &mut row);
                for (lane, filter) in row.chunks_exact(self.taps).enumerate() {
                    let bins = fft.spectrum(filter).iter().zip(&mut powers[lane / 2]);
                    bins.for_each(|(bin, power)| *power += bin.norm_sqr() / (2 * directions.len()) as f32);
                }
            }
        }
        for (pair, powers) in powers.iter().enumerate() {
            let correction = fft.cepstrum(powers.iter().map(|power| -power.ln()));
            for (terms, term) in self.cepstra[..4 * self.taps].chunks_exact_mut(4).zip(correction) {
                terms[2 * pair] += term;
                terms[2 * pair + 1] += term;
            }
        }
    }
}
