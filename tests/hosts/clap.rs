//! A strict CLAP host.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use clack_extensions::context_menu::{
    ContextMenuBuilder, ContextMenuTarget, HostContextMenu, HostContextMenuImpl,
};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::track_info::{
    HostTrackInfo, HostTrackInfoImpl, PluginTrackInfo, TrackInfo, TrackInfoWriter,
};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;

use crate::common::allocations::forbid;
use crate::common::clap_host::bundled;
use crate::common::{RATE, Stereo};
use crate::host::{self, BLOCK, Call, IS_AUDIO_THREAD, Log, Plugin, Processor, Size};

struct Callbacks {
    log: Log,
    offers_extensions: bool,
    wants_callback: AtomicBool,
    wants_flush: AtomicBool,
    track: Mutex<&'static str>,
}

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {
        self.log.require(false, "a restart");
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.log.require(true, "request_callback");
        self.wants_callback.store(true, SeqCst);
    }
}

impl HostParamsImplShared for Callbacks {
    fn request_flush(&self) {
        self.log.require(!IS_AUDIO_THREAD.get(), "request_flush on the audio thread");
        self.wants_flush.store(true, SeqCst);
    }
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.log.add(Call::Resize([size.width, size.height]));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

struct OnOneThread<'a>(&'a Callbacks);

impl<'a> MainThreadHandler<'a> for OnOneThread<'a> {}
impl<'a> AudioProcessorHandler<'a> for OnOneThread<'a> {}

impl HostParamsImplMainThread for OnOneThread<'_> {
    fn rescan(&self, flags: ParamRescanFlags) {
        self.0.log.require(!flags.requires_restart(), "a rescan that needs a restart");
        self.0.log.on_main_thread(Call::Rescan);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.0.log.require(false, "clearing automation");
    }
}

impl HostContextMenuImpl for OnOneThread<'_> {
    fn populate(&self, _: ContextMenuTarget, _: &mut ContextMenuBuilder) -> Result<(), HostError> {
        Ok(())
    }

    fn perform(&self, _: ContextMenuTarget, _: ClapId) -> Result<(), HostError> {
        Ok(())
    }

    fn can_popup(&self) -> bool {
        true
    }

    fn popup(&self, target: ContextMenuTarget, _: i32, _: i32, _: i32) -> Result<(), HostError> {
        if let ContextMenuTarget::Param(id) = target {
            self.0.log.on_main_thread(Call::Menu(id.get()));
        }
        Ok(())
    }
}

impl HostStateImpl for OnOneThread<'_> {
    fn mark_dirty(&self) {
        self.0.log.on_main_thread(Call::Dirty);
    }
}

impl HostTrackInfoImpl for OnOneThread<'_> {
    fn get<'a>(&'a self, writer: &mut TrackInfoWriter<'_, 'a>) {
        self.0.log.require(self.0.log.is_main_thread(), "track info off the main thread");
        writer.set(&TrackInfo::new().with_name(Some(self.0.track.lock().unwrap().as_bytes())));
    }
}

impl HostTailImpl for OnOneThread<'_> {
    fn changed(&mut self) {
        self.0.log.require(IS_AUDIO_THREAD.get(), "tail.changed off the audio thread");
    }
}

struct Strict;

impl HostHandlers for Strict {
    type Shared<'a> = Callbacks;
    type MainThread<'a> = OnOneThread<'a>;
    type AudioProcessor<'a> = OnOneThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, callbacks: &Callbacks) {
        if callbacks.offers_extensions {
            builder.register::<HostParams>().register::<HostState>().register::<HostTail>();
            builder.register::<HostGui>().register::<HostTrackInfo>().register::<HostContextMenu>();
        }
    }
}

fn steps_of(params: &[host::ParamInfo], id: u32) -> f64 {
    params.iter().find(|param| param.id == id).unwrap().steps.max(1).into()
}

fn take_events(events: &mut EventBuffer, params: &[host::ParamInfo], log: &Log) {
    let number = |id: Option<ClapId>| id.unwrap().get();
    for event in events.iter() {
        log.add(match event.as_core_event().unwrap() {
            CoreEventSpace::ParamGestureBegin(event) => Call::Begin(number(event.param_id())),
            CoreEventSpace::ParamGestureEnd(event) => Call::End(number(event.param_id())),
            CoreEventSpace::ParamValue(event) => match number(event.param_id()) {
                id if params.iter().any(|param| param.id == id && param.is_read_only) => {
                    Call::Readout(id, event.value())
                }
                id => Call::Set(id, event.value() / steps_of(params, id)),
            },
            other => panic!("{other:?}"),
        });
    }
    events.clear();
}

struct Running {
    processor: PluginAudioProcessor<Strict>,
    params: Arc<Vec<host::ParamInfo>>,
    log: Log,
}

impl Processor for Running {
    fn begin(&mut self) {
        self.processor.start_processing().unwrap();
    }

    fn process(&mut self, audio: &mut Stereo, changes: &[(usize, u32, f64)]) {
        let [mut input_events, mut output_events] = [0, 1].map(|_| EventBuffer::with_capacity(256));
        for &(at, id, fraction) in changes {
            let value = fraction * steps_of(&self.params, id);
            input_events.push(&ParamValueEvent::new(at as u32, ClapId::new(id), Pckn::match_all(), value));
        }
        let ([mut input_ports, mut output_ports], mut input) =
            ([0, 1].map(|_| AudioPorts::with_capacity(2, 1)), audio.clone());
        let channels = AudioPortBufferType::f32_input_only(input.iter_mut().map(InputChannel::variable));
        let input = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(audio.iter_mut().map(Vec::as_mut_slice));
        let mut output = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let processor = self.processor.as_started_mut().unwrap();
        let (incoming, mut outgoing) = (input_events.as_input(), output_events.as_output());
        forbid(|| processor.process(&input, &mut output, &incoming, &mut outgoing, None, None)).unwrap();
        take_events(&mut output_events, &self.params, &self.log);
    }

    fn end(&mut self) {
        self.processor.stop_processing().unwrap();
    }
}

pub struct Clap {
    instance: PluginInstance<Strict>,
    params: Arc<Vec<host::ParamInfo>>,
    log: Log,
}

impl Clap {
    pub fn new(log: &Log, offers_extensions: bool) -> Self {
        Self::from_entry(&bundled(), log, offers_extensions)
    }

    pub fn from_entry(entry: &PluginEntry, log: &Log, offers_extensions: bool) -> Self {
        let callbacks = Callbacks {
            log: log.clone(),
            offers_extensions,
            wants_callback: false.into(),
            wants_flush: false.into(),
            track: Mutex::new(""),
        };
        let about = HostInfo::new("Strict", "Auricle", "", "1").unwrap();
        let mut instance = PluginInstance::<Strict>::new(
            |_| callbacks,
            |shared| OnOneThread(shared),
            entry,
            c"audio.auricle.auricle",
            &about,
        )
        .unwrap();
        let handle = instance.plugin_handle();
        let extension: PluginParams = handle.get_extension().unwrap();
        // This asks for one past the end too.
        let params = (0..).map_while(|index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = extension.get_info(&handle, index, &mut buffer)?;
            Some(host::ParamInfo {
                id: info.id.get(),
                name: String::from_utf8_lossy(info.name).into(),
                steps: if info.flags.contains(ParamInfoFlags::IS_STEPPED) {
                    info.max_value as u32
                } else {
                    0
                },
                is_read_only: info.flags.contains(ParamInfoFlags::IS_READONLY),
                is_list: info.flags.contains(ParamInfoFlags::IS_ENUM),
                wraps: info.flags.contains(ParamInfoFlags::IS_PERIODIC),
            })
        });
        Self { params: Arc::new(params.collect()), instance, log: log.clone() }
    }

    fn with<
        E: clack_host::extensions::Extension<ExtensionSide = clack_host::extensions::PluginExtensionSide>,
        T,
    >(
        &mut self,
        work: impl FnOnce(E, &PluginMainThreadHandle) -> T,
    ) -> T {
        let handle = self.instance.plugin_handle();
        work(handle.get_extension().unwrap(), &handle)
    }

    fn value(&mut self, id: u32) -> f64 {
        self.with(|params: PluginParams, plugin| params.get_value(plugin, ClapId::new(id)).unwrap())
    }
}

impl Plugin for Clap {
    fn params(&mut self) -> Vec<host::ParamInfo> {
        self.params.to_vec()
    }

    fn fraction(&mut self, id: u32) -> f64 {
        self.value(id) / steps_of(&self.params, id)
    }

    fn text_at(&mut self, id: u32, fraction: f64) -> String {
        let value = fraction * steps_of(&self.params, id);
        self.with(|params: PluginParams, plugin| {
            String::from_utf8(
                params.value_to_text(plugin, ClapId::new(id), value, &mut [0; 256]).unwrap().to_vec(),
            )
            .unwrap()
        })
    }

    fn save(&mut self) -> String {
        let mut bytes = Vec::new();
        self.with(|state: PluginState, plugin| state.save(plugin, &mut bytes).unwrap());
        String::from_utf8(bytes.split_off(8)).unwrap()
    }

    fn load(&mut self, json: &str) -> bool {
        let bytes = [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
        self.with(|state: PluginState, plugin| state.load(plugin, &mut &bytes[..]).is_ok())
    }

    fn activate(&mut self) -> Box<dyn Processor> {
        let configuration = PluginAudioConfiguration {
            sample_rate: RATE,
            min_frames_count: 1,
            max_frames_count: BLOCK as u32,
        };
        let processor =
            self.instance.activate(|shared, _| OnOneThread(shared), configuration).unwrap().into();
        Box::new(Running { processor, params: self.params.clone(), log: self.log.clone() })
    }

    fn deactivate(&mut self) {
        self.instance.try_deactivate().unwrap();
    }

    fn tail_samples(&mut self) -> u32 {
        let plugin = self.instance.raw_instance();
        // SAFETY: CLAP allows this call on the main thread too, which clack's types do not express.
        unsafe {
            let tail = plugin.get_extension.unwrap()(plugin, c"clap.tail".as_ptr());
            (*tail.cast::<unsafe extern "C" fn(*const c_void) -> u32>())(std::ptr::from_ref(plugin).cast())
        }
    }

    fn set_track(&mut self, name: &str) {
        self.instance
            .access_shared_handler(|callbacks| *callbacks.track.lock().unwrap() = name.to_string().leak());
        self.with(|track: PluginTrackInfo, plugin| track.changed(plugin));
    }

    fn idle(&mut self) {
        if self.instance.access_shared_handler(|callbacks| callbacks.wants_callback.swap(false, SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
        // An active instance gets its blocks anyway.
        let wants_flush =
            self.instance.access_shared_handler(|callbacks| callbacks.wants_flush.swap(false, SeqCst));
        let (params, mut events) = (self.with(|params: PluginParams, _| params), EventBuffer::new());
        if let Some(mut plugin) = self.instance.inactive_plugin_handle().filter(|_| wants_flush) {
            params.flush(&mut plugin, &InputEvents::empty(), &mut events.as_output());
            take_events(&mut events, &self.params, &self.log);
        }
    }

    fn create_view(&mut self) {
        let configuration = GuiConfiguration {
            api_type: GuiApiType::default_for_current_platform().unwrap(),
            is_floating: false,
        };
        self.with(|gui: PluginGui, plugin| gui.create(plugin, configuration).unwrap());
    }

    fn set_scale(&mut self, scale: f32) -> bool {
        self.with(|gui: PluginGui, plugin| gui.set_scale(plugin, scale.into()).is_ok())
    }

    fn size(&mut self) -> Size {
        self.with(|gui: PluginGui, plugin| {
            gui.get_size(plugin).map(|size| [size.width, size.height]).unwrap()
        })
    }

    fn attach(&mut self, parent: *mut c_void) -> bool {
        let window = Window::from_generic_ptr(GuiApiType::default_for_current_platform().unwrap(), parent);
        // SAFETY: the test keeps the window until the view has been destroyed.
        self.with(|gui: PluginGui, plugin| {
            unsafe { gui.set_parent(plugin, window) }.and_then(|()| gui.show(plugin)).is_ok()
        })
    }

    fn resize(&mut self, [width, height]: Size) -> Size {
        self.with(|gui: PluginGui, plugin| {
            let size = gui.adjust_size(plugin, GuiSize { width, height }).unwrap();
            gui.set_size(plugin, size).unwrap();
            [size.width, size.height]
        })
    }

    fn set_size(&mut self, [width, height]: Size) {
        self.with(|gui: PluginGui, plugin| gui.set_size(plugin, GuiSize { width, height }).unwrap());
    }

    fn destroy_view(&mut self) {
        self.with(|gui: PluginGui, plugin| gui.destroy(plugin));
    }
}
