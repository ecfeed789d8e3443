use super::*;
use crate::editor::views::name_places::Spot;

fn azimuths_deg<const N: usize>(tracks: &[Track; N]) -> [f32; N] {
    tracks.each_ref().map(|track| track.instance.shown(Param::Azimuth).round())
}

#[test]
fn a_lasso_selects_sources_that_then_turn_and_come_nearer_together_in_one_step() {
    let (mut bench, tracks) =
        (Bench::new(), [("A1", 60.0), ("A2", 120.0), ("A3", -90.0)].map(|(name, at)| Track::at(name, at)));
    let map = bench.map();
    bench.drag(map.centre + vec2(60.0, -150.0), map.centre + vec2(200.0, 150.0), Modifiers::NONE);
    assert!(bench.has("2 selected") && bench.has("Editing A1"));
    bench.drag(map.point(120.0, 1.0), map.point(150.0, 0.5), Modifiers::NONE);
    assert_eq!(azimuths_deg(&tracks), [90.0, 150.0, -90.0]);
    assert!((tracks[0].instance.shown(Param::Distance) - 0.5).abs() < 0.01);
    let calls = tracks[0].calls();
    assert_eq!((calls[0], calls[calls.len() - 1]), (Edit::Begin(Param::Azimuth), Edit::End(Param::Distance)));
    bench.click("Undo");
    assert_eq!((azimuths_deg(&tracks), bench.calls()), ([60.0, 120.0, -90.0], vec![]));
}

#[test]
fn shift_clicks_select_sources_that_are_then_spread_evenly() {
    let (mut bench, tracks) =
        (Bench::new(), [("A1", 20.0), ("A2", 120.0)].map(|(name, at)| Track::at(name, at)));
    bench.click_at(bench.map().point(120.0, 1.0), PointerButton::Primary, Modifiers::SHIFT);
    bench.click_at(bench.rect("A1").center(), PointerButton::Primary, Modifiers::SHIFT);
    bench.click("Even out");
    assert_eq!((bench.value(Param::Azimuth), azimuths_deg(&tracks)), (0.0, [60.0, 120.0]));
    bench.click("Right");
    assert_eq!((bench.value(Param::Azimuth), azimuths_deg(&tracks)), (15.0, [75.0, 135.0]));
    bench.click_at(bench.map().point(-100.0, 20.0), PointerButton::Primary, Modifiers::NONE);
    assert!(!bench.has("selected"));
}

#[test]
fn each_of_many_sources_on_one_spot_can_be_picked() {
    let (mut bench, _tracks) = (Bench::new(), ["A1", "A2", "A3", "A4"].map(Track::new));
    let (home, spot, mut picked) = (bench.instance.clone(), bench.map().point(0.0, 1.0), Vec::new());
    for offset in
        (-3..=3).flat_map(|across| (-2..=2).map(move |down| 15.0 * vec2(across as f32, down as f32)))
    {
        bench.model().select(home.clone());
        bench.click_at(spot + offset, PointerButton::Primary, Modifiers::NONE);
        picked.push(bench.model().chosen());
    }
    assert!((0..5).all(|track| picked.contains(&track)), "{picked:?}");
}

#[test]
fn a_dot_that_is_dragged_out_of_a_pile_lands_under_the_pointer() {
    let (mut bench, tracks) = (Bench::new(), ["A1", "A2", "A3"].map(Track::new));
    bench.settle();
    let spots: Vec<Spot> = bench.harness.ctx.data(|data| data.get_temp(egui::Id::unique("dots"))).unwrap();
    assert!(spots[3].dot.distance(spots[3].place) > 15.0);
    bench.drag(spots[3].dot, bench.map().point(100.0, 3.0), Modifiers::NONE);
    assert_eq!(azimuths_deg(&tracks), [0.0, 0.0, 100.0]);
}

#[test]
fn the_list_has_the_hosts_order_the_windows_height_and_the_users_names() {
    let (mut bench, tracks) = (Bench::new(), ["", "Second", "First"].map(Track::new));
    for (track, number) in tracks[1..].iter().zip([2, 1]) {
        let display = &track.instance.display;
        display.set_track(crate::instance::display::Track { order: Some([1, number]), ..display.track() });
    }
    bench.settle();
    bench.click("Tall list");
    assert!(
        bench.rect("First").top() < bench.rect("Second").top()
            && bench.rect("List of tracks").height() > 500.0
    );
    bench.click("Auricle 2");
    bench.click("Name this track…");
    bench.enter("Flute");
    assert!(bench.has("Editing Flute") && tracks[0].instance.outbox.take_dirty());
}
