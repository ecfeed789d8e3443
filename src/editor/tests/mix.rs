use super::*;
use crate::params::Settings;

#[test]
fn another_tracks_source_is_dragged_through_its_own_host() {
    let (mut bench, cello) = (Bench::new(), Track::at("Cello", -60.0));
    let map = bench.map();
    bench.drag(map.point(-60.0, 1.0), map.point(120.0, 3.0), Modifiers::NONE);
    let calls = cello.calls();
    assert_eq!((calls[0], calls[calls.len() - 1]), (Edit::Begin(Param::Azimuth), Edit::End(Param::Distance)));
    assert!((cello.instance.shown(Param::Azimuth) - 120.0).abs() < 0.1);
    bench.type_into("Output", "-6");
    assert_eq!((cello.instance.shown(Param::Gain), bench.calls()), (-6.0, vec![]));
    bench.focus("List of tracks");
    bench.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(bench.value(Param::Gain), 0.0);
}

#[test]
fn a_track_that_goes_in_the_middle_of_its_drag_does_no_harm() {
    for grabs_knob in [false, true] {
        let (mut bench, cello) = (Bench::new(), Track::at("Cello", -60.0));
        bench.settle();
        bench.click("Cello");
        let from = if grabs_knob { bench.rect("Azimuth").center() } else { bench.map().point(-60.0, 1.0) };
        bench.button(from, PointerButton::Primary, true);
        bench.harness.hover_at(from + vec2(30.0, 0.0));
        bench.harness.step();
        assert_ne!(cello.instance.shown(Param::Azimuth), -60.0);
        drop(cello);
        bench.harness.hover_at(from + vec2(80.0, 0.0));
        bench.harness.run_steps(3);
        bench.button(from + vec2(90.0, 0.0), PointerButton::Primary, false);
        bench.click("Undo");
        assert_eq!((bench.calls(), bench.has("Cello")), (vec![], false));
    }
}

#[test]
fn a_source_beyond_the_plan_stays_clear_of_its_buttons() {
    let mut bench = Bench::new();
    bench.instance.parameters.set(Param::Room, Stored(1.0));
    bench.click("Plan");
    let view = bench.rect("View from above");
    let map = plan::Plan::default().map(bench.model(), &Settings::default(), view, false);
    assert!(map.point(30.0, 100.0).y > bench.rect("Plan").bottom() + 10.0);
}

#[test]
fn a_drag_that_grabs_nothing_moves_nothing() {
    let mut bench = Bench::new();
    bench.instance.parameters.set(Param::Room, Stored(1.0));
    let (map, side) = (bench.map(), bench.rect("View from the side").center());
    for from in [map.point(90.0, 3.1), map.centre, map.point(20.0, 1.0), side] {
        bench.drag(from, from + vec2(30.0, 40.0), Modifiers::NONE);
        bench.double_click(from);
    }
    assert_eq!(bench.calls(), []);
}

#[test]
fn in_the_plan_walls_and_the_listener_move_by_true_metres() {
    let mut bench = Bench::new();
    bench.instance.parameters.set(Param::Room, Stored(1.0));
    bench.click("Plan");
    // The default room is 6 by 7.5 m, and fills the view's height but for its margins.
    let view = bench.rect("View from above");
    let (middle, metre) = (view.center(), (view.height() - 110.0) / 7.5);
    let listener = middle + metre * vec2(-0.12, 0.75);
    bench.drag(listener, listener + metre * vec2(-0.6, 0.75), Modifiers::NONE);
    assert_eq!([Param::ListenerX, Param::ListenerY].map(|param| bench.value(param).round()), [38.0, 30.0]);
    bench.drag(middle + metre * vec2(3.0, 0.0), middle + metre * vec2(2.0, 0.0), Modifiers::NONE);
    let width_m = bench.value(Param::RoomWidth);
    assert!((width_m - 5.0).abs() < 0.01 && (width_m * bench.value(Param::ListenerX) - 228.0).abs() < 1.0);
    assert_eq!(bench.value(Param::Azimuth), 0.0);
}

#[test]
fn size_and_amount_start_from_the_room_types_values() {
    let mut bench = Bench::new();
    bench.type_into("Room Type", "club");
    bench.type_into("Size", "9");
    bench.type_into("Amount", "-7");
    let params = [Param::RoomType, Param::RoomWidth, Param::RoomHeight, Param::Decay, Param::Reflections];
    assert_eq!(
        params.map(|param| param.format(bench.value(param))),
        ["Own", "6.00 m", "2.25 m", "1.10 s", "-6.0 dB"]
    );
}

#[test]
fn stereo_that_is_summed_and_the_highest_peak_are_shown() {
    let mut bench = Bench::new();
    let display = &bench.instance.display;
    display.listen_for_side(&[0.5], &[0.5]);
    assert!(!display.has_side());
    display.listen_for_side(&[0.5], &[0.1]);
    let sounding = crate::control::Sounding {
        position: crate::motion::Position::AHEAD,
        head: crate::geometry::Orientation::FRONT,
        facing: crate::geometry::Vector::AHEAD,
    };
    display.publish(sounding, [&[0.5], &[0.25]]);
    (0..100).for_each(|_| display.age());
    bench.settle();
    assert!(bench.has("summed to mono") && bench.has("−6.0 dB"));
    bench.type_into("Width", "30");
    assert!(!bench.has("summed to mono"));
}

#[test]
fn a_mono_track_is_named_with_its_hosts_remedy_until_that_is_dismissed() {
    let mut bench = Bench::new();
    bench.instance.daw.store(crate::instance::Daw::named("Mixbus32C"));
    bench.instance.display.listen_for_side(&[0.5], &[0.0]);
    bench.instance.warnings.may_be_mono.store(true);
    bench.settle();
    assert!(bench.has("Strict I/O") && bench.has("Only one ear") && !bench.has("Raise Width"));
    bench.click("Dismiss");
    assert!(!bench.has("may be mono") && !bench.has("Raise Width") && bench.instance.outbox.take_dirty());
}

#[test]
fn everything_grows_with_a_window_beyond_the_usual_size() {
    assert_eq!([SMALLEST / 2.0, SMALLEST, USUAL, 1.5 * USUAL].map(surface::zoom_for), [0.5, 1.0, 1.0, 1.5]);
}

#[test]
fn a_track_with_more_channels_is_offered_its_layout() {
    use crate::instance::routing::Ports;
    let mut bench = Bench::new();
    bench.instance.set_ports(Ports { inputs: 6, outputs: 6, ..Ports::default() });
    bench.settle();
    bench.click("Play as 5.1");
    assert!(bench.value(Param::InputLayout) == 3.0 && !bench.has("Play as"));
}
