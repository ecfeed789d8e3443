//! The editor, inside a window of the host's. The host calls all of this on its UI thread.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use keyboard_types::KeyState;
use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::ffi::{answer, guarded, result};
use super::handler::{self, Handler};
use super::keys;
use super::ui_thread::{self, Hook};
use crate::instance::{Daw, Instance};
use crate::plugin::view::{Size, View};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

thread_local! {
    /// Views that have a size to ask for, once the host's present call has returned.
    static UNSETTLED: RefCell<Vec<Weak<Frame>>> = const { RefCell::new(Vec::new()) };
    static VIEWS: RefCell<Vec<Weak<Frame>>> = const { RefCell::new(Vec::new()) };
}

struct Frame {
    view: View,
    handler: Arc<Handler>,
    host: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// The object that holds this, as the host knows it.
    this: Cell<*mut IPlugView>,
    has_opened_small: Cell<bool>,
}

impl Frame {
    fn settle_size(&self) {
        let host = self.host.borrow().clone();
        self.view.settle_size(|size| {
            host.is_some_and(
                |host| unsafe { host.resizeView(self.this.get(), &mut rect_of(size)) } == kResultOk,
            )
        });
    }

    fn settle_size_later(self: &Rc<Self>) {
        UNSETTLED.with_borrow_mut(|frames| frames.push(Rc::downgrade(self)));
        if !ui_thread::wake() {
            self.settle_size();
        }
    }
}

/// The work of a view's hook.
fn serve() {
    for frame in UNSETTLED.take().iter().filter_map(Weak::upgrade) {
        // Until now Ardour had not laid out its own buttons, and would have taken their height from ours.
        if frame.has_opened_small.take() && frame.view.is_open() {
            frame.view.change_size(frame.view.wanted_size());
        }
        frame.settle_size();
    }
    handler::serve_all();
    // A host may run its events while its menu is open, and close a view there.
    for frame in VIEWS.with_borrow(Vec::clone).iter().filter_map(Weak::upgrade) {
        if frame.view.is_open() {
            frame.handler.show_menu(frame.this.get());
        }
    }
}

struct PlugView {
    frame: Rc<Frame>,
    hook: Cell<Option<Hook>>,
    instance: Arc<Instance>,
}

impl Class for PlugView {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// Null on a system that the editor cannot open on, so that the host shows controls of its own.
pub fn create(handler: Arc<Handler>) -> *mut IPlugView {
    if !crate::editor::can_open() {
        return std::ptr::null_mut();
    }
    let instance = handler.instance.clone();
    let frame = Rc::new(Frame {
        handler,
        view: View::new(instance.clone()),
        has_opened_small: Cell::new(false),
        host: RefCell::new(None),
        this: Cell::new(std::ptr::null_mut()),
    });
    VIEWS.with_borrow_mut(|views| {
        views.retain(|view| view.strong_count() > 0);
        views.push(Rc::downgrade(&frame));
    });
    let view = ComWrapper::new(PlugView { frame: frame.clone(), hook: Cell::new(None), instance });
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
        guarded(&self.instance, || {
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
        guarded(&self.instance, || {
            // Ardour never lets a window shrink below the size that it had when it was attached.
            let opens_small = self.hook_in() && self.instance.daw.load() == Daw::Ardour;
            if opens_small {
                view.change_size(view.constrain([0, 0]));
                view.tell_size();
            }
            let is_open = unsafe { view.open(parent) };
            self.frame.has_opened_small.set(opens_small);
            match is_open {
                false => self.close(),
                true if opens_small => self.frame.settle_size_later(),
                true => self.frame.settle_size(),
            }
            is_open
        })
    }

    unsafe fn removed(&self) -> tresult {
        guarded(&self.instance, || {
            self.close();
            true
        })
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, letter: char16, code: int16, modifiers: int16) -> tresult {
        result(
            keys::event(KeyState::Down, letter, code, modifiers)
                .is_some_and(|key| self.frame.view.offer_key(key)),
        )
    }

    unsafe fn onKeyUp(&self, letter: char16, code: int16, modifiers: int16) -> tresult {
        result(
            keys::event(KeyState::Up, letter, code, modifiers)
                .is_some_and(|key| self.frame.view.offer_key(key)),
        )
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        unsafe { answer(size, Some(rect_of(self.frame.view.tell_size()))) }
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        let Some(size) = (unsafe { size.as_ref() }).map(size_of) else { return kInvalidArgument };
        guarded(&self.instance, || {
            // Ardour's first layout, which takes its buttons out of our height, is no choice of the user's.
            let is_taken = self.frame.has_opened_small.get() || self.frame.view.resize(size);
            if !self.frame.view.is_settled() {
                self.frame.settle_size_later();
            }
            is_taken
        })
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
        guarded(&self.instance, || {
            let is_taken = self.frame.view.set_scale(scale);
            self.frame.settle_size();
            is_taken
        })
    }
}
