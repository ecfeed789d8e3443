//! The orders in which VST3 hosts make their calls. Every `unsafe` is a call into the plugin.

use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::*;
use auricle::{Layout, Param, Renderer};

use crate::common::*;
use crate::contract::state;
use crate::desktop::{Desktop, pump, turn};
use crate::host::{Call, Format, Log, Plugin};
use crate::track::Track;
use crate::vst3::{Module, STEREO, Shape, Vst3};

fn id(plugin: &mut Vst3, name: &str) -> u32 {
    plugin.params().iter().find(|param| param.name == name).unwrap().id
}

fn status(plugin: &mut Vst3) -> String {
    let status = id(plugin, "Status");
    plugin.text(status)
}

fn sound() -> Stereo {
    [noise(1, 4800), noise(1, 4800)]
}

#[test]
fn the_tail_never_ends_from_the_set_up_on() {
    let _turn = turn();
    let mut plugin = Vst3::new(&Log::new(), "Strict");
    plugin.set_up(RATE);
    assert_eq!(plugin.tail_samples(), kInfiniteTail);
}

#[test]
fn the_host_is_told_to_read_the_values_of_a_new_state() {
    let (_turn, log) = (turn(), Log::new());
    let mut plugin = Vst3::new(&log, "Strict");
    assert!(plugin.load(&state("azimuth=30")));
    // Windows always has a message loop, so there the news comes after the call.
    pump();
    assert_eq!(log.take(), [Call::Rescan]);
    log.check();
}

#[test]
fn a_flush_before_the_first_activation_is_heard() {
    let _turn = turn();
    let mut plugin = Vst3::new(&Log::new(), "Strict");
    let (azimuth, mut audio) = (id(&mut plugin, "Azimuth"), sound());
    let changes = [(0, azimuth, 0.1), (0, azimuth, 0.75)];
    assert_eq!(plugin.running().block(STEREO, &mut Stereo::default(), &changes).0, kResultOk);
    assert_eq!(plugin.running().block(STEREO, &mut audio, &[]), (kNotInitialized, 0b11));
    assert_eq!((peak(&audio), plugin.text(azimuth)), (0.0, "90.0° right".into()));
    audio = sound();
    plugin.activate().process(&mut audio, &[]);
    assert!(null_db(&render(&mut renderer("azimuth=90"), &sound()[0]), &audio) < -100.0);
}

#[test]
fn the_silence_flags_say_what_the_output_is() {
    let _turn = turn();
    let mut plugin = Vst3::new(&Log::new(), "Strict");
    assert!(plugin.load(&state("room=on; decay=0.2")));
    plugin.activate().begin();
    let flags: Vec<u64> = (0..40)
        .map(|block| {
            let mut audio = if block == 1 { sound() } else { [vec![0.0; 4800], vec![0.0; 4800]] };
            let (_, flags) = plugin.running().block(STEREO, &mut audio, &[]);
            assert_eq!(flags, if peak(&audio) == 0.0 { 0b11 } else { 0 });
            flags
        })
        .collect();
    assert_eq!([flags[0], flags[1], flags[2], flags[39]], [0b11, 0, 0, 0b11]);
}

#[test]
fn a_rate_that_cannot_be_played_is_refused_in_the_set_up() {
    let _turn = turn();
    let mut plugin = Vst3::new(&Log::new(), "Strict");
    for rate_hz in [1_234_567.8, 0.0, f64::NAN] {
        assert_eq!(plugin.set_up(rate_hz), kResultFalse);
        // As Steinberg's validator does.
        assert_eq!(unsafe { plugin.component.setActive(1) }, kResultOk);
        let mut audio = sound();
        assert_eq!(plugin.running().block(STEREO, &mut audio, &[]), (kNotInitialized, 0b11));
        assert_eq!(peak(&audio), 0.0);
        assert!(status(&mut plugin).contains("rate"), "{}", status(&mut plugin));
        unsafe { plugin.component.setActive(0) };
    }
    drop(plugin.activate());
    assert_eq!(status(&mut plugin), "OK");
}

#[test]
fn mono_to_mono_is_met_with_mono_to_stereo_and_the_hosts_remedy() {
    let _turn = turn();
    for (host, remedy) in [("Cubase Pro", "stereo track"), ("Ardour", "Strict I/O"), ("Strict", "stereo bus")]
    {
        let mut plugin = Vst3::new(&Log::new(), host);
        for (mut output, result, is_suspect) in
            [(SpeakerArr::kMono, kResultFalse, true), (SpeakerArr::kStereo, kResultOk, false)]
        {
            let (processor, mut input, mut audio) = (plugin.processor(), SpeakerArr::kMono, sound());
            unsafe {
                assert_eq!(processor.setBusArrangements(&mut input, 1, &mut output, 1), result);
                processor.getBusArrangement(BusDirections_::kInput as BusDirection, 0, &mut input);
                processor.getBusArrangement(BusDirections_::kOutput as BusDirection, 0, &mut output);
                assert_eq!(processor.setBusArrangements(&mut input, 1, &mut output, 1), kResultOk);
            }
            assert_eq!([input, output], [SpeakerArr::kMono, SpeakerArr::kStereo]);
            plugin.activate().begin();
            plugin.running().block(Shape { inputs: 1, ..STEREO }, &mut audio, &[]);
            assert!(null_db(&render(&mut renderer(""), &sound()[0]), &audio) < -100.0);
            let status = status(&mut plugin);
            assert!(
                if is_suspect { status.contains(remedy) && status.ends_with('.') } else { status == "OK" },
                "{status}"
            );
            plugin.deactivate();
        }
    }
}

#[test]
fn a_bus_plays_in_the_order_of_its_arrangement_with_two_outputs_or_as_many_as_inputs() {
    let _turn = turn();
    // For each of the layout's channels, in a file's order, the host's channel.
    let buses = [
        (SpeakerArr::k51, "5.1", Layout::SURROUND_5_1, vec![0, 1, 2, 3, 4, 5]),
        (SpeakerArr::k71Music, "7.1", Layout::SURROUND_7_1, (0..8).collect()),
        (SpeakerArr::k71_2, "7.1.2", Layout::SURROUND_7_1_2, (0..10).collect()),
        (SpeakerArr::k71_4, "7.1.4", Layout::SURROUND_7_1_4, (0..12).collect()),
        (SpeakerArr::k71Music, "Quad", Layout::QUAD, vec![0, 1, 4, 5]),
        (SpeakerArr::kAmbi3rdOrderACN, "AmbiX 3", Layout::ambix(3).unwrap(), (0..16).collect()),
    ];
    for (arrangement, name, layout, order) in buses {
        for mut output in [SpeakerArr::kStereo, arrangement] {
            let (mut plugin, mut input) = (Vst3::new(&Log::new(), "Strict"), arrangement);
            assert_eq!(
                unsafe { plugin.processor().setBusArrangements(&mut input, 1, &mut output, 1) },
                kResultOk
            );
            let choice = Param::InputLayout.to_fraction(Param::InputLayout.parse(name).unwrap());
            let change = (0, id(&mut plugin, "Input Layout"), choice.into());
            let shape =
                Shape { inputs: input.count_ones() as i32, outputs: output.count_ones() as i32, ..STEREO };
            let mut audio: Vec<_> = (0..shape.inputs).map(|channel| noise(channel as u64, 4800)).collect();
            let sounds = order.iter().map(|&channel| audio[channel].clone()).collect();
            let expected =
                play_channels(&mut Renderer::with_layout(RATE, layout).unwrap(), (sounds, 2), 512, |_, _| {});
            plugin.activate().begin();
            plugin.running().block(shape, &mut audio, &[change]);
            assert!(null_db(&ears_of(&expected), &ears_of(&audio)) < -100.0, "{name}");
            plugin.deactivate();
        }
    }
}

#[test]
fn a_single_output_gets_the_mean_of_the_ears_and_a_warning() {
    let _turn = turn();
    let mut plugin = Vst3::from_module(Module::linked(), &Log::new(), "Strict");
    let (azimuth, mut audio) = (id(&mut plugin, "Azimuth"), sound());
    plugin.activate().begin();
    plugin.running().block(Shape { inputs: 1, outputs: 1, ..STEREO }, &mut audio, &[(1000, azimuth, 0.75)]);
    let [left, right] = play(&mut renderer(""), &sound()[0], 1000, |renderer, seconds| {
        renderer.set(Param::Azimuth, if seconds > 0.0 { 90.0 } else { 0.0 })
    });
    let mean: Vec<f32> = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
    assert!(null_db(&[mean, sound()[1].clone()], &audio) < -100.0);
    assert!(status(&mut plugin).contains("may be mono"));
}

#[test]
fn a_head_is_there_at_once_when_only_the_block_says_offline() {
    let _turn = turn();
    let mut plugin = Vst3::new(&Log::new(), "Strict");
    let (head, mut audio) = (id(&mut plugin, "Built-in Head"), sound());
    plugin.activate().begin();
    plugin.running().block(Shape { is_offline: true, ..STEREO }, &mut audio, &[(0, head, 3.0 / 31.0)]);
    assert!(null_db(&render(&mut renderer("built_in_head=ircam 1"), &sound()[0]), &audio) < -100.0);
}

#[test]
#[cfg(target_os = "linux")]
fn no_thread_outlasts_the_module_though_an_instance_does() {
    let _turn = turn();
    let threads = || {
        let names = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let names = names.filter_map(|task| std::fs::read_to_string(task.path().join("comm")).ok());
        names.filter(|name| name.starts_with("auricle-service")).count()
    };
    let (module, mut track) = (Module::bundled(), Track::new(Format::Vst3));
    drop(track.plugin.activate());
    track.wait_for("the thread", |_| (threads() == 1).then_some(()));
    assert!(unsafe { (module.exit)() });
    track.wait_for("its end", |_| (threads() == 0).then_some(()));
    assert!(unsafe { (module.enter)(std::ptr::null_mut()) });
    drop(Track::new(Format::Vst3).plugin.activate());
    track.wait_for("a new thread", |_| (threads() == 1).then_some(()));
}

#[test]
fn the_host_is_asked_not_to_render_ahead_while_tracking_but_only_after_its_edit() {
    let (Some(desktop), log) = (Desktop::new(None), Log::new()) else { return };
    let mut plugin = Vst3::new(&log, "Strict");
    plugin.create_view();
    let (frame, tracking) = (desktop.window(plugin.size(), false), id(&mut plugin, "Head Tracking"));
    assert!(plugin.attach(frame.handle()) && plugin.may_render_ahead() == Some(true));
    plugin.set(tracking, 1.0);
    assert_eq!((log.take(), plugin.may_render_ahead()), (vec![], Some(false)));
    crate::desktop::pump();
    plugin.idle();
    assert!(log.take().contains(&Call::Prefetch));
    assert!(plugin.load(&state("")) && log.take().is_empty());
    crate::desktop::pump();
    plugin.idle();
    assert!(log.take().contains(&Call::Prefetch) && plugin.may_render_ahead() == Some(true));
    plugin.destroy_view();
    log.check();
}

#[test]
fn a_scale_that_comes_after_the_size_resizes_the_frame_and_the_old_size_is_not_saved() {
    let Some(desktop) = Desktop::new(None) else { return };
    for format in crate::host::FORMATS {
        let mut track = Track::new(format);
        track.plugin.create_view();
        let (old, new) = (track.plugin.size(), [1680, 1080]);
        let frame = desktop.window(old, false);
        assert!(track.plugin.set_scale(1.5) && track.plugin.attach(frame.handle()));
        assert_eq!(track.log.take(), [Call::Resize(new)]);
        frame.resize(new);
        track.frame = Some(frame);
        // As Ableton Live does.
        track.plugin.set_size(old);
        track.wait_for_call("another request", |call| *call == Call::Resize(new));
        track.look(&desktop);
        assert!(track.plugin.size() == new && !track.plugin.save().contains("window_size"));
        track.resize([1500, 1050]);
        assert!(track.plugin.save().contains("[1000,700]"));
        track.destroy();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn at_150_percent_the_window_fits_a_1080p_screen() {
    let Some(desktop) = Desktop::new(None) else { return };
    desktop.set_work_area([1920, 1040]);
    let mut track = Track::new(Format::Vst3);
    track.plugin.create_view();
    assert!(track.plugin.set_scale(1.5));
    let size = track.plugin.size();
    assert!(size[0] == 1680 && (880..=940).contains(&size[1]), "{size:?}");
    let frame = desktop.window(size, false);
    assert!(track.plugin.attach(frame.handle()));
    track.frame = Some(frame);
    assert_eq!(track.resize(size), size);
    track.look(&desktop);
    track.destroy();
}

#[test]
fn keys_that_the_host_catches_are_typed_and_the_space_bar_is_otherwise_its_own() {
    let Some(desktop) = Desktop::new(None) else { return };
    let (space, enter) = (VirtualKeyCodes_::KEY_SPACE as i16, VirtualKeyCodes_::KEY_RETURN as i16);
    let mut track = Track::new(Format::Vst3);
    track.open(&desktop, None, false);
    track.look(&desktop);
    assert!(!track.plugin.offer_key(' ', space) && !track.plugin.offer_key('3', 0));
    // The value under the first knob.
    desktop.point([88, 668]);
    [true, false].into_iter().for_each(|is_down| desktop.button(is_down));
    track.wait_for("the field", |track| track.plugin.offer_key('3', 0).then_some(()));
    for (letter, code) in [('0', 0), ('\0', space), ('l', 0), ('\0', enter)] {
        assert!(track.plugin.offer_key(letter, code), "{letter:?} {code}");
    }
    assert!(!track.plugin.offer_key(' ', space));
    track.wait_for("the value", |track| (track.text("Azimuth") == "30.0° left").then_some(()));
    track.destroy();
}

#[test]
fn a_sweep_whose_points_end_ramps_is_prompt_and_quiet_at_any_block_size() {
    let _turn = turn();
    for (block, every) in [(64, 64), (1024, 1024), (4096, 4096), (4096, 300), (4800, 1)] {
        let sweep = |engine: f64, input: Vec<f32>, degrees: fn(f64) -> f64| {
            let mut plugin = Vst3::new(&Log::new(), "Strict");
            let engine_id = id(&mut plugin, "Engine");
            plugin.set(engine_id, engine / 5.0);
            let (azimuth, mut heard) = (id(&mut plugin, "Azimuth"), Stereo::default());
            plugin.activate().begin();
            for (index, part) in input.chunks(block).enumerate() {
                let point = |at: usize| {
                    (at, azimuth, (degrees((index * block + at) as f64 / RATE) / 360.0 + 0.5) % 1.0)
                };
                let points: Vec<_> =
                    (every - 1..part.len() - 1).step_by(every).chain([part.len() - 1]).map(point).collect();
                let mut audio = [part.to_vec(), part.to_vec()];
                plugin.running().block(STEREO, &mut audio, &points);
                heard.iter_mut().zip(audio).for_each(|(heard, ear)| heard.extend(ear));
            }
            plugin.deactivate();
            heard
        };
        let panned = sweep(3.0, vec![1.0; 48_000], |seconds| 80.0 * seconds);
        let lag_s = |at: usize| {
            at as f64 / RATE
                - (2.0 * f64::from(panned[1][at].atan2(panned[0][at])).to_degrees() - 90.0) / 80.0
        };
        let worst_s = largest((2400..48_000).map(|at| lag_s(at).abs()));
        let noise = movement_noise_db(&sweep(0.0, tone(2000.0, 4.5), |seconds| 180.0 * seconds), 2000.0);
        assert!(worst_s < 0.015 && noise < -90.0, "block {block}, every {every}: {worst_s} s, {noise} dB");
    }
}

#[test]
fn a_fade_inside_a_block_is_on_time_and_one_past_its_end_still_arrives() {
    let _turn = turn();
    let full = f64::from(Param::Gain.to_fraction(0.0));
    for (points, faded_at) in [(vec![(100, full), (3000, 0.0)], 3800), (vec![(480_000, 0.0)], 4800 + 2400)] {
        let mut plugin = Vst3::new(&Log::new(), "Strict");
        let (output, mut heard) = (id(&mut plugin, "Output"), Vec::new());
        plugin.activate().begin();
        for points in [&[][..], &points, &[]] {
            let (mut audio, points): (_, Vec<_>) =
                (sound(), points.iter().map(|&(at, value)| (at, output, value)).collect());
            plugin.running().block(STEREO, &mut audio, &points);
            heard.extend_from_slice(&audio[0]);
        }
        let fall_db = db(energy(&heard[4800 + faded_at..][..900]) / energy(&heard[1000..1900]));
        assert!(fall_db < -57.0, "{points:?}: {fall_db} dB");
        plugin.deactivate();
    }
}
