//! Song time.

/// Where the song is, and how fast it goes. Paths follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playhead {
    /// Since the start of the song.
    pub seconds: f64,
    /// Quarter notes since the start of the song.
    pub beats: f64,
    /// Quarter notes a minute.
    pub tempo_bpm: f64,
    /// Quarter notes in a bar.
    pub beats_per_bar: f64,
    /// Bars since the start of the song, less `beats / beats_per_bar`. It is 0 until the meter changes.
    pub extra_bars: f64,
}

/// The start of a song in 4/4 at 120 beats a minute.
impl Default for Playhead {
    fn default() -> Self {
        Self { seconds: 0.0, beats: 0.0, tempo_bpm: 120.0, beats_per_bar: 4.0, extra_bars: 0.0 }
    }
}

impl Playhead {
    /// The same song, this much later.
    pub fn after(self, seconds: f64) -> Self {
        Self { seconds: self.seconds + seconds, beats: self.beats + seconds * self.tempo_bpm / 60.0, ..self }
    }

    /// Bars since the start of the song, with the share of the present one.
    pub fn bars(&self) -> f64 {
        self.beats / self.beats_per_bar + self.extra_bars
    }

    /// Sets [`Self::bars`]. The beats and the meter come first.
    pub fn set_bars(&mut self, bars: f64) {
        self.extra_bars = bars - self.beats / self.beats_per_bar;
    }

    pub(crate) fn is_usable(&self) -> bool {
        let all = [self.seconds, self.beats, self.tempo_bpm, self.beats_per_bar, self.extra_bars];
        all.iter().all(|value| value.abs() < 1e12) && self.tempo_bpm >= 0.0 && self.beats_per_bar > 1e-3
    }
}
