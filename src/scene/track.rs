//! One source of a scene, from its audio to the bus that all sources share.

use super::deck::Deck;
use super::driver::{Driver, Played};
use super::listener::Listener;
use crate::dsp::{Block, Ramp, TICK};
use crate::geometry::Vector;
use crate::layout::MOST_CHANNELS;
use crate::mix::Bus;
use crate::params::Param;

/// A listener who turns now and then has turned within this time.
const SLOWEST_TURN_S: f64 = 0.04;

/// Memory that one track after another works in.
pub struct Workspace {
    audio: [Block; MOST_CHANNELS],
    bus: Bus,
}

impl Workspace {
    pub fn new(has_ambix: bool) -> Self {
        Self { audio: Default::default(), bus: Bus::new(has_ambix) }
    }
}

/// A parameter's value at a time in the source's sound.
pub type Automation = Box<dyn Fn(f64) -> f32 + Send>;

pub struct Track {
    pub id: u64,
    pub driver: Driver,
    pub deck: Deck,
    /// In the world. Without it, a source stays with the listener's head.
    pub position_m: Option<Vector>,
    pub is_removed: bool,
    /// Whether it travels with the listener and does not turn, as a bed does.
    pub surrounds: bool,
    pub automation: Option<(Param, Automation)>,
    /// The way to the source and the listener's angles that were last taken, and when the angles were.
    seen_way_m: Option<Vector>,
    seen_angles_deg: [f64; 3],
    turned_at: i64,
}

impl Track {
    pub fn new(id: u64, driver: Driver, deck: Deck) -> Self {
        Self {
            id,
            surrounds: driver.source.layouts()[0].is_bed(),
            automation: None,
            driver,
            deck,
            position_m: None,
            is_removed: false,
            seen_way_m: None,
            seen_angles_deg: [0.0; 3],
            turned_at: 0,
        }
    }

    fn is_silent(&self) -> bool {
        self.deck.is_silent() && self.driver.source.is_asleep()
    }

    pub fn is_finished(&self) -> bool {
        self.is_removed && self.is_silent()
    }

    /// Adds the tick that starts at `clock` to `shared`.
    pub fn render(&mut self, clock: i64, listener: &Listener, workspace: &mut Workspace, shared: &mut Bus) {
        self.follow(clock, listener);
        if self.is_silent() {
            return;
        }
        let count = self.driver.source.layouts()[0].channels().max(2);
        self.deck.read(&mut workspace.audio[..count]);
        // A source on a path keeps the grid of ticks that it would have alone, and so sounds exactly the same.
        let has_path = self.driver.source.controls.settings.is_on(Param::Path);
        self.driver.play(
            (clock, has_path),
            (&mut workspace.audio.each_mut().map(|block| &mut block[..TICK])[..count], 0..TICK),
            &mut workspace.bus,
            #[inline(always)]
            |Played { source, span, frame, input, bus, .. }| {
                shared.add(bus, span, frame, source.controls.master().ramp(|master| master.gain));
                if let Some([dry]) = bus.dry.sound() {
                    for (ear, channel) in shared.ears.iter_mut().zip(input) {
                        let mut passed = Block::SILENT;
                        passed.set_product(channel, dry);
                        ear.add_span(&passed, span, frame, Ramp::ONE);
                    }
                }
                true
            },
        );
    }

    fn follow(&mut self, clock: i64, listener: &Listener) {
        let (source, [x, y, z]) = (&mut self.driver.source, listener.position_m);
        let way_m = self.position_m.map(|position| position - Vector::new(x, y, z));
        if let Some((param, value)) = &self.automation {
            source.controls.set(*param, value(source.controls.playhead(clock as f64).seconds), clock as f64);
        }
        let angles_deg = if way_m.is_some() || self.surrounds {
            [listener.yaw_deg, listener.pitch_deg, listener.roll_deg]
        } else {
            [0.0; 3]
        };
        if std::mem::replace(&mut self.seen_way_m, way_m) != way_m
            && let Some(way_m) = way_m
        {
            source.controls.set_place(way_m, clock as f64);
        }
        if std::mem::replace(&mut self.seen_angles_deg, angles_deg) != angles_deg {
            let interval = (clock - std::mem::replace(&mut self.turned_at, clock)) as f64;
            let wait = interval.min(SLOWEST_TURN_S * source.rate_hz());
            source.controls.turn_head(angles_deg, clock as f64, clock as f64 + wait);
        }
    }
}
