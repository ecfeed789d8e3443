//! The keys that a host catches and offers to the view.

use keyboard_types::{Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use vst3::Steinberg::KeyModifier_::{kAlternateKey, kCommandKey, kControlKey, kShiftKey};
use vst3::Steinberg::VirtualKeyCodes_::*;
use vst3::Steinberg::{VirtualKeyCodes, char16, int16};

/// A key has a letter, a code or both.
fn key(letter: char16, code: int16) -> Option<Key> {
    let typed = |letter: char| Some(Key::Character(letter.into()));
    let named = match code as VirtualKeyCodes {
        KEY_BACK => NamedKey::Backspace,
        KEY_TAB => NamedKey::Tab,
        KEY_RETURN | KEY_ENTER => NamedKey::Enter,
        KEY_ESCAPE => NamedKey::Escape,
        KEY_END => NamedKey::End,
        KEY_HOME => NamedKey::Home,
        KEY_LEFT => NamedKey::ArrowLeft,
        KEY_UP => NamedKey::ArrowUp,
        KEY_RIGHT => NamedKey::ArrowRight,
        KEY_DOWN => NamedKey::ArrowDown,
        KEY_PAGEUP => NamedKey::PageUp,
        KEY_PAGEDOWN => NamedKey::PageDown,
        KEY_DELETE => NamedKey::Delete,
        KEY_SPACE => return typed(' '),
        KEY_ADD => return typed('+'),
        KEY_SUBTRACT => return typed('-'),
        KEY_DECIMAL => return typed('.'),
        digit @ KEY_NUMPAD0..=KEY_NUMPAD9 => {
            return typed(char::from_digit((digit - KEY_NUMPAD0) as u32, 10)?);
        }
        _ => return typed(char::from_u32(letter.into()).filter(|letter| !letter.is_control())?),
    };
    Some(Key::Named(named))
}

pub fn event(state: KeyState, letter: char16, code: int16, held: int16) -> Option<KeyboardEvent> {
    let mut command_and_control = [Modifiers::CONTROL, Modifiers::META];
    if cfg!(target_os = "macos") {
        command_and_control.reverse();
    }
    let meanings = [Modifiers::SHIFT, Modifiers::ALT].into_iter().chain(command_and_control);
    let flags = [kShiftKey, kAlternateKey, kCommandKey, kControlKey].into_iter().zip(meanings);
    let modifiers: Modifiers =
        flags.filter(|(flag, _)| held & *flag as int16 != 0).map(|(_, meaning)| meaning).collect();
    let key = match key(letter, code)? {
        // Hosts give the letter on the key, whether Shift is down or not.
        Key::Character(text) if modifiers.shift() => Key::Character(text.to_uppercase()),
        key => key,
    };
    Some(KeyboardEvent { state, key, modifiers, ..KeyboardEvent::default() })
}
