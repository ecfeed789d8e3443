//! The editor in a host's window: its size and scale before, while and after it is open.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::Arc;

use egui::Vec2;

use super::service::Service;
use crate::editor::{LARGEST, SMALLEST, USUAL, Window, system_scale};
use crate::instance::Instance;

/// Width and height in the host's units: points on macOS, and pixels elsewhere.
pub type Size = [u32; 2];

const HOST_COUNTS_POINTS: bool = cfg!(target_os = "macos");
/// X11 sizes have 15 bits, and graphics drivers stop sooner.
const LONGEST_SIDE: u32 = 16_384;

/// Only the host's main thread uses it.
pub struct View {
    instance: Arc<Instance>,
    /// What the host has said, which outranks what the system says.
    host_scale: Cell<Option<f32>>,
    system_scale: Cell<Option<f32>>,
    /// Until this is known, the view has the size that the instance remembers.
    size: Cell<Option<Size>>,
    window: RefCell<Option<(Window, Arc<Service>)>>,
}

impl View {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            host_scale: Cell::new(None),
            system_scale: Cell::new(None),
            size: Cell::new(None),
            window: RefCell::new(None),
        }
    }

    /// The host's units in a point.
    fn scale(&self) -> f32 {
        self.host_scale.get().or(self.system_scale.get()).unwrap_or_else(|| {
            self.system_scale.set(Some(system_scale()));
            self.scale()
        })
    }

    fn scaled(&self, points: Vec2) -> Size {
        <[f32; 2]>::from(points * self.scale()).map(|side| side.round() as u32)
    }

    fn points(&self, size: Size) -> Vec2 {
        Vec2::from(size.map(|side| side as f32)) / self.scale()
    }

    pub fn size(&self) -> Size {
        self.size.get().unwrap_or_else(|| {
            let remembered = self.instance.display.window_size.load();
            self.scaled(remembered.map_or(USUAL, |size| size.map(f32::from).into()).clamp(SMALLEST, LARGEST))
        })
    }

    /// The nearest size that the editor is made for.
    pub fn constrain(&self, size: Size) -> Size {
        let [smallest, largest] = [SMALLEST, LARGEST].map(|points| self.scaled(points));
        [0, 1].map(|side| size[side].clamp(smallest[side], largest[side]))
    }

    /// Takes any size, since not every host asks first, and remembers it.
    pub fn resize(&self, size: Size) -> bool {
        let points = <[f32; 2]>::from(self.points(size)).map(|side| side.round() as u16);
        let is_usable = size.iter().all(|side| (1..=LONGEST_SIDE).contains(side));
        if is_usable && size != self.size() {
            self.instance.display.window_size.store(Some(points));
            self.fill(size);
        }
        is_usable
    }

    /// Takes a size that is not the user's choice.
    pub fn fill(&self, size: Size) {
        self.size.set(Some(size));
        self.with_window(|window| window.resize(size, self.scale()));
    }

    /// Returns whether the scale was taken. If the size changes with it, `ask_host` is given the new one.
    pub fn set_scale(&self, scale: f32, ask_host: impl FnOnce(Size) -> bool) -> bool {
        if HOST_COUNTS_POINTS || !(0.25..=8.0).contains(&scale) {
            return false;
        }
        let before = self.size.get().map(|size| (size, self.points(size)));
        self.host_scale.set(Some(scale));
        if let Some((old, points)) = before {
            let new = self.scaled(points);
            self.fill(new);
            if new != old && self.is_open() && !ask_host(new) {
                self.fill(old);
            }
        }
        true
    }

    pub fn is_open(&self) -> bool {
        self.with_window(|_| ()).is_some()
    }

    /// Some systems call back into the host while a window changes, and the host then calls us again.
    fn with_window<T>(&self, work: impl FnOnce(&Window) -> T) -> Option<T> {
        self.window.try_borrow().ok()?.as_ref().map(|(window, _)| work(window))
    }

    /// Shows the editor, or says in Status why it cannot.
    ///
    /// # Safety
    ///
    /// `parent` is null or a window of this system's kind, which lives until [`Self::close`].
    pub unsafe fn open(&self, parent: *mut c_void) -> bool {
        self.close_window();
        let size = self.size();
        match unsafe { Window::open(self.instance.clone(), parent, size, self.scale()) } {
            Ok(window) => {
                self.size.set(Some(size));
                self.window.try_borrow_mut().map(|mut open| *open = Some((window, Service::shared()))).is_ok()
            }
            Err(cause) => {
                self.instance.notify(format!("The editor cannot open: {cause}. Audio is not affected."));
                false
            }
        }
    }

    pub fn set_visible(&self, is_visible: bool) -> bool {
        self.with_window(|window| window.set_visible(is_visible)).unwrap_or(false)
    }

    pub fn close(&self) {
        self.close_window();
        self.size.set(None);
    }

    fn close_window(&self) {
        let window = self.window.try_borrow_mut().ok().and_then(|mut window| window.take());
        drop(window);
    }
}
