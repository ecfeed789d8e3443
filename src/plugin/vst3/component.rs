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

use super::block::Block;
use super::buses;
use super::ffi::{Stream, answer, from_wide, guarded, result};
use super::handler::Handler;
use crate::instance::{Instance, tracker};
use crate::plugin::audio::Audio;
use crate::plugin::state;
use crate::sync::lock;

const OFFLINE: int32 = ProcessModes_::kOffline as int32;
const ARDOUR_AND_ITS_KIN: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];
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
    factory_run_loop: Option<ComPtr<IRunLoop>>,
    /// The audio thread only ever tries this. It fails if the host activates in the middle of a block.
    processor: Mutex<Processor>,
    rate_hz: AtomicCell<f64>,
    is_set_up_offline: AtomicCell<bool>,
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
    pub fn new(factory_run_loop: Option<ComPtr<IRunLoop>>) -> Self {
        let handler = Handler::new();
        Self {
            instance: handler.instance.clone(),
            handler,
            factory_run_loop,
            processor: Mutex::default(),
            rate_hz: AtomicCell::new(0.0),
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
        self.handler.is_in_ardour.store(ARDOUR_AND_ITS_KIN.iter().any(|kin| from_wide(name).contains(kin)));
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
        unsafe { answer(info, buses::exists(media, index).then(|| buses::info(&self.instance, way))) }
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
        guarded(|| {
            is_active == 0 || {
                let audio = &mut lock(&self.processor).audio;
                *audio = Audio::activate(audio.take(), &self.instance, self.rate_hz.load());
                audio.is_some()
            }
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guarded(|| {
            let was_taken = state::load(&self.instance, Stream(stream));
            if self.handler.is_on_ui_thread() {
                self.handler.tell_tracking();
            }
            was_taken
        })
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        guarded(|| Stream(stream).write_all(&state::save(&self.instance)).is_ok())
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
        result(only.flatten().is_some_and(|(&input, &output)| buses::arrange(&self.instance, input, output)))
    }

    unsafe fn getBusArrangement(
        &self,
        way: BusDirection,
        index: int32,
        found: *mut SpeakerArrangement,
    ) -> tresult {
        unsafe { answer(found, (index == 0).then(|| buses::arrangement(&self.instance, way))) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        result(size == FLOATS)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        0
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.rate_hz.store(setup.sampleRate);
        self.is_set_up_offline.store(setup.processMode == OFFLINE);
        self.instance.is_offline.store(setup.processMode == OFFLINE);
        // Some hosts set up a bounce without switching the plugin off.
        guarded(|| {
            self.instance.prepare_heads(setup.processMode == OFFLINE && self.instance.is_active.load());
            setup.symbolicSampleSize == FLOATS
        })
    }

    unsafe fn setProcessing(&self, is_processing: TBool) -> tresult {
        self.instance.parameters.is_processing.store(is_processing != 0);
        guarded(|| {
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
        // Some hosts say so in the set-up only, and others in each block only.
        self.instance.is_offline.store(data.processMode == OFFLINE || self.is_set_up_offline.load());
        let mut processor = self.processor.try_lock();
        let Ok(Processor { audio: Some(audio), block }) = processor.as_deref_mut() else {
            return kNotInitialized;
        };
        guarded(|| {
            unsafe { block.process(data, audio, &self.handler) };
            true
        })
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.tail_samples.load()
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
