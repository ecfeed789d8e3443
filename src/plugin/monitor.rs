//! The last step on the audio thread: what the listener hears, but a bounce must not.

use crate::fit::Sound;
use crate::headphones::Correction;
use crate::instance::Listening;
use crate::params::Param;
use crate::scene::Renderer;

/// The renderer's, and after it the correction's.
pub fn tail_samples(renderer: &Renderer) -> u32 {
    let correction_s = if renderer.settings().is_on(Param::Headphones) { Correction::TAIL_S } else { 0.0 };
    renderer.tail_samples() as u32 + (correction_s * renderer.rate_hz()) as u32
}

#[derive(Default)]
pub struct Monitor {
    correction: Option<Box<Option<Correction>>>,
    /// A new one waits here until the old one has faded out.
    next_correction: Option<Box<Option<Correction>>>,
    leaving_correction: Option<Box<Option<Correction>>>,
    /// A sound of a fitting, and how much of it has been played.
    sound: Option<(Box<Sound>, usize)>,
    leaving_sound: Option<Box<Sound>>,
    has_played: bool,
}

#[derive(Clone, Copy)]
pub struct Situation {
    pub wants_correction: bool,
    pub is_offline: bool,
    /// A bounce in real time is playback, so a fitting waits for the host to stop.
    pub is_playing: bool,
}

impl Monitor {
    pub fn reset(&mut self) {
        self.has_played = false;
    }

    /// Whether [`Self::process`] has anything left to do.
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.sound.is_some() || self.is_correcting()
    }

    #[inline]
    pub fn is_correcting(&self) -> bool {
        self.correction.as_deref().and_then(Option::as_ref).is_some_and(Correction::is_heard)
    }

    #[inline]
    pub fn pass(&mut self) {
        self.has_played = true;
    }

    pub fn process(
        &mut self,
        listening: &Listening,
        situation: Situation,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.play_sound(listening, situation.is_offline || situation.is_playing, left, right);
        self.correct(listening, situation, left, right);
    }

    fn play_sound(&mut self, listening: &Listening, is_barred: bool, left: &mut [f32], right: &mut [f32]) {
        self.leaving_sound = self.leaving_sound.take().and_then(|old| listening.sounds.hand_back(old));
        if self.leaving_sound.is_none() {
            self.leaving_sound = match listening.sounds.take() {
                Some(new) => self.sound.replace((new, 0)),
                None => self.sound.take_if(|(sound, played)| *played >= sound[0].len()),
            }
            .map(|old| old.0);
        }
        listening.played_frames.store(self.sound.as_ref().map_or(0, |sound| sound.1));
        let Some((sound, played)) = &mut self.sound else { return };
        let frames = left.len();
        for (output, ear) in [left, right].into_iter().zip(&**sound).filter(|_| !is_barred) {
            output
                .iter_mut()
                .zip(ear.get(*played..).unwrap_or_default())
                .for_each(|(output, sample)| *output = *sample);
        }
        *played = if is_barred { sound[0].len() } else { *played + frames };
    }

    fn correct(&mut self, listening: &Listening, situation: Situation, left: &mut [f32], right: &mut [f32]) {
        self.leaving_correction =
            self.leaving_correction.take().and_then(|old| listening.corrections.hand_back(old));
        if self.next_correction.is_none() {
            self.next_correction = listening.corrections.take();
        }
        if self.next_correction.is_some()
            && self.leaving_correction.is_none()
            && !(self.is_correcting() && self.has_played)
        {
            self.leaving_correction = std::mem::replace(&mut self.correction, self.next_correction.take());
        }
        let Some(correction) = self.correction.as_deref_mut().and_then(Option::as_mut) else { return };
        let is_on = situation.wants_correction && !situation.is_offline && self.next_correction.is_none();
        if !self.has_played || situation.is_offline {
            correction.start(is_on);
        }
        if is_on || correction.is_heard() {
            correction.process(is_on, left, right);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fittings_sound_plays_only_while_the_host_is_stopped_and_never_resumes() {
        for (is_offline, is_playing, expected) in
            [(false, false, 1.0), (true, false, 0.0), (false, true, 0.0)]
        {
            let (listening, mut monitor) = (Listening::default(), Monitor::default());
            listening.sounds.post(Some(Box::new([vec![1.0; 100], vec![1.0; 100]])));
            let barred = Situation { wants_correction: false, is_offline, is_playing };
            for situation in [barred, Situation { is_offline: false, is_playing: false, ..barred }] {
                let [mut left, mut right] = [[0.0; 32]; 2];
                monitor.process(&listening, situation, &mut left, &mut right);
                assert_eq!([left, right], [[expected; 32]; 2]);
            }
        }
    }
}
