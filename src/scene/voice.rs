//! One source of a scene, from its audio to the sends that all sources share.

use super::Listener;
use super::deck::Deck;
use crate::dsp::kernels::vectorised;
use crate::dsp::{Block, Span, TICK};
use crate::geometry::Vector;
use crate::params::Param;
use crate::renderer::{Input, Sends, Source, take_silence};

/// A listener who turns now and then has turned within this time.
const SLOWEST_TURN_S: f64 = 0.04;

/// Memory that one voice after another works in.
pub struct Workspace {
    audio: [Block; 2],
    input: Input,
    sends: Sends,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { audio: Default::default(), input: Input::SILENT, sends: Sends::default() }
    }
}

pub struct Voice {
    pub id: u64,
    pub source: Source,
    pub deck: Deck,
    /// In the world. Without it, the source stays with the listener's head.
    pub position_m: Option<Vector>,
    /// From the scene's clock to the time of this source's path.
    pub path_offset: i64,
    pub is_removed: bool,
    /// The way to the source and the listener's angles that were last taken, and when the angles were.
    seen_way_m: Option<Vector>,
    seen_angles_deg: [f64; 3],
    turned_at: i64,
}

impl Voice {
    pub fn new(id: u64, source: Source, deck: Deck) -> Self {
        Self {
            id,
            source,
            deck,
            position_m: None,
            path_offset: 0,
            is_removed: false,
            seen_way_m: None,
            seen_angles_deg: [0.0; 3],
            turned_at: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.is_removed && self.deck.is_silent() && self.source.is_asleep()
    }

    /// Adds the tick that starts at `clock` to `shared`.
    pub fn render(&mut self, clock: i64, listener: &Listener, workspace: &mut Workspace, shared: &mut Sends) {
        self.follow(clock, listener);
        if self.deck.is_silent() && self.source.is_asleep() {
            return;
        }
        self.deck.read(&mut workspace.audio);
        self.source.controls.set_stereo(self.deck.is_stereo());
        vectorised(
            #[inline(always)]
            || self.render_spans(clock, workspace, shared),
        );
    }

    /// A source on a path keeps the grid of ticks that it would have alone, and so sounds exactly the same.
    #[inline(always)]
    fn render_spans(&mut self, clock: i64, workspace: &mut Workspace, shared: &mut Sends) {
        let Workspace { audio: [left, right], input, sends } = workspace;
        let grid =
            clock + if self.source.controls.settings.is_on(Param::Path) { self.path_offset } else { 0 };
        let mut done = 0;
        while done < TICK {
            if self.source.is_asleep() {
                done += take_silence(&mut left[done..], &mut right[done..]);
            }
            let span = Span::at(grid + done as i64, TICK - done);
            if span.len() == 0 {
                return;
            }
            input.read(span, [&left[done..][..span.len()], &right[done..][..span.len()]]);
            self.source.begin(span, clock + done as i64);
            let (gain, bypass) = (self.source.controls.master.gain, self.source.controls.master.bypass.ramp);
            sends.clear();
            self.source.render(input, gain.times(bypass.complement()), sends);
            for (ear, dry) in sends.ears.iter_mut().zip(&input.channels).filter(|_| !bypass.is_zero()) {
                ear.mix(dry, bypass);
            }
            shared.add(sends, span, done);
            if span.ends_tick() {
                self.source.end_tick(|| true);
            }
            done += span.len();
        }
    }

    fn follow(&mut self, clock: i64, listener: &Listener) {
        let [x, y, z] = listener.position_m;
        let way_m = self.position_m.map(|position| position - Vector::new(x, y, z));
        let angles_deg = if way_m.is_some() {
            [listener.yaw_deg, listener.pitch_deg, listener.roll_deg]
        } else {
            [0.0; 3]
        };
        let (now, is_asleep) = (clock as f64, self.source.is_asleep());
        if std::mem::replace(&mut self.seen_way_m, way_m) != way_m
            && let Some(way_m) = way_m
        {
            self.source.controls.set_place(way_m, now, self.source.lull());
        }
        if std::mem::replace(&mut self.seen_angles_deg, angles_deg) != angles_deg {
            let interval = (clock - std::mem::replace(&mut self.turned_at, clock)) as f64;
            let wait = if is_asleep { 0.0 } else { interval.min(SLOWEST_TURN_S * self.source.rate_hz()) };
            self.source.controls.tracked.turn(angles_deg, now, now + wait);
        }
    }
}
