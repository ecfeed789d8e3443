//! Absorption by air at 20 °C and 50 % humidity, after ISO 9613-1.

use crate::dsp::kernels::blend;
use crate::dsp::spectrum::Fft;
use crate::dsp::{Block, Line, MovingFilter, Step};
use crate::engine::{Feed, Inlet};
use crate::hrtf::filter_taps;

const STEP_M: f32 = 2.0;
const ROWS: usize = 51;
/// Deeper loss would only make the filters longer.
const MOST_LOSS_DB: f64 = 70.0;

fn loss_db_per_m(hz: f64) -> f64 {
    const KELVIN: f64 = 293.15;
    /// Water vapour, in per cent of the molecules.
    const VAPOUR: f64 = 1.153;
    let oxygen_hz = 24.0 + 4.04e4 * VAPOUR * (0.02 + VAPOUR) / (0.391 + VAPOUR);
    let nitrogen_hz = 9.0 + 280.0 * VAPOUR;
    let relaxation = |strength: f64, kelvin: f64, at_hz: f64| {
        strength * (-kelvin / KELVIN).exp() / (at_hz + hz * hz / at_hz)
    };
    8.686
        * hz
        * hz
        * (1.84e-11 + relaxation(0.01275, 2239.1, oxygen_hz) + relaxation(0.1068, 3352.0, nitrogen_hz))
}

/// Minimum-phase filters for 0 to 100 m of air.
pub struct AirTable {
    taps: usize,
    rows: Vec<f32>,
}

impl AirTable {
    pub fn new(rate_hz: f64) -> Self {
        let taps = filter_taps(rate_hz);
        let mut fft = Fft::new(8 * taps);
        let losses: Vec<f64> =
            (0..=4 * taps).map(|bin| loss_db_per_m(bin as f64 * rate_hz / fft.size() as f64)).collect();
        let row = |row: usize| {
            let loss_db = losses.iter().map(|loss| (loss * f64::from(STEP_M) * row as f64).min(MOST_LOSS_DB));
            fft.minimum_phase(loss_db.map(|db| (-db * std::f64::consts::LN_10 / 10.0) as f32), taps)
        };
        Self { taps, rows: (0..ROWS).flat_map(row).collect() }
    }

    #[inline(always)]
    pub fn write_filter(&self, path_m: f32, filter: &mut [f32]) {
        let position = (path_m / STEP_M).min((ROWS - 1) as f32);
        let row = (position as usize).min(ROWS - 2);
        let share = position - row as f32;
        blend(&self.rows, &[(row * self.taps, 1.0 - share), ((row + 1) * self.taps, share)], filter);
    }
}

pub struct Air {
    pub inlet: Inlet,
    filter: MovingFilter,
    /// The metres of air at the start and at the end of the tick.
    path_m: [f32; 2],
}

impl Air {
    pub fn new(table: &AirTable) -> Self {
        Self {
            inlet: Inlet::new(Line::for_filter(table.taps), 0),
            filter: MovingFilter::new(1, table.taps),
            path_m: [0.0; 2],
        }
    }

    /// Passes the sound through `path_m` of air, by way of `buffer`.
    #[inline(always)]
    pub fn process<'a>(
        &mut self,
        feed: Feed<'a>,
        table: &AirTable,
        path_m: f32,
        buffer: &'a mut Block,
    ) -> Feed<'a> {
        let Some(step) = self.inlet.admit(feed) else { return feed };
        if step != Step::Continue {
            self.path_m = [if step == Step::Wake { path_m } else { self.path_m[1] }, path_m];
        }
        self.filter
            .update(step, self.path_m[0] != self.path_m[1], |filter| table.write_filter(path_m, filter));
        if self.path_m == [0.0; 2] {
            return feed;
        }
        *buffer = Block::SILENT;
        self.filter.apply(0, feed.span, &self.inlet.line, buffer);
        Feed::of(feed.span, buffer)
    }
}
