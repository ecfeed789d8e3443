//! Brown and Duda's structural model (1997, 1998): pinna echoes, head shadow and a delay for each ear.

use std::f32::consts::{FRAC_PI_2, PI};

use super::focus::{Meter, Powers, band_hz, mix_with_delay};
use super::interaural::{EarDelays, delay_line, lateral_angle_rad};
use super::pinna::{LEAD_SAMPLES, PinnaTable};
use super::{Feed, Inlet, Placement, Track};
use crate::dsp::{Block, Line, MovingFilter, OnePole, Ramp, Span, TICK, glide};
use crate::geometry::SPEED_OF_SOUND_M_PER_S;
use crate::hrtf::CENTRE_DELAY_S;

/// The root mean square of α over the sphere. Dividing by the shadow's mean response replaces its
/// pole `s + β` with `MEAN_ALPHA s + β`, so the equaliser costs nothing.
const MEAN_ALPHA: f32 = 1.0289;
/// How far the treble of a source on the median plane then lies below 1.
const FRONT_LOSS: f32 = 0.2648;
/// Above this rate the shadow is made to sound as its bilinear transform does at this rate.
const REFERENCE_RATE_HZ: f64 = 48_000.0;

/// The shadow's gain at high frequencies, `angle_rad` away from the ear's axis.
fn alpha(angle_rad: f32) -> f32 {
    1.05 + 0.95 * (1.2 * angle_rad).cos()
}

/// Each ear's gain at high frequencies.
fn treble_gains(placement: &Placement) -> [f32; 2] {
    let angle = lateral_angle_rad(placement.side());
    [FRAC_PI_2 + angle, FRAC_PI_2 - angle]
        .map(|angle| alpha(angle) / MEAN_ALPHA + (1.0 - placement.focus) * FRONT_LOSS)
}

/// Fades the pinna's filter, and has it keep the loudness of itself and the shadow together.
#[inline(never)]
fn defocus(pinna: &mut [f32], placement: &Placement, rate_hz: f32) {
    let (meter, corner_hz) =
        (Meter::new(rate_hz), SPEED_OF_SOUND_M_PER_S as f32 / (PI * placement.head_radius_m * MEAN_ALPHA));
    let heard = |pinna: &[f32], placement: &Placement| -> Powers {
        let ([left, right], powers) = (treble_gains(placement), meter.powers(pinna, pinna.len()));
        std::array::from_fn(|band| {
            let rise = (band_hz(band) / corner_hz).powi(2);
            powers[band] * (1.0 + 0.5 * (left * left + right * right) * rise) / (1.0 + rise)
        })
    };
    let point = heard(pinna, &Placement { focus: 1.0, ..*placement });
    mix_with_delay(pinna, placement.focus, LEAD_SAMPLES);
    let gain = meter.gain(point, heard(pinna, placement), placement.focus);
    pinna.iter_mut().for_each(|tap| *tap *= gain);
}

pub struct BrownDuda {
    pub inlet: Inlet,
    rate_hz: f64,
    placement: Placement,
    pinna: MovingFilter,
    low_pass: OnePole,
    /// Past sound and the weight of its slope, for rates above the reference.
    warp: Option<(Line, f32)>,
    treble_gains: [Ramp; 2],
    shadowed: [Line; 2],
    delays: EarDelays<{ glide::SHORT_TAPS }>,
}

impl BrownDuda {
    pub fn new(table: &PinnaTable, rate_hz: f64) -> Self {
        let shadowed = [0, 1].map(|_| delay_line(rate_hz));
        // The shadow's pole is 120 dB down after 3 ms.
        let after_samples = shadowed[0].history() + (0.003 * rate_hz) as usize;
        Self {
            inlet: Inlet::new(Line::for_filter(table.taps), after_samples),
            rate_hz,
            placement: Placement::default(),
            pinna: MovingFilter::new(1, table.taps),
            low_pass: OnePole::default(),
            warp: (rate_hz > REFERENCE_RATE_HZ).then(|| (Line::for_filter(2), 0.0)),
            treble_gains: Default::default(),
            shadowed,
            delays: EarDelays::new(rate_hz),
        }
    }

    pub fn reset(&mut self) {
        if self.inlet.reset() {
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.low_pass.clear();
        self.shadowed.iter_mut().chain(self.warp.iter_mut().map(|warp| &mut warp.0)).for_each(Line::clear);
    }

    #[inline(always)]
    pub fn render(&mut self, feed: Feed, table: &PinnaTable, track: &impl Track, ears: &mut [Block; 2]) {
        let Some(step) = self.inlet.admit(feed) else { return };
        let old_radius_m = self.placement.head_radius_m;
        let changed = self.placement.follow(step, track);
        let placement = self.placement;
        if placement.head_radius_m != old_radius_m {
            self.set_radius(placement.head_radius_m.into());
        }
        self.pinna.update(
            step,
            changed,
            #[inline(always)]
            |filter| {
                table.filter(placement.direction, filter);
                if placement.focus < 1.0 {
                    defocus(filter, &placement, self.rate_hz as f32);
                }
            },
        );
        let angle = changed.then(|| lateral_angle_rad(placement.side()));
        step.glide(&mut self.treble_gains, changed.then(|| treble_gains(&placement)));
        self.delays.update(step, angle.map(|angle| (self.delays_s(angle), [1.0; 2])));

        let mut sound = Block::SILENT;
        self.pinna.apply(0, feed.span, &self.inlet.line, &mut sound);
        let (mut bass, mut shadowed) = (Block::SILENT, Block::SILENT);
        self.find_bass(feed.span, &mut sound, &mut bass);
        for (line, gain) in self.shadowed.iter_mut().zip(self.treble_gains) {
            shadowed.set_between(&bass, &sound, gain);
            line.write(feed.span, &shadowed);
        }
        for (ear, output) in ears.iter_mut().enumerate() {
            self.delays.taps[ear].add(&self.shadowed[ear], output);
        }
        if self.inlet.is_resting() {
            self.clear();
        }
    }

    fn set_radius(&mut self, radius_m: f64) {
        let corner_rad_per_s = 2.0 * SPEED_OF_SOUND_M_PER_S / radius_m / f64::from(MEAN_ALPHA);
        self.low_pass.set_warped(0.5 * corner_rad_per_s / self.rate_hz);
        if let Some((_, slope)) = &mut self.warp {
            // To first order, a bilinear transform of period T adds `w T² s / 12` to `w / (s + w)`.
            let periods = REFERENCE_RATE_HZ.powi(-2) - self.rate_hz.powi(-2);
            *slope = (corner_rad_per_s * periods * self.rate_hz / 24.0) as f32;
        }
    }

    /// The part of the sound that goes round the head. A centred slope makes `sound` one sample later.
    #[inline(always)]
    fn find_bass(&mut self, span: Span, sound: &mut Block, bass: &mut Block) {
        let Some((line, slope)) = &mut self.warp else { return self.low_pass.process(span, sound, bass) };
        line.write(span, sound);
        let past = line.window(2, TICK + 2);
        sound.copy_from_slice(&past[1..=TICK]);
        self.low_pass.process(span, sound, bass);
        for index in 0..TICK {
            bass[index] += *slope * (past[index + 2] - past[index]);
        }
    }

    /// `(a/c)(1 − cos ψ)` on the near side and `(a/c)(1 + ψ − π/2)` on the far side.
    fn delays_s(&self, angle_rad: f32) -> [f32; 2] {
        let radius_s = self.placement.head_radius_m / SPEED_OF_SOUND_M_PER_S as f32;
        let centre_s = radius_s.max(CENTRE_DELAY_S - LEAD_SAMPLES as f32 / self.rate_hz as f32);
        let near = centre_s - radius_s * self.placement.side().x.abs() as f32;
        let far = centre_s + radius_s * angle_rad.abs();
        if angle_rad > 0.0 { [far, near] } else { [near, far] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_of_alpha_is_its_mean_over_the_sphere() {
        let squares = (0..1000).map(|step| alpha((1.0 - (step as f32 + 0.5) / 500.0).acos()).powi(2));
        let mean = (squares.sum::<f32>() / 1000.0).sqrt();
        assert!((mean - MEAN_ALPHA).abs() < 1e-3, "{mean}");
        assert!((alpha(FRAC_PI_2) / mean + FRONT_LOSS - 1.0).abs() < 1e-3);
    }
}
