//! One object is both the processor and the controller. This is its life, its state and its audio.

use std::io::Write;
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::ChannelContext::IInfoListener;
use vst3::Steinberg::Vst::IProcessContextRequirements_::Flags_ as Needs;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::block::{self, Block};
use super::buses::{self, Buses};
use super::ffi::{Stream, answer, from_wide, guarded, result};
use super::handler::Handler;
use crate::hrtf::{HOST_RATES_HZ, check_rate};
use crate::instance::{Daw, Instance, tracker};
use crate::plugin::audio::Audio;
use crate::plugin::state;
use crate::sync::lock;

const OFFLINE: int32 = ProcessModes_::kOffline as int32;
const FLOATS: int32 = SymbolicSampleSizes_::kSample32 as int32;

#[derive(Default)]
struct Processor {
    /// Nothing is prepared until the first activation, so a scan costs nothing.
    audio: Option<Audio>,
    block: Block,
}

pub struct Component {
    pub handler: Arc<Handler>,
    pub instance: Arc<Instance>,
    buses: Buses,
    factory_run_loop: Option<ComPtr<IRunLoop>>,
    /// The audio thread only ever tries this. It fails if the host activates in the middle of a block.
    processor: Mutex<Processor>,
    rate_hz: AtomicCell<f64>,
    is_set_up_offline: AtomicCell<bool>,
    /// From a request for an arrangement of the buses until the next activation.
    is_negotiating: AtomicCell<bool>,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IProcessContextRequirements,
        IPrefetchableSupport,
        IUnitInfo,
        IInfoListener,
    );
}

impl Component {
    pub fn new(factory_run_loop: Option<ComPtr<IRunLoop>>, is_wide: bool) -> Self {
        let handler = Handler::new();
        Self {
            instance: handler.instance.clone(),
            buses: Buses::new(&handler.instance, is_wide),
            handler,
            factory_run_loop,
            is_negotiating: AtomicCell::new(false),
            processor: Mutex::default(),
            // The SDK's default, for a host that activates before it sets up.
            rate_hz: AtomicCell::new(44_100.0),
            is_set_up_offline: AtomicCell::new(false),
        }
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        self.handler.close();
    }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        let (context, mut name) = (unsafe { ComRef::from_raw(context) }, [0; 128]);
        if let Some(host) = context.and_then(|context| context.cast::<IHostApplication>()) {
            unsafe { host.getName(&mut name) };
        }
        self.instance.daw.store(Daw::named(&from_wide(name)));
        self.handler.initialise(context.and_then(|context| context.cast()).or(self.factory_run_loop.clone()));
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.handler.terminate();
        kResultOk
    }
}

impl IComponentTrait for Component {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, _: BusDirection) -> int32 {
        buses::exists(media, 0).into()
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        way: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        unsafe { answer(info, buses::exists(media, index).then(|| self.buses.info(way))) }
    }

    unsafe fn getRoutingInfo(&self, input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult {
        let input = unsafe { input.as_ref() }.filter(|input| buses::exists(input.mediaType, input.busIndex));
        unsafe { answer(output, input.copied()) }
    }

    unsafe fn activateBus(&self, media: MediaType, _: BusDirection, index: int32, _: TBool) -> tresult {
        if buses::exists(media, index) { kResultOk } else { kInvalidArgument }
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        self.instance.parameters.is_processing.store(false);
        self.instance.is_active.store(false);
        guarded(&self.instance, || {
            is_active == 0 || {
                self.is_negotiating.store(false);
                let audio = &mut lock(&self.processor).audio;
                *audio = Audio::activate(audio.take(), &self.instance, self.rate_hz.load());
                // A bad rate has had its refusal in the set-up, and Steinberg's validator still wants to
                // switch us on. Blocks are silent then, and Status says why.
                audio.is_some() || !HOST_RATES_HZ.contains(&self.rate_hz.load())
            }
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guarded(&self.instance, || {
            let was_taken = state::load(&self.instance, Stream(stream));
            self.handler.tell_new_state();
            was_taken
        })
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guarded(&self.instance, || Stream(stream).write_all(&state::save(&self.instance)).is_ok())
    }
}

impl IAudioProcessorTrait for Component {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let only =
            (input_count == 1 && output_count == 1).then(|| unsafe { inputs.as_ref().zip(outputs.as_ref()) });
        result(only.flatten().is_some_and(|(&input, &output)| {
            self.buses.arrange(&self.instance, [input, output], self.is_negotiating.swap(true))
        }))
    }

    unsafe fn getBusArrangement(
        &self,
        way: BusDirection,
        index: int32,
        found: *mut SpeakerArrangement,
    ) -> tresult {
        unsafe { answer(found, (index == 0).then(|| self.buses.arrangement(way))) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        result(size == FLOATS)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        0
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        guarded(&self.instance, || {
            let rate = check_rate(setup.sampleRate, HOST_RATES_HZ, "the audio's");
            self.instance.warnings.set_rate_problem(rate.as_ref().err().map(ToString::to_string));
            let is_taken = rate.is_ok() && setup.symbolicSampleSize == FLOATS;
            // A host that overlooks the refusal must not get sound at the rate before.
            self.rate_hz.store(setup.sampleRate);
            if is_taken {
                self.is_set_up_offline.store(setup.processMode == OFFLINE);
                // Some hosts set up a bounce without switching the plugin off.
                self.instance.set_offline(setup.processMode == OFFLINE);
            }
            is_taken
        })
    }

    unsafe fn setProcessing(&self, is_processing: TBool) -> tresult {
        self.instance.parameters.is_processing.store(is_processing != 0);
        guarded(&self.instance, || {
            if let (true, Ok(mut processor)) = (is_processing != 0, self.processor.try_lock()) {
                processor.audio.as_mut().map(Audio::reset);
            }
            true
        })
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        if data.numSamples > 0 && data.symbolicSampleSize != FLOATS {
            return kInvalidArgument;
        }
        let mut processor = self.processor.try_lock();
        let Ok(Processor { audio: Some(audio), block }) = processor.as_deref_mut() else {
            unsafe { block::pass(data, &self.instance) };
            return if data.numSamples > 0 { kNotInitialized } else { kResultOk };
        };
        guarded(&self.instance, || {
            // Some hosts say so in the set-up only, and others in each block only. A flush has no say.
            if data.numSamples > 0 {
                self.instance.set_offline(data.processMode == OFFLINE || self.is_set_up_offline.load());
            }
            unsafe { block.process(data, audio, &self.handler) };
            true
        })
    }

    /// VST3 cannot tell a host that the tail has grown, and "Find my ears" sounds without any input.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        (Needs::kNeedProjectTimeMusic
            | Needs::kNeedBarPositionMusic
            | Needs::kNeedTimeSignature
            | Needs::kNeedTempo
            | Needs::kNeedTransportState) as uint32
    }
}

impl IPrefetchableSupportTrait for Component {
    unsafe fn getPrefetchableSupport(&self, support: *mut PrefetchableSupport) -> tresult {
        use ePrefetchableSupport_::{kIsNotYetPrefetchable, kIsYetPrefetchable};
        let now = if tracker::is_on(&self.instance.parameters) {
            kIsNotYetPrefetchable
        } else {
            kIsYetPrefetchable
        };
        unsafe { answer(support, Some(now as PrefetchableSupport)) }
    }
}
