//! Turns what a host says of its transport into song time.

use crate::motion::Playhead;

/// A larger gap between the host's time and ours is a seek.
const SEEK_S: f64 = 0.005;

/// What a host says of the bar. Positions are in quarter notes.
#[derive(Clone, Copy, Default)]
pub enum Bar {
    #[default]
    Unknown,
    Numbered {
        start: f64,
        number: i32,
    },
    Start(f64),
    /// It changes at each bar line, and means nothing else.
    Mark(f64),
}

/// What a host says of the song at one sample. Any part may be missing.
#[derive(Clone, Copy, Default)]
pub struct Transport {
    pub is_playing: bool,
    pub seconds: Option<f64>,
    pub beats: Option<f64>,
    pub tempo_bpm: Option<f64>,
    /// The count and the note of the time signature.
    pub meter: Option<[i32; 2]>,
    pub bar: Bar,
}

#[derive(Default)]
pub struct Song {
    /// The last mark, and the beat that it came at.
    mark: Option<(f64, f64)>,
}

impl Song {
    /// `running` is our own song time. While the host is stopped it runs on, so that a path moves for live input.
    #[inline]
    pub fn follow(&mut self, running: Playhead, transport: &Transport) -> Playhead {
        let mut playhead =
            Playhead { tempo_bpm: transport.tempo_bpm.unwrap_or(running.tempo_bpm), ..running };
        if let Some([count @ (1..), note @ (1..)]) = transport.meter {
            playhead.beats_per_bar = 4.0 * f64::from(count) / f64::from(note);
        }
        if playhead.beats_per_bar != running.beats_per_bar {
            // A meter changes at a bar line, which we may hear of a block late.
            let line = running.bars().round();
            playhead
                .set_bars(line + (running.bars() - line) * running.beats_per_bar / playhead.beats_per_bar);
        }
        let beats_per_s = playhead.tempo_bpm / 60.0;
        let seconds = transport.seconds.or_else(|| Some(transport.beats? / beats_per_s));
        let Some(seconds) = seconds.filter(|_| transport.is_playing) else { return playhead };
        (playhead.seconds, playhead.beats) = (seconds, transport.beats.unwrap_or(seconds * beats_per_s));
        if (seconds - running.seconds).abs() > SEEK_S {
            // Bars are then counted as if this meter had held from the start.
            (playhead.extra_bars, self.mark) = (0.0, None);
        }
        let into_bar = |start: f64| (playhead.beats - start) / playhead.beats_per_bar;
        let start = match transport.bar {
            // A host that does not count bars leaves the number at 0.
            Bar::Numbered { start, number } if number != 0 || start == 0.0 => {
                playhead.set_bars(f64::from(number) + into_bar(start));
                None
            }
            Bar::Numbered { start, .. } | Bar::Start(start) => Some(start),
            Bar::Mark(mark) => self.bar_line(mark, playhead.beats),
            Bar::Unknown => None,
        };
        if let Some(share) = start.map(|start| (playhead.beats - start) / playhead.beats_per_bar) {
            playhead.set_bars((playhead.bars() - share).round() + share);
        }
        playhead
    }

    /// If a bar line has passed since the last block, the roundest beat that it can have been on.
    fn bar_line(&mut self, mark: f64, beats: f64) -> Option<f64> {
        let (_, since) = self.mark.replace((mark, beats)).filter(|before| before.0 != mark)?;
        let mut lines = [1.0, 0.5, 0.25].into_iter().map(|grid: f64| (beats / grid + 1e-3).floor() * grid);
        lines.find(|&line| line >= since)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Four bars of 4/4 and then 7/8, in blocks that never meet a bar line. Returns the error in bars.
    fn worst_error(from_beat: f64, bar: fn(f64, i32) -> Bar, after_beat: f64) -> f64 {
        let (mut song, mut playhead) = (Song::default(), Playhead::default());
        let errors = (0..400).map(|block| from_beat + 0.0713 * f64::from(block)).map(|beats| {
            let (meter, bars) =
                if beats < 16.0 { ([4, 4], beats / 4.0) } else { ([7, 8], 4.0 + (beats - 16.0) / 3.5) };
            let start = beats - bars.fract() * 4.0 * f64::from(meter[0]) / f64::from(meter[1]);
            let (seconds, bar) = (Some(beats / 2.0), bar(start, bars as i32));
            let transport = Transport {
                is_playing: true,
                seconds,
                beats: Some(beats),
                tempo_bpm: None,
                meter: Some(meter),
                bar,
            };
            let now = song.follow(playhead, &transport);
            playhead = now.after(0.0713 / 2.0);
            if beats > after_beat { now.bars() - bars } else { 0.0 }
        });
        errors.fold(0.0, |worst: f64, error| if error.abs() > worst.abs() { error } else { worst })
    }

    #[test]
    fn bars_are_counted_through_a_change_of_meter_whatever_the_host_says() {
        let hosts: [fn(f64, i32) -> Bar; 5] = [
            |start, number| Bar::Numbered { start, number },
            |start, _| Bar::Numbered { start, number: 0 },
            |start, _| Bar::Start(start),
            |_, number| Bar::Mark(4.0 * f64::from(number + 1)),
            |_, _| Bar::Unknown,
        ];
        for host in hosts {
            assert!(worst_error(0.0, host, 0.0).abs() < 1e-9);
        }
        assert!(worst_error(20.0, hosts[0], 0.0).abs() < 1e-9);
        // After a seek, 19.5 beats are taken for six bars of 7/8 where there were five, but each begins on its line.
        assert!((worst_error(20.0, hosts[2], 0.0) - 1.0).abs() < 1e-9);
        assert!((worst_error(20.0, hosts[3], 23.1) - 1.0).abs() < 1e-9);
    }
}
