//! Where each channel of a voice sits, and what the engines and the room make of that.

use crate::body::focus;
use crate::control::Frame;
use crate::dsp::math::smoothstep;
use crate::dsp::{Phase, Weights, glide};
use crate::engine::{Nearness, Placement, Track};
use crate::geometry::{SPEED_OF_SOUND_M_PER_S, Vector};
use crate::hrtf::{CENTRE_DELAY_S, Decoder};
use crate::params::{Engine, Param};
use crate::room::{Shape, Viewpoint};

use super::setup::{Role, Setup};

/// Clarity flattens less and less from the first of these angles off the front, and not at all from the second.
const FLAT_DEG: [f64; 2] = [0.0, 45.0];
/// The same, for the centre that it takes out of a wide source.
const CENTRED_DEG: [f64; 2] = [20.0, 70.0];

/// Clarity as a share, which fades out between two angles off the front.
#[inline(always)]
fn clarity_towards(
    frame: &Frame,
    direction: impl FnOnce() -> Vector,
    [whole_deg, none_deg]: [f64; 2],
) -> f32 {
    let clarity = frame.value(Param::Clarity) * 0.01;
    if clarity <= 0.0 {
        return 0.0;
    }
    let off_deg = direction().angle_rad(Vector::AHEAD).to_degrees();
    (clarity * smoothstep((none_deg - off_deg) / (none_deg - whole_deg))) as f32
}

/// Two channels that carry the same sound meet at each ear a little apart, which leaves holes in its spectrum.
/// This share of a wide source's mid is therefore played from between them.
#[inline(always)]
pub fn centre_share(frame: &Frame) -> f32 {
    clarity_towards(frame, || frame.to_head(frame.direction()), CENTRED_DEG)
}

pub struct Seat<'a> {
    pub role: Role,
    pub setup: &'a Setup,
    pub frame: &'a Frame<'a>,
}

impl Seat<'_> {
    #[inline(always)]
    pub fn engine(&self) -> Engine {
        if self.role == Role::Lfe && !self.setup.is_encoded { Engine::StereoPan } else { self.setup.engine }
    }

    /// In the room, before the head has turned.
    #[inline(always)]
    fn direction(&self, frame: &Frame) -> Vector {
        let middle = frame.direction();
        // Straight up or down, a direction no longer says which way the source faces.
        let azimuth_deg =
            || if middle.z.abs() < 1.0 { middle.azimuth_deg() } else { frame.value(Param::Azimuth) };
        match self.role {
            Role::Whole | Role::Centre | Role::Lfe | Role::Ear(_) => middle,
            Role::Side(side) => middle.turned_deg(0.5 * side * frame.value(Param::Width)),
            Role::Loudspeaker([azimuth, elevation]) => {
                Vector::from_degrees(azimuth_deg() + azimuth, (middle.elevation_deg() + elevation).min(90.0))
            }
            Role::Wave(direction) => direction.turned_deg(azimuth_deg()),
        }
    }

    /// As the head sees it.
    #[inline(always)]
    fn heard_from(&self, frame: &Frame) -> Vector {
        if self.role == Role::Lfe { Vector::AHEAD } else { frame.to_head(self.direction(frame)) }
    }

    #[inline(always)]
    fn focus(&self, frame: &Frame) -> f64 {
        if self.setup.has_spread { focus(frame.value(Param::Spread)) } else { 1.0 }
    }

    #[inline(always)]
    pub fn air_m(&self, frame: &Frame) -> f32 {
        if self.setup.has_air { (frame.distance_m() as f32 - 1.0).max(0.0) } else { 0.0 }
    }

    #[inline(always)]
    pub fn viewpoint(&self, high_cut_hz: f64, rate_hz: f64) -> Viewpoint {
        let (frame, lateness_samples) = (self.frame, Decoder::lateness_samples(rate_hz));
        Viewpoint {
            shape: Shape::new(|param| frame.value(param)),
            source: self.direction(frame) * frame.distance_m(),
            head: frame.head(),
            wall_gain: (1.0 - frame.value(Param::Absorption) / 100.0).sqrt(),
            high_cut_hz,
            is_ambix: self.setup.is_encoded,
            pattern: self.setup.pattern.map(|pattern| (pattern, frame.facing())),
            lead_samples: match self.engine() {
                Engine::StereoPan => {
                    f64::from(CENTRE_DELAY_S) * rate_hz + glide::LATENCY as f64 + lateness_samples
                }
                Engine::Ambisonic => 0.0,
                _ => lateness_samples,
            },
        }
    }
}

impl Track for Seat<'_> {
    #[inline(always)]
    fn phase(&self) -> Phase {
        self.frame.phase
    }

    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.frame.is_moving()
    }

    #[inline(always)]
    fn nearness(&self, weights: Weights) -> Option<Nearness> {
        let frame = &self.frame.at(weights);
        let distance_m = frame.distance_m() as f32;
        let is_near = match self.engine() {
            // A plain pan and time alone promise to have no other cue.
            Engine::StereoPan => false,
            Engine::ItdIid if !self.setup.has_iid => false,
            // It has what lies beyond 1 m in its filters.
            Engine::ProcessedHrir => distance_m < 1.0,
            _ => distance_m != 1.0 && !self.setup.is_field() && !self.setup.is_encoded,
        };
        is_near.then(|| Nearness {
            direction: self.heard_from(frame).centred(self.focus(frame)),
            distance_m,
            level_distance_m: frame.get(|knot| knot.levels.distance_m) as f32,
            head_radius_m: (frame.value(Param::HeadRadius) * 0.01) as f32,
        })
    }

    fn placement(&self, weights: Weights) -> Placement {
        let frame = &self.frame.at(weights);
        let (direction, head_radius_m) = (self.heard_from(frame), frame.value(Param::HeadRadius) * 0.01);
        let focus = self.focus(frame);
        // The centre comes with the near ear's sound from the pair, so that a sound on one side keeps its place.
        let early_s = if self.role == Role::Centre {
            let half_rad = (0.5 * frame.value(Param::Width)).to_radians();
            0.5 * head_radius_m / SPEED_OF_SOUND_M_PER_S * (half_rad + half_rad.sin()) * direction.y.max(0.0)
        } else {
            0.0
        };
        Placement {
            direction,
            head_radius_m: head_radius_m as f32,
            ear_size: frame.value(Param::EarSize) as f32 / 100.0,
            early_s: (early_s * focus) as f32,
            far_m: (frame.distance_m() as f32).max(1.0),
            air_m: self.air_m(frame),
            flatness: clarity_towards(frame, || direction, FLAT_DEG),
            colour: frame.value(Param::Colour) as f32 / 100.0,
            itd: self.setup.has_itd.into(),
            iid: self.setup.has_iid.into(),
            focus: focus as f32,
        }
    }
}
