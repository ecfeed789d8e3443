//! Whose a key is, the editor's or the host's.

use std::collections::VecDeque;
use std::sync::Mutex;

use egui::Key;
use keyboard_types::{KeyState, KeyboardEvent};

use super::input::{key_of, modifiers_of};
use crate::sync::lock;

/// What the user is doing in the editor.
#[derive(Clone, Copy, Default)]
pub struct Attention {
    pub is_typing: bool,
    pub has_focus: bool,
    /// Whether the keyboard, and not the pointer, last moved the focus.
    pub is_tabbing: bool,
    pub has_history: bool,
    pub can_cancel: bool,
}

impl Attention {
    /// The host keeps its shortcuts, the space bar above all, unless the user is typing or working by keyboard.
    pub fn wants(self, event: &KeyboardEvent) -> bool {
        let modifiers = modifiers_of(event.modifiers);
        match key_of(event) {
            Some(Key::Z | Key::Y) if modifiers.command => self.is_typing || self.has_history,
            Some(Key::A | Key::C | Key::V | Key::X) if modifiers.command => self.is_typing,
            Some(key) if (Key::F1..=Key::F35).contains(&key) => false,
            _ if matches!(event.key, keyboard_types::Key::Character(_)) && modifiers.command => false,
            _ if self.is_typing => true,
            _ if modifiers.alt || modifiers.ctrl => false,
            Some(Key::Space) => self.is_tabbing && self.has_focus,
            Some(Key::Tab) => true,
            Some(Key::Escape) => self.can_cancel || self.has_focus,
            _ => self.has_focus,
        }
    }
}

/// Some hosts catch keys before the window gets them, and offer them on their own thread.
#[derive(Default)]
pub struct CaughtKeys(Mutex<(Attention, VecDeque<KeyboardEvent>)>);

impl CaughtKeys {
    /// Returns whether the editor takes it.
    pub fn offer(&self, key: KeyboardEvent) -> bool {
        let (attention, waiting) = &mut *lock(&self.0);
        // A letter that the editor has yet to see may begin a value.
        let is_typing = waiting.back().map_or(attention.is_typing, |last| {
            let is_letter = matches!(last.key, keyboard_types::Key::Character(_));
            is_letter || (attention.is_typing && !matches!(key_of(last), Some(Key::Enter | Key::Escape)))
        });
        let is_ours = Attention { is_typing, ..*attention }.wants(&key);
        if is_ours && key.state == KeyState::Down {
            waiting.push_back(key);
        }
        is_ours
    }

    /// The oldest key, which waits until [`Self::note`] has said what it did.
    pub fn next(&self) -> Option<KeyboardEvent> {
        lock(&self.0).1.front().cloned()
    }

    pub fn note(&self, attention: Attention, has_used_key: bool) {
        let mut state = lock(&self.0);
        state.0 = attention;
        if has_used_key {
            state.1.pop_front();
        }
    }
}
