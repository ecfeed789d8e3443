//! The objects that the strict VST3 host hands to a plugin. The plugin's pointers are valid by VST3's contract.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::sync::Mutex;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

use crate::common::allocations::permit;
use crate::host::{Call, Log};

/// A pointer that is good for as long as the object lives.
pub fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

pub unsafe fn write_text(text: &str, to: *mut TChar) -> tresult {
    text.encode_utf16().chain([0]).enumerate().for_each(|(index, unit)| unsafe { to.add(index).write(unit) });
    kResultOk
}

pub struct Handler {
    pub name: &'static str,
    pub log: Log,
    /// Edits that the next block takes to the processor.
    pub echoes: Mutex<Vec<(usize, u32, f64)>>,
    pub is_grouping: Mutex<bool>,
    /// While the host is inside `setParamNormalized`.
    pub is_setting: Mutex<bool>,
}

impl Class for Handler {
    type Interfaces = (IHostApplication, IComponentHandler, IComponentHandler2, IComponentHandler3);
}

impl Handler {
    fn take(&self, call: Call) -> tresult {
        self.log.on_main_thread(call);
        kResultOk
    }

    fn group(&self, is_grouping: bool) -> tresult {
        let was_grouping = std::mem::replace(&mut *self.is_grouping.lock().unwrap(), is_grouping);
        self.log.require(self.log.is_main_thread() && was_grouping != is_grouping, "a group edit");
        kResultOk
    }
}

impl IHostApplicationTrait for Handler {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        unsafe { write_text(self.name, name.cast()) }
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.take(Call::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, fraction: ParamValue) -> tresult {
        self.echoes.lock().unwrap().push((0, id, fraction));
        self.take(Call::Set(id, fraction))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.take(Call::End(id))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        let is_prefetch = flags == RestartFlags_::kPrefetchableSupportChanged;
        self.log.require(is_prefetch || flags == RestartFlags_::kParamValuesChanged, "a restart");
        self.log.require(!*self.is_setting.lock().unwrap(), "a restart in the middle of an edit");
        self.take(if is_prefetch { Call::Prefetch } else { Call::Rescan })
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.take(Call::Dirty)
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        self.group(true)
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        self.group(false)
    }
}

impl IComponentHandler3Trait for Handler {
    unsafe fn createContextMenu(&self, view: *mut IPlugView, id: *const ParamID) -> *mut IContextMenu {
        self.log.require(!view.is_null(), "a menu without a view");
        ComWrapper::new(Menu(self.log.clone(), unsafe { *id })).to_com_ptr().unwrap().into_raw()
    }
}

struct Menu(Log, ParamID);

impl Class for Menu {
    type Interfaces = (IContextMenu,);
}

impl IContextMenuTrait for Menu {
    unsafe fn getItemCount(&self) -> int32 {
        0
    }

    unsafe fn getItem(&self, _: int32, _: *mut IContextMenuItem, _: *mut *mut IContextMenuTarget) -> tresult {
        kResultFalse
    }

    unsafe fn addItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kResultFalse
    }

    unsafe fn removeItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kResultFalse
    }

    unsafe fn popup(&self, _: UCoord, _: UCoord) -> tresult {
        self.0.on_main_thread(Call::Menu(self.1));
        kResultOk
    }
}

/// The frame of a view, which is also the host's run loop.
pub struct Frame {
    pub log: Log,
    pub listeners: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl Frame {
    pub fn run(&self) {
        let listeners = self.listeners.lock().unwrap().clone();
        for (listener, descriptor) in listeners {
            if crate::desktop::is_readable(descriptor) {
                unsafe { listener.onFDIsSet(descriptor) };
            }
        }
    }
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe {
            self.log.on_main_thread(Call::Resize([(*size).right as u32, (*size).bottom as u32]));
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        listener: *mut IEventHandler,
        descriptor: FileDescriptor,
    ) -> tresult {
        self.log.require(self.log.is_main_thread(), "registerEventHandler");
        self.listeners
            .lock()
            .unwrap()
            .push((unsafe { ComRef::from_raw(listener) }.unwrap().to_com_ptr(), descriptor));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, listener: *mut IEventHandler) -> tresult {
        self.log.require(self.log.is_main_thread(), "unregisterEventHandler");
        self.listeners.lock().unwrap().retain(|(known, _)| known.as_ptr() != listener);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.log.require(false, "a timer, which would run while nothing happens");
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

/// It cannot seek, and gives a little at a time.
#[derive(Default)]
pub struct Stream(pub RefCell<Vec<u8>>, pub Cell<usize>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        let rest = &self.0.borrow()[self.1.get()..];
        let count = rest.len().min(size as usize).min(300);
        self.1.set(self.1.get() + count);
        unsafe { (buffer.cast::<u8>().copy_from(rest.as_ptr(), count), done.write(count as int32)) };
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        unsafe {
            self.0
                .borrow_mut()
                .extend(std::slice::from_raw_parts(buffer.cast::<u8>(), size.min(300) as usize))
        };
        unsafe { done.write(size.min(300)) };
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

pub struct Queue(pub ParamID, pub RefCell<Vec<(int32, f64)>>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.borrow().len() as int32
    }

    unsafe fn getPoint(&self, index: int32, at: *mut int32, fraction: *mut ParamValue) -> tresult {
        unsafe { (*at, *fraction) = self.1.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, at: int32, fraction: ParamValue, _: *mut int32) -> tresult {
        permit(|| self.1.borrow_mut().push((at, fraction)));
        kResultOk
    }
}

#[derive(Default)]
pub struct Changes(pub RefCell<Vec<ComWrapper<Queue>>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl Changes {
    pub fn queue(&self, id: ParamID) -> ComWrapper<Queue> {
        let known = self.0.borrow().iter().find(|queue| queue.0 == id).cloned();
        known.unwrap_or_else(|| {
            self.0.borrow_mut().push_mut(ComWrapper::new(Queue(id, RefCell::default()))).clone()
        })
    }
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.borrow().len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.0.borrow()[index as usize])
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        permit(|| pointer(&self.queue(unsafe { *id })))
    }
}

/// A list of attributes with nothing but a track's name.
pub struct TrackName(pub String);

impl Class for TrackName {
    type Interfaces = (IAttributeList,);
}

macro_rules! absent {
    ($($method:ident($($kind:ty),*);)*) => {
        $(unsafe fn $method(&self, _: IAttrID, $(_: $kind),*) -> tresult {
            kResultFalse
        })*
    };
}

impl IAttributeListTrait for TrackName {
    absent! {
        setInt(int64); getInt(*mut int64); setFloat(f64); getFloat(*mut f64); setString(*const TChar);
        setBinary(*const c_void, uint32); getBinary(*mut *const c_void, *mut uint32);
    }

    unsafe fn getString(&self, key: IAttrID, text: *mut TChar, _: uint32) -> tresult {
        unsafe {
            if CStr::from_ptr(key) == c"channel name" { write_text(&self.0, text) } else { kResultFalse }
        }
    }
}
