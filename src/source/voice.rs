//! One rendering of a source: one setup, at one place. A cut starts a new voice, and the old one rings out.

use super::channel::{Channel, Scratch};
use super::halo::Halo;
use super::heads::Heads;
use super::input::Input;
use super::seat::{Seat, centre_share};
use super::setup::{Role, Setup};
use crate::control::{Controls, Frame, Knot};
use crate::dsp::{Block, Ramp, Span, Spline, Step, TICK};
use crate::engine::distance::{Doppler, History};
use crate::engine::{Feed, Tables};
use crate::layout::{Capacity, Layout, PLANE_WAVES};
use crate::mix::Bus;
use crate::motion::Pace;
use crate::params::Engine;
use crate::room::EchoLine;

/// The parts of a source that all its voices work with.
#[repr(C)]
pub struct Stage {
    pub tables: std::sync::Arc<Tables>,
    /// Whether the history has sound in it during this span.
    pub is_in_flight: bool,
    pub echo_lines: Vec<EchoLine>,
    pub heads: Heads,
    pub history: History,
    pub pace: Pace,
    pub scratch: Scratch,
    /// For a signal as it is read and then windowed, the mid and the side, and the channel that is made of them.
    pub buffers: [Block; 5],
    pub halo: Halo,
}

/// A voice's share of the input in one span.
#[derive(Clone, Copy)]
pub enum Window<'a> {
    Open,
    Fading(&'a Block),
    Closed,
}

pub struct Voice {
    pub setup: Setup,
    /// The numbers of its channels' memories for Raw HRIR, if that is its engine.
    pub raw: std::ops::Range<usize>,
    in_use: usize,
    channels: Vec<Channel>,
    centre: Ramp,
    doppler: Doppler,
    /// The controls as they were, once the source has jumped away.
    left_behind: Option<Spline<Knot>>,
}

impl Voice {
    pub fn new(capacity: Capacity, tables: &Tables) -> Self {
        Self {
            setup: Setup::DRY,
            raw: 0..0,
            in_use: 0,
            channels: (0..capacity.voice_channels())
                .map(|index| {
                    Channel::new(
                        tables,
                        capacity.signals == 2 && index == 2 && !capacity.has_ambix_input,
                        capacity.has_ambix_output,
                    )
                })
                .collect(),
            centre: Ramp::default(),
            doppler: Doppler::default(),
            left_behind: None,
        }
    }

    pub fn start(&mut self, setup: Setup, first_raw: usize, controls: &Controls, stage: &Stage) {
        (self.setup, self.in_use, self.doppler) = (setup, 0, Doppler::default());
        self.left_behind = None;
        setup.roles(|role| {
            self.channels[self.in_use].role = role;
            self.in_use += 1;
        });
        self.raw = first_raw..first_raw + if setup.engine == Engine::RawHrir { self.in_use } else { 0 };
        self.follow(Step::Wake, controls, stage);
    }

    /// From now on the voice stays where it is.
    pub fn leave_behind(&mut self, controls: &Controls) {
        self.left_behind.get_or_insert_with(|| controls.spline().clone());
    }

    /// Begins a tick.
    #[inline(always)]
    pub fn follow(&mut self, step: Step, controls: &Controls, stage: &Stage) {
        if let Some(spline) = self.left_behind.as_mut().filter(|_| controls.phase().begins_period()) {
            spline.hold();
        }
        let frame = frame(&self.left_behind, controls);
        if self.setup.has_doppler {
            self.doppler.follow(step, frame.distance_m(), &stage.pace, stage.tables.rate_hz);
        }
        if self.setup.layout == Layout::STEREO {
            self.centre
                .advance(if self.in_use == 3 { centre_share(&frame) } else { 0.0 }, step == Step::Wake);
        }
    }

    #[inline(always)]
    pub fn flight_samples(&self) -> f64 {
        self.doppler.delay_samples()
    }

    /// Writes the direct sound to the bus's ears, which are silent. What it sends to the room, or lets through dry, is times `share`.
    #[inline(always)]
    pub fn render(
        &mut self,
        input: &Input,
        window: Window,
        share: Ramp,
        controls: &Controls,
        stage: &mut Stage,
        bus: &mut Bus,
    ) {
        let Stage { tables, heads, history, is_in_flight, echo_lines, scratch, buffers, halo, .. } = stage;
        let (frame, setup, [read, windowed, mid, side, mixed]) =
            (frame(&self.left_behind, controls), &self.setup, buffers);
        let has_sound = if setup.has_doppler { *is_in_flight } else { input.is_live() };
        let is_live = has_sound && !matches!(window, Window::Closed);
        let arrival = Arrival {
            input,
            is_bed: setup.layout.is_bed(),
            history: setup.has_doppler.then_some((&self.doppler, history)),
            window,
        };
        if setup.is_dry && is_live {
            bus.dry.open()[0].mix(window.apply(&Block([1.0; TICK]), windowed), share);
        }
        if setup.layout == Layout::STEREO && is_live {
            *mid = *arrival.signal(0, read, windowed);
            *side = *arrival.signal(1, read, windowed);
        }
        let mut has_sounded = false;
        for (index, channel) in self.channels[..self.in_use].iter_mut().enumerate() {
            let is_live = is_live && !(channel.role == Role::Centre && self.centre.is_zero());
            if !is_live && channel.is_resting() {
                continue;
            }
            let samples = match channel.role {
                _ if !is_live => &Block::SILENT,
                Role::Side(sign) => {
                    mixed.set(mid, self.centre.map(|centre| 0.5 - 0.5 * centre));
                    mixed.mix(side, Ramp::steady(0.5 * sign as f32));
                    &*mixed
                }
                Role::Centre => {
                    mixed.set(mid, self.centre);
                    &*mixed
                }
                Role::Wave(_) => {
                    *mixed = Block::SILENT;
                    for (channel, &share) in
                        input.channels.iter().zip(&PLANE_WAVES[index].shares[..setup.layout.channels()])
                    {
                        mixed.mix(channel, Ramp::steady(share));
                    }
                    window.apply(mixed, windowed)
                }
                Role::Ear(ear) => {
                    bus.ears[ear].mix(arrival.signal(ear, read, windowed), Ramp::ONE);
                    continue;
                }
                Role::Whole | Role::Loudspeaker(_) | Role::Lfe => arrival.signal(index, read, windowed),
            };
            let Some(hrtf) = heads.hrtf(setup.head, setup.layout.ambix_order(), self.raw.clone().nth(index))
            else {
                channel.reset();
                continue;
            };
            has_sounded = true;
            let (seat, late) = (Seat { role: channel.role, setup, frame: &frame }, &mut bus.late);
            channel.render(
                Feed { span: input.span, samples, is_live, gain: Ramp::ONE },
                &seat,
                (tables, hrtf),
                (scratch, halo),
                #[inline(always)]
                |[echoes, reverb]| {
                    late.open()[0].mix(reverb, share.times(frame.ramp(|knot| knot.levels.reverb)));
                    // The centre reflects from where it was taken.
                    let (lines, part) =
                        if seat.role == Role::Centre { (0..2, 0.5) } else { (index..index + 1, 1.0) };
                    for line in &mut echo_lines[lines] {
                        line.send(echoes, share.times(Ramp::steady(part)));
                    }
                },
                (&mut bus.ears, bus.ambix.as_deref_mut().map(|ambix| (ambix, share))),
            );
        }
        if setup.has_spread && has_sounded && !setup.is_encoded {
            halo.send_ears(&bus.ears, &frame, share);
        }
    }

    /// Adds a channel's echoes, times `gain`, to the bus. `share` is the voice's window for an echo with a delay.
    #[inline(always)]
    pub fn reflect(
        &mut self,
        (span, index): (Span, usize),
        (gain, share): (f32, Option<impl Fn(f64) -> f32>),
        controls: &Controls,
        stage: &Stage,
        bus: &mut Bus,
    ) {
        let channel = self.channels[..self.in_use].get_mut(index).filter(|_| self.setup.has_room);
        let Some(Channel { role, reflections: Some(reflections), .. }) = channel else { return };
        let (frame, rate_hz, line) =
            (frame(&self.left_behind, controls), stage.tables.rate_hz, &stage.echo_lines[index]);
        let Some(step) = reflections.activity.step(span, true, 0) else { return };
        let (master, is_whole) = (controls.master(), share.is_none());
        if step == Step::Advance
            && is_whole
            && reflections.has_settled()
            && !frame.is_moving()
            && !master.is_moving()
        {
            reflections.hold();
        } else if step != Step::Continue {
            let seat = Seat { role: *role, setup: &self.setup, frame: &frame };
            let viewpoint = seat.viewpoint(master.get(|master| master.decay.high_cut_hz), rate_hz);
            let gain = gain * frame.get(|knot| knot.levels.reflections) as f32;
            reflections.follow(step, viewpoint, (gain, share), &stage.pace, rate_hz);
        }
        reflections.gather(
            span,
            line,
            bus.reflections((!self.setup.is_encoded).then_some(self.setup.head.slot)),
        );
        if line.activity.is_resting() {
            reflections.activity.stop();
        }
    }

    /// How long after the direct sound its last echo comes.
    pub fn echo_samples(&self) -> f64 {
        let all = self.channels[..self.in_use].iter().filter_map(|channel| channel.reflections.as_ref());
        all.filter(|echoes| !echoes.activity.is_resting())
            .map(|echoes| echoes.longest_delay_samples())
            .fold(0.0, f64::max)
    }

    /// Whether the direct sound has rung out.
    #[inline(always)]
    pub fn is_resting(&self) -> bool {
        self.channels[..self.in_use].iter().all(Channel::is_resting)
    }

    pub fn first_channel(&self) -> &Channel {
        &self.channels[0]
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.channels[0].prefetch(self.setup.engine);
    }

    pub fn reset(&mut self, heads: &mut Heads) {
        for (index, channel) in self.channels[..self.in_use].iter_mut().enumerate() {
            channel.reset();
            if let Some(raw) =
                heads.hrtf(self.setup.head, None, self.raw.clone().nth(index)).and_then(|hrtf| hrtf.raw)
            {
                raw.reset();
            }
        }
        (self.setup, self.in_use) = (Setup::DRY, 0);
    }
}

#[inline(always)]
fn frame<'a>(left_behind: &'a Option<Spline<Knot>>, controls: &'a Controls) -> Frame<'a> {
    Frame::new(left_behind.as_ref().unwrap_or(controls.spline()), controls.phase())
}

impl Window<'_> {
    #[inline(always)]
    fn apply<'a>(self, sound: &'a Block, buffer: &'a mut Block) -> &'a Block {
        let Self::Fading(gains) = self else { return sound };
        buffer.set_product(sound, gains);
        buffer
    }
}

/// The input as it reaches the listener.
struct Arrival<'a> {
    input: &'a Input<'a>,
    is_bed: bool,
    history: Option<(&'a Doppler, &'a History)>,
    window: Window<'a>,
}

impl Arrival<'_> {
    #[inline(always)]
    fn signal<'a>(&'a self, index: usize, read: &'a mut Block, windowed: &'a mut Block) -> &'a Block {
        let sound = match self.history {
            Some((doppler, history)) => {
                doppler.read(self.input.span, &history.lines[index], read);
                &*read
            }
            None => self.input.signal(index, self.is_bed, read),
        };
        self.window.apply(sound, windowed)
    }
}
