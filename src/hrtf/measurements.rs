//! A checked set of responses: one finite pair for each distinct direction.

use std::collections::HashMap;

use super::HeadError;
use super::error::check_rate;
use super::mesh::Mesh;
use crate::dsp::math::{dot, peak};
use crate::geometry::Vector;

pub const DECODED_LIMIT_BYTES: u64 = 1 << 30;
pub const LENGTH_LIMIT_S: f64 = 12.0;
pub const DIRECTION_LIMIT: usize = 1_000_000;
/// How much of a response, from its onset, counts as the head rather than a room.
pub const DIRECT_SOUND_S: f64 = 0.0106;

/// The two ears' impulse responses for one direction.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// Degrees, positive to the right.
    pub azimuth_deg: f64,
    /// Degrees, positive up.
    pub elevation_deg: f64,
    /// The left ear's response, then the right ear's.
    pub ears: [Vec<f32>; 2],
}

/// What a head was made from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HeadInfo {
    /// The title, database and listener that the file names, if any.
    pub title: String,
    /// The SOFA convention.
    pub convention: String,
    /// The licence that the file states, if any.
    pub licence: String,
    /// How many distinct directions are used.
    pub directions: usize,
    /// The lowest and the highest measured elevation.
    pub elevations_deg: (f64, f64),
    /// About how far a direction can be from the nearest measured one.
    pub largest_gap_deg: f64,
    /// The length of the responses in samples.
    pub taps: usize,
    /// The sample rate of the responses.
    pub rate_hz: f64,
    /// Whether the responses include a room, which only Raw HRIR plays.
    pub has_room: bool,
    /// Whether sources on one side are louder or earlier in the other ear. It plays as the file says.
    pub is_mirrored: bool,
    /// What had to be repaired, left out or filled, as sentences.
    pub repairs: Vec<String>,
}

pub struct Measurements {
    pub directions: Vec<Vector>,
    /// `[direction][ear][tap]`, scaled to a peak of 1.
    pub responses: Vec<f32>,
    pub info: HeadInfo,
}

/// Refuses a set that is too large, before anything is allocated for it.
pub fn check_size(count: usize, taps: usize, rate_hz: f64) -> Result<(), HeadError> {
    check_rate(rate_hz, super::RATES_HZ, "its")?;
    let bytes = count as f64 * 2.0 * taps as f64 * size_of::<f32>() as f64;
    let seconds = taps as f64 / rate_hz;
    Err(if count == 0 || taps == 0 {
        HeadError::Unusable("it holds no measurements".into())
    } else if bytes > DECODED_LIMIT_BYTES as f64 {
        HeadError::PastLimit(format!(
            "it decodes to {:.1} GiB; the limit is 1 GiB",
            bytes / (1u64 << 30) as f64
        ))
    } else if seconds > LENGTH_LIMIT_S {
        HeadError::PastLimit(format!(
            "its responses are {seconds:.1} s long; the limit is {LENGTH_LIMIT_S} s"
        ))
    } else if count > DIRECTION_LIMIT {
        HeadError::PastLimit(format!("it has {count} directions; the limit is {DIRECTION_LIMIT}"))
    } else {
        return Ok(());
    })
}

/// The first sample within 20 dB of the peak.
pub fn onset(response: &[f32]) -> usize {
    let threshold = 0.1 * peak(response);
    response.iter().position(|sample| sample.abs() > threshold).unwrap_or(response.len())
}

impl Measurements {
    pub fn from_list(list: &[Measurement], rate_hz: f64) -> Result<Self, HeadError> {
        let taps = list.first().map_or(0, |first| first.ears[0].len());
        check_size(list.len(), taps, rate_hz)?;
        if list.iter().flat_map(|item| &item.ears).any(|ear| ear.len() != taps) {
            return Err(HeadError::Unusable("its responses differ in length".into()));
        }
        let places =
            list.iter().map(|item| (Vector::from_degrees(item.azimuth_deg, item.elevation_deg), 1.0));
        let responses = list.iter().flat_map(|item| item.ears.iter().flatten().copied()).collect();
        Self::new(places.collect(), responses, HeadInfo { taps, rate_hz, ..HeadInfo::default() })
    }

    /// `places` holds each measurement's direction and its distance in metres.
    pub fn new(
        places: Vec<(Vector, f64)>,
        responses: Vec<f32>,
        mut info: HeadInfo,
    ) -> Result<Self, HeadError> {
        let pair_len = 2 * info.taps;
        if let Some(index) = responses.iter().position(|sample| !sample.is_finite()) {
            let measurement = index / pair_len + 1;
            return Err(HeadError::Unusable(format!(
                "measurement {measurement} holds a sample that is not a finite number (NaN or infinity)"
            )));
        }
        if let Some(index) = places.iter().position(|(direction, _)| direction.unit().is_none()) {
            return Err(HeadError::Unusable(format!(
                "the position of measurement {} is not a number",
                index + 1
            )));
        }
        let loudest = peak(&responses);
        if loudest == 0.0 {
            return Err(HeadError::Unusable("all its responses are silent".into()));
        }
        let pair = |index: usize| &responses[index * pair_len..][..pair_len];
        let mut kept: Vec<usize> = (0..places.len()).filter(|&index| peak(pair(index)) > 0.0).collect();
        if kept.len() < places.len() {
            info.repairs.push(format!("{} silent measurements were left out.", places.len() - kept.len()));
        }
        for (ear, name) in ["left", "right"].into_iter().enumerate() {
            if kept.iter().all(|&index| peak(&pair(index)[ear * info.taps..][..info.taps]) == 0.0) {
                return Err(HeadError::Unusable(format!("its {name} ear is silent")));
            }
        }
        keep_one_per_direction(&mut kept, &places, &mut info.repairs);
        let scale = f64::from(loudest).recip();
        let mut scaled = Vec::with_capacity(kept.len() * pair_len);
        for &index in &kept {
            // Numbers this small are inaudible, and slow to compute with.
            let samples = pair(index).iter().map(|&sample| (f64::from(sample) * scale) as f32);
            scaled.extend(samples.map(|sample| if sample.abs() < 1e-12 { 0.0 } else { sample }));
        }
        info.directions = kept.len();
        let mut set =
            Self { directions: kept.iter().map(|&index| places[index].0).collect(), responses: scaled, info };
        set.info.has_room = set.includes_room();
        Ok(set)
    }

    pub fn ears(&self, index: usize) -> [&[f32]; 2] {
        [0, 1].map(|ear| &self.responses[(2 * index + ear) * self.info.taps..][..self.info.taps])
    }

    /// Whether more than 1 % of the energy comes after the direct sound.
    fn includes_room(&self) -> bool {
        let direct = (DIRECT_SOUND_S * self.info.rate_hz) as usize;
        let (mut late, mut total) = (0.0, 0.0);
        for response in self.responses.chunks_exact(self.info.taps).filter(|response| response.len() > direct)
        {
            let tail = &response[response.len().min(onset(response) + direct)..];
            late += dot(tail, tail);
            total += dot(response, response);
        }
        late > 0.01 * total
    }

    pub fn describe_coverage(&mut self, mesh: &Mesh) {
        let elevations = self.directions.iter().map(|direction| direction.elevation_deg());
        self.info.elevations_deg =
            elevations.fold((90.0, -90.0), |(low, high), at| (at.min(low), at.max(high)));
        self.info.largest_gap_deg = mesh.largest_gap_deg;
        if self.directions.len() == 1 {
            self.info.repairs.push("There is only one direction: it plays wherever the source is.".into());
        } else if !mesh.fillers().is_empty() {
            self.info.repairs.push(format!(
                "Directions up to {:.0}° from any measurement are filled from those around them.",
                mesh.largest_gap_deg
            ));
        }
    }
}

/// Leaves the directions in an order of their own, so that the order in the file cannot matter.
fn keep_one_per_direction(kept: &mut Vec<usize>, places: &[(Vector, f64)], repairs: &mut Vec<String>) {
    let key = |index: &usize| {
        let direction = places[*index].0;
        [direction.z, direction.y, direction.x].map(|part| (part * 2e4).round() as i32)
    };
    // Distances within 10 % of each other count as one shell.
    let log_distance = |index: usize| places[index].1.max(0.01).ln();
    let same_shell = |first: usize, second: usize| (log_distance(first) - log_distance(second)).abs() < 0.1;
    kept.sort_by_cached_key(key);
    if kept.windows(2).any(|two| key(&two[0]) == key(&two[1]) && !same_shell(two[0], two[1])) {
        let mut by_distance = kept.clone();
        by_distance.sort_by(|&first, &second| log_distance(first).total_cmp(&log_distance(second)));
        let mut shells: Vec<Vec<usize>> = Vec::new();
        for index in by_distance {
            match shells.last_mut() {
                Some(shell) if same_shell(shell[0], index) => shell.push(index),
                _ => shells.push(vec![index]),
            }
        }
        let (count, fullest) = (shells.len(), shells.iter().map(Vec::len).max().unwrap_or(0));
        // A shell with few directions is the last choice, however near to 1 m.
        let rank = |shell: &Vec<usize>| {
            log_distance(shell[0]).abs() + if 2 * shell.len() < fullest { 1e3 } else { 0.0 }
        };
        shells.sort_by(|first, second| rank(first).total_cmp(&rank(second)));
        let (distance_m, first_len) = (places[shells[0][0]].1, shells[0].len());
        *kept = fill_gaps(shells, places);
        repairs.push(match kept.len() - first_len {
            0 => format!("Of {count} measured distances, the one at {distance_m:.2} m is used."),
            more => format!("Of {count} measured distances, the one at {distance_m:.2} m is used, and others for {more} directions that it lacks."),
        });
        kept.sort_by_cached_key(|index| (key(index), *index));
    }
    let before = kept.len();
    kept.dedup_by_key(|index| key(index));
    if kept.len() < before {
        repairs.push(format!("{} measurements repeat a direction and were left out.", before - kept.len()));
    }
}

/// Takes the first shell, and from each later one the directions that are not within 4° of any so far.
fn fill_gaps(shells: Vec<Vec<usize>>, places: &[(Vector, f64)]) -> Vec<usize> {
    const NEAR: f64 = 0.07;
    let cell = |index: usize| places[index].0.single().map(|part| (f64::from(part) / NEAR).floor() as i32);
    let (mut kept, mut cells) = (Vec::new(), HashMap::<[i32; 3], Vec<usize>>::new());
    for mut shell in shells {
        shell.retain(|&index| {
            let [x, y, z] = cell(index);
            let around =
                (0..27).filter_map(|at| cells.get(&[x + at % 3 - 1, y + at / 3 % 3 - 1, z + at / 9 - 1]));
            !around.flatten().any(|&other| (places[other].0 - places[index].0).length() < NEAR)
        });
        shell.iter().for_each(|&index| cells.entry(cell(index)).or_default().push(index));
        kept.extend(shell);
    }
    kept
}
