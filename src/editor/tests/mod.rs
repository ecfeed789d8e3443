//! The editor under a simulated hand.

mod basics;
mod ears;
mod links;
mod mix;
mod selection;
mod undo;

use std::sync::{Arc, Mutex, MutexGuard};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Ui, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::model::{Model, edits, presets};
use super::surface::Editor;
use super::views::map::Map;
use super::views::{plan, side_view};
use super::*;
use crate::instance::{Edit, Instance, Stored};
use crate::params::Param;
use crate::sync::lock;

/// A host that comes for the edits at once, and never sends a value back.
type Recorder = Arc<Mutex<Vec<Vec<Edit>>>>;

/// An active instance with its host, which removes it when this is dropped.
struct Track {
    instance: Arc<Instance>,
    recorder: Recorder,
}

impl Track {
    fn new(name: &str) -> Self {
        let (recorder, instance) = (Recorder::default(), crate::link::new_instance());
        let (host, reporting) = (recorder.clone(), Arc::downgrade(&instance));
        instance.outbox.set_bell(Some(Box::new(move || {
            let instance = reporting.upgrade().unwrap();
            let outbox = &instance.outbox;
            let batch = outbox.take().filter(|batch| !batch.params().is_empty());
            host.lock().unwrap().extend(batch.map(|batch| outbox.edits(batch).collect()));
        })));
        instance
            .display
            .set_track(crate::instance::display::Track { name: name.into(), ..Default::default() });
        instance.is_active.store(true);
        Self { instance, recorder }
    }

    fn at(name: &str, azimuth_deg: f32) -> Self {
        let track = Self::new(name);
        track.instance.parameters.set(Param::Azimuth, Stored(azimuth_deg));
        track
    }

    fn calls(&self) -> Vec<Edit> {
        std::mem::take(&mut *self.recorder.lock().unwrap()).concat()
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        self.instance.close();
    }
}

struct Bench {
    harness: Harness<'static, Option<Editor>>,
    track: Track,
    instance: Arc<Instance>,
    /// Instances of one process see each other, so the tests take turns.
    _turn: MutexGuard<'static, ()>,
}

impl Bench {
    fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let (turn, track) = (lock(&TURN), Track::new("Voice"));
        let shown = track.instance.clone();
        let show = move |ui: &mut Ui, editor: &mut Option<Editor>| {
            editor.get_or_insert_with(|| Editor::new(ui.ctx(), shown.clone())).show(ui);
        };
        let mut harness = Harness::builder()
            .with_size(USUAL)
            .with_step_dt(0.05)
            .with_max_steps(40)
            .build_ui_state(show, None);
        harness.run();
        Self { harness, instance: track.instance.clone(), track, _turn: turn }
    }

    fn editor(&mut self) -> &mut Editor {
        self.harness.state_mut().as_mut().unwrap()
    }

    fn model(&mut self) -> &mut Model {
        &mut self.editor().model
    }

    /// The labels in the window that hold this text. A live region is not shown: it holds what was last said.
    fn shown(&self, text: &str) -> Vec<String> {
        let nodes = self.harness.query_all_by_label_contains(text).map(|node| node.accesskit_node());
        let shown = nodes.filter(|node| node.live() == egui::accesskit::Live::Off);
        shown.map(|node| node.label().or(node.value()).unwrap_or_default()).collect()
    }

    fn has(&self, label: &str) -> bool {
        !self.shown(label).is_empty()
    }

    /// Whether a reader is told this: in a live region, or on Linux in the description of the focus.
    fn says(&self, text: &str) -> bool {
        self.harness.root().children_recursive().any(|node| {
            let node = node.accesskit_node();
            let live = node.label().filter(|_| node.live() != egui::accesskit::Live::Off);
            live.or(node.description().filter(|_| node.is_focused())).is_some_and(|said| said.contains(text))
        })
    }

    fn map(&self) -> Map {
        Map::rings(self.rect("View from above"))
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_into(&mut self, label: &str, text: &str) {
        self.focus(label);
        self.enter(text);
    }

    fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    fn value(&self, param: Param) -> f32 {
        self.harness.state().as_ref().unwrap().model.edits.value(param)
    }

    fn batches(&self) -> Vec<Vec<Edit>> {
        std::mem::take(&mut self.track.recorder.lock().unwrap())
    }

    fn calls(&self) -> Vec<Edit> {
        self.track.calls()
    }

    fn settle(&mut self) {
        self.harness.run_steps(20);
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    fn drag(&mut self, from: Pos2, to: Pos2, modifiers: Modifiers) {
        self.button(from, PointerButton::Primary, true);
        for step in 1..=4 {
            self.harness.event_modifiers(Event::PointerMoved(from.lerp(to, step as f32 / 4.0)), modifiers);
            self.harness.step();
        }
        self.button(to, PointerButton::Primary, false);
        self.settle();
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton, modifiers: Modifiers) {
        self.harness.hover_at(pos);
        for pressed in [true, false] {
            self.harness.event_modifiers(Event::PointerButton { pos, button, pressed, modifiers }, modifiers);
        }
        self.settle();
    }

    fn double_click(&mut self, at: Pos2) {
        self.harness.hover_at(at);
        for pressed in [true, false, true, false] {
            self.harness.event(Event::PointerButton {
                pos: at,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        self.settle();
    }

    fn focus(&mut self, label: &str) {
        self.harness.get_by_label(label).focus();
        self.settle();
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    fn enter(&mut self, text: &str) {
        text.chars().for_each(|letter| self.harness.event(Event::Text(letter.into())));
        self.harness.key_press(Key::Enter);
        self.settle();
    }

    fn type_head_file(&mut self, name: &str) {
        self.click("Listener page");
        self.click("SOFA file…");
        let file = std::path::absolute(format!("{}/tests/data/sofa/{name}", env!("CARGO_MANIFEST_DIR")));
        self.harness.event(Event::Text(file.unwrap().to_string_lossy().into()));
        self.harness.step();
    }

    fn choose_head(&mut self, name: &str) {
        self.type_head_file(name);
        self.enter("");
        while self.editor().files.replaced_by_head.is_some() {
            self.harness.step();
        }
        self.settle();
    }
}
