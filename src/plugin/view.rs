//! The editor in a host's window: its size and scale before, while and after it is open.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::Arc;

use egui::Vec2;

use super::service::Service;
use crate::editor::{LARGEST, SMALLEST, USUAL, Window, scale_of, system_scale, work_area};
use crate::instance::Instance;

/// Width and height in the host's units: points on macOS, and pixels elsewhere.
pub type Size = [u32; 2];

const HOST_COUNTS_POINTS: bool = cfg!(target_os = "macos");
/// X11 sizes have 15 bits, and graphics drivers stop sooner.
const LONGEST_SIDE: u32 = 16_384;
/// What a host puts round the editor, in points: a border, a title and a row of buttons.
const HOST_FRAME: Vec2 = egui::vec2(16.0, 80.0);

/// Only the host's main thread uses it.
pub struct View {
    instance: Arc<Instance>,
    /// What the host has said, which outranks what the system says.
    host_scale: Cell<Option<f32>>,
    system_scale: Cell<Option<f32>>,
    /// Until this is known, the view has the size that the instance remembers.
    size: Cell<Option<Size>>,
    /// The size that the host last heard or said.
    hosts_size: Cell<Option<Size>>,
    /// One that we have asked the host to leave. Ableton Live sends it back once more, and it is no choice of the user's.
    outdated_size: Cell<Option<Size>>,
    /// In the host's units, if the system says.
    work_area: Cell<Option<Option<Size>>>,
    window: RefCell<Option<(Window, Service)>>,
}

impl View {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            host_scale: Cell::new(None),
            system_scale: Cell::new(None),
            size: Cell::new(None),
            hosts_size: Cell::new(None),
            outdated_size: Cell::new(None),
            work_area: Cell::new(None),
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

    /// In the host's units, and no larger than the screen has room for.
    fn fitted(&self, points: Vec2) -> Size {
        let pixels = self.work_area.get().unwrap_or_else(|| work_area(std::ptr::null_mut()));
        self.work_area.set(Some(pixels));
        let area = pixels.map(|area| self.points(area) - HOST_FRAME);
        self.scaled(area.map_or(points, |area| points.min(area.max(SMALLEST / 2.0))))
    }

    /// The size that the user chose, or else the usual one.
    pub fn wanted_size(&self) -> Size {
        let remembered = self.instance.display.window_size.load();
        self.fitted(remembered.map_or(USUAL, |size| size.map(f32::from).into()).clamp(SMALLEST, LARGEST))
    }

    fn size(&self) -> Size {
        self.size.get().unwrap_or_else(|| self.wanted_size())
    }

    /// For a host that asks.
    pub fn tell_size(&self) -> Size {
        self.hosts_size.set(Some(self.size()));
        self.size()
    }

    /// The nearest size that the editor is made for.
    pub fn constrain(&self, size: Size) -> Size {
        let (smallest, largest) = (self.fitted(SMALLEST), self.scaled(LARGEST));
        [0, 1].map(|side| size[side].clamp(smallest[side], largest[side]))
    }

    /// Takes any size, since not every host asks first, and remembers it. Call [`Self::settle_size`] soon after.
    pub fn resize(&self, size: Size) -> bool {
        if !size.iter().all(|side| (1..=LONGEST_SIDE).contains(side)) {
            return false;
        }
        self.hosts_size.set(Some(size));
        if size != self.size() && self.outdated_size.take() != Some(size) {
            let points = <[f32; 2]>::from(self.points(size)).map(|side| side.round() as u16);
            self.instance.display.window_size.store(Some(points));
            self.fill(size);
        }
        true
    }

    /// Takes a size that is not the user's choice. Call [`Self::settle_size`] soon after.
    pub fn change_size(&self, size: Size) {
        self.outdated_size.set(self.hosts_size.get().filter(|&known| known != size));
        self.fill(size);
    }

    fn fill(&self, size: Size) {
        self.size.set(Some(size));
        self.with_window(|window| window.resize(size, self.scale()));
    }

    pub fn is_settled(&self) -> bool {
        !self.is_open() || self.hosts_size.get().is_none_or(|known| known == self.size())
    }

    /// Asks for our size if the host's frame has another, and fills that frame if the host refuses.
    pub fn settle_size(&self, ask_host: impl FnOnce(Size) -> bool) {
        let size = self.size();
        if let Some(known) = self.hosts_size.get().filter(|_| !self.is_settled()) {
            self.hosts_size.set(Some(size));
            if !ask_host(size) {
                self.hosts_size.set(Some(known));
                self.fill(known);
            }
        }
    }

    /// Returns whether the scale was taken. Call [`Self::settle_size`] soon after.
    pub fn set_scale(&self, scale: f32) -> bool {
        let is_taken = !HOST_COUNTS_POINTS && (0.25..=8.0).contains(&scale);
        if is_taken {
            self.rescale(&self.host_scale, scale);
        }
        is_taken
    }

    fn rescale(&self, source: &Cell<Option<f32>>, scale: f32) {
        let before = self.scale();
        source.set(Some(scale));
        if self.scale() != before {
            self.change_size(self.wanted_size());
        }
    }

    /// Returns whether the editor takes a key that the host has caught.
    pub fn offer_key(&self, key: keyboard_types::KeyboardEvent) -> bool {
        self.with_window(|window| window.offer_key(key)).unwrap_or(false)
    }

    pub fn is_open(&self) -> bool {
        self.with_window(|_| ()).is_some()
    }

    /// Some systems call back into the host while a window changes, and the host then calls us again.
    fn with_window<T>(&self, work: impl FnOnce(&Window) -> T) -> Option<T> {
        self.window.try_borrow().ok()?.as_ref().map(|(window, _)| work(window))
    }

    /// Shows the editor, or says in Status why it cannot. Call [`Self::settle_size`] soon after.
    ///
    /// # Safety
    ///
    /// `parent` is null or a window of this system's kind, which lives until [`Self::close`].
    pub unsafe fn open(&self, parent: *mut c_void) -> bool {
        self.close_window();
        self.work_area.set(Some(work_area(parent)));
        if let Some(scale) = scale_of(parent) {
            self.rescale(&self.system_scale, scale);
        }
        let size = self.size();
        // SAFETY: as the caller has promised.
        match unsafe { Window::open(self.instance.clone(), parent, size, self.scale()) } {
            Ok(window) => {
                self.size.set(Some(size));
                self.window.try_borrow_mut().map(|mut open| *open = Some((window, Service::hold()))).is_ok()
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
        [&self.size, &self.hosts_size, &self.outdated_size].into_iter().for_each(|size| size.set(None));
    }

    fn close_window(&self) {
        let window = self.window.try_borrow_mut().ok().and_then(|mut window| window.take());
        drop(window);
    }
}
