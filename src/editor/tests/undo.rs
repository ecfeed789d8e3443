use super::*;
use crate::motion::SourcePath;

const TRIANGLE: &str = "time,azimuth,elevation,distance\n0,-60,0,2\n1,60,20,2\n2,180,0,2\n";

fn with_path(bench: &mut Bench) {
    bench.instance.set_own_path(SourcePath::from_csv(TRIANGLE).ok());
    bench.instance.parameters.set(Param::Path, Stored(7.0));
    bench.click("Path page");
}

#[test]
fn each_edit_is_one_step_that_is_undone_and_redone() {
    let mut bench = Bench::new();
    with_path(&mut bench);
    let map = bench.map();
    let state = |bench: &mut Bench| {
        (
            bench.model().edits.settings(),
            bench.instance.own_path(),
            bench.instance.head.reference(),
            bench.instance.preset_name(),
        )
    };
    let edits: [&dyn Fn(&mut Bench); 7] = [
        &|bench| bench.drag(map.point(60.0, 2.0), map.point(100.0, 5.0), Modifiers::NONE),
        &|bench| bench.click("Remove"),
        &|bench| {
            bench.click("Draw");
            bench.drag(map.point(-90.0, 9.0), map.point(90.0, 9.0), Modifiers::NONE);
        },
        &|bench| bench.drag(map.point(0.0, 1.0), map.point(40.0, 2.0), Modifiers::NONE),
        &|bench| bench.type_into("Width", "30"),
        &|bench| bench.choose_head("clean.sofa"),
        &|bench| bench.click("Next preset"),
    ];
    let mut states = vec![state(&mut bench)];
    for edit in edits {
        edit(&mut bench);
        assert!(!states.contains(&state(&mut bench)), "edit {} changed nothing", states.len());
        states.push(state(&mut bench));
    }
    // The history outlives the window.
    bench.harness.state_mut().take();
    bench.settle();
    for (step, expected) in states.iter().enumerate().rev().skip(1) {
        bench.press(Modifiers::COMMAND, Key::Z);
        assert!(state(&mut bench) == *expected, "undoing to {step}");
    }
    for (step, expected) in states.iter().enumerate().skip(1) {
        if step % 2 == 0 {
            bench.click("Redo")
        } else {
            bench.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        }
        assert!(state(&mut bench) == *expected, "redoing to {step}");
    }
}

#[test]
fn a_first_point_on_the_source_leaves_both_within_reach() {
    let mut bench = Bench::new();
    with_path(&mut bench);
    bench.instance.set_own_path(SourcePath::from_csv(&TRIANGLE.replace("-60,0,2", "0,0,1")).ok());
    let (map, first_deg) =
        (bench.map(), |bench: &Bench| bench.instance.own_path().unwrap().points()[0].azimuth_deg);
    let ring = vec2(0.0, 18.0);
    bench.drag(map.point(0.0, 1.0) + ring, map.point(30.0, 1.0) + ring, Modifiers::NONE);
    assert!((bench.value(Param::Azimuth) - 30.0).abs() < 0.1 && first_deg(&bench) == 0.0);
    bench.drag(map.point(30.0, 1.0), map.point(10.0, 1.0), Modifiers::NONE);
    assert!((bench.value(Param::Azimuth) - 30.0).abs() < 0.1 && (first_deg(&bench) + 20.0).abs() < 0.1);
}

#[test]
fn a_slip_does_not_replace_or_turn_a_path() {
    let mut bench = Bench::new();
    with_path(&mut bench);
    let beside = bench.rect("Point 2").center() + vec2(20.0, 0.0);
    bench.drag(beside, beside + vec2(0.0, 60.0), Modifiers::NONE);
    bench.click("Draw");
    bench.drag(beside, beside + vec2(13.0, 0.0), Modifiers::NONE);
    assert_eq!((bench.instance.own_path().unwrap().to_csv().as_str(), bench.calls()), (TRIANGLE, vec![]));
}

#[test]
fn a_points_handle_is_where_it_is_heard_and_its_time_moves_on_the_timeline() {
    let mut bench = Bench::new();
    with_path(&mut bench);
    bench.type_into("Azimuth", "90");
    bench.type_into("Path Tilt", "90");
    // Tilted upright, the point 60° to the left is 60° below where the path faces.
    assert!(bench.rect("Point 1").center().distance(bench.map().point(90.0, 2.0)) < 0.5);
    let line = bench.rect("Timeline").shrink2(vec2(12.0, 0.0));
    let at = |time_s: f32| line.left_center() + vec2(line.width() * time_s / 2.3, 0.0);
    bench.drag(at(1.0), at(1.5), Modifiers::NONE);
    bench.press(Modifiers::NONE, Key::ArrowRight);
    assert_eq!(bench.instance.own_path().unwrap().points()[1].time_s, 1.6);
}

#[test]
fn presets_are_tried_in_a_row_and_leave_the_listener_and_a_locked_place_alone() {
    let mut bench = Bench::new();
    bench.choose_head("clean.sofa");
    bench.type_into("Azimuth", "70");
    bench.click("Lock");
    bench.click("Presets");
    bench.click("Concert hall");
    bench.press(Modifiers::NONE, Key::ArrowDown);
    assert_eq!(bench.instance.preset_name().as_deref(), Some("Cathedral"));
    assert_eq!(
        [Param::Hrtf, Param::Azimuth, Param::Gain, Param::Room].map(|param| bench.value(param)),
        [2.0, 70.0, 0.0, 1.0]
    );
    assert!(!presets::is_changed(bench.model()) && bench.has("List of presets"));
    bench.type_into("Width", "10");
    assert!(presets::is_changed(bench.model()));
    let named = crate::Preset::from_toml("version = 1\n[parameters]\nhrtf = 'KU100'").unwrap();
    assert!(named.names_head() && crate::Preset::from_toml(&named.to_toml()).unwrap().names_head());
}

#[test]
fn ones_own_preset_is_saved_under_its_name_renamed_deleted_and_brought_back() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    bench.model().presets.folder = Some(folder.path().into());
    let files = || {
        crate::folders::files_in(folder.path(), "toml")
            .iter()
            .map(|file| crate::folders::file_name(file))
            .collect::<Vec<_>>()
    };
    bench.click("Next preset");
    bench.click("Save…");
    bench.enter("");
    assert_eq!(files(), ["Voice in front.toml"]);
    bench.click("Presets");
    for name in ["a/b", "Narrator"] {
        bench.click("Rename…");
        bench.enter(name);
    }
    assert!(files() == ["Narrator.toml"] && bench.has("was not renamed"));
    bench.click("Delete");
    assert!(files().is_empty());
    bench.click("Undo");
    assert_eq!(files(), ["Narrator.toml"]);
}

#[test]
fn an_undo_shows_the_track_that_it_changes() {
    let (mut bench, other) = (Bench::new(), Track::new("Cello"));
    bench.model().select(other.instance.clone());
    bench.settle();
    bench.type_into("Width", "30");
    let home = bench.instance.clone();
    bench.model().select(home);
    bench.click("Undo");
    assert!(Arc::ptr_eq(&bench.model().instance, &other.instance) && bench.value(Param::Width) == 0.0);
}
