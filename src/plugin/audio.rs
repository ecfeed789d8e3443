//! All that runs on the audio thread. It takes what it needs from other threads through atomics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use nice_plug::prelude::Transport;

use super::{Shared, display};
use crate::hrtf::HeadError;
use crate::motion::SourcePath;
use crate::params::Param;
use crate::renderer::{HeadPlayer, ParamSet, Renderer};
use crate::tracking::{self, Pacer};

pub struct Audio {
    renderer: Renderer,
    pacer: Pacer,
    is_tracked: bool,
    /// What has been replaced, and is waiting for its turn to be handed back.
    leaving_head: Option<Box<HeadPlayer>>,
    leaving_path: Option<Box<Option<SourcePath>>>,
}

impl Audio {
    pub fn new(rate_hz: f64, shared: &Shared) -> Result<Self, HeadError> {
        let mut renderer = Renderer::new(rate_hz)?;
        renderer.set_path(shared.own_path());
        Ok(Self {
            renderer,
            pacer: Pacer::default(),
            is_tracked: false,
            leaving_head: None,
            leaving_path: None,
        })
    }

    pub fn rate_hz(&self) -> f64 {
        self.renderer.rate_hz()
    }

    pub fn reset(&mut self, shared: &Shared) {
        self.renderer.reset();
        (self.pacer, self.is_tracked) = (Pacer::default(), false);
        self.take_changes(shared, ParamSet::ALL);
    }

    pub fn process(&mut self, shared: &Shared, transport: &Transport, left: &mut [f32], right: &mut [f32]) {
        let render = || {
            self.take_changes(shared, shared.parameters.take_changed());
            self.follow_tracker(shared, left.len());
            if self.renderer.settings().is_on(Param::Path) || self.renderer.is_asleep() {
                self.follow_transport(transport);
            }
            if shared.is_mono.load() {
                self.renderer.process_mono(left, right);
            } else {
                self.renderer.process_stereo(left, right);
            }
            if display::is_watched() {
                shared.display.publish(self.renderer.sounding(), [left, right]);
            }
        };
        // The last defence: a bug of ours costs a block of sound, not the host's session.
        if catch_unwind(AssertUnwindSafe(render)).is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.renderer.reset();
            shared.has_faulted.store(true);
        }
    }

    #[inline]
    fn take_changes(&mut self, shared: &Shared, changed: ParamSet) {
        changed.iter().for_each(|param| self.renderer.set(param, shared.parameters.value(param)));
        self.swap_paths(shared);
        if self.swap_heads(shared) || changed.meets(Renderer::TAIL_PARAMS) {
            shared.tail_samples.store(self.renderer.tail_samples() as u32);
        }
    }

    /// Returns whether a new head came. Old ones go back to be dropped on another thread.
    #[inline]
    fn swap_heads(&mut self, shared: &Shared) -> bool {
        let silence = self.renderer.is_asleep();
        let heads = self.renderer.heads();
        if let Some(old) = self.leaving_head.take().or_else(|| heads.take_replaced(silence)) {
            self.leaving_head = shared.head.mailbox.hand_back(old);
        }
        let new = heads.has_room().then(|| shared.head.mailbox.take()).flatten();
        new.map(|player| heads.install(player)).is_some()
    }

    #[inline]
    fn swap_paths(&mut self, shared: &Shared) {
        self.leaving_path = self.leaving_path.take().and_then(|old| shared.path_mailbox.hand_back(old));
        if let Some(mut parcel) = self.leaving_path.is_none().then(|| shared.path_mailbox.take()).flatten() {
            *parcel = self.renderer.set_path(parcel.take());
            self.leaving_path = shared.path_mailbox.hand_back(parcel);
        }
    }

    /// While the host is stopped, song time runs on by itself, so that a path moves for live input.
    #[inline]
    fn follow_transport(&mut self, transport: &Transport) {
        let mut playhead = self.renderer.playhead();
        playhead.tempo_bpm = transport.tempo.unwrap_or(playhead.tempo_bpm);
        if let Some((count, note @ 1..)) =
            transport.time_sig_numerator.filter(|&count| count > 0).zip(transport.time_sig_denominator)
        {
            playhead.beats_per_bar = 4.0 * f64::from(count) / f64::from(note);
        }
        if let Some(seconds) = transport.pos_seconds().filter(|_| transport.playing) {
            (playhead.seconds, playhead.beats) =
                (seconds, transport.pos_beats().unwrap_or(seconds * playhead.tempo_bpm / 60.0));
        }
        self.renderer.set_playhead(playhead);
    }

    #[inline]
    fn follow_tracker(&mut self, shared: &Shared, frames: usize) {
        let is_offline = shared.is_offline.load();
        if self.renderer.settings().is_on(Param::Tracking) && !is_offline {
            if let Some((angles_deg, in_s)) =
                self.pacer.step(tracking::newest(), frames as f64 / self.rate_hz())
            {
                self.renderer.turn_head(angles_deg, in_s);
                self.is_tracked = true;
            }
        } else if std::mem::take(&mut self.is_tracked) {
            self.pacer = Pacer::default();
            // Not even the glide back to the front may end up in a bounce.
            if is_offline { self.renderer.reset() } else { self.renderer.turn_head([0.0; 3], 0.2) }
        }
    }
}
