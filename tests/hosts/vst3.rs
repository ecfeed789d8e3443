//! A strict VST3 host. Every `unsafe` is a call into the plugin, as VST3 describes it.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::{LazyLock, Mutex};

use ::vst3::Steinberg::Vst::ChannelContext::{IInfoListener, IInfoListenerTrait};
use ::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_ as Flags;
use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::*;
use ::vst3::{ComPtr, ComWrapper};

use crate::common::{RATE, Stereo, folder_or_skip};
use crate::desktop::{VST3_MODULE, VST3_PLATFORM};
use crate::host::{BLOCK, Call, Log, ParamInfo, Plugin, Processor, Size};
use crate::vst3_callbacks::*;

unsafe extern "system" {
    fn GetPluginFactory() -> *mut c_void;
}

/// That of the bundle. Without it, the linked plugin runs the test after the notice.
fn factory() -> ComPtr<IPluginFactory> {
    type Entry = unsafe extern "system" fn() -> *mut c_void;
    static ENTRY: LazyLock<Entry> = LazyLock::new(|| {
        folder_or_skip("AURICLE_BUNDLES").map_or(GetPluginFactory, |bundles| unsafe {
            let library = libloading::Library::new(bundles.join(VST3_MODULE.as_str())).unwrap();
            *Box::leak(Box::new(library)).get::<Entry>(b"GetPluginFactory").unwrap()
        })
    });
    unsafe { ComPtr::from_raw(ENTRY().cast()) }.unwrap()
}

fn text_of(units: &[TChar]) -> String {
    String::from_utf16(units.split(|&unit| unit == 0).next().unwrap()).unwrap()
}

struct Running {
    processor: ComPtr<IAudioProcessor>,
    handler: ComWrapper<Handler>,
}

impl Processor for Running {
    fn begin(&mut self) {
        assert_eq!(unsafe { self.processor.setProcessing(1) }, kResultOk);
    }

    fn process(&mut self, audio: &mut Stereo, changes: &[(usize, u32, f64)]) {
        let [input, output] = [0, 1].map(|_| ComWrapper::new(Changes::default()));
        let echoes = std::mem::take(&mut *self.handler.echoes.lock().unwrap());
        for &(at, id, fraction) in echoes.iter().chain(changes) {
            input.queue(id).1.borrow_mut().push((at as int32, fraction));
        }
        let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let [mut inputs, mut outputs] =
            [AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers }; 2];
        let mut data = ProcessData {
            numSamples: audio[0].len() as int32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &mut inputs,
            outputs: &mut outputs,
            inputParameterChanges: pointer(&input),
            outputParameterChanges: pointer(&output),
            ..unsafe { std::mem::zeroed() }
        };
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        for queue in output.0.borrow().iter() {
            self.handler.log.add(Call::Readout(queue.0, queue.1.borrow()[0].1));
        }
    }

    fn end(&mut self) {
        unsafe { self.processor.setProcessing(0) };
    }
}

pub struct Vst3 {
    component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    frame: ComWrapper<Frame>,
    view: Option<ComPtr<IPlugView>>,
    frame_goes_first: bool,
}

impl Vst3 {
    pub fn new(log: &Log, name: &'static str) -> Self {
        let handler = ComWrapper::new(Handler {
            name,
            log: log.clone(),
            echoes: Mutex::default(),
            is_grouping: false.into(),
        });
        unsafe {
            let (factory, mut class, mut object) = (factory(), std::mem::zeroed(), null_mut());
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

    fn processor(&self) -> ComPtr<IAudioProcessor> {
        self.component.cast().unwrap()
    }

    fn view(&self) -> &ComPtr<IPlugView> {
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

    fn text(&mut self, id: u32) -> String {
        let (fraction, mut text) = (self.fraction(id), [0; 128]);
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
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BLOCK as int32,
            sampleRate: RATE,
        };
        assert_eq!(
            unsafe { [self.processor().setupProcessing(&mut setup), self.component.setActive(1)] },
            [kResultOk; 2]
        );
        Box::new(Running { processor: self.processor(), handler: self.handler.clone() })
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
