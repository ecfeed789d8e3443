//! The tail. CLAP lets a host ask on either thread, active or not, and clack's own extension answers only
//! from the audio processor.

use std::ffi::CStr;

use clack_plugin::extensions::prelude::*;

use super::main_thread::Shared;

#[derive(Clone, Copy)]
pub struct Tail;

/// `clap_plugin_tail`
#[repr(C)]
struct Functions(unsafe extern "C" fn(*const clap_plugin) -> u32);

// SAFETY, for all three: the table has the layout that the name stands for, and the host calls it with
// one of our instances.
unsafe impl Extension for Tail {
    const IDENTIFIERS: &[&CStr] = &[c"clap.tail"];
    type ExtensionSide = PluginExtensionSide;

    unsafe fn from_raw(_: RawExtension<PluginExtensionSide>) -> Self {
        Self
    }
}

unsafe impl<P: for<'a> Plugin<Shared<'a> = Shared>> ExtensionImplementation<P> for Tail {
    const IMPLEMENTATION: RawExtensionImplementation = RawExtensionImplementation::new(&Functions(get::<P>));
}

unsafe extern "C" fn get<P: for<'a> Plugin<Shared<'a> = Shared>>(plugin: *const clap_plugin) -> u32 {
    unsafe { PluginWrapper::<P>::handle(plugin, |plugin| Ok(plugin.shared().instance.tail_samples.load())) }
        .unwrap_or(0)
}
