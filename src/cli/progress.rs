//! Shows how far a long render has come.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressStyle};

/// Shorter output is done before progress could be read.
const LONG_S: u64 = 60;

pub enum Progress {
    Hidden,
    Bar(ProgressBar),
    /// One line for each tenth, for logs and pipes.
    Lines {
        total_frames: u64,
    },
}

impl Progress {
    pub fn new(frames: Option<u64>, rate_hz: u32) -> Self {
        let styled =
            |bar: ProgressBar, template: &str| {
                Self::Bar(bar.with_style(
                    ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()),
                ))
            };
        match (frames, std::io::stderr().is_terminal()) {
            (Some(frames), _) if frames < LONG_S * u64::from(rate_hz) => Self::Hidden,
            (Some(frames), true) => styled(ProgressBar::new(frames), "{wide_bar} {percent} %, {eta} left"),
            (Some(total_frames), false) => Self::Lines { total_frames },
            (None, _) => styled(ProgressBar::new_spinner(), "{spinner} rendering for {elapsed}"),
        }
    }

    pub fn advance(&self, from: u64, to: u64) {
        match self {
            Self::Bar(bar) => bar.set_position(to),
            Self::Lines { total_frames } if 10 * to / total_frames > 10 * from / total_frames => {
                eprintln!("{} %", (10 * to / total_frames * 10).min(100));
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Self::Bar(bar) = self {
            bar.finish_and_clear();
        }
    }
}
