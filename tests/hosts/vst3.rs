//! A strict VST3 host. Every `unsafe` is a call into the plugin, as VST3 describes it.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::{LazyLock, Mutex};

use ::vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use ::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_ as Flags;
use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::*;
use ::vst3::{ComPtr, ComWrapper};

use crate::common::allocations::forbid;
use crate::common::{RATE, Stereo, folder_or_skip};
use crate::desktop::{VST3_MODULE, VST3_PLATFORM};
use crate::host::{BLOCK, Call, Log, ParamInfo, Plugin, Processor, Size};
use crate::vst3_callbacks::*;

type GetFactory = unsafe extern "system" fn() -> *mut c_void;
type Enter = unsafe extern "system" fn(*mut c_void) -> bool;
type Exit = unsafe extern "system" fn() -> bool;

unsafe extern "system" {
    fn GetPluginFactory() -> *mut c_void;
    #[cfg_attr(windows, link_name = "InitDll")]
    fn ModuleEntry(library: *mut c_void) -> bool;
    #[cfg_attr(windows, link_name = "ExitDll")]
    fn ModuleExit() -> bool;
}

/// A library's entry points. It has been entered.
pub struct Module {
    factory: GetFactory,
    pub enter: Enter,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "its test counts threads in /proc"))]
    pub exit: Exit,
}

impl Module {
    fn entered(self) -> Self {
        assert!(unsafe { (self.enter)(null_mut()) });
        self
    }

    /// The plugin that is linked into this program, where the allocation trap can see it.
    pub fn linked() -> &'static Self {
        static LINKED: LazyLock<Module> = LazyLock::new(|| {
            Module { factory: GetPluginFactory, enter: ModuleEntry, exit: ModuleExit }.entered()
        });
        &LINKED
    }

    /// Without the bundle, the linked plugin runs the test after the notice.
    pub fn bundled() -> &'static Self {
        static BUNDLED: LazyLock<Option<Module>> = LazyLock::new(|| unsafe {
            let file = folder_or_skip("AURICLE_BUNDLES")?.join(VST3_MODULE.as_str());
            let library = Box::leak(Box::new(libloading::Library::new(file).unwrap()));
            let [enter, exit]: [&[u8]; 2] =
                if cfg!(windows) { [b"InitDll", b"ExitDll"] } else { [b"ModuleEntry", b"ModuleExit"] };
            let factory = *library.get(b"GetPluginFactory").unwrap();
            Some(
                Module { factory, enter: *library.get(enter).unwrap(), exit: *library.get(exit).unwrap() }
                    .entered(),
            )
        });
        BUNDLED.as_ref().unwrap_or_else(|| Self::linked())
    }
}

/// How a host fills a block in.
#[derive(Clone, Copy)]
pub struct Shape {
    pub inputs: int32,
    pub outputs: int32,
    pub is_offline: bool,
}

pub const STEREO: Shape = Shape { inputs: 2, outputs: 2, is_offline: false };

fn text_of(units: &[TChar]) -> String {
    String::from_utf16(units.split(|&unit| unit == 0).next().unwrap()).unwrap()
}

pub struct Running {
    processor: ComPtr<IAudioProcessor>,
    handler: ComWrapper<Handler>,
}

impl Running {
    /// Returns the result and the output's silence flags.
    pub fn block(
        &mut self,
        shape: Shape,
        audio: &mut [Vec<f32>],
        changes: &[(usize, u32, f64)],
    ) -> (tresult, u64) {
        let [input, output] = [0, 1].map(|_| ComWrapper::new(Changes::default()));
        let echoes = std::mem::take(&mut *self.handler.echoes.lock().unwrap());
        for &(at, id, fraction) in echoes.iter().chain(changes) {
            input.queue(id).1.borrow_mut().push((at as int32, fraction));
        }
        let mut channels: Vec<_> = audio.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
        let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let [mut inputs, mut outputs] = [(shape.inputs, 0), (shape.outputs, 1)].map(|(channels, stale)| {
            AudioBusBuffers { numChannels: channels, silenceFlags: stale, __field0: buffers }
        });
        let mut data = ProcessData {
            processMode: if shape.is_offline { ProcessModes_::kOffline as int32 } else { 0 },
            numSamples: audio[0].len() as int32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut inputs,
            outputs: &mut outputs,
            inputParameterChanges: pointer(&input),
            outputParameterChanges: pointer(&output),
            ..unsafe { std::mem::zeroed() }
        };
        let mut process = || unsafe { self.processor.process(&mut data) };
        // The first block of a bounce may prepare heads.
        let result = if shape.is_offline { process() } else { forbid(process) };
        for queue in output.0.borrow().iter() {
            self.handler.log.add(Call::Readout(queue.0, queue.1.borrow()[0].1));
        }
        (result, outputs.silenceFlags)
    }
}

impl Processor for Running {
    fn begin(&mut self) {
        assert_eq!(forbid(|| unsafe { self.processor.setProcessing(1) }), kResultOk);
    }

    fn process(&mut self, audio: &mut Stereo, changes: &[(usize, u32, f64)]) {
        assert_eq!(self.block(STEREO, audio, changes).0, kResultOk);
    }

    fn end(&mut self) {
        unsafe { self.processor.setProcessing(0) };
    }
}

pub struct Vst3 {
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    frame: ComWrapper<Frame>,
    view: Option<ComPtr<IPlugView>>,
    frame_goes_first: bool,
}

impl Vst3 {
    pub fn new(log: &Log, name: &'static str) -> Self {
        Self::from_module(Module::bundled(), log, name)
    }

    pub fn from_module(module: &Module, log: &Log, name: &'static str) -> Self {
        let handler = ComWrapper::new(Handler {
            name,
            log: log.clone(),
            echoes: Mutex::default(),
            is_grouping: false.into(),
            is_setting: false.into(),
        });
        unsafe {
            let factory: ComPtr<IPluginFactory> = ComPtr::from_raw((module.factory)().cast()).unwrap();
            let (mut class, mut object) = (std::mem::zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object);
            let component: ComPtr<IComponent> = ComPtr::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(pointer(&handler)), kResultOk);
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            controller.setComponentHandler(pointer(&handler));
            let frame = ComWrapper::new(Frame { log: log.clone(), listeners: Mutex::default() });
            Self { component, controller, handler, frame, view: None, frame_goes_first: false }
        }
    }

    /// As a host's own control does.
    pub fn set(&self, id: u32, fraction: f64) {
        *self.handler.is_setting.lock().unwrap() = true;
        unsafe { self.controller.setParamNormalized(id, fraction) };
        *self.handler.is_setting.lock().unwrap() = false;
    }

    pub fn set_up(&self, rate_hz: f64) -> tresult {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BLOCK as int32,
            sampleRate: rate_hz,
        };
        unsafe { self.processor().setupProcessing(&mut setup) }
    }

    /// The side for blocks, whether it is active or not.
    pub fn running(&self) -> Running {
        Running { processor: self.processor(), handler: self.handler.clone() }
    }

    pub fn processor(&self) -> ComPtr<IAudioProcessor> {
        self.component.cast().unwrap()
    }

    pub fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().unwrap()
    }
}

impl Plugin for Vst3 {
    fn params(&mut self) -> Vec<ParamInfo> {
        let info = |index: int32| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            (self.controller.getParameterInfo(index, &mut info) == kResultOk).then(|| ParamInfo {
                id: info.id,
                name: text_of(&info.title),
                steps: info.stepCount as u32,
                is_read_only: info.flags & Flags::kIsReadOnly != 0,
                is_list: info.flags & Flags::kIsList != 0,
                wraps: info.flags & Flags::kIsWrapAround != 0,
            })
        };
        (0..).map_while(info).collect()
    }

    fn fraction(&mut self, id: u32) -> f64 {
        unsafe { self.controller.getParamNormalized(id) }
    }

    fn text_at(&mut self, id: u32, fraction: f64) -> String {
        let mut text = [0; 128];
        unsafe { self.controller.getParamStringByValue(id, fraction, &mut text) };
        text_of(&text)
    }

    fn save(&mut self) -> String {
        let stream = ComWrapper::new(Stream::default());
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        String::from_utf8(stream.0.take()).unwrap()
    }

    fn load(&mut self, json: &str) -> bool {
        let stream = ComWrapper::new(Stream(json.as_bytes().to_vec().into(), 0.into()));
        unsafe { self.component.setState(pointer(&stream)) == kResultOk }
    }

    fn activate(&mut self) -> Box<dyn Processor> {
        assert_eq!([self.set_up(RATE), unsafe { self.component.setActive(1) }], [kResultOk; 2]);
        Box::new(self.running())
    }

    fn deactivate(&mut self) {
        unsafe { self.component.setActive(0) };
    }

    fn tail_samples(&mut self) -> u32 {
        unsafe { self.processor().getTailSamples() }
    }

    fn set_track(&mut self, name: &str) {
        let (listener, list) =
            (self.component.cast::<IInfoListener>().unwrap(), ComWrapper::new(TrackName(name.into())));
        unsafe { listener.setChannelContextInfos(pointer(&list)) };
    }

    fn idle(&mut self) {
        self.frame.run();
        self.handler
            .log
            .require(!*self.handler.is_grouping.lock().unwrap(), "a group that outlasts its moment");
    }

    fn create_view(&mut self) {
        self.view = unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) };
        unsafe { self.view().setFrame(pointer(&self.frame)) };
    }

    fn set_scale(&mut self, scale: f32) -> bool {
        unsafe {
            self.view().cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale)
                == kResultOk
        }
    }

    fn size(&mut self) -> Size {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        assert_eq!(unsafe { self.view().getSize(&mut rect) }, kResultOk);
        [rect.right as u32, rect.bottom as u32]
    }

    fn attach(&mut self, parent: *mut c_void) -> bool {
        unsafe { self.view().attached(parent, VST3_PLATFORM) == kResultOk }
    }

    fn resize(&mut self, [width, height]: Size) -> Size {
        let mut rect = ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 };
        assert_eq!(
            unsafe { [self.view().checkSizeConstraint(&mut rect), self.view().onSize(&mut rect)] },
            [kResultOk; 2]
        );
        [rect.right as u32, rect.bottom as u32]
    }

    fn set_size(&mut self, [width, height]: Size) {
        let mut rect = ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 };
        assert_eq!(unsafe { self.view().onSize(&mut rect) }, kResultOk);
    }

    fn destroy_view(&mut self) {
        let view = self.view.take().unwrap();
        // Hosts do these in either order.
        self.frame_goes_first ^= true;
        if self.frame_goes_first {
            unsafe { view.setFrame(null_mut()) };
        }
        unsafe { (view.removed(), view.setFrame(null_mut())) };
        self.handler
            .log
            .require(self.frame.listeners.lock().unwrap().is_empty(), "a listener outlives its view");
    }

    fn offer_key(&mut self, letter: char, code: i16) -> bool {
        let is_taken = unsafe { self.view().onKeyDown(letter as char16, code, 0) } == kResultOk;
        unsafe { self.view().onKeyUp(letter as char16, code, 0) };
        is_taken
    }

    fn may_render_ahead(&mut self) -> Option<bool> {
        let mut support = 9;
        unsafe { self.component.cast::<IPrefetchableSupport>()?.getPrefetchableSupport(&mut support) };
        Some(support == 1)
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        unsafe { self.component.terminate() };
    }
}
