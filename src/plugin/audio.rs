//! All that runs on the audio thread. It takes what it needs from other threads through atomics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::monitor::{self, Monitor, Situation};
use super::service::Service;
use super::song::{Song, Transport};
use super::tracker;
use crate::instance::{Instance, Stored, display};
use crate::motion::SourcePath;
use crate::params::{COUNT, Param, ParamSet};
use crate::renderer::{HeadPlayer, Renderer};
use crate::tracking::{self, Pacer};

pub enum Change {
    Value(Param, Stored),
    /// A share of the range, on top of the value.
    Modulation(Param, f32),
    Transport(Transport),
}

pub struct Audio {
    instance: Arc<Instance>,
    renderer: Renderer,
    /// Our own copy: the instance's values also follow the host's display, which lags.
    values: [Stored; COUNT],
    /// The values that the renderer gets before the next sample.
    changed: ParamSet,
    song: Song,
    pacer: Pacer,
    monitor: Monitor,
    /// Whether the later head that the parameters name is still being prepared.
    awaits_head: bool,
    is_tracked: bool,
    /// What has been replaced, and is waiting for its turn to be handed back.
    leaving_head: Option<Box<HeadPlayer>>,
    leaving_path: Option<Box<Option<SourcePath>>>,
    _service: Arc<Service>,
}

impl Audio {
    /// Prepares for a rate, away from the audio thread. `kept` is from the activation before.
    pub fn activate(kept: Option<Self>, instance: &Arc<Instance>, rate_hz: f64) -> Option<Self> {
        let kept = kept.filter(|audio| audio.renderer.rate_hz() == rate_hz);
        let audio = kept.or_else(|| Self::new(instance, rate_hz)).map(|mut audio| {
            instance.head.activate(rate_hz);
            instance.prepare_heads(instance.is_offline.load());
            audio.take_values(ParamSet::ALL);
            audio.reset();
            audio
        });
        instance.is_active.store(audio.is_some());
        tracker::serve(&Instance::all());
        instance.update_readouts();
        audio
    }

    fn new(instance: &Arc<Instance>, rate_hz: f64) -> Option<Self> {
        let renderer = Renderer::new(rate_hz);
        let mut renderer =
            renderer.inspect_err(|error| instance.notify(format!("Auricle cannot start: {error}."))).ok()?;
        renderer.set_path(instance.own_path());
        instance.head.forget_rate();
        instance.later_heads.start(rate_hz);
        instance.listening.activate(rate_hz);
        Some(Self {
            instance: instance.clone(),
            renderer,
            values: [Stored(0.0); COUNT],
            changed: ParamSet::NONE,
            song: Song::default(),
            pacer: Pacer::default(),
            monitor: Monitor::default(),
            awaits_head: false,
            is_tracked: false,
            leaving_head: None,
            leaving_path: None,
            _service: Service::shared(),
        })
    }

    pub fn rate_hz(&self) -> f64 {
        self.renderer.rate_hz()
    }

    pub fn reset(&mut self) {
        self.renderer.reset();
        self.monitor.reset();
        (self.song, self.pacer, self.is_tracked) = Default::default();
        self.flush(std::iter::empty());
    }

    /// Takes changes between blocks.
    pub fn flush(&mut self, changes: impl Iterator<Item = Change>) {
        self.take_news();
        changes.for_each(|change| self.change(change));
        self.apply_changes();
    }

    /// Replaces the input with the two ears. Each change comes with its sample, in order.
    #[inline]
    pub fn process(
        &mut self,
        transport: Transport,
        changes: impl Iterator<Item = (usize, Change)>,
        ears: [&mut [f32]; 2],
    ) {
        let [left, right] = ears;
        let frames = left.len().min(right.len());
        self.renderer.prefetch();
        let render = || {
            self.take_news();
            self.follow_tracker(frames);
            self.follow_transport(&transport);
            if display::is_watched() && !self.instance.is_mono.load() {
                self.instance.display.listen_for_side(left, right);
            }
            let mut done = 0;
            for (at, change) in changes {
                let at = at.min(frames.saturating_sub(1));
                if at > done {
                    self.render(&mut left[done..at], &mut right[done..at]);
                    done = at;
                }
                self.change(change);
            }
            self.render(&mut left[done..frames], &mut right[done..frames]);
            self.listen(transport.is_playing, &mut left[..frames], &mut right[..frames]);
            if display::is_watched() {
                self.instance.display.host_is_playing.store(transport.is_playing);
                self.instance.display.publish(self.renderer.sounding(), [left, right]);
            }
        };
        // SAFETY: nothing inside depends on denormal numbers, and the host's mode is put back afterwards.
        let outcome = unsafe { no_denormals::no_denormals(|| catch_unwind(AssertUnwindSafe(render))) };
        // The last defence: a bug of ours costs a block of sound, not the host's session.
        if outcome.is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.renderer.reset();
            self.instance.has_faulted.store(true);
        }
    }

    #[inline]
    fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.apply_changes();
        if self.instance.is_mono.load() {
            self.renderer.process_mono(left, right);
        } else {
            self.renderer.process_stereo(left, right);
        }
    }

    #[inline]
    fn listen(&mut self, is_playing: bool, left: &mut [f32], right: &mut [f32]) {
        let settings = self.renderer.settings();
        let wants_correction = settings.is_on(Param::Headphones) && !settings.is_on(Param::Bypass);
        if wants_correction || self.monitor.is_busy() || display::is_watched() {
            let situation =
                Situation { wants_correction, is_offline: self.instance.is_offline.load(), is_playing };
            self.monitor.process(&self.instance.listening, situation, left, right);
        }
        self.monitor.pass();
    }

    /// A head that has been prepared meanwhile.
    fn take_later_head(&mut self) {
        let lacking =
            self.renderer.settings().later_head().filter(|&later| !self.renderer.heads().has_later(later));
        let player =
            lacking.and_then(|later| Some((later, self.instance.later_heads.mailboxes[later].take()?)));
        self.awaits_head = lacking.is_some() && player.is_none();
        if let Some((later, player)) = player {
            self.renderer.heads().install_later(later, player);
        }
    }

    #[inline]
    pub fn change(&mut self, change: Change) {
        match change {
            Change::Value(param, value) => {
                self.values[param as usize] = value;
                self.instance.parameters.record(param, value);
                self.changed.insert(param);
            }
            Change::Modulation(param, share) => {
                self.instance.parameters.modulate(param, share);
                self.changed.insert(param);
            }
            Change::Transport(transport) => self.follow_transport(&transport),
        }
    }

    #[inline]
    fn apply_changes(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        for param in changed.iter() {
            let share = self.instance.parameters.modulation(param);
            self.renderer.set(param, self.values[param as usize].modulated(param, share));
        }
        if self.awaits_head || changed.contains(Param::BuiltInHead) {
            self.take_later_head();
        }
        if changed.meets(Renderer::TAIL_PARAMS.with(&[Param::Headphones])) {
            self.instance.tail_samples.store(monitor::tail_samples(&self.renderer));
        }
    }

    #[inline]
    fn take_values(&mut self, params: ParamSet) {
        params.iter().for_each(|param| self.values[param as usize] = self.instance.parameters.stored(param));
        self.changed |= params;
    }

    /// Takes what other threads have left.
    #[inline]
    fn take_news(&mut self) {
        self.take_values(self.instance.parameters.take_unheard());
        self.swap_paths();
        self.swap_heads();
    }

    /// Old heads go back to be dropped on another thread.
    #[inline]
    fn swap_heads(&mut self) {
        let (mailbox, silence) = (&self.instance.head.mailbox, self.renderer.is_asleep());
        let heads = self.renderer.heads();
        if let Some(old) = self.leaving_head.take().or_else(|| heads.take_replaced(silence)) {
            self.leaving_head = mailbox.hand_back(old);
        }
        if let Some(player) = heads.has_room().then(|| mailbox.take()).flatten() {
            heads.install(player);
            // It has another tail.
            self.changed.insert(Param::Hrtf);
        }
    }

    #[inline]
    fn swap_paths(&mut self) {
        let mailbox = &self.instance.path_mailbox;
        self.leaving_path = self.leaving_path.take().and_then(|old| mailbox.hand_back(old));
        if let Some(mut parcel) = self.leaving_path.is_none().then(|| mailbox.take()).flatten() {
            *parcel = self.renderer.set_path(parcel.take());
            self.leaving_path = mailbox.hand_back(parcel);
        }
    }

    #[inline]
    fn follow_transport(&mut self, transport: &Transport) {
        self.renderer.set_playhead(self.song.follow(self.renderer.playhead(), transport));
    }

    #[inline]
    fn follow_tracker(&mut self, frames: usize) {
        let is_offline = self.instance.is_offline.load();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_block_and_is_reported() {
        let instance = Arc::<Instance>::default();
        let mut audio = Audio::new(&instance, 48_000.0).unwrap();
        for panics in [true, false] {
            let [mut left, mut right] = [[0.5; 128]; 2];
            let changes = std::iter::from_fn(|| if panics { panic!("a fault of ours") } else { None });
            audio.process(Transport::default(), changes, [&mut left, &mut right]);
            assert_eq!(left == [0.0; 128], panics);
        }
        assert!(instance.notice().unwrap().contains("internal error"));
    }
}
