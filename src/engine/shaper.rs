//! Turns a direction into Processed HRIR's two filters: read from the table, and fitted to the listener.

use super::Placement;
use crate::dsp::{Aligned, stretch};
use crate::geometry::Vector;
use crate::hrtf::{GridPoint, GridReader, ProcessedTable};

/// What the filters depend on, beside the direction.
#[derive(Clone, Copy, Default, PartialEq)]
struct Variant {
    colour: f32,
    ear_size: f32,
}

pub struct Shaper {
    reader: GridReader<Variant>,
    spare: Aligned,
    /// What has to be added to make the front flat, its row of delays, and the variant that they are for.
    flattening: Aligned,
    front_delays_s: [f32; 2],
    flattened: Option<Variant>,
}

impl Variant {
    /// Writes a pair of filters, and returns their row of delays.
    #[inline(always)]
    fn read(
        self,
        table: &ProcessedTable,
        point: &GridPoint,
        filters: &mut [f32],
        spare: &mut [f32],
    ) -> [f32; 2] {
        let delays_s = table.read(point, self.colour, filters);
        if self.ear_size == 1.0 {
            return delays_s;
        }
        for filter in filters.chunks_exact_mut(table.taps) {
            spare.copy_from_slice(filter);
            stretch::stretch(spare, self.ear_size, table.length, filter);
        }
        table.resize_delays(point, delays_s, self.ear_size)
    }
}

impl Shaper {
    pub fn new(table: &ProcessedTable) -> Self {
        stretch::prepare();
        Self {
            reader: GridReader::new(2 * table.taps),
            spare: Aligned::zeros(table.taps),
            flattening: Aligned::zeros(2 * table.taps),
            front_delays_s: [0.0; 2],
            flattened: None,
        }
    }

    pub fn forget(&mut self) {
        self.reader.forget();
    }

    /// Writes the left filter and then the right. Returns the row of delays.
    #[inline(always)]
    pub fn shape(&mut self, table: &ProcessedTable, placement: &Placement, filters: &mut [f32]) -> [f32; 2] {
        let variant = Variant { colour: placement.colour, ear_size: placement.ear_size };
        let mut delays_s = self.reader.read(
            placement.direction,
            variant,
            filters,
            #[inline(always)]
            |point, row| variant.read(table, point, row, &mut self.spare),
        );
        if placement.flatness > 0.0 {
            if self.flattened.replace(variant) != Some(variant) {
                self.find_flattening(table, variant);
            }
            filters
                .iter_mut()
                .zip(self.flattening.iter())
                .for_each(|(tap, change)| *tap += placement.flatness * change);
            delays_s[1] -= placement.flatness * self.front_delays_s[1];
        }
        delays_s
    }

    /// The filters are minimum phase, so a flat one is a single tap at their start.
    fn find_flattening(&mut self, table: &ProcessedTable, variant: Variant) {
        self.front_delays_s =
            variant.read(table, &GridPoint::new(Vector::AHEAD), &mut self.flattening, &mut self.spare);
        self.flattening.iter_mut().for_each(|tap| *tap = -*tap);
        self.flattening.iter_mut().step_by(table.taps).for_each(|first| *first += 1.0);
    }
}
