//! Puts the editor in a host's window. While that is closed, nothing of the editor exists.

mod alarm;
#[cfg_attr(target_os = "linux", path = "atspi.rs")]
#[cfg_attr(windows, path = "uia.rs")]
#[cfg_attr(target_os = "macos", path = "no_bridge.rs")]
mod bridge;
mod claim;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
#[cfg_attr(target_os = "macos", path = "appkit.rs")]
mod desktop;
mod graphics;
mod handler;
mod input;
mod keys;
mod reader;

use std::cell::Cell;
use std::convert::Infallible;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use baseview::WindowSettings;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use baseview::gl::GlConfig;
use crossbeam_utils::atomic::AtomicCell;
use raw_window_handle::WindowHandle;

use crate::instance::Instance;
pub use desktop::{can_open, scale_of, system_scale, work_area};
use handler::Handler;
use keys::CaughtKeys;

thread_local! {
    /// On X11 a window has a thread of its own. This is dropped when that thread has ended.
    static ALIVE: Cell<Option<Sender<Infallible>>> = const { Cell::new(None) };
}

/// baseview may return from closing while its thread still tears the window down. The host would then
/// destroy the parent under it, so dropping this waits.
struct ThreadEnd(Receiver<Infallible>);

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        _ = self.0.recv();
    }
}

/// Sizes and the scale are in the host's units: points on macOS, and pixels elsewhere.
pub struct Window {
    window: Option<baseview::Window>,
    scale: Arc<AtomicCell<f32>>,
    keys: Arc<CaughtKeys>,
    _thread: ThreadEnd,
}

fn native([width, height]: [u32; 2]) -> Size {
    match cfg!(target_os = "macos") {
        true => LogicalSize::new(width, height).into(),
        false => PhysicalSize::new(width, height).into(),
    }
}

impl Window {
    /// # Safety
    ///
    /// `parent` is null or a window of this system's kind, which outlives the result.
    pub unsafe fn open(
        instance: Arc<Instance>,
        parent: *mut c_void,
        size: [u32; 2],
        scale: f32,
    ) -> Result<Self, String> {
        let parent = desktop::handle(parent).ok_or("the host gave it no window")?;
        let parent = unsafe { WindowHandle::borrow_raw(parent) };
        let (scale, (alive, ended)) = (Arc::new(AtomicCell::new(scale)), channel());
        let (thread, handler_scale) = (ThreadEnd(ended), scale.clone());
        let keys = Arc::<CaughtKeys>::default();
        let handler_keys = keys.clone();
        // Elsewhere there is no thread to wait for, and a window that fails to open may never drop `build`.
        let alive = cfg!(target_os = "linux").then_some(alive);
        let build = move |window: baseview::WindowContext| {
            ALIVE.set(alive);
            Handler::new(window, instance, handler_scale, handler_keys)
        };
        let create = move || {
            let graphics = GlConfig { depth_bits: 0, stencil_bits: 0, ..GlConfig::default() };
            let settings = WindowSettings::new().with_title("Auricle").with_size(native(size));
            baseview::Window::create(settings.with_parent(&parent).with_gl_config(graphics), build)
        };
        let window = catch_unwind(AssertUnwindSafe(create))
            .map_err(|_| "its graphics failed to start".to_string())?
            .map_err(|error| format!("it needs OpenGL 3.2 ({error})"))?;
        let window = Self { window: Some(window), scale, keys, _thread: thread };
        window.set_visible(true).then_some(window).ok_or_else(|| "its window cannot be shown".into())
    }

    pub fn resize(&self, size: [u32; 2], scale: f32) {
        self.scale.store(scale);
        // It fails only if the window has gone, and there is then nothing to resize.
        self.window.as_ref().inspect(|window| _ = window.resize(native(size)));
        crate::instance::display::touch();
    }

    /// Returns whether the editor takes a key that the host has caught.
    pub fn offer_key(&self, key: keyboard_types::KeyboardEvent) -> bool {
        crate::instance::display::touch();
        self.keys.offer(key)
    }

    pub fn set_visible(&self, is_visible: bool) -> bool {
        self.window
            .as_ref()
            .is_some_and(|window| if is_visible { window.show() } else { window.hide() }.is_ok())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // baseview raises a panic of the window's thread again here.
        _ = catch_unwind(AssertUnwindSafe(|| drop(self.window.take())));
    }
}
