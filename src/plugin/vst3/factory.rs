//! The entry points and the factory.

use std::ffi::c_void;
use std::panic::catch_unwind;
use std::sync::Mutex;

use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::ComponentFlags_;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::component::Component;
use super::ffi::{answer, narrow, wide};
use crate::instance::Daw;
use crate::plugin::service;
use crate::sync::lock;

const NAME: &str = "Auricle";
const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Fx|Spatial";
const VERSION: &str = env!("CARGO_PKG_VERSION");
const SDK_VERSION: &str = "VST 3.7.0";
const CARDINALITY: int32 = PClassInfo_::ClassCardinality_::kManyInstances as int32;
const FLAGS: uint32 = ComponentFlags_::kSimpleModeSupported as uint32;
/// "AuricleBinaural1", which `uid` puts in each system's own order of bytes.
const CLASS_ID: TUID = vst3::uid(0x4175_7269, 0x636C_6542, 0x696E_6175, 0x7261_6C31);
/// The same plugin, with sixteen channels from the start: "AuricleChannel16".
const WIDE_CLASS_ID: TUID = vst3::uid(0x4175_7269, 0x636C_6543, 0x6861_6E6E, 0x656C_3136);

/// Ardour never gives a VST3 plugin more channels than it begins with, so it alone is shown the second class.
/// Some other hosts refuse a bundle that has two. Its scanner does not say who it is, so the program's name decides.
fn classes() -> &'static [(TUID, &'static str)] {
    let program = std::env::current_exe().unwrap_or_default();
    let is_ardour =
        program.iter().rev().take(3).any(|part| Daw::named(&part.to_string_lossy()) == Daw::Ardour);
    &[(CLASS_ID, NAME), (WIDE_CLASS_ID, "Auricle 16")][..1 + usize::from(is_ardour)]
}

#[derive(Default)]
struct Factory {
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        let flags = PFactoryInfo_::FactoryFlags_::kUnicode as int32;
        let about = PFactoryInfo { vendor: narrow(NAME), url: narrow(""), email: narrow(""), flags };
        unsafe { answer(info, Some(about)) }
    }

    unsafe fn countClasses(&self) -> int32 {
        classes().len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        let class = |&(cid, name): &(TUID, &str)| PClassInfo {
            cid,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: narrow(name),
        };
        unsafe { answer(info, classes().get(index as usize).map(class)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        if class.is_null() || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        let class = unsafe { *class.cast::<TUID>() };
        let make = || {
            ComWrapper::new(Component::new(lock(&self.run_loop).clone(), class == WIDE_CLASS_ID))
                .to_com_ptr::<FUnknown>()
        };
        unsafe {
            object.write(std::ptr::null_mut());
            let made = [CLASS_ID, WIDE_CLASS_ID].contains(&class).then(|| catch_unwind(make).ok()?).flatten();
            made.map_or(kNoInterface, |made| {
                ((*(*made.as_ptr()).vtbl).queryInterface)(made.as_ptr(), interface.cast(), object)
            })
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        let class = |&(cid, name): &(TUID, &str)| PClassInfo2 {
            cid,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: narrow(name),
            classFlags: FLAGS,
            subCategories: narrow(SUBCATEGORIES),
            vendor: narrow(NAME),
            version: narrow(VERSION),
            sdkVersion: narrow(SDK_VERSION),
        };
        unsafe { answer(info, classes().get(index as usize).map(class)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        let class = |&(cid, name): &(TUID, &str)| PClassInfoW {
            cid,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: wide(name),
            classFlags: FLAGS,
            subCategories: narrow(SUBCATEGORIES),
            vendor: wide(NAME),
            version: wide(VERSION),
            sdkVersion: wide(SDK_VERSION),
        };
        unsafe { answer(info, classes().get(index as usize).map(class)) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        *lock(&self.run_loop) = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = ComWrapper::new(Factory::default());
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// Each platform has its own names for loading and unloading.
macro_rules! module_entry_points {
    ($platform:meta, $enter:ident($($argument:ty)?), $exit:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $argument)?) -> bool {
            service::enter_module();
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            catch_unwind(service::exit_module).is_ok()
        }
    };
}

module_entry_points!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module_entry_points!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_entry_points!(windows, InitDll(), ExitDll);
