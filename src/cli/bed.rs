//! Plays a surround file through virtual loudspeakers, or an Ambisonic one through a head's decoder.

use super::Outcome;
use super::layout::{Layout, loudspeakers_deg};
use super::sound::Sound;
use crate::dsp::harmonics::{CHANNELS, harmonics};
use crate::dsp::math::{db_to_gain, least_squares};
use crate::dsp::{Block, Span, TICK};
use crate::engine::{Ambisonic, Feed, Placement};
use crate::geometry::{Orientation, Vector, even_sphere};
use crate::hrtf::{BuiltIn, Decoder};
use crate::params::{Engine, Param, Settings};
use crate::renderer::Renderer;

/// Any field of third order is exactly that of sixteen plane waves, and those are easy to turn.
struct Field {
    decoder: Decoder,
    waves: Vec<(Vector, Ambisonic)>,
    /// For each channel of the file, its share in each wave.
    shares: Vec<[f64; CHANNELS]>,
    settings: Settings,
    clock: i64,
}

impl Field {
    fn new(channels: usize, sound: &Sound, rate_hz: f64) -> Outcome<Self> {
        let is_used = |param: &Param| {
            matches!(
                param,
                Param::Azimuth
                    | Param::Gain
                    | Param::Yaw
                    | Param::Pitch
                    | Param::Roll
                    | Param::Hrtf
                    | Param::BuiltInHead
                    | Param::Engine
            )
        };
        let unused = Param::ALL
            .iter()
            .filter(|&&param| !is_used(&param) && sound.settings.get(param) != param.default_value());
        if let Some(ids) = unused.map(|param| param.id().to_string()).reduce(|all, id| format!("{all}, {id}"))
        {
            eprintln!(
                "warning: an Ambisonic file has its own places and room, so these have no effect on it: {ids}"
            );
        }
        let head = match sound.load_head(rate_hz)? {
            Some(head) => head,
            None => {
                BuiltIn::chosen_in(&sound.settings).prepare(rate_hz).map_err(|error| error.to_string())?
            }
        };
        let decoder = Decoder::of_order(head.processed(), rate_hz, channels.isqrt() - 1);
        let directions: Vec<Vector> = even_sphere(CHANNELS).collect();
        // AmbiX has x ahead and y to the left, and SN3D levels.
        let encoded = |channel: usize| -> [f64; CHANNELS] {
            std::array::from_fn(|wave| {
                let [right, ahead, up] = directions[wave].single();
                f64::from(harmonics([ahead, -right, up], 1.0)[channel])
                    / ((2 * channel.isqrt() + 1) as f64).sqrt()
            })
        };
        let (rows, gain): ([_; CHANNELS], f64) =
            (std::array::from_fn(encoded), db_to_gain(sound.settings.get(Param::Gain).into()));
        let shares = |channel: usize| {
            least_squares(&rows, (0..CHANNELS).map(|row| if row == channel { gain } else { 0.0 }))
        };
        Ok(Self {
            waves: directions.iter().map(|&direction| (direction, Ambisonic::new(&decoder))).collect(),
            shares: (0..channels).map(shares).collect(),
            decoder,
            settings: sound.settings.clone(),
            clock: 0,
        })
    }

    fn add(&mut self, channels: &[Vec<f32>], [yaw, pitch, roll]: [f64; 3], mut ears: [&mut [f32]; 2]) {
        let value = |param: Param| f64::from(self.settings.get(param));
        let head = Orientation::from_degrees(yaw, pitch, roll).on_top_of(Orientation::from_degrees(
            value(Param::Yaw),
            value(Param::Pitch),
            value(Param::Roll),
        ));
        let (mut done, turn_deg) = (0, value(Param::Azimuth));
        while done < ears[0].len() {
            let (span, mut sound) = (Span::at(self.clock, ears[0].len() - done), [Block::SILENT; 2]);
            for (index, (direction, engine)) in self.waves.iter_mut().enumerate() {
                let mut wave = Block::SILENT;
                for (channel, shares) in channels.iter().zip(&self.shares) {
                    let share = shares[index] as f32;
                    wave[span.range()]
                        .iter_mut()
                        .zip(&channel[done..])
                        .for_each(|(sum, sample)| *sum += share * sample);
                }
                let placement = Placement {
                    direction: head.to_head(direction.turned_deg(turn_deg)),
                    ..Placement::default()
                };
                engine.render(Feed::of(span, &wave), &self.decoder, &placement, &mut sound);
            }
            ears.iter_mut().zip(&sound).for_each(|(ear, sound)| add(&mut ear[done..], &sound[span.range()]));
            (done, self.clock) = (done + span.len(), self.clock + span.len() as i64);
        }
    }
}

fn add(sum: &mut [f32], sound: &[f32]) {
    sum.iter_mut().zip(sound).for_each(|(sum, sample)| *sum += sample);
}

/// The loudspeaker's angles add to the position. The LFE has no place, and reaches both ears alike.
fn loudspeaker(sound: &Sound, place_deg: Option<[f32; 2]>) -> Sound {
    let mut speaker = sound.clone();
    let settings = &mut speaker.settings;
    if let Some([azimuth, elevation]) = place_deg {
        settings.set(Param::Azimuth, settings.get(Param::Azimuth) + azimuth);
        settings.set(Param::Elevation, settings.get(Param::Elevation) + elevation);
    } else {
        let is_kept =
            |param: Param| matches!(param, Param::Gain | Param::Distance | Param::Rolloff | Param::Doppler);
        *settings =
            Settings::from_fn(
                |param| if is_kept(param) { settings.get(param) } else { param.default_value() },
            );
        settings.set(Param::Engine, Engine::StereoPan as usize as f32);
    }
    speaker
}

pub struct Bed {
    /// For each channel, with whether it has a place.
    loudspeakers: Vec<(Renderer, bool)>,
    field: Option<Field>,
    angles_deg: [f64; 3],
}

impl Bed {
    pub fn new(
        layout: Layout,
        channels: usize,
        sound: &Sound,
        rate_hz: f64,
        tempo_bpm: f64,
    ) -> Outcome<Self> {
        let mut bed = Self { loudspeakers: Vec::new(), field: None, angles_deg: [0.0; 3] };
        match layout {
            Layout::Ambix => bed.field = Some(Field::new(channels, sound, rate_hz)?),
            Layout::Loudspeakers(mask) => {
                for place in loudspeakers_deg(mask) {
                    bed.loudspeakers
                        .push((loudspeaker(sound, place).renderer(rate_hz, tempo_bpm)?, place.is_some()));
                }
            }
        }
        Ok(bed)
    }

    pub fn tail_samples(&self) -> usize {
        let tails = self.loudspeakers.iter().map(|speaker| speaker.0.tail_samples());
        tails.chain(self.field.as_ref().map(|field| field.decoder.taps)).max().unwrap_or(0)
    }

    /// Adds as many frames as the ears have. `angles_deg` are the listener's yaw, pitch and roll at each.
    pub fn add(
        &mut self,
        channels: &[Vec<f32>],
        angles_deg: impl Fn(usize) -> [f64; 3],
        [left, right]: [&mut [f32]; 2],
    ) {
        let mut ticks = vec![Vec::new(); channels.len()];
        for (start, (left, right)) in
            (0..).step_by(TICK).zip(left.chunks_mut(TICK).zip(right.chunks_mut(TICK)))
        {
            ticks
                .iter_mut()
                .zip(channels)
                .for_each(|(tick, channel)| channel[start..][..left.len()].clone_into(tick));
            let has_turned = std::mem::replace(&mut self.angles_deg, angles_deg(start)) != self.angles_deg;
            self.field.iter_mut().for_each(|field| field.add(&ticks, self.angles_deg, [left, right]));
            for ((renderer, has_place), tick) in self.loudspeakers.iter_mut().zip(&mut ticks) {
                if has_turned && *has_place {
                    renderer.turn_head(self.angles_deg, TICK as f64 / renderer.rate_hz());
                }
                let mut other = Block::SILENT;
                renderer.process_mono(tick, &mut other[..left.len()]);
                add(left, tick);
                add(right, &other[..]);
            }
        }
    }
}
