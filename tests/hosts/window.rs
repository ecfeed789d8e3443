//! The editor in a host's window, while audio and automation run.

use crate::clap::Clap;
use crate::common::Random;
use crate::contract::state;
use crate::desktop::Desktop;
use crate::host::{Call, FORMATS, Format};
use crate::track::Track;
use crate::vst3::{Module, Vst3};

const USUAL: [u32; 2] = [1120, 720];
const SMALLEST: [u32; 2] = [920, 640];

fn times(scale: u32, size: [u32; 2]) -> [u32; 2] {
    size.map(|side| scale * side)
}

/// `AURICLE_HOST_SEED` runs other orders.
fn anything_in_any_order(format: Format, scale: u32) {
    let seed = std::env::var("AURICLE_HOST_SEED").map_or(0, |seed| seed.parse().unwrap());
    let Some(desktop) = Desktop::new(Some(scale)) else { return };
    let mut random = Random(100 * seed + 10 * u64::from(scale) + format as u64);
    let states =
        ["azimuth=-40; room=on", "azimuth=30; distance=2; engine=raw", "elevation=20; hrtf=kemar"].map(state);
    let (mut tracks, mut logs): ([Option<Track>; 3], Vec<_>) = Default::default();
    // It keeps the heads prepared.
    let mut bystander = Track::new(format);
    bystander.play();
    for step in 0..40 {
        let slot = &mut tracks[random.below(3)];
        let track = slot.get_or_insert_with(|| {
            let mut track = Track::new(format);
            track.plugin.set_track(&format!("Track {step}"));
            track.play();
            logs.push(track.log.clone());
            track
        });
        let (is_open, action) = (track.frame.is_some(), random.below(9));
        println!("step {step}: action {action}, open: {is_open}");
        match action {
            0 => slot.take().unwrap().destroy(),
            1 | 2 => assert!(track.plugin.load(&states[random.below(3)])),
            3 if track.is_playing() => track.stop(),
            3 => track.play(),
            _ if !is_open => {
                track.open(&desktop, (random.below(2) == 0).then_some(scale), random.below(2) == 0);
                match random.below(3) {
                    0 => track.close(),
                    _ => _ = track.look(&desktop),
                }
            }
            4 => track.close(),
            5 => {
                let size = times(scale, [850 + random.below(450) as u32, 600 + random.below(250) as u32]);
                assert_eq!(track.resize(size), [0, 1].map(|side| size[side].max(scale * SMALLEST[side])));
                track.look(&desktop);
            }
            _ => {
                track.grab(&desktop, [25 * scale as i32, 9]);
                match action {
                    6 => desktop.button(false),
                    7 => track.close(),
                    _ => track.frame.as_ref().unwrap().set_visible(false),
                }
                track.wait_for_gestures_to_end();
                desktop.button(false);
            }
        }
        tracks.iter_mut().flatten().for_each(|track| track.plugin.idle());
    }
    tracks.into_iter().flatten().for_each(Track::destroy);
    bystander.destroy();
    logs.iter().for_each(|log| log.check());
}

#[test]
fn vst3_survives_anything_in_any_order() {
    [1, 2].into_iter().for_each(|scale| anything_in_any_order(Format::Vst3, scale));
}

#[test]
fn clap_survives_anything_in_any_order() {
    [1, 2].into_iter().for_each(|scale| anything_in_any_order(Format::Clap, scale));
}

/// Every block runs under the allocation trap, which sees into the linked plugin only.
#[test]
fn no_block_allocates_while_the_editor_is_open_and_worked() {
    let Some(desktop) = Desktop::new(None) else { return };
    let states =
        ["room=on; built_in_head=ircam 1; path=orbit", "azimuth=20; headphones=on; width=40", ""].map(state);
    for format in FORMATS {
        let mut track = Track::with(|log| match format {
            Format::Vst3 => Box::new(Vst3::from_module(Module::linked(), log, "Strict")),
            Format::Clap => Box::new(Clap::from_entry(&crate::common::clap_host::linked(), log, true)),
        });
        track.play();
        track.open(&desktop, None, false);
        for state in &states {
            assert!(track.plugin.load(state));
            for (index, param) in
                track.params.clone().iter().enumerate().filter(|(_, param)| param.steps == 0)
            {
                track.automate(&param.name, 0.3 + 0.01 * index as f64);
            }
            track.automate("Clarity", 1.0);
            track.wait_for("the automation", |track| track.text("Clarity").starts_with("100").then_some(()));
        }
        assert!(track.plugin.load(&states[2]));
        track.grab(&desktop, [40, 20]);
        desktop.button(false);
        track.wait_for_gestures_to_end();
        track.destroy();
    }
}

#[test]
fn a_window_that_is_mapped_late_is_drawn() {
    let Some(desktop) = Desktop::new(None) else { return };
    for format in FORMATS {
        let mut track = Track::new(format);
        track.open(&desktop, None, true);
        track.look(&desktop);
        track.destroy();
    }
}

#[test]
fn the_size_follows_the_hosts_scale_or_else_the_desktops() {
    for (desktop_scale, host_scale, scale) in [(Some(2), None, 2), (None, Some(2), 2), (Some(2), Some(1), 1)]
    {
        let Some(desktop) = Desktop::new(desktop_scale) else { continue };
        for format in FORMATS {
            let mut track = Track::new(format);
            track.open(&desktop, host_scale, false);
            assert_eq!(track.plugin.size(), times(scale, USUAL));
            track.look(&desktop);
            // The window moves to another screen.
            let size = times(3 - scale, USUAL);
            assert!(track.plugin.set_scale((3 - scale) as f32));
            assert_eq!((track.log.take(), track.plugin.size()), (vec![Call::Resize(size)], size));
            track.frame.as_ref().unwrap().resize(size);
            track.look(&desktop);
            track.destroy();
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn in_ardour_the_window_opens_small_and_then_grows_to_its_size() {
    let Some(desktop) = Desktop::new(None) else { return };
    let mut track = Track::with(|log| Box::new(Vst3::new(log, "Ardour")));
    track.open(&desktop, None, true);
    assert_eq!(track.plugin.size(), SMALLEST);
    track.wait_for_call("a resize", |call| *call == Call::Resize(USUAL));
    track.look(&desktop);
    track.destroy();
}

#[test]
#[cfg(target_os = "linux")]
fn a_right_click_leads_to_the_hosts_own_menu() {
    let Some(desktop) = Desktop::new(None) else { return };
    for format in FORMATS {
        let mut track = Track::new(format);
        track.open(&desktop, None, false);
        track.look(&desktop);
        // The first knob of the first page, and the menu's third line.
        desktop.point([866, 372]);
        desktop.right_click();
        track.look(&desktop);
        desktop.point([920, 458]);
        [true, false].into_iter().for_each(|is_down| desktop.button(is_down));
        let reverb = track.id("Reverb");
        track.wait_for_call("the menu", |call| *call == Call::Menu(reverb));
        track.destroy();
    }
}

#[test]
fn a_clap_host_without_any_extension_gets_the_drag() {
    let Some(desktop) = Desktop::new(None) else { return };
    let mut track = Track::with(|log| Box::new(Clap::new(log, false)));
    track.play();
    track.open(&desktop, Some(1), false);
    track.resize([1000, 700]);
    track.grab(&desktop, [60, 40]);
    desktop.button(false);
    track.wait_for_gestures_to_end();
    assert!(track.text("Azimuth").ends_with("right"));
    track.destroy();
}

#[test]
fn each_clap_gesture_ends_on_a_value_though_nothing_has_moved() {
    let Some(desktop) = Desktop::new(None) else { return };
    let mut track = Track::new(Format::Clap);
    track.play();
    track.open(&desktop, None, false);
    desktop.point(track.look(&desktop));
    desktop.button(true);
    track.wait_for_call("a gesture", |call| matches!(call, Call::Begin(_)));
    desktop.button(false);
    track.wait_for_gestures_to_end();
    let (distance, calls) = (track.id("Distance"), track.log.take());
    assert!(calls.iter().any(
        |call| matches!(*call, Call::Set(id, value) if id == distance && (value - 1.0 / 3.0).abs() < 0.01)
    ));
    track.destroy();
}

#[test]
fn the_host_keeps_its_space_bar_and_typing_stays_in_the_editor() {
    let Some(desktop) = Desktop::new(None) else { return };
    let mut track = Track::new(Format::Vst3);
    track.open(&desktop, None, false);
    track.grab(&desktop, [30, 0]);
    desktop.button(false);
    track.wait_for_gestures_to_end();
    desktop.type_keys(" ");
    assert_eq!(track.wait_for("the space bar", |_| Some(desktop.serve()).filter(|&keys| keys > 0)), 1);
    // The value under the first knob.
    desktop.point([88, USUAL[1] - 52]);
    [true, false].into_iter().for_each(|is_down| desktop.button(is_down));
    desktop.type_keys("45 l\n");
    track.wait_for("the value", |track| (track.text("Azimuth") == "45.0° left").then_some(()));
    assert_eq!(desktop.serve(), 0);
    desktop.type_keys(" ");
    track.wait_for("the space bar", |_| (desktop.serve() == 1).then_some(()));
    track.destroy();
}

#[cfg(target_os = "linux")]
fn wait_for_rest(track: &mut Track) {
    // The thread that paces frames sleeps unless one is wanted, so its count of wakings stands still.
    let wakings = || {
        let statuses = std::fs::read_dir("/proc/self/task")
            .unwrap()
            .filter_map(|task| std::fs::read_to_string(task.ok()?.path().join("status")).ok());
        let status = statuses.into_iter().find(|status| status.contains("auricle-frames")).unwrap();
        status.lines().find(|line| line.starts_with("voluntary_ctxt_switches")).unwrap().to_string()
    };
    track.wait_for("rest", |_| {
        let before = wakings();
        std::thread::sleep(std::time::Duration::from_millis(500));
        (wakings() == before).then_some(())
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_hidden_editor_stops_drawing_and_comes_back() {
    let Some(desktop) = Desktop::new(None) else { return };
    let mut track = Track::new(Format::Vst3);
    track.play();
    track.open(&desktop, None, false);
    track.look(&desktop);
    track.frame.as_ref().unwrap().set_visible(false);
    wait_for_rest(&mut track);
    track.look(&desktop);
    track.destroy();
}

#[test]
#[cfg(target_os = "linux")]
fn an_editor_on_show_rests_once_the_sound_has_stopped() {
    let Some(desktop) = Desktop::new(None) else { return };
    for format in FORMATS {
        let mut track = Track::new(format);
        track.open(&desktop, None, false);
        track.play_for(200);
        track.look(&desktop);
        wait_for_rest(&mut track);
        track.destroy();
    }
}

#[test]
fn a_track_without_a_window_is_dragged_from_another_and_may_go_meanwhile() {
    let Some(desktop) = Desktop::new(None) else { return };
    for format in FORMATS {
        let [mut shown, mut other] = [0, 1].map(|_| Track::new(format));
        assert!(other.plugin.load(&state("azimuth=-90")));
        [&mut shown, &mut other].into_iter().for_each(Track::play);
        shown.open(&desktop, None, false);
        // At the usual size, a metre is 118 points from the head.
        let ([x, y], azimuth) = (shown.look(&desktop), other.id("Azimuth"));
        desktop.point([x - 118, y + 118]);
        desktop.button(true);
        let mut step = 0;
        shown.wait_for("the other track's edit", |_| {
            step += 1;
            desktop.point([x + 118 + step % 2, y + 118]);
            other.plugin.idle();
            other.log.has(|call| matches!(call, Call::Set(id, value) if *id == azimuth && (value - 0.75).abs() < 0.02)).then_some(())
        });
        let log = other.log.clone();
        other.destroy();
        desktop.point([x + 50, y + 200]);
        assert_eq!(shown.look(&desktop), [x, y]);
        desktop.button(false);
        assert!(!shown.log.has(|call| matches!(call, Call::Begin(_))));
        shown.destroy();
        log.check();
    }
}
