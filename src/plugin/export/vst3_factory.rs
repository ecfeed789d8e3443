//! The VST3 entry points and factory. Pointers from the host are valid or null, by VST3's contract.

use std::ffi::c_void;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use super::vst3::Instance;
use crate::plugin::Auricle;

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about class `index`, of which there is one.
unsafe fn answer<T>(index: int32, destination: *mut T, value: T) -> tresult {
    if index != 0 || destination.is_null() {
        return kInvalidArgument;
    }
    unsafe { destination.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info()) }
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
        unsafe {
            object.write(std::ptr::null_mut());
            let instance = (*class.cast::<[u8; 16]>() == *self.0.cid).then(Instance::new).flatten();
            let Some(unknown) =
                instance.and_then(|instance| ComWrapper::new(instance).to_com_ptr::<FUnknown>())
            else {
                return kNoInterface;
            };
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Auricle>()));
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// Each platform has its own names for loading and unloading. Auricle has nothing to do in either.
macro_rules! module_entry_points {
    ($platform:meta, $enter:ident($($argument:ty)?), $exit:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $argument)?) -> bool {
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module_entry_points!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module_entry_points!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_entry_points!(windows, InitDll(), ExitDll);
