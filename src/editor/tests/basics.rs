use super::*;

#[test]
fn a_drag_to_the_right_of_the_head_is_one_gesture_to_90_degrees() {
    let mut bench = Bench::new();
    let map = Map::rings(bench.rect("View from above"));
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
    assert_eq!(bench.shown("µs R").len(), 1);
    bench.double_click(map.point(90.0, 1.0));
    assert_eq!((bench.value(Param::Azimuth), bench.value(Param::Distance)), (0.0, 1.0));
}

#[test]
fn shift_is_fine_and_the_side_view_sets_elevation() {
    let mut bench = Bench::new();
    let map = Map::rings(bench.rect("View from above"));
    let from = map.point(0.0, 1.0);
    bench.drag(from, from + vec2(100.0, 0.0), Modifiers::SHIFT);
    let expected = 10f32.atan2(map.centre.y - from.y).to_degrees();
    assert!((bench.value(Param::Azimuth) - expected).abs() < 0.5, "{}", bench.value(Param::Azimuth));
    let (centre, radius) = side_view::centre_and_radius(bench.rect("View from the side"));
    bench.drag(centre + vec2(radius, 0.0), centre + vec2(50.0, -0.5 * radius), Modifiers::NONE);
    assert!((bench.value(Param::Elevation) - 30.0).abs() < 1.0);
}

#[test]
fn the_wheel_sets_distance_in_one_gesture() {
    let mut bench = Bench::new();
    bench.harness.hover_at(bench.map().point(0.0, 1.0));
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
    bench.click("Source page");
    bench.focus("Engine");
    bench.harness.key_press(Key::ArrowRight);
    bench.settle();
    assert_eq!(bench.calls().last(), Some(&Edit::End(Param::Engine)));
    assert_eq!(bench.value(Param::Engine), 1.0);
}

#[test]
fn every_parameter_is_reached_by_tab_and_takes_typing() {
    let (mut bench, mut left) = (Bench::new(), Param::ALL.to_vec());
    for page in pages::PAGES {
        bench.click(&format!("{} page", page.name));
        for _ in 0..60 {
            bench.harness.key_press(Key::Tab);
            bench.harness.run_steps(2);
            let has_focus = |param: &Param| {
                bench
                    .harness
                    .query_all_by_label(param.name())
                    .any(|node| node.is_focused() || node.children_recursive().any(|row| row.is_focused()))
            };
            if let Some(index) = left.iter().position(has_focus) {
                let param = left.remove(index);
                let text = param.format(param.from_fraction(
                    if param.default_value() == param.limits().1 || param.limits() == (0.0, 31.0) {
                        0.05
                    } else {
                        0.8
                    },
                ));
                bench.enter(&text);
                assert_eq!(param.format(bench.value(param)), text);
            }
        }
    }
    assert_eq!(left, [Param::Hrtf, Param::BuiltInHead]);
}

#[test]
fn the_pages_are_one_stop_and_the_arrows_go_round_them() {
    let (mut bench, count) = (Bench::new(), pages::PAGES.len());
    bench.focus("Output");
    bench.press(Modifiers::NONE, Key::Tab);
    for (key, step) in [(Key::ArrowRight, 1), (Key::ArrowDown, 1), (Key::ArrowLeft, count - 1)] {
        for page in (1..=count).map(|presses| &pages::PAGES[presses * step % count]) {
            bench.press(Modifiers::NONE, key);
            assert!(bench.harness.get_by_label(&format!("{} page", page.name)).is_focused());
        }
    }
    bench.press(Modifiers::NONE, Key::Tab);
    assert!(bench.harness.get_by_label("Room").is_focused());
}

#[test]
fn each_kind_of_file_keeps_its_own_folder() {
    let (mut bench, folders) = (Bench::new(), [(); 2].map(|()| tempfile::tempdir().unwrap()));
    let [paths, presets] = folders.each_ref().map(|folder| folder.path());
    for (name, azimuth) in [("a.csv", 10), ("b.csv", 20)] {
        std::fs::write(paths.join(name), format!("time,azimuth\n0,{azimuth}\n1,90")).unwrap();
    }
    bench.click("Path page");
    bench.click("Import CSV…");
    bench.enter(paths.join("a.csv").to_str().unwrap());
    bench.model().presets.folder = Some(presets.into());
    bench.click("Save…");
    bench.enter("mine");
    bench.click("Import CSV…");
    bench.enter("b.csv");
    assert!(presets.join("mine.toml").exists());
    assert_eq!(bench.instance.own_path().unwrap().points()[0].azimuth_deg, 20.0);
}

#[test]
fn one_list_has_every_head() {
    let mut bench = Bench::new();
    bench.click("Listener page");
    bench.focus("Head");
    for expected in [[1.0, 0.0], [1.0, 1.0], [1.0, 2.0], [1.0, 3.0], [1.0, 4.0], [2.0, 0.0]] {
        bench.press(Modifiers::NONE, Key::ArrowDown);
        assert_eq!([Param::Hrtf, Param::BuiltInHead].map(|param| bench.value(param)), expected);
    }
}

#[test]
fn a_right_click_offers_reset_typing_and_the_hosts_menu() {
    let mut bench = Bench::new();
    bench.instance.has_host_menu.store(true);
    let choose = |bench: &mut Bench, item: &str| {
        bench.click_at(bench.rect("Width").center(), PointerButton::Secondary, Modifiers::NONE);
        bench.click(item);
    };
    choose(&mut bench, "Type a value");
    bench.enter("40");
    assert_eq!(bench.value(Param::Width), 40.0);
    choose(&mut bench, "Reset to 0.0°");
    choose(&mut bench, "The host's menu…");
    assert_eq!(
        (bench.value(Param::Width), bench.instance.outbox.take_menu().unwrap().0),
        (0.0, Param::Width)
    );
}

#[test]
fn a_and_b_each_keep_their_settings() {
    let mut bench = Bench::new();
    bench.type_into("Azimuth", "30");
    bench.click("B");
    assert_eq!(bench.value(Param::Azimuth), 30.0);
    bench.type_into("Azimuth", "-70");
    for (button, azimuth_deg) in [("A", 30.0), ("B", -70.0), ("Undo", 30.0), ("B", -70.0)] {
        bench.click(button);
        assert_eq!(bench.value(Param::Azimuth), azimuth_deg, "{button}");
    }
}

#[test]
fn the_side_view_draws_no_source_inside_the_head() {
    // The head's outline reaches 0.49 of the view's radius.
    assert!(crate::geometry::even_sphere(2000).all(|direction| side_view::offset(direction).length() > 0.64));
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
    assert!(bench.harness.state().as_ref().unwrap().model.help.as_ref().unwrap().1.contains("not \"far\""));
    bench.harness.key_press(Key::Escape);
    bench.settle();
    assert_eq!(bench.calls(), []);
    bench.enter("1,5 m");
    assert_eq!(bench.calls()[1], Edit::Set(Param::Distance, Stored((15f64.log10() / 3.0) as f32)));
}

#[test]
fn a_head_plays_and_is_saved_though_its_window_closed_while_it_loaded() {
    let mut bench = Bench::new();
    bench.type_head_file("clean.sofa");
    bench.harness.key_down(Key::Enter);
    bench.harness.step();
    assert!(bench.editor().files.replaced_by_head.is_some());
    *bench.harness.state_mut() = None;
    // Waits for the loader.
    bench.instance.head.activate(48_000.0, true);
    let custom = Edit::Set(Param::Hrtf, Stored(2.0));
    assert_eq!(bench.calls(), [Edit::Begin(Param::Hrtf), custom, Edit::End(Param::Hrtf)]);
    assert!(bench.instance.outbox.take_dirty());
}

#[test]
fn a_bad_file_shows_its_error_until_it_is_dealt_with() {
    let mut bench = Bench::new();
    bench.choose_head("bad_web_page.sofa");
    assert_eq!(bench.shown("bad_web_page.sofa was not loaded: this is not a SOFA file").len(), 1);
    assert_eq!(bench.calls(), []);
    bench.choose_head("clean.sofa");
    assert!(!bench.has("not loaded"));
    assert_eq!(bench.shown("clean.sofa"), ["clean.sofa"]);
    assert_eq!(bench.value(Param::Hrtf), 2.0);
    bench.choose_head("bad_silent.sofa");
    bench.click("Dismiss");
    assert!(!bench.has("silent"));
    assert_eq!(bench.shown("clean.sofa"), ["clean.sofa"]);
}

#[test]
fn a_path_is_drawn_edited_exported_and_imported() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    let map = Map::rings(bench.rect("View from above"));
    bench.click("Path page");
    bench.click("Draw");
    bench.drag(map.point(-90.0, 3.0), map.point(45.0, 3.0), Modifiers::NONE);
    let points = |bench: &Bench| bench.instance.own_path().unwrap().points().to_vec();
    assert_eq!(
        (points(&bench).len(), Param::Path.format(bench.value(Param::Path))),
        (5, "Own Looped".into())
    );
    assert_eq!([0, 4].map(|index| points(&bench)[index].azimuth_deg), [-90.0, 45.0]);
    assert_eq!(bench.value(Param::Azimuth), 0.0);
    bench.drag(bench.rect("Point 5").center(), map.point(120.0, 10.0), Modifiers::NONE);
    assert!(
        (points(&bench)[4].azimuth_deg - 120.0).abs() < 0.5
            && (points(&bench)[4].distance_m - 10.0).abs() < 0.2
    );
    bench.double_click(map.point(-150.0, 1.0));
    assert_eq!(points(&bench)[5].azimuth_deg, -150.0);

    let (drawn, file) = (points(&bench), folder.path().join("drawn"));
    bench.click("Export…");
    bench.enter(file.to_str().unwrap());
    bench.click("Remove");
    assert_eq!(points(&bench), drawn[..5]);
    bench.click("Import CSV…");
    bench.enter(file.with_extension("csv").to_str().unwrap());
    assert_eq!(points(&bench), drawn);
}

#[test]
fn a_preset_is_one_gesture_and_saving_asks_before_it_replaces() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    bench.click("Presets");
    bench.click("Cathedral");
    assert_eq!(bench.batches().len(), 1);
    assert_eq!(bench.value(Param::Decay), Param::Decay.from_fraction(Param::Decay.to_fraction(6.5)));
    let file = folder.path().join("mine.toml");
    std::fs::write(&file, "precious").unwrap();
    bench.model().presets.folder = Some(folder.path().into());
    bench.click("Save…");
    for (answer, is_replaced) in [("Keep it", false), ("Replace", true)] {
        bench.enter("mine");
        bench.click(answer);
        assert_eq!(std::fs::read_to_string(&file).unwrap() != "precious", is_replaced);
    }
    assert_eq!(
        crate::Preset::load(&file).unwrap().settings,
        bench.harness.state().as_ref().unwrap().model.edits.settings()
    );
    std::fs::write(&file, "version = 2").unwrap();
    bench.click("Open a file…");
    bench.enter(file.to_str().unwrap());
    assert_eq!(bench.shown("newer Auricle").len(), 1);
}

#[test]
fn a_preset_that_is_saved_again_keeps_its_description_and_group() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    let file = folder.path().join("mine.toml");
    std::fs::write(&file, "version = 1\ndescription = 'For the choir'\ngroup = 'Church'").unwrap();
    bench.model().presets.folder = Some(folder.path().into());
    bench.type_into("Azimuth", "30");
    bench.click("Save…");
    bench.enter("mine");
    bench.click("Replace");
    let saved = crate::Preset::load(&file).unwrap();
    assert_eq!([saved.description, saved.group], ["For the choir", "Church"]);
    assert_eq!(saved.settings.get(Param::Azimuth), 30.0);
}

#[test]
fn the_credits_are_one_click_away() {
    let mut bench = Bench::new();
    bench.click("About page");
    assert_eq!(["Bernschütz", "Gardner"].map(|name| bench.shown(name).len()), [1, 1]);
}

#[test]
fn an_idle_editor_asks_for_no_repaint() {
    assert_eq!(Bench::new().harness.run(), 1);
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

#[test]
fn the_arc_and_the_pattern_are_dragged_by_their_handles() {
    let mut bench = Bench::new();
    bench.click("Source page");
    bench.type_into("Spread", "60");
    bench.type_into("Directivity", "voice");
    let (map, source) = (bench.map(), bench.map().point(0.0, 1.0));
    bench.drag(map.point(-30.0, 1.0), map.point(-100.0, 2.0), Modifiers::NONE);
    // It faces down the screen, so its own right is to the left.
    bench.drag(source + vec2(0.0, 34.0), source - vec2(50.0, 0.0), Modifiers::NONE);
    assert_eq!(
        [Param::Spread, Param::Facing, Param::Azimuth].map(|param| bench.value(param).round()),
        [200.0, 90.0, 0.0]
    );
}

#[test]
fn a_paths_facings_stay_with_their_points() {
    let mut bench = Bench::new();
    bench
        .instance
        .set_own_path(crate::SourcePath::from_csv("time,azimuth,facing\n0,0,10\n1,50,20\n2,90,30").ok());
    bench.click("Path page");
    bench.type_into("Path", "own timed");
    bench.click("Add point");
    assert_eq!(bench.instance.own_path().unwrap().facings_deg(), [10.0, 10.0, 20.0, 30.0]);
    bench.model().point = 2;
    bench.click("Remove");
    assert_eq!(bench.instance.own_path().unwrap().facings_deg(), [10.0, 10.0, 30.0]);
}

#[test]
fn the_focus_stays_when_a_warning_comes_and_the_warning_is_read_from_it() {
    let mut bench = Bench::new();
    bench.click("Listener page");
    bench.focus("SOFA file…");
    bench.instance.notify("Something went wrong.".into());
    bench.settle();
    let button = bench.harness.get_by_label("SOFA file…");
    assert!(button.is_focused());
    if cfg!(target_os = "linux") {
        assert_eq!(button.accesskit_node().description().unwrap(), "Something went wrong.");
    }
}

#[test]
fn a_file_is_confirmed_aloud_only_if_it_was_taken() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("bad.csv"), "nonsense").unwrap();
    std::fs::write(folder.path().join("good.csv"), "time,azimuth\n0,10\n1,90").unwrap();
    bench.click("Path page");
    bench.editor().needs_focus = true;
    for (name, is_taken) in [("bad.csv", false), ("bad.csv", false), ("good.csv", true)] {
        bench.focus("Import CSV…");
        bench.press(Modifiers::NONE, Key::Enter);
        bench.enter(folder.path().join(name).to_str().unwrap());
        assert_eq!(bench.says(&format!("Loaded {name}.")), is_taken, "{name}");
        assert_eq!(bench.says("was not imported"), !is_taken, "{name}");
    }
}
