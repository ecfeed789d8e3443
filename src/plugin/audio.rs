//! All that runs on the audio thread. It takes what it needs from other threads through atomics.

use std::iter::Peekable;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::buffers::Ears;
use super::monitor::{self, Monitor, Situation};
use super::service::Service;
use super::song::{Song, Transport};
use super::suspicions::{FastRun, MonoTrack};
use super::tracker;
use crate::instance::{Instance, Stored, display};
use crate::motion::SourcePath;
use crate::params::{COUNT, Param, ParamSet};
use crate::scene::Renderer;
use crate::source::HeadPlayer;
use crate::tracking::{self, Pacer};

/// What is for the listener alone, unless the host fails to say that it is bouncing.
const FOR_LISTENING: [Param; 2] = [Param::Headphones, Param::Tracking];

pub enum Change {
    Value(Param, Stored),
    /// The start of a ramp to a value, which comes so many frames later.
    Ramp(Param, Stored, usize),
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
    mono_track: MonoTrack,
    fast_run: FastRun,
    /// Whether the later head that the parameters name is still being prepared.
    awaits_head: bool,
    is_tracked: bool,
    /// What has been replaced, and is waiting for its turn to be handed back.
    leaving_head: Option<Box<HeadPlayer>>,
    leaving_path: Option<Box<Option<SourcePath>>>,
    _service: Service,
}

impl Audio {
    /// Prepares for a rate, away from the audio thread. `kept` is from the activation before.
    pub fn activate(kept: Option<Self>, instance: &Arc<Instance>, rate_hz: f64) -> Option<Self> {
        let kept = kept.filter(|audio| audio.renderer.rate_hz() == rate_hz);
        let audio = kept.or_else(|| Self::new(instance, rate_hz)).map(|mut audio| {
            instance.head.activate(rate_hz, instance.wants_custom_head());
            if instance.is_offline() {
                instance.prepare_all_heads()
            } else {
                instance.prepare_chosen_head()
            }
            audio.take_values(ParamSet::ALL);
            audio.reset();
            audio
        });
        instance.is_active.store(audio.is_some());
        tracker::serve(&Instance::all());
        instance.update_readouts();
        // A track that has joined a link could not say so before it had a host.
        instance.outbox.ring();
        audio
    }

    fn new(instance: &Arc<Instance>, rate_hz: f64) -> Option<Self> {
        let renderer = Renderer::new(rate_hz);
        instance.warnings.set_rate_problem(renderer.as_ref().err().map(ToString::to_string));
        let mut renderer = renderer.ok()?;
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
            mono_track: MonoTrack::default(),
            fast_run: FastRun::default(),
            awaits_head: false,
            is_tracked: false,
            leaving_head: None,
            leaving_path: None,
            _service: Service::hold(),
        })
    }

    pub fn rate_hz(&self) -> f64 {
        self.renderer.rate_hz()
    }

    #[inline]
    pub fn values(&self) -> [Stored; COUNT] {
        self.values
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
        ears: &mut Ears,
    ) {
        self.renderer.prefetch();
        let mut changes = changes.peekable();
        let play = || {
            self.take_news();
            self.follow_tracker(ears.left.len());
            self.follow_transport(&transport);
            self.look_for_trouble(ears);
            match &mut ears.right {
                Some(right) => self.play(0, &mut changes, transport.is_playing, ears.left, right),
                None => self.play_into_one(&mut changes, transport.is_playing, ears.left),
            }
            // A host may put a change past the end of its block.
            changes.for_each(|(_, change)| self.change(change));
            self.apply_changes();
        };
        // SAFETY: nothing inside depends on denormal numbers, and the host's mode is put back afterwards.
        let outcome = unsafe { no_denormals::no_denormals(|| catch_unwind(AssertUnwindSafe(play))) };
        // The last defence: a bug of ours costs a block of sound, not the host's session.
        if outcome.is_err() {
            self.instance.warnings.has_faulted.store(true);
            ears.left.fill(0.0);
            ears.right.iter_mut().for_each(|right| right.fill(0.0));
            self.renderer.reset();
        }
    }

    /// The part of a block that begins at sample `start`.
    #[inline]
    fn play(
        &mut self,
        start: usize,
        changes: &mut Peekable<impl Iterator<Item = (usize, Change)>>,
        is_playing: bool,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        if display::is_watched() && !self.instance.is_mono.load() {
            self.instance.display.listen_for_side(left, right);
        }
        let (mut done, end) = (0, start + left.len());
        while let Some((at, change)) = changes.next_if(|change| change.0 < end) {
            let at = at.saturating_sub(start);
            if at > done {
                self.render(&mut left[done..at], &mut right[done..at]);
                done = at;
            }
            self.change(change);
        }
        self.render(&mut left[done..], &mut right[done..]);
        self.listen(is_playing, left, right);
        if display::is_watched() {
            self.instance.display.host_is_playing.store(is_playing);
            self.instance.display.publish(self.renderer.sounding(), [left, right]);
        }
    }

    /// A host with one output gets the mean of the ears.
    #[cold]
    fn play_into_one(
        &mut self,
        changes: &mut Peekable<impl Iterator<Item = (usize, Change)>>,
        is_playing: bool,
        output: &mut [f32],
    ) {
        const PART_FRAMES: usize = 256;
        for (index, left) in output.chunks_mut(PART_FRAMES).enumerate() {
            let right = &mut [0.0; PART_FRAMES][..left.len()];
            right.copy_from_slice(left);
            self.play(index * PART_FRAMES, changes, is_playing, left, right);
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
    }

    #[inline]
    fn look_for_trouble(&mut self, input: &Ears) {
        let (instance, rate_hz, settings) = (&self.instance, self.rate_hz(), self.renderer.settings());
        let may_be_mono = instance.host_wants_one_output.load()
            || if instance.is_mono.load() {
                input.right.is_none()
            } else {
                self.mono_track.listen(input, self.renderer.is_asleep(), rate_hz)
            };
        instance.warnings.may_be_mono.store(may_be_mono);
        let is_heard = |param: &Param| {
            let has_effect = *param != Param::Headphones || self.monitor.is_correcting();
            settings.is_on(*param) && has_effect && !settings.is_on(Param::Bypass) && !instance.is_offline()
        };
        let heard: ParamSet = FOR_LISTENING.into_iter().filter(is_heard).collect();
        let warned = &instance.warnings.on_in_fast_run;
        if !(heard | warned.load()).is_empty()
            && self.fast_run.take_block(heard, input.left.len() as f64 / rate_hz, Instant::now())
        {
            // Whoever has switched one off and bounced again has seen its warning.
            warned.take(FOR_LISTENING.into_iter().filter(|&param| !settings.is_on(param)).collect());
            warned.add(heard);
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
                Situation { wants_correction, is_offline: self.instance.is_offline(), is_playing };
            self.monitor.process(&self.instance.listening, situation, left, right);
        }
        self.monitor.pass();
    }

    /// A head that has been prepared meanwhile.
    fn take_later_head(&mut self) {
        let lacking = self
            .renderer
            .settings()
            .later_head()
            .filter(|&later| !self.renderer.source().heads().has_later(later));
        let player =
            lacking.and_then(|later| Some((later, self.instance.later_heads.mailboxes[later].take()?)));
        self.awaits_head = lacking.is_some() && player.is_none();
        if let Some((later, player)) = player {
            self.renderer.source().heads_mut().install_later(later, player);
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
            Change::Ramp(param, value, frames) => {
                self.apply_changes();
                self.renderer.foretell(
                    param,
                    value.modulated(param, self.instance.parameters.modulation(param)),
                    frames,
                );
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
        let (mailbox, source) = (&self.instance.head.mailbox, self.renderer.source());
        if let Some(old) = self.leaving_head.take().or_else(|| source.take_replaced_head()) {
            self.leaving_head = mailbox.hand_back(old);
        }
        if let Some(player) = source.heads().has_room().then(|| mailbox.take()).flatten() {
            source.heads_mut().install(player);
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
        let is_offline = self.instance.is_offline();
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
            audio.process(
                Transport::default(),
                changes,
                &mut Ears { left: &mut left, right: Some(&mut right) },
            );
            assert_eq!(left == [0.0; 128], panics);
        }
        assert!(instance.text_of(crate::instance::Readout::Status).contains("internal error"));
    }
}
