//! A virtual X11 screen without a window manager.

use std::ffi::c_void;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::{LazyLock, MutexGuard};
use std::time::Duration;

use vst3::Steinberg::{FIDString, kPlatformTypeX11EmbedWindowID};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{rows_of, skip, turn};
use crate::host::Size;

pub const VST3_PLATFORM: FIDString = kPlatformTypeX11EmbedWindowID;
pub static VST3_MODULE: LazyLock<String> =
    LazyLock::new(|| format!("Auricle.vst3/Contents/{}-linux/Auricle.so", std::env::consts::ARCH));

static SERVER: LazyLock<Option<RustConnection>> = LazyLock::new(|| {
    // It ends with our connection.
    let options = "-displayfd 1 -nolisten tcp -terminate -screen 0 2700x1750x24".split(' ');
    let server =
        Command::new("Xvfb").args(options).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let display = format!(":{}", BufReader::new(server.stdout?).lines().next()?.ok()?);
    // SAFETY: tests take turns, and no plugin exists yet.
    unsafe { std::env::set_var("DISPLAY", &display) };
    Some(x11rb::connect(Some(&display)).ok()?.0)
});

pub fn is_readable(descriptor: i32) -> bool {
    #[repr(C)]
    struct Watched(i32, i16, i16);
    unsafe extern "C" {
        fn poll(watched: *mut Watched, count: std::ffi::c_ulong, milliseconds: i32) -> i32;
    }
    // SAFETY: this is `struct pollfd`, asking for POLLIN.
    unsafe { poll(&mut Watched(descriptor, 1, 0), 1, 0) > 0 }
}

/// X11 has no queue of messages for a host to empty.
pub fn pump() {}

pub struct Desktop {
    server: &'static RustConnection,
    root: Window,
    _turn: MutexGuard<'static, ()>,
}

impl Desktop {
    /// `scale` is what the desktop itself says, if it says anything.
    pub fn new(scale: Option<u32>) -> Option<Self> {
        let turn = turn();
        let Some(server) = SERVER.as_ref() else { return skip("Xvfb is not installed") };
        let root = server.setup().roots[0].root;
        let resources = scale.map_or(String::new(), |scale| format!("Xft.dpi:\t{}\n", 96 * scale));
        server
            .change_property8(
                PropMode::REPLACE,
                root,
                AtomEnum::RESOURCE_MANAGER,
                AtomEnum::STRING,
                resources.as_bytes(),
            )
            .unwrap();
        let desktop = Self { server, root, _turn: turn };
        desktop.button(false);
        desktop.set_work_area([2700, 1750]);
        Some(desktop)
    }

    pub fn set_work_area(&self, [width, height]: Size) {
        let name = self.server.intern_atom(false, b"_NET_WORKAREA").unwrap().reply().unwrap().atom;
        let area = [0, 0, width, height];
        self.server.change_property32(PropMode::REPLACE, self.root, name, AtomEnum::CARDINAL, &area).unwrap();
        self.server.sync().unwrap();
    }

    /// With `maps_late` it treats its child as GTK does: it resizes the child first, and maps it later.
    pub fn window(&self, [width, height]: Size, maps_late: bool) -> Frame {
        let id = self.server.generate_id().unwrap();
        let redirect = if maps_late { EventMask::SUBSTRUCTURE_REDIRECT } else { EventMask::NO_EVENT };
        let options = CreateWindowAux::new().background_pixel(0).event_mask(redirect | EventMask::KEY_PRESS);
        let class = WindowClass::INPUT_OUTPUT;
        self.server
            .create_window(0, id, self.root, 0, 0, width as u16, height as u16, 0, class, 0, &options)
            .unwrap();
        let frame = Frame { server: self.server, id };
        frame.set_visible(true);
        frame
    }

    /// Serves the windows. Returns how many presses of keys have reached them.
    pub fn serve(&self) -> usize {
        let mut keys = 0;
        while let Some(event) = self.server.poll_for_event().unwrap() {
            match event {
                Event::MapRequest(request) => {
                    let Ok(size) = self.server.get_geometry(request.window).unwrap().reply() else {
                        continue;
                    };
                    for height in [size.height - 30, size.height] {
                        self.server
                            .configure_window(
                                request.window,
                                &ConfigureWindowAux::new().height(u32::from(height)),
                            )
                            .unwrap();
                        self.server.sync().unwrap();
                        std::thread::sleep(Duration::from_millis(60));
                    }
                    self.server.map_window(request.window).unwrap();
                }
                Event::ConfigureRequest(request) => {
                    self.server
                        .configure_window(
                            request.window,
                            &ConfigureWindowAux::from_configure_request(&request),
                        )
                        .unwrap();
                }
                Event::KeyPress(_) => keys += 1,
                _ => {}
            }
        }
        self.server.sync().unwrap();
        keys
    }

    fn fake(&self, kind: u8, detail: u8, [x, y]: [u32; 2]) {
        self.server
            .xtest_fake_input(kind, detail, 0, self.root, x as i16, y as i16, 0)
            .unwrap()
            .check()
            .unwrap();
    }

    pub fn point(&self, at: [u32; 2]) {
        self.fake(MOTION_NOTIFY_EVENT, 0, at);
    }

    pub fn button(&self, is_down: bool) {
        self.fake(if is_down { BUTTON_PRESS_EVENT } else { BUTTON_RELEASE_EVENT }, 1, [0, 0]);
    }

    pub fn right_click(&self) {
        [BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT].into_iter().for_each(|event| self.fake(event, 3, [0, 0]));
    }

    /// Letters, digits, the space bar and Enter.
    pub fn type_keys(&self, text: &str) {
        let first = self.server.setup().min_keycode;
        let map = self.server.get_keyboard_mapping(first, 255 - first).unwrap().reply().unwrap();
        for symbol in text.bytes().map(|byte| if byte == b'\n' { 0xFF0D } else { u32::from(byte) }) {
            let key = map
                .keysyms
                .chunks(map.keysyms_per_keycode.into())
                .position(|symbols| symbols[0] == symbol)
                .unwrap();
            [KEY_PRESS_EVENT, KEY_RELEASE_EVENT]
                .into_iter()
                .for_each(|kind| self.fake(kind, first + key as u8, [0, 0]));
        }
    }

    /// From the top left corner of the screen.
    pub fn photograph(&self, [width, height]: Size) -> Vec<Vec<[u8; 3]>> {
        let image =
            self.server.get_image(ImageFormat::Z_PIXMAP, self.root, 0, 0, width as u16, height as u16, !0);
        rows_of(&image.unwrap().reply().unwrap().data, width)
    }
}

/// A window of the host's, at the top left corner of the screen.
pub struct Frame {
    server: &'static RustConnection,
    id: Window,
}

impl Frame {
    pub fn handle(&self) -> *mut c_void {
        std::ptr::without_provenance_mut(self.id as usize)
    }

    /// Showing it also raises it.
    pub fn set_visible(&self, is_visible: bool) {
        self.server
            .configure_window(self.id, &ConfigureWindowAux::new().stack_mode(StackMode::ABOVE))
            .unwrap();
        let request =
            if is_visible { self.server.map_window(self.id) } else { self.server.unmap_window(self.id) };
        request.unwrap().check().unwrap();
    }

    pub fn resize(&self, [width, height]: Size) {
        self.server
            .configure_window(self.id, &ConfigureWindowAux::new().width(width).height(height))
            .unwrap();
    }

    pub fn child_size(&self) -> Option<Size> {
        let child = *self.server.query_tree(self.id).unwrap().reply().unwrap().children.first()?;
        self.server
            .get_geometry(child)
            .unwrap()
            .reply()
            .ok()
            .map(|size| [size.width.into(), size.height.into()])
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.server.destroy_window(self.id).unwrap().check().unwrap();
    }
}
