//! Turns a direction into Processed HRIR's two filters: read from the table, fitted to the listener and moved away.

use super::distance::{Distances, Folder};
use super::focus::Meter;
use super::{Nearness, Placement};
use crate::dsp::{Aligned, stretch};
use crate::geometry::Vector;
use crate::hrtf::{GridPoint, GridReader, ProcessedTable};

/// What the filters depend on, beside the direction.
#[derive(Clone, Copy, Default, PartialEq)]
struct Variant {
    colour: f32,
    focus: f32,
    ear_size: f32,
    far_m: f32,
    air_m: f32,
    head_radius_m: f32,
}

pub struct Shaper {
    reader: GridReader<Variant>,
    spare: Aligned,
    folder: Folder,
    /// What has to be added to make the front flat, its row of delays, and the variant that they are for.
    flattening: Aligned,
    front_delays_s: [f32; 2],
    flattened: Option<Variant>,
    rate_hz: f32,
}

impl Variant {
    /// Writes a pair of filters, and returns their row of delays.
    #[inline(always)]
    fn read(
        self,
        table: &ProcessedTable,
        point: &GridPoint,
        filters: &mut [f32],
        (spare, rate_hz): (&mut [f32], f32),
    ) -> [f32; 2] {
        let mut delays_s = table.read(point, self.colour, filters);
        if self.ear_size != 1.0 {
            for filter in filters.chunks_exact_mut(table.taps) {
                spare.copy_from_slice(filter);
                stretch::stretch(spare, self.ear_size, table.length, filter);
            }
            delays_s = table.resize_delays(point, delays_s, self.ear_size);
        }
        if self.focus < 1.0 {
            Meter::new(rate_hz).defocus(filters, self.focus);
        }
        delays_s.map(|delay_s| delay_s * self.focus)
    }

    #[inline(always)]
    fn move_away(self, folder: &mut Folder, distances: &Distances, point: &GridPoint, filters: &mut [f32]) {
        let Self { far_m: distance_m, head_radius_m, .. } = self;
        if distance_m > 1.0 {
            let nearness = Nearness {
                direction: point.direction().centred(self.focus.into()),
                distance_m,
                level_distance_m: distance_m,
                head_radius_m,
            };
            folder.fold(distances, &nearness, self.air_m, filters);
        }
    }
}

impl Shaper {
    pub fn new(taps: usize, rate_hz: f64) -> Self {
        stretch::prepare();
        Self {
            reader: GridReader::new(2 * taps),
            spare: Aligned::zeros(taps),
            folder: Folder::new(taps, rate_hz),
            flattening: Aligned::zeros(2 * taps),
            front_delays_s: [0.0; 2],
            flattened: None,
            rate_hz: rate_hz as f32,
        }
    }

    pub fn forget(&mut self) {
        self.reader.forget();
    }

    /// Writes the left filter and then the right. Returns the row of delays.
    #[inline(always)]
    pub fn shape(
        &mut self,
        table: &ProcessedTable,
        distances: &Distances,
        placement: &Placement,
        filters: &mut [f32],
    ) -> [f32; 2] {
        let Placement { colour, focus, ear_size, far_m, air_m, head_radius_m, .. } = *placement;
        let variant = Variant {
            colour,
            focus,
            ear_size,
            far_m,
            air_m,
            head_radius_m: if far_m > 1.0 { head_radius_m } else { 0.0 },
        };
        let mut delays_s = self.reader.read(
            placement.direction,
            variant,
            filters,
            #[inline(always)]
            |point, row| {
                let delays_s = variant.read(table, point, row, (&mut self.spare, self.rate_hz));
                variant.move_away(&mut self.folder, distances, point, row);
                delays_s
            },
        );
        if placement.flatness > 0.0 {
            if self.flattened.replace(variant) != Some(variant) {
                self.find_flattening(table, distances, variant);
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
    fn find_flattening(&mut self, table: &ProcessedTable, distances: &Distances, variant: Variant) {
        let front = GridPoint::new(Vector::AHEAD);
        self.front_delays_s =
            variant.read(table, &front, &mut self.flattening, (&mut self.spare, self.rate_hz));
        self.flattening.iter_mut().for_each(|tap| *tap = -*tap);
        self.flattening.iter_mut().step_by(table.taps).for_each(|first| *first += 1.0);
        variant.move_away(&mut self.folder, distances, &front, &mut self.flattening);
    }
}
