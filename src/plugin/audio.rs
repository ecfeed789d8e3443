//! All that runs on the audio thread. It takes what it needs from other threads through atomics.

use std::iter::Peekable;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::buffers::{self, Ears, PART_FRAMES, Staging};
use super::monitor::{self, Monitor, Situation};
use super::service::Service;
use super::song::{Song, Transport};
use super::suspicions::{FastRun, MonoTrack};
use super::tracker;
use crate::dsp::harmonics::CHANNELS;
use crate::instance::routing::{Ports, Routing};
use crate::instance::{Instance, Stored, display};
use crate::layout::{Capacity, Layout};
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
    capacity: Capacity,
    ports: Ports,
    routing: Routing,
    staging: Staging,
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
        let ports = instance.ports();
        // Ardour narrows the buses on its audio thread, so what is large enough is kept.
        let kept = kept.filter(|audio| audio.rate_hz() == rate_hz && audio.capacity.covers(ports.capacity()));
        let audio = kept.or_else(|| Self::new(instance, rate_hz)).map(|mut audio| {
            audio.ports = ports;
            audio.staging.resize(ports.inputs.max(ports.outputs));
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
        let (ports, routing) = (instance.ports(), instance.routing());
        let renderer = Renderer::with_capacity(rate_hz, ports.capacity(), [routing.input, routing.output]);
        instance.warnings.set_rate_problem(renderer.as_ref().err().map(ToString::to_string));
        let mut renderer = renderer.ok()?;
        renderer.set_path(instance.own_path());
        instance.head.start(ports.capacity());
        instance.later_heads.start(rate_hz, ports.capacity());
        instance.listening.activate(rate_hz);
        Some(Self {
            instance: instance.clone(),
            renderer,
            values: [Stored(0.0); COUNT],
            changed: ParamSet::NONE,
            capacity: ports.capacity(),
            ports,
            routing,
            staging: Staging::default(),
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

    /// Plays a host's block. Each change comes with its sample, in order. Returns whether the output is silent,
    /// or `None` if the block has no sound and only carries changes.
    ///
    /// # Safety
    ///
    /// Each channel has `frames` samples. Two channels are the same, or do not overlap.
    #[inline]
    pub unsafe fn process(
        &mut self,
        transport: Transport,
        changes: impl Iterator<Item = (usize, Change)>,
        inputs: impl Iterator<Item = *mut f32> + Clone,
        outputs: impl Iterator<Item = *mut f32> + Clone,
        frames: usize,
    ) -> Option<bool> {
        if frames == 0 || outputs.clone().next().is_none() {
            self.flush(changes.map(|(_, change)| change));
            return None;
        }
        self.renderer.prefetch();
        let (mut changes, is_playing) = (changes.peekable(), transport.is_playing);
        let play = || {
            self.take_news();
            self.apply_changes();
            self.follow_tracker(frames);
            self.follow_transport(&transport);
            self.look_for_a_bounce(frames);
            // SAFETY, for both: as the caller has promised.
            let is_silent = if self.staging.is_needed() {
                let mut staging = std::mem::take(&mut self.staging);
                let play = |start: usize, channels: &mut [&mut [f32]]| {
                    self.play(start, &mut changes, is_playing, channels)
                };
                let outcome = catch_unwind(AssertUnwindSafe(|| unsafe {
                    staging.play(inputs, outputs.clone(), frames, play)
                }));
                self.staging = staging;
                outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            } else {
                let mut ears = unsafe { Ears::new(inputs, outputs.clone(), frames) }?;
                match &mut ears.right {
                    Some(right) => self.play(0, &mut changes, is_playing, &mut [ears.left, right]),
                    None => self.play_into_one(&mut changes, is_playing, ears.left),
                }
                ears.are_silent()
            };
            // A host may put a change past the end of its block.
            changes.for_each(|(_, change)| self.change(change));
            self.apply_changes();
            Some(is_silent)
        };
        // SAFETY: nothing inside depends on denormal numbers, and the host's mode is put back afterwards.
        let outcome = unsafe { no_denormals::no_denormals(|| catch_unwind(AssertUnwindSafe(play))) };
        // The last defence: a bug of ours costs a block of sound, not the host's session.
        outcome.unwrap_or_else(|_| {
            self.instance.warnings.has_faulted.store(true);
            // SAFETY: as the caller has promised.
            unsafe { buffers::silence(outputs, frames) };
            self.renderer.reset();
            Some(true)
        })
    }

    /// The part of a block that begins at sample `start`, in two channels or more.
    #[inline]
    fn play(
        &mut self,
        start: usize,
        changes: &mut Peekable<impl Iterator<Item = (usize, Change)>>,
        is_playing: bool,
        channels: &mut [&mut [f32]],
    ) {
        self.look_at_input(channels);
        let (mut done, frames) = (0, channels[0].len());
        while let Some((at, change)) = changes.next_if(|change| change.0 < start + frames) {
            let at = at.saturating_sub(start);
            if at > done {
                self.render(channels, done..at);
                done = at;
            }
            self.change(change);
        }
        self.render(channels, done..frames);
        let [left, right, ..] = channels else { return };
        self.listen(is_playing, left, right);
        if display::is_watched() {
            let ears: [&[f32]; 2] = if self.routing.is_for_ears() { [left, right] } else { [left, left] };
            self.instance.display.host_is_playing.store(is_playing);
            self.instance.display.publish(self.renderer.sounding(), ears);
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
        for (index, left) in output.chunks_mut(PART_FRAMES).enumerate() {
            let right = &mut [0.0; PART_FRAMES][..left.len()];
            right.copy_from_slice(left);
            self.play(index * PART_FRAMES, changes, is_playing, &mut [left, right]);
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
        self.instance.warnings.may_be_mono.store(true);
    }

    #[inline]
    fn look_at_input(&mut self, channels: &[&mut [f32]]) {
        let (instance, pair) = (&self.instance, [&*channels[0], &*channels[1]]);
        let is_stereo = self.routing.input == Layout::STEREO;
        let may_be_mono = instance.host_wants_one_output.load()
            || (is_stereo
                && channels.len() == 2
                && self.mono_track.listen(pair, self.renderer.is_asleep(), self.renderer.rate_hz()));
        instance.warnings.may_be_mono.store(may_be_mono);
        if display::is_watched() && is_stereo {
            instance.display.listen_for_side(pair[0], pair[1]);
        } else if display::is_watched() && self.routing.input.is_bed() {
            instance.display.bed.listen(&self.routing, channels);
        }
    }

    #[inline]
    fn look_for_a_bounce(&mut self, frames: usize) {
        let (instance, settings) = (&self.instance, self.renderer.settings());
        let is_heard = |param: &Param| {
            let has_effect =
                if *param == Param::Headphones { self.monitor.is_correcting() } else { self.is_tracking() };
            settings.is_on(*param) && has_effect && !settings.is_on(Param::Bypass) && !instance.is_offline()
        };
        let heard: ParamSet = FOR_LISTENING.into_iter().filter(is_heard).collect();
        let warned = &instance.warnings.on_in_fast_run;
        if !(heard | warned.load()).is_empty()
            && self.fast_run.take_block(heard, frames as f64 / self.renderer.rate_hz(), Instant::now())
        {
            // Whoever has switched one off and bounced again has seen its warning.
            warned.take(FOR_LISTENING.into_iter().filter(|&param| !settings.is_on(param)).collect());
            warned.add(heard);
        }
    }

    #[inline]
    fn render(&mut self, channels: &mut [&mut [f32]], frames: Range<usize>) {
        self.apply_changes();
        let is_a_pair = self.routing.is_a_pair() && self.ports.passes_through;
        let (played, rest) = channels.split_at_mut(if is_a_pair { 2 } else { channels.len().min(CHANNELS) });
        if let (Layout::MONO, [left, right, ..]) = (self.routing.input, &mut *played) {
            right[frames.clone()].copy_from_slice(&left[frames.clone()]);
        }
        self.renderer.play(played, frames.clone());
        if !is_a_pair && !self.renderer.settings().is_on(Param::Bypass) {
            rest.iter_mut().for_each(|channel| channel[frames.clone()].fill(0.0));
        }
    }

    #[inline]
    fn listen(&mut self, is_playing: bool, left: &mut [f32], right: &mut [f32]) {
        let (settings, is_for_ears) = (self.renderer.settings(), self.routing.is_for_ears());
        let wants_correction =
            settings.is_on(Param::Headphones) && !settings.is_on(Param::Bypass) && is_for_ears;
        if wants_correction || self.monitor.is_busy() || display::is_watched() {
            // AmbiX is for delivery, as a bounce is.
            let is_offline = self.instance.is_offline() || !is_for_ears;
            self.monitor.process(
                &self.instance.listening,
                Situation { wants_correction, is_offline, is_playing },
                left,
                right,
            );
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
        if changed.meets(Routing::PARAMS) {
            self.routing = self.ports.routing(self.renderer.settings());
            self.renderer.route([self.routing.input, self.routing.output], self.routing.order);
        }
        if self.awaits_head || changed.contains(Param::BuiltInHead) {
            self.take_later_head();
        }
        if changed.meets(Renderer::TAIL_PARAMS.with(&[Param::Headphones]) | Routing::PARAMS) {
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
        // Some hosts change between mono and stereo without switching the plugin off.
        if self.ports.inputs <= 2 && self.instance.is_mono.load() != (self.ports.inputs == 1) {
            self.ports.inputs = 3 - self.ports.inputs;
            self.changed |= Routing::PARAMS;
        }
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
    fn is_tracking(&self) -> bool {
        self.renderer.settings().is_on(Param::Tracking)
            && self.routing.is_for_ears()
            && self.routing.input != Layout::BINAURAL
    }

    #[inline]
    fn follow_tracker(&mut self, frames: usize) {
        let is_offline = self.instance.is_offline();
        if self.is_tracking() && !is_offline {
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
            let channels = [left.as_mut_ptr(), right.as_mut_ptr()].into_iter();
            // SAFETY: both channels have that length.
            unsafe { audio.process(Transport::default(), changes, channels.clone(), channels, 128) };
            assert_eq!(left == [0.0; 128], panics);
        }
        assert!(instance.text_of(crate::instance::Readout::Status).contains("internal error"));
    }
}
