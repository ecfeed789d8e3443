//! One call of `process`: the host's buffers, automation and transport.

use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Valid;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait,
    ProcessContext, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::handler::Handler;
use crate::instance::{Daw, Instance, Readout, Stored};
use crate::params::{COUNT, Param, ParamSet};
use crate::plugin::audio::{Audio, Change};
use crate::plugin::buffers;
use crate::plugin::host_params::HostParam;
use crate::plugin::song::{Bar, Transport};

/// The next point of one parameter's automation.
struct Lane {
    param: Param,
    queue_index: i32,
    point_index: i32,
    at: usize,
    value: Stored,
    /// Whether the host draws ramps to its points, and where the ramp to this one begins until that is told.
    has_ramps: bool,
    ramp_at: Option<usize>,
}

impl Lane {
    /// The first usable point from `point_index` on.
    #[inline]
    fn read(changes: ComRef<IParameterChanges>, queue_index: i32, point_index: i32) -> Option<Self> {
        let queue: ComRef<IParamValueQueue> =
            unsafe { ComRef::from_raw(changes.getParameterData(queue_index)) }?;
        let param = HostParam::from_number(unsafe { queue.getParameterId() })?.setting()?;
        (point_index..unsafe { queue.getPointCount() }).find_map(|point_index| {
            let (mut at, mut fraction) = (0, 0.0);
            let was_read = unsafe { queue.getPoint(point_index, &mut at, &mut fraction) } == kResultOk;
            (was_read && fraction.is_finite()).then(|| {
                let value = Stored::from_fraction(param, fraction as f32);
                Self {
                    param,
                    queue_index,
                    point_index,
                    at: at.max(0) as usize,
                    value,
                    has_ramps: false,
                    ramp_at: None,
                }
            })
        })
    }

    #[inline]
    fn next(&self, changes: ComRef<IParameterChanges>) -> Option<Self> {
        let next = Self::read(changes, self.queue_index, self.point_index + 1)?;
        Some(next.ramping(self.has_ramps, self.at))
    }

    #[inline]
    fn ramping(self, has_ramps: bool, from: usize) -> Self {
        Self { has_ramps, ramp_at: (has_ramps && self.at > from).then_some(from), ..self }
    }

    #[inline]
    fn last(changes: ComRef<IParameterChanges>, queue_index: i32) -> Option<Self> {
        let queue: ComRef<IParamValueQueue> =
            unsafe { ComRef::from_raw(changes.getParameterData(queue_index)) }?;
        (0..unsafe { queue.getPointCount() }).rev().find_map(|point| Self::read(changes, queue_index, point))
    }
}

pub struct Block {
    /// Room for a lane of each parameter.
    lanes: Vec<Lane>,
    /// Those that had a point at the end of the last block.
    ramping: ParamSet,
}

impl Default for Block {
    fn default() -> Self {
        Self { lanes: Vec::with_capacity(COUNT), ramping: ParamSet::NONE }
    }
}

impl Block {
    pub unsafe fn process(&mut self, data: &ProcessData, audio: &mut Audio, handler: &Handler) {
        report(unsafe { ComRef::from_raw(data.outputParameterChanges) }, audio, handler);
        let changes = self.merged(
            unsafe { ComRef::from_raw(data.inputParameterChanges) },
            frames(data),
            audio.values(),
        );
        let context = unsafe { data.processContext.as_ref() }.filter(|_| frames(data) > 0);
        let transport =
            context.map(|context| transport(context, audio.rate_hz(), handler)).unwrap_or_default();
        // The buses of a block without frames need not be there.
        let [inputs, outputs] =
            [data.numInputs.min(1), data.numOutputs].map(|count| if frames(data) > 0 { count } else { 0 });
        unsafe {
            let (inputs, outputs) = (channels(data.inputs, inputs), channels(data.outputs, outputs));
            if let Some(is_silent) = audio.process(transport, changes, inputs, outputs, frames(data)) {
                flag_silence(data, is_silent);
            }
        }
    }

    /// The ramps and the points of all lanes, in order of time.
    ///
    /// A point is the end of a ramp. Many hosts send samples of their curve instead, and following ramps to those
    /// would stop and start in every block. Only a host that draws ramps has points at the ends of its blocks,
    /// or marks where one begins by repeating a value.
    #[inline]
    fn merged(
        &mut self,
        changes: Option<ComRef<IParameterChanges>>,
        frames: usize,
        values: [Stored; COUNT],
    ) -> impl Iterator<Item = (usize, Change)> {
        let (lanes, were_ramping) = (&mut self.lanes, std::mem::take(&mut self.ramping));
        lanes.clear();
        if let Some(changes) = changes {
            let queues = 0..unsafe { changes.getParameterCount() };
            for lane in queues.filter_map(|index| Lane::read(changes, index, 0)).take(COUNT) {
                if Lane::last(changes, lane.queue_index)
                    .is_some_and(|last| last.at > 0 && last.at + 1 >= frames)
                {
                    self.ramping.insert(lane.param);
                }
                let leaves_rest = lane.at > 0
                    && (lane.value.fraction(lane.param) - values[lane.param as usize].fraction(lane.param))
                        .abs()
                        < 1e-6;
                let has_ramps =
                    frames > 0 && (leaves_rest || (self.ramping | were_ramping).contains(lane.param));
                lanes.push(lane.ramping(has_ramps, 0));
            }
        }
        std::iter::from_fn(move || {
            let index =
                (0..lanes.len()).min_by_key(|&index| lanes[index].ramp_at.unwrap_or(lanes[index].at))?;
            if let Some(from) = lanes[index].ramp_at.take() {
                let Lane { param, value, at, .. } = lanes[index];
                // The last sample's value holds until the next block, which starts from it.
                return Some((
                    from,
                    Change::Ramp(
                        param,
                        value,
                        (at + usize::from(at + 1 == frames)).min(frames).saturating_sub(from),
                    ),
                ));
            }
            let lane = lanes.swap_remove(index);
            lanes.extend(lane.next(changes?));
            Some((lane.at, Change::Value(lane.param, lane.value)))
        })
    }
}

fn transport(context: &ProcessContext, rate_hz: f64, handler: &Handler) -> Transport {
    let has = |flag| context.state & flag as u32 != 0;
    Transport {
        is_playing: has(Valid::kPlaying),
        seconds: Some(context.projectTimeSamples as f64 / rate_hz),
        beats: has(Valid::kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        tempo_bpm: has(Valid::kTempoValid).then_some(context.tempo),
        meter: has(Valid::kTimeSigValid).then_some([context.timeSigNumerator, context.timeSigDenominator]),
        bar: match has(Valid::kBarPositionValid) {
            // Ardour gives four beats for each bar so far, whatever their meters.
            true if handler.instance.daw.load() == Daw::Ardour => Bar::Mark(context.barPositionMusic),
            true => Bar::Start(context.barPositionMusic),
            false => Bar::Unknown,
        },
    }
}

unsafe fn channels(buses: *mut AudioBusBuffers, count: i32) -> impl Iterator<Item = *mut f32> + Clone {
    (0..if buses.is_null() { 0 } else { count }).flat_map(move |index| unsafe {
        let bus = *buses.add(index as usize);
        buffers::channels(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
    })
}

fn frames(data: &ProcessData) -> usize {
    data.numSamples.max(0) as usize
}

#[inline]
unsafe fn flag_silence(data: &ProcessData, is_silent: bool) {
    if let Some(bus) = unsafe { data.outputs.as_mut() }.filter(|_| data.numOutputs > 0) {
        bus.silenceFlags =
            if is_silent { u64::MAX.unbounded_shr(64 - bus.numChannels.clamp(0, 64) as u32) } else { 0 };
    }
}

/// Keeps the values of a block that comes while nothing can be played, and silences its outputs.
pub unsafe fn pass(data: &ProcessData, instance: &Instance) {
    if let Some(changes) = unsafe { ComRef::from_raw(data.inputParameterChanges) } {
        for queue in 0..unsafe { changes.getParameterCount() } {
            if let Some(last) = Lane::last(changes, queue) {
                instance.parameters.defer(last.param, last.value);
            }
        }
    }
    if frames(data) > 0 {
        unsafe {
            buffers::silence(channels(data.outputs, data.numOutputs), frames(data));
            flag_silence(data, true);
        }
    }
}

/// Tells the host of new readouts, and of edits that have no other way to it.
#[inline]
fn report(output: Option<ComRef<IParameterChanges>>, audio: &mut Audio, handler: &Handler) {
    let instance = &handler.instance;
    let send = |param: HostParam, fraction: f32| unsafe {
        let queue =
            output.and_then(|output| ComRef::from_raw(output.addParameterData(&param.number(), &mut 0)));
        queue.is_some_and(|queue| queue.addPoint(0, fraction.into(), &mut 0) == kResultOk)
    };
    if instance.lacks_ui_thread.load() {
        for (param, value) in instance.outbox.take_values() {
            audio.change(Change::Value(param, value));
            send(HostParam::Setting(param), value.fraction(param));
        }
    }
    if instance.readouts.take_for_block() {
        let sent =
            Readout::ALL.map(|readout| send(HostParam::Readout(readout), instance.readouts.value(readout)));
        if !sent.contains(&false) {
            instance.readouts.take_waiting(1);
        }
    }
}
