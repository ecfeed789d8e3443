//! The CLAP entry point. On top of nice-plug's wrapper:
//!
//! - the tail is known before the first block, and the host is told when it changes;
//! - the render mode counts at once, not only after a restart;
//! - a new path or head marks the project as changed;
//! - loading state that we refuse fails.
//!
//! Every `unsafe` here rests on CLAP's contract: pointers from the host are valid, and `plugin` is one
//! that `create` returned, which is the first field of an [`Instance`].

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::render::{
    CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use crossbeam_utils::atomic::AtomicCell;
use nice_plug::wrapper::clap::{CLAP_VERSION, PluginDescriptor, Wrapper};

use crate::plugin::{Auricle, HostRequest, Shared, lock};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Auricle>);
static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

#[unsafe(no_mangle)]
#[used]
static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(leave),
    get_factory: Some(factory),
};

#[repr(C)]
struct Instance {
    /// A copy of `inner` with some calls replaced. nice-plug's own calls find their `plugin_data` in it.
    plugin: clap_plugin,
    inner: clap_plugin,
    shared: Arc<Shared>,
    host: *const clap_host,
    host_tail: AtomicCell<Option<unsafe extern "C" fn(*const clap_host)>>,
    reported_tail: AtomicCell<u32>,
    is_dirty: Arc<AtomicCell<bool>>,
}

impl Instance {
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        unsafe { &*plugin.cast() }
    }

    unsafe fn inner_extension(&self, id: &CStr) -> *const c_void {
        self.inner.get_extension.map_or(null(), |get| unsafe { get(&self.plugin, id.as_ptr()) })
    }

    unsafe fn host_extension<T>(&self, id: &CStr) -> Option<&T> {
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    unsafe fn inner_state(&self) -> Option<&clap_plugin_state> {
        unsafe { self.inner_extension(CLAP_EXT_STATE).cast::<clap_plugin_state>().as_ref() }
    }
}

extern "C" fn enter(_path: *const c_char) -> bool {
    true
}

extern "C" fn leave() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    let is_ours = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
    if is_ours { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return null();
    }
    let Some((wrapper, shared)) = super::make(|| unsafe { Wrapper::<Auricle>::new(host) }) else {
        return null();
    };
    let inner = *wrapper.clap_plugin.borrow();
    // The wrapper's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let plugin = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        process: Some(process),
        get_extension: Some(extension),
        on_main_thread: Some(on_main_thread),
        ..inner
    };
    let (host_tail, reported_tail) = (AtomicCell::new(None), AtomicCell::new(0));
    Box::into_raw(Box::new(Instance {
        plugin,
        inner,
        shared,
        host,
        host_tail,
        reported_tail,
        is_dirty: Arc::default(),
    }))
    .cast()
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    unsafe {
        let this = Instance::of(plugin);
        this.host_tail
            .store(this.host_extension::<clap_host_tail>(CLAP_EXT_TAIL).and_then(|tail| tail.changed));
        // The host outlives the plugin, and `request_callback` may be called from any thread.
        let (host, is_dirty) = (&*this.host, this.is_dirty.clone());
        *lock(&this.shared.host) = Some(Box::new(move |request| {
            if request == HostRequest::MarkDirty && !is_dirty.swap(true) {
                host.request_callback.inspect(|request| request(host));
            }
        }));
        this.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    unsafe {
        let this = Instance::of(plugin);
        this.inner.on_main_thread.inspect(|inner| inner(plugin));
        if this.is_dirty.take() {
            this.host_extension::<clap_host_state>(CLAP_EXT_STATE)
                .and_then(|state| state.mark_dirty)
                .inspect(|mark| mark(this.host));
        }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe {
        let this = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        if let Some(destroy) = this.inner.destroy {
            destroy(&this.inner);
        }
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    unsafe {
        let this = Instance::of(plugin);
        let status = this.inner.process.map_or(CLAP_PROCESS_ERROR, |process| process(plugin, block));
        let tail = this.shared.tail_samples.load();
        if tail != this.reported_tail.load() {
            this.reported_tail.store(tail);
            this.host_tail.load().inspect(|changed| changed(this.host));
        }
        status
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if id.is_null() {
        return null();
    }
    match unsafe { CStr::from_ptr(id) } {
        id if id == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
        id if id == CLAP_EXT_STATE => (&raw const STATE).cast(),
        id if id == CLAP_EXT_RENDER => (&raw const RENDER).cast(),
        id => unsafe { Instance::of(plugin).inner_extension(id) },
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    unsafe { Instance::of(plugin) }.shared.tail_samples.load()
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    unsafe { Instance::of(plugin) }.shared.is_offline.store(mode == CLAP_RENDER_OFFLINE);
    true
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    unsafe {
        Instance::of(plugin)
            .inner_state()
            .and_then(|state| state.save)
            .is_some_and(|save| save(plugin, stream))
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    unsafe {
        let this = Instance::of(plugin);
        let was_read =
            this.inner_state().and_then(|state| state.load).is_some_and(|load| load(plugin, stream));
        this.shared.state_was_taken(was_read)
    }
}
