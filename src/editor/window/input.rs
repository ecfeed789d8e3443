//! Turns the window's events into egui's.

use baseview::{MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

#[derive(Default)]
pub struct Input {
    events: Vec<Event>,
    pointer: Pos2,
    is_pressed: bool,
    modifiers: Modifiers,
    /// Opened when it is first used, since on X11 it runs a thread.
    clipboard: Option<ClipboardContext>,
}

pub fn modifiers_of(held: keyboard_types::Modifiers) -> Modifiers {
    let mac_cmd = cfg!(target_os = "macos") && held.meta();
    // Windows reports AltGr, which types letters, as Ctrl with Alt.
    let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() && !held.alt() };
    Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command }
}

pub fn key_of(event: &KeyboardEvent) -> Option<Key> {
    Key::from_name(&event.key.to_string())
}

impl Input {
    pub fn take(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    pub fn push(&mut self, event: Event) {
        self.events.push(event);
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let modifiers = modifiers_of(held);
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.push(Event::ModifiersChanged(modifiers));
        }
        modifiers
    }

    fn button(
        &mut self,
        button: MouseButton,
        pressed: bool,
        held: keyboard_types::Modifiers,
    ) -> Option<Event> {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            _ => return None,
        };
        self.is_pressed = pressed;
        Some(Event::PointerButton { pos: self.pointer, button, pressed, modifiers: self.hold(held) })
    }

    /// The release of a button that is down when the window is hidden never comes.
    pub fn let_go(&mut self) {
        if self.is_pressed {
            let release = self.button(MouseButton::Left, false, keyboard_types::Modifiers::empty());
            self.events.extend(release);
        }
    }

    pub fn mouse(&mut self, event: &MouseEvent, pixels_per_point: f32) {
        let event = match *event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.pointer = pos2(position.x as f32, position.y as f32) / pixels_per_point;
                Some(Event::PointerMoved(self.pointer))
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => self.button(button, false, modifiers),
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
                Some(Event::MouseWheel { unit, delta, modifiers: self.hold(modifiers), phase, source })
            }
            // A drag carries on outside the window.
            MouseEvent::CursorLeft if !self.is_pressed => Some(Event::PointerGone),
            _ => None,
        };
        self.events.extend(event);
    }

    /// A key that is the host's only changes the modifiers here.
    pub fn key(&mut self, event: &KeyboardEvent, is_ours: bool) {
        let (modifiers, pressed, key) =
            (self.hold(event.modifiers), event.state == KeyState::Down, key_of(event));
        if let Some(key) = key.filter(|_| is_ours || !pressed) {
            self.push(Event::Key { key, physical_key: None, pressed, repeat: event.repeat, modifiers });
        }
        let typed = match (&event.key, key) {
            _ if !(pressed && is_ours) => None,
            (keyboard_types::Key::Character(text), _) if !modifiers.command => {
                Some(Event::Text(text.clone()))
            }
            (_, Some(Key::X)) => Some(Event::Cut),
            (_, Some(Key::C)) => Some(Event::Copy),
            (_, Some(Key::V)) => {
                self.clipboard().and_then(|clipboard| clipboard.get_contents().ok()).map(Event::Paste)
            }
            _ => None,
        };
        self.events.extend(typed);
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    pub fn copy(&mut self, text: String) {
        self.clipboard().map(|clipboard| clipboard.set_contents(text));
    }
}
