//! The entry point and the factory, which stand between a host's blocks and clack.
//!
//! clack panics at a transport without a header, which is what Qtractor sends, and reads event lists that
//! are null. So each instance gets a `process` of ours that completes the block first.

use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

use clack_extensions::preset_discovery::factory::PresetDiscoveryFactoryWrapper;
use clack_plugin::entry::prelude::*;
use clack_plugin::extensions::prelude::PluginWrapper;
use clack_plugin::factory::{FactoryImplementation, FactoryWrapper};
use clack_plugin::prelude::{InputEvents, OutputEvents, clack_export_entry};
use clap_sys::events::{CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT};
use clap_sys::factory::plugin_factory::clap_plugin_factory;
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::main_thread::{MainThread, Shared};
use super::plugin::{Auricle, descriptor};
use super::presets::Discovery;
use super::processor::port_channels;
use crate::plugin::{buffers, service};

type Process = unsafe extern "C" fn(*const clap_plugin, *const clap_process) -> clap_process_status;

/// It is the same function for every instance.
static CLACKS_PROCESS: OnceLock<Process> = OnceLock::new();

pub struct Maker(PluginDescriptor);

impl PluginFactoryImpl for Maker {
    fn plugin_count(&self) -> u32 {
        1
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        (index == 0).then_some(&self.0)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        (Some(id) == self.0.id()).then(|| {
            let shared = |host| Ok(Shared::new(host));
            PluginInstance::new::<Auricle>(host, &self.0, shared, |host, shared| {
                Ok(MainThread::new(host, shared))
            })
        })
    }
}

type Factory = FactoryWrapper<clap_plugin_factory, PluginFactoryWrapper<Maker>>;

pub struct Module(Factory, PresetDiscoveryFactoryWrapper<Discovery>);

impl Entry for Module {
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        service::enter_module();
        let functions = clap_plugin_factory {
            get_plugin_count: Some(count),
            get_plugin_descriptor: Some(describe),
            create_plugin: Some(create),
        };
        Ok(Self(
            Factory::new(functions, PluginFactoryWrapper::new(Maker(descriptor()))),
            PresetDiscoveryFactoryWrapper::new(Discovery::default()),
        ))
    }

    fn declare_factories<'a>(&'a self, builder: &mut EntryFactories<'a>) {
        builder.register_factory(self).register_factory(&self.1);
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        service::exit_module();
    }
}

// SAFETY: the table is that of a plugin factory, and each of its functions expects this wrapper.
unsafe impl<'a> FactoryImplementation<'a> for Module {
    type Factory = <PluginFactoryWrapper<Maker> as FactoryImplementation<'a>>::Factory;
    type Wrapped = PluginFactoryWrapper<Maker>;

    fn wrapper(&self) -> &Factory {
        &self.0
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

unsafe extern "C" fn describe(
    factory: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    // SAFETY: the host passes the factory that it took this function from.
    let found = unsafe {
        Factory::handle(factory, |clacks| {
            Ok(clacks.factory().plugin_descriptor(index).map(|it| it.as_raw() as _))
        })
    };
    found.flatten().unwrap_or_default()
}

unsafe extern "C" fn create(
    factory: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: as above. clack allocates the instance, and nobody else has seen it yet.
    unsafe {
        let made = Factory::handle(factory, |clacks| {
            let create = (*clacks.as_raw_ptr()).create_plugin.filter(|_| !id.is_null());
            Ok(create.map(|create| create(clacks.as_raw_ptr(), host, id)))
        });
        let made = made.flatten().unwrap_or_default();
        if let Some(clacks) = made.cast_mut().as_mut().and_then(|plugin| plugin.process.replace(process)) {
            CLACKS_PROCESS.get_or_init(|| clacks);
        }
        made
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host's pointers are null or valid for the call, and ours outlive it.
    unsafe {
        let (Some(mut block), Some(process)) = (block.as_ref().copied(), CLACKS_PROCESS.get()) else {
            return CLAP_PROCESS_ERROR;
        };
        let mut transport = block.transport.as_ref().copied();
        if let Some(transport) = &mut transport {
            (transport.header.space_id, transport.header.type_) =
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT);
            block.transport = transport;
        }
        let (no_input, mut no_output) = (InputEvents::empty(), OutputEvents::void());
        if block.in_events.is_null() {
            block.in_events = no_input.as_raw();
        }
        if block.out_events.is_null() {
            block.out_events = no_output.as_raw_mut();
        }
        if block.audio_inputs.is_null() {
            block.audio_inputs_count = 0;
        }
        if block.audio_outputs.is_null() {
            (block.audio_outputs, block.audio_outputs_count) = (std::ptr::dangling_mut(), 0);
        }
        let status = process(plugin, &block);
        if status == CLAP_PROCESS_ERROR {
            let ports = std::slice::from_raw_parts(block.audio_outputs, block.audio_outputs_count as usize);
            buffers::silence(port_channels(ports), block.frames_count as usize);
            // Only a panic makes an active instance fail.
            PluginWrapper::<Auricle>::handle(plugin, |plugin| {
                if plugin.is_active() {
                    plugin.shared().instance.warnings.has_faulted.store(true);
                }
                Ok(())
            });
        }
        status
    }
}

clack_export_entry!(Module);
