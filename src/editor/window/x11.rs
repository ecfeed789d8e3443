//! What baseview does not do on X11, over a connection of our own.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;

use baseview::{HandlerError, WindowContext};
use keyboard_types::{Key, KeyState, KeyboardEvent, NamedKey};
use raw_window_handle::{HasWindowHandle, RawWindowHandle, XlibWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KeyPressEvent, MapState,
    Window,
};
use x11rb::rust_connection::RustConnection;

/// The bit that marks an event as sent by a program, not by the keyboard.
const SYNTHETIC: u8 = 0x80;

pub fn handle(parent: *mut c_void) -> Option<RawWindowHandle> {
    let id = u32::try_from(parent.addr()).ok().filter(|&id| id != 0)?;
    Some(XlibWindowHandle::new(id.into()).into())
}

/// Pixels in a point, by the desktop's `Xft.dpi`.
pub fn system_scale() -> f32 {
    let dots_per_inch = || {
        let resources = x11rb::resource_manager::new_from_default(&x11rb::connect(None).ok()?.0).ok()?;
        resources.get_value::<f32>("Xft.dpi", "").ok()?.filter(|dpi| (48.0..=768.0).contains(dpi))
    };
    dots_per_inch().unwrap_or(96.0) / 96.0
}

pub fn can_open() -> bool {
    true
}

/// X11 has one scale for all windows.
pub fn scale_of(_parent: *mut c_void) -> Option<f32> {
    None
}

/// The pixels that the desktop leaves to windows.
pub fn work_area(_parent: *mut c_void) -> Option<[u32; 2]> {
    let (connection, screen) = x11rb::connect(None).ok()?;
    let screen = connection.setup().roots.get(screen)?;
    let without_panels = || {
        let name = connection.intern_atom(false, b"_NET_WORKAREA").ok()?.reply().ok()?.atom;
        let area =
            connection.get_property(false, screen.root, name, AtomEnum::CARDINAL, 0, 4).ok()?.reply().ok()?;
        let mut sides = area.value32()?.skip(2);
        Some([sides.next()?, sides.next()?])
    };
    without_panels().or(Some([screen.width_in_pixels, screen.height_in_pixels].map(u32::from)))
}

pub struct Desktop {
    connection: RustConnection,
    window: Window,
    keys: RefCell<VecDeque<(KeyState, KeyPressEvent)>>,
}

impl Desktop {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else {
            return Err(std::io::Error::other("the window is not an X11 window").into());
        };
        let (connection, window) = (x11rb::connect(None)?.0, handle.window as Window);
        // We listen beside baseview, for each key as the server sent it.
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys)?.check()?;
        Ok(Self { connection, window, keys: RefCell::default() })
    }

    pub fn is_on_show(&self) -> bool {
        let attributes =
            self.connection.get_window_attributes(self.window).ok().and_then(|asked| asked.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state == MapState::VIEWABLE)
    }

    /// Call it for each key. A press that is not ours goes on to the host, unless the host sent it to us.
    /// So does every release, since the focus may have moved while the key was down.
    pub fn settle_key(&self, event: &KeyboardEvent, is_ours: bool) {
        // Other keys carry the modifiers with them. A host sends an unused one back to baseview alone, and we
        // would take the next real key for it.
        let is_modifier = matches!(
            event.key,
            Key::Named(NamedKey::Control | NamedKey::Shift | NamedKey::Alt | NamedKey::Meta)
        );
        let is_the_hosts = !is_modifier && (!is_ours || event.state == KeyState::Up);
        if let Some(key) =
            self.next_key(event.state).filter(|key| is_the_hosts && key.response_type & SYNTHETIC == 0)
        {
            self.send_to_host(key);
        }
    }

    /// While a key repeats, this connection gets releases that baseview's does not. They are skipped.
    fn next_key(&self, state: KeyState) -> Option<KeyPressEvent> {
        // After a round trip, every event that baseview has had is here too.
        self.connection.get_input_focus().ok()?.reply().ok()?;
        let mut keys = self.keys.borrow_mut();
        keys.extend(std::iter::from_fn(|| self.connection.poll_for_event().ok()?).filter_map(|event| {
            match event {
                Event::KeyPress(key) => Some((KeyState::Down, key)),
                Event::KeyRelease(key) => Some((KeyState::Up, key)),
                _ => None,
            }
        }));
        // A release that the host has sent back must not use up a press.
        while state == KeyState::Down && keys.pop_front_if(|key| key.0 == KeyState::Up).is_some() {}
        keys.pop_front_if(|key| key.0 == state).map(|key| key.1)
    }

    /// Gives the keyboard back to the host.
    pub fn release_keyboard(&self) {
        let give = |host: Window| {
            self.connection.set_input_focus(InputFocus::PARENT, host, x11rb::CURRENT_TIME).ok()?.check().ok()
        };
        self.host_window().and_then(give);
    }

    /// Whether the keyboard is anywhere in the host's window that holds ours.
    pub fn host_has_keyboard(&self) -> Option<bool> {
        let (host, focus) =
            (self.host_window()?, self.connection.get_input_focus().ok()?.reply().ok()?.focus);
        Some(self.with_parents(focus).any(|window| window == host))
    }

    /// On the screen: x, y, width and height.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        let size = self.connection.get_geometry(self.window).ok()?.reply().ok()?;
        let corner =
            self.connection.translate_coordinates(self.window, size.root, 0, 0).ok()?.reply().ok()?;
        Some([corner.dst_x.into(), corner.dst_y.into(), size.width.into(), size.height.into()])
    }

    fn send_to_host(&self, key: KeyPressEvent) -> Option<()> {
        let host = self.host_window()?;
        let (key, mask) =
            (KeyPressEvent { event: host, child: 0, ..key }, EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        self.connection.send_event(true, host, mask, key).ok()?.check().ok()
    }

    /// Up to the root, and without it.
    fn with_parents(&self, window: Window) -> impl Iterator<Item = Window> {
        std::iter::successors(Some(window), |&window| {
            let tree = self.connection.query_tree(window).ok()?.reply().ok()?;
            (tree.parent != tree.root).then_some(tree.parent)
        })
    }

    /// The nearest window above ours that the window manager looks after, or else the outermost one.
    fn host_window(&self) -> Option<Window> {
        let state = self.connection.intern_atom(false, b"WM_STATE").ok()?.reply().ok()?.atom;
        let is_managed = |window: &&Window| {
            let asked = self.connection.get_property(false, **window, state, AtomEnum::ANY, 0, 0);
            asked
                .ok()
                .and_then(|asked| asked.reply().ok())
                .is_some_and(|property| property.type_ != x11rb::NONE)
        };
        let above: Vec<Window> = self.with_parents(self.window).skip(1).collect();
        above.iter().find(is_managed).or(above.last()).copied()
    }
}
