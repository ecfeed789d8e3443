//! An open window: it takes the events and draws the frames.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use baseview::{
    DamageArea, Event, EventStatus, HandlerError, MouseEvent, WindowContext, WindowEvent, WindowHandler,
    WindowSize,
};
use crossbeam_utils::atomic::AtomicCell;
use egui::accesskit::Action;
use egui::{Key, Rect, ViewportId, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

use super::alarm::Alarm;
use super::bridge::Bridge;
use super::claim::{self, Claim};
use super::desktop::Desktop;
use super::graphics::Graphics;
use super::input::{Input, key_of};
use super::keys::{Attention, CaughtKeys};
use super::reader::{self, Reader};
use crate::editor::surface::{Editor, zoom_for};
use crate::instance::Instance;
use crate::instance::display::Watch;

/// On X11 we draw when the alarm rings. Elsewhere the system then calls for a frame.
const DRAWS_UNASKED: bool = cfg!(target_os = "linux");

pub struct Handler {
    /// `None` after an error.
    open: RefCell<Option<Open>>,
    alarm: Alarm,
    window: WindowContext,
    instance: Arc<Instance>,
}

struct Open {
    editor: Editor,
    egui: egui::Context,
    unpainted: egui::FullOutput,
    graphics: Graphics,
    desktop: Desktop,
    input: Input,
    scale: Arc<AtomicCell<f32>>,
    caught_keys: Arc<CaughtKeys>,
    opened: Instant,
    /// Held while the window is on show.
    watch: Option<Watch>,
    /// Whether the keyboard, and not the pointer, last moved the focus. At first neither has.
    is_tabbing: Option<bool>,
    has_keyboard: bool,
    reader: Reader,
    claim: Claim,
    bridge: Bridge,
    /// Events for the reader, which have to wait until the window is no longer borrowed.
    unraised: Vec<Box<dyn FnOnce()>>,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        instance: Arc<Instance>,
        scale: Arc<AtomicCell<f32>>,
        caught_keys: Arc<CaughtKeys>,
    ) -> Result<Self, HandlerError> {
        let egui = egui::Context::default();
        // The host owns the size, and the keys that would zoom are the host's too.
        egui.options_mut(|options| options.zoom_with_keyboard = false);
        let alarm = Alarm::new(window.waker())?;
        let reader = Reader::new(alarm.requests.clone());
        let open = Open {
            editor: Editor::new(&egui, instance.clone()),
            egui,
            unpainted: egui::FullOutput::default(),
            graphics: Graphics::new(&window)?,
            desktop: Desktop::new(&window)?,
            input: Input::default(),
            scale,
            caught_keys,
            opened: Instant::now(),
            watch: None,
            is_tabbing: None,
            has_keyboard: false,
            bridge: Bridge::new(&window, &reader)?,
            reader,
            claim: Claim::default(),
            unraised: Vec::new(),
        };
        Ok(Self { open: RefCell::new(Some(open)), alarm, window, instance })
    }

    /// Nothing that goes wrong in the editor may reach the host. A call that the system makes from inside
    /// another is left for the next frame.
    fn with<T>(&self, work: impl FnOnce(&mut Open) -> Result<T, HandlerError>) -> Option<T> {
        let mut slot = self.open.try_borrow_mut().inspect_err(|_| self.alarm.requests.frame()).ok()?;
        let open = slot.as_mut()?;
        let cause = match catch_unwind(AssertUnwindSafe(|| work(open))) {
            Ok(Ok(done)) => {
                let unraised = std::mem::take(&mut open.unraised);
                drop(slot);
                _ = catch_unwind(AssertUnwindSafe(|| unraised.into_iter().for_each(|raise| raise())));
                return Some(done);
            }
            // A host may destroy its window before it tells us.
            Ok(Err(_)) if !open.desktop.is_on_show() => return None,
            Ok(Err(error)) => format!("its graphics failed ({error})"),
            Err(_) => "it met an internal error; please report it".into(),
        };
        self.instance.notify(format!("The editor has stopped: {cause}. Audio is not affected."));
        *slot = None;
        None
    }
}

fn pixels_per_host_unit(size: WindowSize) -> f32 {
    if cfg!(target_os = "macos") { size.scale_factor as f32 } else { 1.0 }
}

impl Open {
    fn pixels_per_point(&self, size: WindowSize) -> f32 {
        let scale = self.scale.load() * pixels_per_host_unit(size);
        (scale * zoom_for(vec2(size.physical.width as f32, size.physical.height as f32) / scale)).max(0.1)
    }

    /// Ardour closes an editor by hiding it, and does not say so. Showing it again brings damage.
    fn rests_if_hidden(&mut self) -> bool {
        let is_hidden = !self.desktop.is_on_show();
        if is_hidden {
            self.watch = None;
            self.input.let_go();
            self.editor.let_go();
            // Nothing here can be worked now, and nothing may be left to happen later.
            if self.reader.take().0 {
                self.unraised.extend(self.bridge.update(reader::empty_tree(), &self.desktop));
            }
        }
        is_hidden
    }

    fn draw(&mut self, window: &WindowContext, alarm: &Alarm) -> Result<(), HandlerError> {
        let requests = alarm.requests.clone();
        if self.watch.is_none() {
            self.watch = Some(Watch::new(move || requests.frame()));
            self.claim = Claim::on_opening(Instant::now());
        }
        self.think(window, alarm);
        while let Some(press) = self.caught_keys.next() {
            self.follow_key(&press);
            self.input.key(&press, true);
            self.input.key(&KeyboardEvent { state: KeyState::Up, ..press }, true);
            self.think(window, alarm);
            // The modifiers of a caught key have no release of their own.
            self.input.key(&KeyboardEvent::default(), false);
            self.caught_keys.note(self.attention(), true);
        }
        let size = window.size().physical;
        self.graphics.paint(&self.egui, &mut self.unpainted, [size.width, size.height])
    }

    fn follow_reader(&mut self, window: &WindowContext, alarm: &Alarm) {
        let (is_read, actions) = self.reader.take();
        if is_read {
            self.egui.enable_accesskit()
        } else {
            self.egui.disable_accesskit()
        }
        let mut takes_keyboard = actions.iter().any(|request| request.action == Action::Focus);
        if takes_keyboard {
            self.claim.renew(Instant::now());
        } else if is_read
            && !self.has_keyboard
            && self.claim.stands()
            && let Some(host_has_it) = self.desktop.host_has_keyboard()
        {
            takes_keyboard = self.claim.takes(host_has_it, Instant::now());
            alarm.requests.frame_after(claim::LOOK_EVERY);
        }
        if takes_keyboard {
            self.has_keyboard |= window.focus().is_ok();
        }
        for request in actions {
            self.is_tabbing = Some(true);
            self.input.push(egui::Event::AccessKitActionRequest(request));
        }
        // Other programs than screen readers listen too, and a hand on the mouse wants no focus.
        self.editor.needs_focus = is_read && self.has_keyboard && self.is_tabbing != Some(false);
    }

    fn follow_key(&mut self, event: &KeyboardEvent) {
        match key_of(event).filter(|_| event.state == KeyState::Down) {
            Some(Key::Tab) => {
                self.is_tabbing = Some(true);
                self.claim.renew(Instant::now());
            }
            Some(Key::Escape) if !self.attention().can_cancel => {
                self.has_keyboard = false;
                self.claim.give_up();
                self.desktop.release_keyboard();
            }
            _ => {}
        }
    }

    /// Gives the editor the input so far.
    fn think(&mut self, window: &WindowContext, alarm: &Alarm) {
        self.follow_reader(window, alarm);
        let (size, pixels_per_point) = (window.size().physical, self.pixels_per_point(window.size()));
        let points = vec2(size.width as f32, size.height as f32) / pixels_per_point;
        let mut input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, points)),
            max_texture_side: Some(self.graphics.longest_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: self.input.take(),
            ..Default::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
        self.editor.set_pixels_per_host_unit(pixels_per_host_unit(window.size()));
        let mut output = self.egui.run_ui(input, |ui| self.editor.show(ui));
        if let Some(viewport) = output.viewport_output.get(&ViewportId::ROOT) {
            alarm.requests.frame_after(viewport.repaint_delay);
        }
        // While the focus is on its way into a sheet, a reader would announce the whole window.
        let is_between =
            self.editor.needs_focus && !self.attention().has_focus && self.attention().can_cancel;
        if let Some(tree) = output.platform_output.accesskit_update.take().filter(|_| !is_between) {
            self.unraised.extend(self.bridge.update(tree, &self.desktop));
        }
        // The rest is of no use here, and would pile up while nothing is painted.
        for command in std::mem::take(&mut output.platform_output).commands {
            if let egui::OutputCommand::CopyText(text) = command {
                self.input.copy(text);
            }
        }
        self.unpainted.append(output);
        self.caught_keys.note(self.attention(), false);
    }

    fn attention(&self) -> Attention {
        Attention {
            is_typing: self.egui.text_edit_focused(),
            has_focus: self.egui.memory(|memory| memory.focused().is_some()),
            is_tabbing: self.is_tabbing == Some(true),
            can_cancel: self.editor.can_cancel(&self.egui),
            has_history: self.editor.has_history(),
        }
    }

    fn take(&mut self, event: &Event, window: &WindowContext, alarm: &Alarm) -> EventStatus {
        match event {
            Event::Mouse(event) => {
                if let MouseEvent::ButtonPressed { .. } = event {
                    self.is_tabbing = Some(false);
                    self.claim.give_up();
                    // An embedded window gets no keys unless it asks. It can do without them.
                    self.has_keyboard |= window.focus().is_ok();
                }
                // egui takes one click in a pass, so those that come within one slow frame each get their own.
                let is_button =
                    matches!(event, MouseEvent::ButtonPressed { .. } | MouseEvent::ButtonReleased { .. });
                if is_button && self.input.has_events() {
                    self.think(window, alarm);
                }
                self.input.mouse(event, self.pixels_per_point(window.size()));
                if is_button {
                    self.think(window, alarm);
                }
            }
            Event::Keyboard(event) => {
                // Whose key it is depends on the focus, which the click or the key before may have moved.
                if self.input.has_events() {
                    self.think(window, alarm);
                }
                let is_ours = self.attention().wants(event);
                self.follow_key(event);
                self.input.key(event, is_ours);
                self.desktop.settle_key(event, is_ours);
                if !is_ours {
                    return EventStatus::Ignored;
                }
            }
            Event::Window(WindowEvent::Focused) => {
                self.has_keyboard = true;
                self.bridge.set_focused(true);
            }
            Event::Window(WindowEvent::Unfocused) => {
                self.has_keyboard = false;
                self.bridge.set_focused(false);
                // X11 sends the release of a button to the window that it was pressed in, whatever has the focus.
                if !cfg!(target_os = "linux") {
                    self.input.let_go();
                }
                self.input.push(egui::Event::ModifiersChanged(Default::default()))
            }
            _ => {}
        }
        EventStatus::Captured
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.unpainted.textures_delta.clear();
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        if !DRAWS_UNASKED {
            self.with(|open| open.draw(&self.window, &self.alarm));
        }
        Ok(())
    }

    fn poll(&self) {
        if !self.alarm.take_ring() || self.with(|open| Ok(open.rests_if_hidden())) != Some(false) {
            return;
        }
        match DRAWS_UNASKED {
            true => _ = self.with(|open| open.draw(&self.window, &self.alarm)),
            false => self.window.request_redraw(),
        }
    }

    fn damage(&self, _: DamageArea) {
        if DRAWS_UNASKED {
            self.alarm.requests.frame();
        }
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.alarm.requests.frame();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        self.alarm.requests.frame();
        self.with(|open| Ok(open.take(&event, &self.window, &self.alarm))).unwrap_or(EventStatus::Ignored)
    }
}
