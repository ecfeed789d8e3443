use super::*;

fn shown<const N: usize>(tracks: &[Track; N], param: Param) -> [String; N] {
    tracks.each_ref().map(|track| param.format(edits::shown_settings(&track.instance).get(param)))
}

#[test]
fn a_linked_drag_is_heard_at_once_writes_no_automation_elsewhere_and_is_one_step() {
    let (mut bench, tracks) = (Bench::new(), ["Cello", "Drums", "Switched off"].map(Track::new));
    tracks[2].instance.is_active.store(false);
    bench.type_into("Room Type", "church");
    assert_eq!(shown(&tracks, Param::RoomType), ["Own"; 3]);
    bench.click("Link room");
    assert_eq!(
        [Param::Room, Param::RoomType].map(|param| shown(&tracks, param)),
        [["on", "on", "off"], ["Church", "Church", "Own"]]
    );
    assert!(tracks[0].instance.outbox.take_revalued());
    tracks[0].instance.parameters.take_unheard();

    let knob = bench.rect("Decay").center();
    bench.button(knob, PointerButton::Primary, true);
    for up in [10.0, 30.0] {
        bench.harness.hover_at(knob - vec2(0.0, up));
        bench.harness.step();
    }
    let decay = Param::Decay.format(bench.value(Param::Decay));
    assert!(decay != "3.20 s" && shown(&tracks, Param::Decay)[..2] == [decay.as_str(); 2]);
    assert!(tracks[0].instance.parameters.take_unheard().contains(Param::Decay));
    bench.button(knob - vec2(0.0, 30.0), PointerButton::Primary, false);
    assert!(tracks[0].instance.outbox.take_revalued());
    bench.click("Undo");
    assert_eq!(shown(&tracks, Param::RoomType), ["Church", "Church", "Own"]);
    assert!(tracks.iter().all(|track| track.calls().is_empty()));
}

#[test]
fn each_track_keeps_its_amount_and_its_switch_through_any_change_of_the_room() {
    let (mut bench, tracks) = (Bench::new(), ["Wet", "Dry"].map(Track::new));
    tracks[0].instance.parameters.set(Param::Reverb, Stored(4.0));
    bench.click("Link room");
    bench.type_into("Room Type", "outdoors");
    tracks[1].instance.parameters.set(Param::Room, Stored(0.0));
    bench.type_into("Size", "20");
    // Outdoors has 22 dB less.
    assert_eq!(shown(&tracks, Param::Reverb), ["-18.0 dB", "-22.0 dB"]);
    bench.type_into("Room Type", "church");
    bench.type_into("Amount", "-9");
    assert_eq!(
        [Param::Room, Param::Reverb].map(|param| shown(&tracks, param)),
        [["on", "off"], ["4.0 dB", "0.0 dB"]]
    );
}

#[test]
fn one_tracks_a_and_b_leave_the_linked_room_alone() {
    let (mut bench, tracks) = (Bench::new(), ["Cello"].map(Track::new));
    bench.click("Link room");
    assert_eq!(shown(&tracks, Param::Room), ["on"]);
    bench.click("B");
    bench.type_into("Room Type", "church");
    bench.type_into("Amount", "-9");
    bench.click("A");
    assert!(shown(&tracks, Param::RoomType) == ["Church"] && bench.value(Param::Reverb) == 0.0);
}

#[test]
fn a_later_track_joins_and_a_track_can_leave_for_another_room() {
    let (mut bench, cello) = (Bench::new(), Track::new("Cello"));
    bench.type_into("Room Type", "club");
    bench.click("Link room");
    bench.choose_head("clean.sofa");
    bench.click("Link listener");
    let tracks = [cello, Track::new("Later")];
    assert_eq!(
        [Param::Room, Param::RoomType, Param::Hrtf].map(|param| shown(&tracks, param)),
        [["on"; 2], ["Club"; 2], ["Custom"; 2]]
    );
    bench.choose_head("same_loud.sofa");
    assert!(tracks.iter().all(|track| track.instance.head.reference() == bench.instance.head.reference()));

    bench.click("Mix page");
    bench.focus("This track's room");
    bench.press(Modifiers::NONE, Key::ArrowRight);
    bench.click("Rename room…");
    bench.enter("Kitchen");
    bench.type_into("Room Type", "booth");
    assert_eq!(
        (bench.instance.ties().room.unwrap(), shown(&tracks, Param::RoomType)),
        ("Kitchen".into(), ["Club"; 2].map(String::from))
    );
    bench.click("Link room");
    assert!(Track::new("Last").instance.ties().room.is_none() && tracks[0].instance.ties().room.is_none());
}

#[test]
fn a_preset_leaves_a_linked_room_alone_unless_it_is_asked() {
    let (mut bench, tracks) = (Bench::new(), [Track::new("Cello")]);
    bench.type_into("Room Type", "club");
    bench.click("Link room");
    bench.click("Presets");
    bench.click("Behind you");
    bench.click("Cathedral");
    assert_eq!((shown(&tracks, Param::Decay), bench.value(Param::Room)), (["1.10 s".into()], 1.0));
    assert!(bench.value(Param::Distance) > 1.0 && !presets::is_changed(bench.model()));
    bench.click("Presets change the linked room");
    bench.click("Cathedral");
    assert_eq!(shown(&tracks, Param::Decay), ["6.50 s"]);
}

#[test]
fn a_track_whose_lane_overrides_the_link_is_named_even_if_it_is_the_oldest() {
    let (mut bench, _cello) = (Bench::new(), Track::new("Cello"));
    bench.click("Link room");
    assert!(!bench.has("overrides"));
    bench.instance.parameters.record(Param::Absorption, Stored(10.0));
    bench.settle();
    assert!(bench.has("overrides the link on Voice."));
    bench.click("Bring back");
    assert!(!bench.has("overrides") && bench.value(Param::Absorption) == 55.0);
}

#[test]
fn a_copy_of_a_head_in_another_folder_is_the_same_listener() {
    let (mut bench, other, folder) = (Bench::new(), Track::new("Bass"), tempfile::tempdir().unwrap());
    bench.choose_head("clean.sofa");
    bench.click("Link listener");
    let (ours, copy) = (bench.instance.head.reference().unwrap().path, folder.path().join("copy.sofa"));
    for (source, differs) in [(&ours, false), (&ours.with_file_name("same_loud.sofa"), true)] {
        std::fs::copy(source, &copy).unwrap();
        other.instance.head.restore(Some(crate::instance::HeadReference::of(&copy).unwrap()), true);
        bench.settle();
        assert_eq!(bench.has("overrides the link on Bass"), differs);
    }
}

#[test]
fn one_button_numbers_all_tracks_as_one_step() {
    let (mut bench, tracks) = (Bench::new(), ["Cello", "Drums"].map(Track::new));
    bench.click("OSC page");
    bench.type_into("OSC Port", "5001");
    bench.click("Number all tracks");
    assert_eq!(
        [Param::OscObject, Param::OscPort].map(|param| shown(&tracks, param)),
        [["2", "3"], ["5001"; 2]]
    );
    bench.click("Undo");
    assert_eq!(shown(&tracks, Param::OscObject), ["Off"; 2]);
}
