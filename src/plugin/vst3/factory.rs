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
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        let class = PClassInfo {
            cid: CLASS_ID,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: narrow(NAME),
        };
        unsafe { answer(info, (index == 0).then_some(class)) }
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
        let make = || ComWrapper::new(Component::new(lock(&self.run_loop).clone())).to_com_ptr::<FUnknown>();
        unsafe {
            object.write(std::ptr::null_mut());
            let made = (*class.cast::<TUID>() == CLASS_ID).then(|| catch_unwind(make).ok()?).flatten();
            made.map_or(kNoInterface, |made| {
                ((*(*made.as_ptr()).vtbl).queryInterface)(made.as_ptr(), interface.cast(), object)
            })
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        let class = PClassInfo2 {
            cid: CLASS_ID,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: narrow(NAME),
            classFlags: FLAGS,
            subCategories: narrow(SUBCATEGORIES),
            vendor: narrow(NAME),
            version: narrow(VERSION),
            sdkVersion: narrow(SDK_VERSION),
        };
        unsafe { answer(info, (index == 0).then_some(class)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        let class = PClassInfoW {
            cid: CLASS_ID,
            cardinality: CARDINALITY,
            category: narrow(CATEGORY),
            name: wide(NAME),
            classFlags: FLAGS,
            subCategories: narrow(SUBCATEGORIES),
            vendor: wide(NAME),
            version: wide(VERSION),
            sdkVersion: wide(SDK_VERSION),
        };
        unsafe { answer(info, (index == 0).then_some(class)) }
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
