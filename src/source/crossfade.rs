//! How the voices share the input. Each has a window: it opens at its own cut, and closes at any later one.
//!
//! A window is a function of time alone, so each read head can ask for it at its own delay. Times are in
//! samples, and are those at which the sound reaches the listener.

use crate::dsp::math::smoothstep;

/// The voice that plays, two that ring out, and one that is kept free for the next cut.
pub const VOICES: usize = 4;
const FADE_S: f64 = 0.02;
/// How fast the oldest voice goes when it has to.
const RELEASE_S: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Cut {
    pub at: f64,
    /// The first hit since then. It and all that follows belong to the new voice.
    onset: f64,
    /// How long the new voice's sound takes to arrive.
    pub flight: f64,
    /// A held sound goes on in the old voices until the new one's arrives: no longer, and no less.
    is_held: bool,
}

impl Cut {
    /// One that is long over.
    const PAST: Self = Self { at: f64::MIN, onset: f64::MIN, flight: 0.0, is_held: false };

    pub fn new(at: f64, is_held: bool) -> Self {
        Self { at, onset: f64::MAX, flight: 0.0, is_held }
    }
}

pub struct Crossfade {
    /// Of each voice in use, oldest first.
    cuts: [Cut; VOICES],
    count: usize,
    /// When the oldest voice began to hand what it has left to the next.
    released_at: Option<f64>,
    per_fade: f64,
    per_release: f64,
}

impl Crossfade {
    pub fn new(rate_hz: f64) -> Self {
        let [per_fade, per_release] = [FADE_S, RELEASE_S].map(|seconds| (seconds * rate_hz).recip());
        Self { cuts: [Cut::PAST; VOICES], count: 1, released_at: None, per_fade, per_release }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether one voice has all of the input.
    #[inline(always)]
    pub fn is_over(&self) -> bool {
        self.count == 1 && self.cuts[0].at == f64::MIN
    }

    pub fn finish(&mut self) {
        (self.cuts[0], self.count, self.released_at) = (Cut::PAST, 1, None);
    }

    pub fn push(&mut self, cut: Cut) {
        self.cuts[self.count] = cut;
        self.count += 1;
    }

    /// The next voice keeps what the oldest has handed to it.
    pub fn drop_oldest(&mut self) {
        self.cuts.rotate_left(1);
        self.count -= 1;
        if self.released_at.take().is_some() {
            self.cuts[0] = Cut::PAST;
        }
    }

    pub fn set_flight(&mut self, voice: usize, samples: f64) {
        self.cuts[voice].flight = samples;
    }

    pub fn awaits_onset(&self) -> bool {
        self.cuts[self.count - 1].onset == f64::MAX
    }

    pub fn has_onset_after(&self, time: f64) -> bool {
        (time..f64::MAX).contains(&self.cuts[self.count - 1].onset)
    }

    pub fn take_onset(&mut self, at: f64) {
        for cut in &mut self.cuts[..self.count] {
            cut.onset = cut.onset.min(at);
        }
    }

    pub fn release_oldest(&mut self, now: f64) {
        self.released_at.get_or_insert(now);
    }

    /// How much of the oldest voice has gone.
    pub fn released(&self, time: f64) -> f64 {
        self.released_at.map_or(0.0, |at| smoothstep((time - at) * self.per_release))
    }

    /// How far a cut has got, for a voice whose sound takes `flight` to arrive.
    fn progress(&self, cut: &Cut, time: f64, flight: f64) -> f64 {
        let wait = if cut.is_held { cut.flight } else { cut.flight.max(flight) };
        if time >= cut.onset + flight { 1.0 } else { smoothstep((time - cut.at - wait) * self.per_fade) }
    }

    fn window(&self, voice: usize, now: f64, progress: impl Fn(&Cut) -> f64) -> f32 {
        let mut open = progress(&self.cuts[voice]);
        if voice == 1 {
            open += (1.0 - open) * self.released(now);
        }
        self.cuts[voice + 1..self.count].iter().fold(open, |open, cut| open * (1.0 - progress(cut))) as f32
    }

    /// A voice's share of the direct sound.
    pub fn direct(&self, voice: usize, time: f64) -> f32 {
        self.window(voice, time, |cut| self.progress(cut, time, self.cuts[voice].flight))
    }

    /// Its share of an echo at the end of the tick that begins `now`. Later onsets are left out, since small blocks
    /// could not know of them.
    pub fn echo(&self, voice: usize, [now, end]: [f64; 2], delay: f64) -> f32 {
        self.window(voice, end, |cut| {
            // A gain takes a tick to change, so an onset counts that much sooner.
            let onset = if cut.onset < now { cut.onset - (end - now) } else { f64::MAX };
            if cut.at < now { self.progress(&Cut { onset, ..*cut }, end - delay, cut.flight) } else { 0.0 }
        })
    }

    /// Whether a voice's direct sound has ended for good.
    pub fn has_closed(&self, voice: usize, time: f64) -> bool {
        self.cuts[voice + 1..self.count]
            .iter()
            .any(|cut| self.progress(cut, time, self.cuts[voice].flight) == 1.0)
    }

    /// Whether any of these voices has all that reached the listener from `time` on.
    pub fn has_opened(&self, voices: std::ops::Range<usize>, time: f64) -> bool {
        self.cuts[voices].iter().any(|cut| self.progress(cut, time, cut.flight) == 1.0)
    }
}
