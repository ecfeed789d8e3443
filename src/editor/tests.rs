use std::sync::{Arc, Mutex};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Ui, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::figure::Figure;
use super::surface::Editor;
use super::top_view::Map;
use super::*;
use crate::instance::{Edit, HeadStatus, Stored};

/// A host that comes for the edits at once, and never sends a value back.
type Recorder = Arc<Mutex<Vec<Vec<Edit>>>>;

struct Bench {
    harness: Harness<'static, Option<Editor>>,
    recorder: Recorder,
    instance: Arc<Instance>,
}

impl Bench {
    fn new() -> Self {
        let (recorder, instance) = (Recorder::default(), Instance::new());
        let (host, reporting, shown) = (recorder.clone(), Arc::downgrade(&instance), instance.clone());
        instance.outbox.set_bell(Some(Box::new(move || {
            let instance = reporting.upgrade().unwrap();
            let outbox = &instance.outbox;
            host.lock().unwrap().extend(outbox.take().map(|batch| outbox.edits(batch).collect()));
        })));
        let show = move |ui: &mut Ui, editor: &mut Option<Editor>| {
            editor.get_or_insert_with(|| Editor::new(ui.ctx(), shown.clone())).show(ui);
        };
        let mut harness = Harness::builder()
            .with_size(USUAL)
            .with_step_dt(0.05)
            .with_max_steps(40)
            .build_ui_state(show, None);
        harness.run();
        Self { harness, recorder, instance }
    }

    fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    fn value(&self, param: Param) -> f32 {
        self.harness.state().as_ref().unwrap().desk.edits.value(param)
    }

    fn batches(&self) -> Vec<Vec<Edit>> {
        std::mem::take(&mut self.recorder.lock().unwrap())
    }

    fn calls(&self) -> Vec<Edit> {
        self.batches().concat()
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

    fn choose_head(&mut self, name: &str) {
        self.click("SOFA file…");
        self.enter(&format!("{}/tests/data/sofa/{name}", env!("CARGO_MANIFEST_DIR")));
        while matches!(self.instance.head.status(), HeadStatus::Loading(_)) {
            self.harness.step();
        }
        self.settle();
    }
}

#[test]
fn a_drag_to_the_right_of_the_head_is_one_gesture_to_90_degrees() {
    let mut bench = Bench::new();
    let map = Map::new(bench.rect("View from above"));
    let from = map.point(0.0, 1.0);
    bench.drag(from, map.centre + vec2(map.centre.y - from.y, 0.0), Modifiers::NONE);
    let (calls, both) = (bench.calls(), [Param::Azimuth, Param::Distance]);
    assert!(calls.starts_with(&both.map(Edit::Begin)) && calls.ends_with(&both.map(Edit::End)));
    assert!(calls[2..calls.len() - 2].iter().all(|call| matches!(call, Edit::Set(..))));
    let azimuth = calls
        .iter()
        .rev()
        .find_map(|call| if let Edit::Set(Param::Azimuth, value) = call { Some(value.0) } else { None });
    assert!((azimuth.unwrap() - 90.0).abs() < 1.0 && (bench.value(Param::Distance) - 1.0).abs() < 0.02);
    // The host has sent nothing back, and the editor still shows the drag.
    assert!(bench.harness.query_by_label_contains("µs R").is_some());
    bench.double_click(map.centre);
    assert_eq!((bench.value(Param::Azimuth), bench.value(Param::Distance)), (0.0, 1.0));
}

#[test]
fn shift_is_fine_and_the_side_view_sets_elevation() {
    let mut bench = Bench::new();
    let map = Map::new(bench.rect("View from above"));
    let from = map.point(0.0, 1.0);
    bench.drag(from, from + vec2(100.0, 0.0), Modifiers::SHIFT);
    let expected = 10f32.atan2(map.centre.y - from.y).to_degrees();
    assert!((bench.value(Param::Azimuth) - expected).abs() < 0.5, "{}", bench.value(Param::Azimuth));
    let centre = bench.rect("View from the side").center() + vec2(0.0, 9.0);
    bench.drag(centre + vec2(10.0, 0.0), centre + vec2(50.0, -50.0), Modifiers::NONE);
    assert!((bench.value(Param::Elevation) - 45.0).abs() < 1.0);
}

#[test]
fn the_wheel_sets_distance_in_one_gesture() {
    let mut bench = Bench::new();
    bench.harness.hover_at(bench.rect("View from above").center());
    for _ in 0..3 {
        let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
        bench.harness.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, 1.0),
            phase,
            modifiers: Modifiers::NONE,
            source: egui::MouseWheelSource::Wheel,
        });
    }
    bench.settle();
    assert!((bench.value(Param::Distance) - 1.331).abs() < 1e-4);
    assert_eq!(bench.calls().len(), 5);
}

#[test]
fn arrow_keys_move_the_source_and_the_controls() {
    let mut bench = Bench::new();
    bench.focus("View from above");
    [Key::ArrowRight, Key::ArrowRight, Key::ArrowDown]
        .into_iter()
        .for_each(|key| bench.harness.key_press(key));
    bench.settle();
    assert_eq!((bench.value(Param::Azimuth), bench.value(Param::Elevation)), (10.0, -5.0));
    bench.focus("Engine");
    bench.harness.key_press(Key::ArrowRight);
    bench.settle();
    assert_eq!(bench.calls().last(), Some(&Edit::End(Param::Engine)));
    assert_eq!(bench.value(Param::Engine), 1.0);
}

#[test]
fn every_parameter_is_reached_by_tab_and_takes_typing() {
    let (mut bench, mut left) = (Bench::new(), Param::ALL.to_vec());
    for (page, _) in inspector::PAGES {
        bench.click(&format!("{page} page"));
        for _ in 0..50 {
            bench.harness.key_press(Key::Tab);
            bench.harness.run_steps(2);
            let has_focus =
                |param: &Param| bench.harness.query_all_by_label(param.name()).any(|node| node.is_focused());
            if let Some(index) = left.iter().position(has_focus) {
                let param = left.remove(index);
                let text = param.format(param.from_fraction(if param.default_value() == param.limits().1 {
                    0.2
                } else {
                    0.8
                }));
                bench.enter(&text);
                assert_eq!(param.format(bench.value(param)), text);
            }
        }
    }
    assert_eq!(left, []);
}

#[test]
fn a_click_on_a_value_starts_typing() {
    let mut bench = Bench::new();
    let value = bench.rect("Distance").center_bottom() - vec2(0.0, 12.0);
    [true, false].into_iter().for_each(|pressed| bench.button(value, PointerButton::Primary, pressed));
    bench.settle();
    assert!(bench.harness.ctx.text_edit_focused());
    bench.enter("10");
    assert_eq!(Param::Distance.format(bench.value(Param::Distance)), "10.0 m");
}

#[test]
fn a_typing_mistake_is_explained_and_changes_nothing() {
    let mut bench = Bench::new();
    bench.focus("Distance");
    bench.enter("far");
    assert!(bench.harness.state().as_ref().unwrap().desk.help.as_ref().unwrap().1.contains("not \"far\""));
    bench.harness.key_press(Key::Escape);
    bench.settle();
    assert_eq!(bench.calls(), []);
    bench.enter("1,5 m");
    assert_eq!(bench.calls()[1], Edit::Set(Param::Distance, Stored((15f64.log10() / 3.0) as f32)));
}

#[test]
fn a_bad_file_shows_its_error_until_it_is_dealt_with() {
    let mut bench = Bench::new();
    bench.choose_head("bad_web_page.sofa");
    assert!(
        bench
            .harness
            .query_by_label_contains("bad_web_page.sofa was not loaded: this is not a SOFA file")
            .is_some()
    );
    assert_eq!(bench.calls(), []);
    bench.choose_head("clean.sofa");
    assert!(bench.harness.query_by_label_contains("not loaded").is_none());
    assert!(bench.harness.query_by_label("clean.sofa").is_some());
    assert_eq!(bench.value(Param::Hrtf), 2.0);
    bench.choose_head("bad_silent.sofa");
    bench.click("Dismiss");
    assert!(
        bench.harness.query_by_label_contains("silent").is_none()
            && bench.harness.query_by_label("clean.sofa").is_some()
    );
}

#[test]
fn a_path_is_drawn_edited_exported_and_imported() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    let map = Map::new(bench.rect("View from above"));
    bench.click("Path page");
    bench.click("Draw");
    bench.drag(map.point(-90.0, 3.0), map.point(45.0, 3.0), Modifiers::NONE);
    let points = |bench: &Bench| bench.instance.own_path().unwrap().points().to_vec();
    assert_eq!(
        (points(&bench).len(), Param::Path.format(bench.value(Param::Path))),
        (4, "Own Looped".into())
    );
    assert_eq!((points(&bench)[3].azimuth_deg, bench.value(Param::Azimuth)), (45.0, 0.0));
    bench.drag(bench.rect("Point 4").center(), map.point(120.0, 10.0), Modifiers::NONE);
    assert!(
        (points(&bench)[3].azimuth_deg - 120.0).abs() < 0.5
            && (points(&bench)[3].distance_m - 10.0).abs() < 0.2
    );
    bench.double_click(map.point(-150.0, 1.0));
    assert_eq!(points(&bench)[4].azimuth_deg, -150.0);

    let (drawn, file) = (points(&bench), folder.path().join("drawn"));
    bench.click("Export…");
    bench.enter(file.to_str().unwrap());
    bench.click("Remove");
    assert_eq!(points(&bench), drawn[..4]);
    bench.click("Import CSV…");
    bench.enter(file.with_extension("csv").to_str().unwrap());
    assert_eq!(points(&bench), drawn);
}

#[test]
fn a_preset_is_one_gesture_and_saving_asks_before_it_replaces() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    bench.click("Presets…");
    bench.click("Cathedral");
    assert_eq!(bench.batches().len(), 1);
    assert_eq!(bench.value(Param::Decay), Param::Decay.from_fraction(Param::Decay.to_fraction(6.5)));
    let file = folder.path().join("mine.toml");
    std::fs::write(&file, "precious").unwrap();
    for (answer, is_replaced) in [("Keep it", false), ("Replace", true)] {
        bench
            .harness
            .state_mut()
            .as_mut()
            .unwrap()
            .desk
            .files
            .open(files::Purpose::SavePreset, Some(folder.path().into()));
        bench.settle();
        bench.enter("mine");
        bench.click(answer);
        assert_eq!(std::fs::read_to_string(&file).unwrap() != "precious", is_replaced);
    }
    assert_eq!(
        crate::Preset::load(&file).unwrap().settings,
        bench.harness.state().as_ref().unwrap().desk.edits.settings()
    );
    std::fs::write(&file, "version = 2").unwrap();
    bench.click("mine…");
    bench.click("Open a file…");
    bench.enter(file.to_str().unwrap());
    assert!(bench.harness.query_by_label_contains("newer Auricle").is_some());
}

#[test]
fn the_credits_are_one_click_away() {
    let mut bench = Bench::new();
    bench.click("Credits");
    assert!(
        bench.harness.query_by_label_contains("Bernschütz").is_some()
            && bench.harness.query_by_label_contains("Gardner").is_some()
    );
}

#[test]
fn an_idle_editor_asks_for_no_repaint() {
    assert_eq!(Bench::new().harness.run(), 1);
}

#[test]
fn other_instances_appear_under_their_track_names() {
    let (bench, other) = (Bench::new(), Instance::new());
    other
        .display
        .set_track(crate::instance::display::Track { name: "Cello".into(), colour: Some([9, 8, 7]) });
    let figure = Figure::new(&bench.harness.state().as_ref().unwrap().desk, 0.0);
    let cello = figure.neighbours.iter().find(|neighbour| neighbour.name == "Cello").unwrap();
    assert_eq!(cello.colour, egui::Color32::from_rgb(9, 8, 7));
}

#[test]
fn closing_in_a_drag_ends_the_gesture() {
    let mut bench = Bench::new();
    let knob = bench.rect("Azimuth").center();
    bench.button(knob, PointerButton::Primary, true);
    bench.harness.hover_at(knob + vec2(0.0, -30.0));
    bench.harness.step();
    bench.harness.state_mut().take();
    assert_eq!(bench.calls().last(), Some(&Edit::End(Param::Azimuth)));
}
