//! Every call to the host's `IComponentHandler`, all of which VST3 wants on the UI thread.
//!
//! A process has one UI thread, so whichever hook wakes serves every instance. That is how an edit
//! reaches the host through an instance whose own editor is closed.

use std::sync::{Arc, Mutex, Weak};
use std::thread::ThreadId;

use crossbeam_utils::atomic::AtomicCell;
use vst3::ComPtr;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandler3,
    IComponentHandler3Trait, IComponentHandlerTrait, IContextMenuTrait, RestartFlags_,
};
use vst3::Steinberg::{IPlugView, kResultOk};

use super::ui_thread::{self, Hook};
use crate::instance::{Daw, Edit, Instance, tracker};
use crate::params::Param;
use crate::plugin::host_params::HostParam;
use crate::sync::lock;

/// Blocks carry the readouts. Only when none has come for this many updates is the host asked to read all
/// values again, since Ardour drops audio while it does.
const UPDATES_WITHOUT_A_BLOCK: u32 = 4;

static HANDLERS: Mutex<Vec<Weak<Handler>>> = Mutex::new(Vec::new());
/// One instance at a time keeps a hook that needs no window. On Linux not every host allows that.
static STANDING_HOOK: Mutex<Option<(Weak<Handler>, Hook)>> = Mutex::new(None);

pub struct Handler {
    pub instance: Arc<Instance>,
    /// With the thread that it was set on, which is the UI thread.
    host: Mutex<Option<(ComPtr<IComponentHandler>, ThreadId)>>,
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
    is_initialised: AtomicCell<bool>,
    told_tracking: AtomicCell<bool>,
    has_new_state: AtomicCell<bool>,
}

fn all() -> Vec<Arc<Handler>> {
    lock(&HANDLERS).iter().filter_map(Weak::upgrade).collect()
}

/// The work of a hook.
pub fn serve_all() {
    for handler in all() {
        handler.instance.lacks_ui_thread.store(false);
        handler.instance.guard(|| {
            handler.tell_edits();
            handler.tell_changes();
        });
    }
}

/// For any other call on the UI thread. A host may hold its own locks there, so nothing is restarted.
pub fn tell_all_edits() {
    all().iter().for_each(|handler| handler.tell_edits());
}

fn keep_a_standing_hook() {
    let mut standing = lock(&STANDING_HOOK);
    if standing.is_none() {
        *standing = all().iter().filter(|handler| handler.is_initialised.load()).find_map(|handler| {
            let hook = Hook::new(lock(&handler.run_loop).clone(), serve_all)?;
            Some((Arc::downgrade(handler), hook))
        });
    }
}

impl Handler {
    pub fn new() -> Arc<Self> {
        let handler = Arc::new(Self {
            instance: crate::link::new_instance(),
            host: Mutex::new(None),
            run_loop: Mutex::new(None),
            is_initialised: AtomicCell::new(false),
            told_tracking: AtomicCell::new(false),
            has_new_state: AtomicCell::new(false),
        });
        lock(&HANDLERS).push(Arc::downgrade(&handler));
        let lacks_ui_thread = handler.instance.lacks_ui_thread.clone();
        handler.instance.outbox.set_bell(Some(Box::new(move || lacks_ui_thread.store(!ui_thread::wake()))));
        handler
    }

    pub fn set_host(&self, host: Option<ComPtr<IComponentHandler>>) {
        // The old handler must not be left in the middle of a gesture.
        self.instance.outbox.end_gestures();
        self.tell_edits();
        self.instance
            .has_host_menu
            .store(host.as_ref().is_some_and(|host| host.cast::<IComponentHandler3>().is_some()));
        let old =
            std::mem::replace(&mut *lock(&self.host), host.map(|host| (host, std::thread::current().id())));
        drop(old);
    }

    pub fn initialise(&self, run_loop: Option<ComPtr<IRunLoop>>) {
        *lock(&self.run_loop) = run_loop;
        self.is_initialised.store(true);
        keep_a_standing_hook();
    }

    /// Lets go of everything that the host has lent us.
    pub fn terminate(&self) {
        self.set_host(None);
        self.is_initialised.store(false);
        let own_hook = lock(&STANDING_HOOK).take_if(|(owner, _)| std::ptr::eq(owner.as_ptr(), self));
        drop(own_hook);
        *lock(&self.run_loop) = None;
        keep_a_standing_hook();
    }

    pub fn close(&self) {
        self.terminate();
        lock(&HANDLERS).retain(|handler| !std::ptr::eq(handler.as_ptr(), self));
        self.instance.close();
    }

    pub fn is_on_ui_thread(&self) -> bool {
        lock(&self.host).as_ref().is_some_and(|(_, thread)| *thread == std::thread::current().id())
    }

    /// No lock is held during a call, since the host may call back.
    fn host(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.host).as_ref().map(|(host, _)| host.clone())
    }

    fn restart(&self, flags: i32) {
        self.host().inspect(|host| _ = unsafe { host.restartComponent(flags) });
    }

    /// Has the host read every value again, once its call has returned if there is a run loop.
    pub fn tell_new_state(&self) {
        // Ardour reads them unasked. It loads a preset under the lock that a restart takes.
        if self.instance.daw.load() != Daw::Ardour {
            self.has_new_state.store(true);
            if !ui_thread::wake() && self.is_on_ui_thread() {
                self.tell_changes();
            }
        }
    }

    /// Opens the host's menu over a view, if the editor has asked for it.
    pub fn show_menu(&self, view: *mut IPlugView) {
        let Some((param, [x, y])) = self.instance.outbox.take_menu() else { return };
        let host = self.host().and_then(|host| host.cast::<IComponentHandler3>());
        // SAFETY: the view is ours and open. The menu is made for us to release.
        let is_shown = unsafe {
            let menu = host.and_then(|host| {
                ComPtr::from_raw(host.createContextMenu(view, &HostParam::Setting(param).number()))
            });
            menu.is_some_and(|menu| menu.popup(x, y) == kResultOk)
        };
        if !is_shown {
            self.instance.notify("The host did not open its menu.".into());
        }
    }

    fn tell_changes(&self) {
        let has_new_values = self.has_new_state.take() | self.instance.outbox.take_revalued();
        if has_new_values | self.instance.readouts.take_waiting(UPDATES_WITHOUT_A_BLOCK) {
            self.restart(RestartFlags_::kParamValuesChanged);
        }
        // A host that renders ahead would play where the head was, not where it is.
        let is_tracking = tracker::is_on(&self.instance.parameters);
        if self.told_tracking.swap(is_tracking) != is_tracking {
            self.restart(RestartFlags_::kPrefetchableSupportChanged);
        }
    }

    fn tell_edits(&self) {
        let (outbox, Some(host)) = (&self.instance.outbox, self.host()) else { return };
        let extended = || host.cast::<IComponentHandler2>();
        if let Some(batch) = outbox.take() {
            // A group gives its edits one time stamp, so it lasts for one batch and not for the whole drag.
            let group = (batch.params().iter().count() > 1).then(extended).flatten();
            let number = |param: Param| HostParam::Setting(param).number();
            unsafe {
                group.as_ref().map(|group| group.startGroupEdit());
                for edit in outbox.edits(batch) {
                    match edit {
                        Edit::Begin(param) => host.beginEdit(number(param)),
                        Edit::Set(param, value) => {
                            host.performEdit(number(param), value.fraction(param).into())
                        }
                        Edit::End(param) => host.endEdit(number(param)),
                    };
                }
                group.map(|group| group.finishGroupEdit());
            }
        }
        if let Some(host) = outbox.take_dirty().then(extended).flatten() {
            unsafe { host.setDirty(1) };
        }
    }
}
