//! The editor, inside a window of the host's. The host calls all of this on its UI thread.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::ffi::{answer, guarded, result};
use super::handler;
use super::ui_thread::Hook;
use crate::instance::Instance;
use crate::plugin::view::{Size, View};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

thread_local! {
    /// Views that have opened small, each with its real size.
    static GROWING: RefCell<Vec<(Weak<Frame>, Size)>> = const { RefCell::new(Vec::new()) };
}

struct Frame {
    view: View,
    host: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// The object that holds this, as the host knows it.
    this: Cell<*mut IPlugView>,
}

impl Frame {
    fn ask_for(&self, size: Size) -> bool {
        let host = self.host.borrow().clone();
        host.is_some_and(|host| unsafe { host.resizeView(self.this.get(), &mut rect_of(size)) } == kResultOk)
    }
}

/// The work of a view's hook.
fn serve() {
    for (frame, size) in GROWING.take() {
        let frame = frame.upgrade().filter(|frame| frame.view.is_open() && frame.ask_for(size));
        frame.map(|frame| frame.view.resize(size));
    }
    handler::serve_all();
}

struct PlugView {
    frame: Rc<Frame>,
    hook: Cell<Option<Hook>>,
    opens_small: bool,
}

impl Class for PlugView {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// Ardour never lets a window shrink below the size that it had when it was attached. With `opens_small` it
/// opens at its smallest, and then asks for its real size.
pub fn create(instance: Arc<Instance>, opens_small: bool) -> *mut IPlugView {
    let frame = Rc::new(Frame {
        view: View::new(instance),
        host: RefCell::new(None),
        this: Cell::new(std::ptr::null_mut()),
    });
    let view = ComWrapper::new(PlugView { frame: frame.clone(), hook: Cell::new(None), opens_small });
    frame.this.set(view.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw));
    frame.this.get()
}

fn rect_of([width, height]: Size) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 }
}

fn size_of(rect: &ViewRect) -> Size {
    [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)]
        .map(|side| side.max(0) as u32)
}

impl PlugView {
    /// Returns whether we now have a way onto the UI thread.
    fn hook_in(&self) -> bool {
        drop(self.hook.take());
        let host = self.frame.host.borrow().clone();
        let hook = Hook::new(host.and_then(|host| host.cast()), serve);
        let is_hooked = hook.is_some();
        self.hook.set(hook);
        is_hooked
    }

    fn close(&self) {
        let was_open = self.frame.view.is_open();
        self.frame.view.close();
        drop(self.hook.take());
        if was_open {
            // No run loop may come again, and a drag may just have ended with the window.
            handler::tell_all_edits();
        }
    }
}

impl Drop for PlugView {
    fn drop(&mut self) {
        guarded(|| {
            self.close();
            true
        });
    }
}

impl IPlugViewTrait for PlugView {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        result(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let view = &self.frame.view;
        if unsafe { self.isPlatformTypeSupported(kind) } != kResultOk || view.is_open() {
            return kResultFalse;
        }
        guarded(|| {
            let (size, grows) = (view.size(), self.hook_in() && self.opens_small);
            if grows {
                view.fill(view.constrain([0, 0]));
            }
            let is_open = unsafe { view.open(parent) };
            if !is_open {
                self.close();
            } else if grows {
                GROWING.with_borrow_mut(|growing| growing.push((Rc::downgrade(&self.frame), size)));
            }
            is_open
        })
    }

    unsafe fn removed(&self) -> tresult {
        guarded(|| {
            self.close();
            true
        })
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        unsafe { answer(size, Some(rect_of(self.frame.view.size()))) }
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        let Some(size) = (unsafe { size.as_ref() }).map(size_of) else { return kInvalidArgument };
        guarded(|| self.frame.view.resize(size))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        drop(self.hook.take());
        drop(self.frame.host.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr())));
        if self.frame.view.is_open() {
            self.hook_in();
        }
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let [width, height] = self.frame.view.constrain(size_of(rect));
        (rect.right, rect.bottom) =
            (rect.left.saturating_add_unsigned(width), rect.top.saturating_add_unsigned(height));
        kResultTrue
    }
}

impl IPlugViewContentScaleSupportTrait for PlugView {
    unsafe fn setContentScaleFactor(&self, scale: ScaleFactor) -> tresult {
        guarded(|| self.frame.view.set_scale(scale, |size| self.frame.ask_for(size)))
    }
}
