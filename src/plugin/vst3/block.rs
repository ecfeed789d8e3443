//! One call of `process`: the host's buffers, automation and transport.

use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as Valid;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait,
    ProcessContext, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::handler::Handler;
use crate::instance::{Readout, Stored};
use crate::params::{COUNT, Param};
use crate::plugin::audio::{Audio, Change};
use crate::plugin::host_params::HostParam;
use crate::plugin::song::{Bar, Transport};

/// The next point of one parameter's automation.
struct Lane {
    param: Param,
    queue_index: i32,
    point_index: i32,
    at: usize,
    value: Stored,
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
                Self { param, queue_index, point_index, at: at.max(0) as usize, value }
            })
        })
    }
}

/// Holds room for a lane of each parameter.
pub struct Block(Vec<Lane>);

impl Default for Block {
    fn default() -> Self {
        Self(Vec::with_capacity(COUNT))
    }
}

impl Block {
    pub unsafe fn process(&mut self, data: &ProcessData, audio: &mut Audio, handler: &Handler) {
        report(unsafe { ComRef::from_raw(data.outputParameterChanges) }, audio, handler);
        let changes = self.merged(unsafe { ComRef::from_raw(data.inputParameterChanges) });
        match unsafe { ears(data) } {
            Some(ears) => {
                let context = unsafe { data.processContext.as_ref() };
                let transport = context.map(|context| transport(context, audio.rate_hz(), handler));
                audio.process(transport.unwrap_or_default(), changes, ears);
            }
            None => audio.flush(changes.map(|(_, change)| change)),
        }
    }

    /// The points of all lanes, in order of time.
    #[inline]
    fn merged(
        &mut self,
        changes: Option<ComRef<IParameterChanges>>,
    ) -> impl Iterator<Item = (usize, Change)> {
        let lanes = &mut self.0;
        lanes.clear();
        if let Some(changes) = changes {
            let queues = 0..unsafe { changes.getParameterCount() };
            lanes.extend(queues.filter_map(|index| Lane::read(changes, index, 0)).take(COUNT));
        }
        std::iter::from_fn(move || {
            let lane = lanes.swap_remove((0..lanes.len()).min_by_key(|&index| lanes[index].at)?);
            lanes.extend(Lane::read(changes?, lane.queue_index, lane.point_index + 1));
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
            true if handler.is_in_ardour.load() => Bar::Mark(context.barPositionMusic),
            true => Bar::Start(context.barPositionMusic),
            false => Bar::Unknown,
        },
    }
}

/// The first two channels of the first bus, as far as they exist.
unsafe fn channels(buses: *mut AudioBusBuffers, count: i32) -> [Option<*mut f32>; 2] {
    [0, 1].map(|index| unsafe {
        let bus = Some(buses).filter(|_| count > 0)?.as_ref().filter(|bus| index < bus.numChannels)?;
        let list = bus.__field0.channelBuffers32;
        (!list.is_null()).then(|| *list.add(index as usize)).filter(|channel| !channel.is_null())
    })
}

/// The two outputs, holding the input. A block without them only carries parameters.
unsafe fn ears<'a>(data: &ProcessData) -> Option<[&'a mut [f32]; 2]> {
    let frames = usize::try_from(data.numSamples).ok().filter(|&frames| frames > 0)?;
    unsafe {
        let [left, right] = channels(data.outputs, data.numOutputs);
        let (left, right) = left.zip(right).filter(|(left, right)| left != right)?;
        let [first, second] = channels(data.inputs, data.numInputs);
        (*data.outputs).silenceFlags = 0;
        // Inputs may be the outputs themselves, either way round.
        let mut copies = [(first, left), (second.or(first), right)];
        if second == Some(left) {
            copies.reverse();
        }
        if (first, second) == (Some(right), Some(left)) {
            std::ptr::swap_nonoverlapping(left, right, frames);
        } else {
            copies.into_iter().for_each(|(input, output)| match input {
                Some(input) => std::ptr::copy(input, output, frames),
                None => output.write_bytes(0, frames),
            });
        }
        Some([left, right].map(|output| std::slice::from_raw_parts_mut(output, frames)))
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
    if handler.lacks_ui_thread.load() {
        for (param, value) in instance.outbox.take_values() {
            audio.change(Change::Value(param, value));
            send(HostParam::Setting(param), value.fraction(param));
        }
    }
    if instance.readouts.take_for_block() {
        let sent =
            Readout::ALL.map(|readout| send(HostParam::Readout(readout), instance.readouts.value(readout)));
        if sent == [true; 2] {
            instance.readouts.take_waiting(1);
        }
    }
}
