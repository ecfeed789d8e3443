//! Rows of numbers on a regular grid of directions, read with a cubic B-spline so that they are
//! smooth functions of direction, over the poles too.

use std::f32::consts::{PI, TAU};

use crate::dsp::Aligned;
use crate::dsp::kernels::blend;
use crate::dsp::math::{quick_atan2, spline_weights};
use crate::geometry::Vector;

const STEP_DEG: usize = 3;
const COLUMNS: usize = 360 / STEP_DEG;
const RINGS: usize = 180 / STEP_DEG + 1;

/// The column and the ring, with their fractions.
#[inline(always)]
fn coordinates(direction: Vector) -> (f32, f32) {
    let (x, y, z) = (direction.x as f32, direction.y as f32, direction.z as f32);
    let steps_per_rad = COLUMNS as f32 / TAU;
    ((quick_atan2(x, y) + PI) * steps_per_rad, quick_atan2((x * x + y * y).sqrt(), -z) * steps_per_rad)
}

/// Reads a grid again and again. Most movement keeps its elevation, and then the four columns around it
/// need mixing only once each, which leaves a quarter of the work.
pub struct GridReader<Variant> {
    /// Column `n` is in place `n % 4`, with its pair of numbers beside it.
    columns: Aligned,
    pairs: [[f32; 2]; 4],
    held: [Option<u32>; 4],
    /// The ring and the variant of the rows that the columns were mixed for.
    ring: f32,
    variant: Variant,
}

impl<Variant: Copy + Default + PartialEq> GridReader<Variant> {
    /// Less than this is rounding: a three-thousandth of a degree.
    const SAME_RING: f32 = 1e-4;

    pub fn new(row_len: usize) -> Self {
        Self {
            columns: Aligned::zeros(4 * row_len),
            pairs: Default::default(),
            held: [None; 4],
            ring: f32::NAN,
            variant: Variant::default(),
        }
    }

    pub fn forget(&mut self) {
        self.ring = f32::NAN;
    }

    /// `read` writes a point's row and returns its pair. It must be linear, and depend on `variant` alone.
    #[inline(always)]
    pub fn read(
        &mut self,
        direction: Vector,
        variant: Variant,
        output: &mut [f32],
        mut read: impl FnMut(&GridPoint, &mut [f32]) -> [f32; 2],
    ) -> [f32; 2] {
        let (column, ring) = coordinates(direction);
        let first = (column as u32).min(COLUMNS as u32 - 1);
        let across = spline_weights(column - first as f32);
        if !((ring - self.ring).abs() < Self::SAME_RING && variant == self.variant) {
            (self.ring, self.variant, self.held) = (ring, variant, [None; 4]);
            return read(&GridPoint::at(first, across, ring), output);
        }
        let (mut rows, mut pair) = ([(0, 0.0); 4], [0.0; 2]);
        for (offset, weight) in across.into_iter().enumerate() {
            let column = (first + offset as u32) % COLUMNS as u32;
            let place = column as usize % 4;
            if self.held[place].replace(column) != Some(column) {
                let point = GridPoint::at(column, [1.0, 0.0, 0.0, 0.0], self.ring);
                self.pairs[place] = read(&point, &mut self.columns[place * output.len()..][..output.len()]);
            }
            rows[offset] = (place * output.len(), weight);
            pair = [pair[0] + weight * self.pairs[place][0], pair[1] + weight * self.pairs[place][1]];
        }
        blend(&self.columns, &rows, output);
        pair
    }
}

/// The sixteen nodes around a direction, with their weights.
pub struct GridPoint {
    nodes: [u32; 16],
    weights: [f32; 16],
    first_column: u32,
    across: [f32; 4],
    ring: f32,
}

impl GridPoint {
    #[inline(always)]
    pub fn new(direction: Vector) -> Self {
        let (column, ring) = coordinates(direction);
        let first_column = (column as u32).min(COLUMNS as u32 - 1);
        Self::at(first_column, spline_weights(column - first_column as f32), ring)
    }

    #[inline(always)]
    fn at(first_column: u32, across: [f32; 4], ring: f32) -> Self {
        const COLUMNS: u32 = self::COLUMNS as u32;
        const RINGS: u32 = self::RINGS as u32;
        let first_ring = (ring as u32).min(RINGS - 2);
        let along = spline_weights(ring - first_ring as f32);
        let mut point = Self { nodes: [0; 16], weights: [0.0; 16], first_column, across, ring };
        for index in 0..16 {
            // Past a pole, the grid carries on down the other side.
            let above = first_ring + index as u32 / 4;
            let is_past_pole = (above == 0) | (above > RINGS);
            let ring = (RINGS - 1) - (RINGS - 1).abs_diff(above.abs_diff(1));
            let column =
                first_column + u32::from(is_past_pole) * (COLUMNS / 2) + index as u32 % 4 + COLUMNS - 1;
            point.nodes[index] = ring * COLUMNS + column % COLUMNS;
            point.weights[index] = along[index / 4] * across[index % 4];
        }
        point
    }

    pub fn direction(&self) -> Vector {
        let column = self.first_column as f32 - self.across[0] + self.across[2] + 2.0 * self.across[3];
        Vector::from_degrees(
            f64::from(column) * STEP_DEG as f64 - 180.0,
            f64::from(self.ring) * STEP_DEG as f64 - 90.0,
        )
    }

    #[inline(always)]
    fn rows(&self, row_len: usize, start: usize, gain: f32) -> [(usize, f32); 16] {
        let mut rows = [(0, 0.0); 16];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = (self.nodes[index] as usize * row_len + start, gain * self.weights[index]);
        }
        rows
    }
}

pub struct Grid {
    rows: Aligned,
    row_len: usize,
}

impl Grid {
    pub const NODES: usize = RINGS * COLUMNS;

    pub fn zeros(row_len: usize) -> Self {
        Self { rows: Aligned::zeros(Self::NODES * row_len), row_len }
    }

    pub fn direction(node: usize) -> Vector {
        Vector::from_degrees(
            (node % COLUMNS * STEP_DEG) as f64 - 180.0,
            (node / COLUMNS * STEP_DEG) as f64 - 90.0,
        )
    }

    pub fn row_mut(&mut self, node: usize) -> &mut [f32] {
        &mut self.rows[node * self.row_len..][..self.row_len]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.rows.chunks_exact(self.row_len)
    }

    /// Blurs by about 2°, which rounds the corners that mixing leaves at each measurement.
    pub fn soften(&mut self) {
        let (row_len, ring_len) = (self.row_len, COLUMNS * self.row_len);
        let blur = |output: &mut [f32], before: &[f32], after: &[f32]| {
            let neighbours = before.iter().zip(after);
            output
                .iter_mut()
                .zip(neighbours)
                .for_each(|(value, (before, after))| *value = 0.5 * *value + 0.25 * (before + after));
        };
        let mut wrapped = Vec::new();
        for ring in self.rows.chunks_exact_mut(ring_len) {
            wrapped.clear();
            [&ring[ring_len - row_len..], ring, &ring[..row_len]]
                .iter()
                .for_each(|part| wrapped.extend_from_slice(part));
            blur(ring, &wrapped, &wrapped[2 * row_len..]);
        }
        let (mut below, mut unblurred) = (self.rows[..ring_len].to_vec(), vec![0.0; ring_len]);
        for ring in 1..RINGS - 1 {
            let (ring, above) = self.rows[ring * ring_len..].split_at_mut(ring_len);
            unblurred.copy_from_slice(ring);
            blur(ring, &below, above);
            std::mem::swap(&mut below, &mut unblurred);
        }
    }

    /// Makes the ring next to each pole a tilted plane, so that the spline has one value and one slope
    /// at the pole from whichever side it comes. Call it once the rows are filled.
    pub fn flatten_poles(&mut self) {
        let waves: Vec<(f32, f32)> =
            (0..COLUMNS).map(|at| (TAU * at as f32 / COLUMNS as f32).sin_cos()).collect();
        for ring in [1, RINGS - 2] {
            let rows = &mut self.rows[ring * COLUMNS * self.row_len..][..COLUMNS * self.row_len];
            for item in 0..self.row_len {
                let mut plane = [0.0; 3];
                for (value, (sin, cos)) in rows[item..].iter().step_by(self.row_len).zip(&waves) {
                    plane = [plane[0] + value, plane[1] + 2.0 * value * sin, plane[2] + 2.0 * value * cos];
                }
                for (value, (sin, cos)) in rows[item..].iter_mut().step_by(self.row_len).zip(&waves) {
                    *value = (plane[0] + plane[1] * sin + plane[2] * cos) / COLUMNS as f32;
                }
            }
        }
    }

    /// Reads part of a long row, from item `start`.
    #[inline(always)]
    pub fn read(&self, point: &GridPoint, start: usize, output: &mut [f32]) {
        blend(&self.rows, &point.rows(self.row_len, start, 1.0), output);
    }

    /// Reads `share` of the first half of the row plus the rest of its second half.
    pub fn read_between_halves(&self, point: &GridPoint, share: f32, output: &mut [f32]) {
        let halves =
            [point.rows(self.row_len, 0, share), point.rows(self.row_len, output.len(), 1.0 - share)];
        blend(&self.rows, halves.as_flattened(), output);
    }

    /// Reads a row of two numbers.
    #[inline(always)]
    pub fn read_pair(&self, point: &GridPoint) -> [f32; 2] {
        let (pairs, mut sums) = (self.rows.as_chunks::<2>().0, [[0.0; 2]; 4]);
        for index in 0..16 {
            let [first, second] = pairs[point.nodes[index] as usize];
            sums[index % 4][0] += point.weights[index] * first;
            sums[index % 4][1] += point.weights[index] * second;
        }
        [
            (sums[0][0] + sums[1][0]) + (sums[2][0] + sums[3][0]),
            (sums[0][1] + sums[1][1]) + (sums[2][1] + sums[3][1]),
        ]
    }
}
