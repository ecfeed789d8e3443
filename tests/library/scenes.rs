use auricle::{Audio, Clip, Head, Layout, Listener, Param, Renderer, Scene, SourceId, SourcePath};

use crate::common::*;

fn pull(
    scene: &mut Scene,
    frames: usize,
    block: usize,
    mut each_block: impl FnMut(&mut Scene, f64),
) -> Stereo {
    let [mut left, mut right] = [0, 1].map(|_| vec![0.0; frames]);
    for (index, (left, right)) in left.chunks_mut(block).zip(right.chunks_mut(block)).enumerate() {
        allocations::forbid(|| {
            each_block(scene, (index * block) as f64 / RATE);
            scene.process(left, right);
        });
    }
    [left, right]
}

fn add(scene: &mut Scene, clip: Clip, settings: &str) -> SourceId {
    let id = scene.add(clip);
    assignments(settings).for_each(|(param, value)| _ = scene.source(id).unwrap().set(param, value));
    id
}

fn new_scene() -> Scene {
    drop(renderer(""));
    Scene::new(RATE).unwrap()
}

#[test]
fn a_scene_is_the_sum_of_its_sources_rendered_one_by_one() {
    let head = Head::load(repository("tests/data/sofa/clean.sofa"), RATE).unwrap();
    for room in ["", "room=on; decay=0.2; reverb=-3;"] {
        let (mut scene, mut sum) = (new_scene(), [0, 1].map(|_| vec![0.0; 30_000]));
        scene.set_custom_head(&head).unwrap();
        let engines = ENGINES.iter().map(|engine| format!("hrtf=ku100; engine={engine}"));
        let others = [
            "hrtf=kemar; engine=ambisonic",
            "hrtf=custom; engine=ambisonic",
            "hrtf=custom; doppler=on",
            "hrtf=ku100; path=own timed",
            "hrtf=ku100; path=orbit; engine=ambisonic",
            "bypass=on",
        ];
        for (index, settings) in engines.chain(others.map(String::from)).enumerate() {
            let settings =
                format!("{room} azimuth={}; distance=2; width=30; gain=-{index}; {settings}", 29 * index);
            let (input, start) = ([noise(index as u64, 9000), noise(99, 9000)], 777 * index);
            let id = add(&mut scene, Clip::stereo(input[0].clone(), input[1].clone()), &settings);
            scene
                .source(id)
                .unwrap()
                .play_after(start as f64 / RATE)
                .set_path(SourcePath::from_csv(OWN_PATH).ok());
            let mut alone = renderer_with(&head, "");
            set(&mut alone, &settings);
            alone.set_path(SourcePath::from_csv(OWN_PATH).ok());
            let padded = input.map(|channel| [channel, vec![0.0; 21_000 - start]].concat());
            for (sum, ear) in sum.iter_mut().zip(play_stereo(&mut alone, padded, || 512, |_, _| {})) {
                sum[start..].iter_mut().zip(ear).for_each(|(sum, sample)| *sum += sample);
            }
        }
        let null = null_db(&sum, &pull(&mut scene, 30_000, 441, |_, _| {}));
        assert!(null < -100.0, "{room} {null} dB");
    }
}

#[test]
fn a_place_in_the_world_is_heard_from_where_the_listener_stands() {
    let mut scene = new_scene();
    let id = scene.add(Clip::mono(noise(1, 2000)));
    scene.source(id).unwrap().place([13.0, 23.0, 1.5]).play();
    scene.set_listener(Listener { position_m: [10.0, 20.0, 1.5], yaw_deg: 90.0, ..Listener::default() });
    let expected = render(&mut renderer("azimuth=-45; distance=4.2426407"), &noise(1, 2000));
    assert!(null_db(&expected, &pull(&mut scene, 2000, 100, |_, _| {})) < -100.0);
}

#[test]
fn a_walker_hears_a_source_pass_on_its_side_and_through_their_head_without_a_click() {
    for (x, side) in [(1.0, 1.0), (-1.0, -1.0), (0.0, 0.0)] {
        let mut scene = new_scene();
        let id = scene.add(Clip::mono(tone(500.0, 1.0)));
        scene.source(id).unwrap().place([x, 2.0, 0.0]).set_looping(true).play();
        let output = pull(&mut scene, 96_000, 800, |scene, seconds| {
            scene.set_listener(Listener { position_m: [0.0, 2.0 * seconds, 0.0], ..Listener::default() })
        });
        let passing = part(&output, 46_000..52_000);
        assert!(
            ild_db(&passing) * side >= 3.0 * side * side
                && peak(&passing) > 1.8 * peak(&part(&output, 2000..8000))
        );
        assert!(click_db(&output) < CLICK_LIMIT_DB, "{x}: {} dB", click_db(&output));
    }
}

#[test]
fn sources_past_100_m_keep_fading() {
    let level = |distance: f64| {
        let mut scene = new_scene();
        let id = scene.add(Clip::mono(click(10)));
        scene.source(id).unwrap().place([0.0, distance, 0.0]).play();
        level_db(&pull(&mut scene, 1000, 1000, |_, _| {})[0], 100.0, RATE)
    };
    assert!((level(100.0) - level(1000.0) - 20.0).abs() < 0.1);
}

#[test]
fn sources_loop_pause_seek_end_and_leave() {
    let (mut scene, ramp) = (new_scene(), (1..=4800).map(|at| at as f32 / 4800.0).collect::<Vec<_>>());
    let id = add(&mut scene, Clip::mono(ramp.clone()), "bypass=on");
    let next = |scene: &mut Scene, frames: usize| pull(scene, frames, 64, |_, _| {})[0].clone();
    assert_eq!(next(&mut scene, 64), [0.0; 64]);
    scene.source(id).unwrap().set_looping(true).play();
    assert_eq!(next(&mut scene, 11_200), ramp.repeat(3)[..11_200]);
    scene.source(id).unwrap().pause();
    assert_eq!(next(&mut scene, 1280)[480..], [0.0; 800]);
    scene.source(id).unwrap().play();
    // It goes on from where the fade ended, some 8 ms after the pause.
    assert!((2600.0..2700.0).contains(&(4800.0 * next(&mut scene, 640)[639])));
    scene.source(id).unwrap().pause();
    next(&mut scene, 640);
    scene.source(id).unwrap().seek(0.05).set_looping(false).play();
    assert_eq!(next(&mut scene, 3200)[500..], [&ramp[2900..], &[0.0; 800]].concat());
    assert!(!scene.source(id).unwrap().is_playing());
    scene.source(id).unwrap().play();
    assert_eq!(next(&mut scene, 64), ramp[..64]);
    scene.remove(id);
    assert!(scene.source(id).is_none() && next(&mut scene, 1280)[480..] == [0.0; 800]);
}

#[test]
fn pausing_seeking_and_changing_the_room_make_no_clicks() {
    let mut scene = new_scene();
    let id = add(&mut scene, Clip::mono(tone(220.0, 3.0)), "room=on; decay=0.1");
    scene.source(id).unwrap().play();
    let output = pull(&mut scene, 96_000, 4800, |scene, seconds| match (10.0 * seconds).round() as i32 {
        6 => _ = scene.source(id).unwrap().pause(),
        8 => _ = scene.source(id).unwrap().play(),
        10 => _ = scene.source(id).unwrap().seek(0.123),
        12 => scene.set(Param::Decay, 2.0),
        _ => {}
    });
    assert!(click_db(&part(&output, 15_000..96_000)) < CLICK_LIMIT_DB);
}

/// Six channels of noise.
struct Film(usize);

impl Audio for Film {
    fn read(&mut self, _: &mut [f32], _: &mut [f32]) -> usize {
        unreachable!()
    }

    fn seek(&mut self, frame: u64) {
        self.0 = frame as usize;
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn layout(&self) -> Layout {
        Layout::SURROUND_5_1
    }

    fn read_channels(&mut self, channels: &mut [&mut [f32]]) -> usize {
        for (index, channel) in channels.iter_mut().enumerate() {
            for (at, sample) in (self.0..).zip(channel.iter_mut()) {
                *sample = Random((at * 6 + index) as u64).next() as f32 - 0.5;
            }
        }
        self.0 += channels[0].len();
        channels[0].len()
    }
}

#[test]
fn a_bed_is_its_loudspeakers_in_one_room_in_a_renderer_and_in_a_scene() {
    let (settings, mut channels) =
        ("room=on; distance=2; doppler=on; yaw=20", [(); 6].map(|()| vec![0.0; 9000]));
    Film(0).read_channels(&mut channels.each_mut().map(|channel| &mut channel[..]));
    let mut sum = [0, 1].map(|_| vec![0.0; 9000]);
    let places = ["-30", "30", "0", "0; engine=stereo-pan; room=off; yaw=0", "-110", "110"];
    for (channel, place) in channels.iter().zip(places) {
        for (sum, ear) in
            sum.iter_mut().zip(render(&mut renderer(&format!("{settings}; azimuth={place}")), channel))
        {
            sum.iter_mut().zip(ear).for_each(|(sum, sample)| *sum += sample);
        }
    }
    let mut bed = Renderer::with_layout(RATE, Layout::SURROUND_5_1).unwrap();
    set(&mut bed, settings);
    allocations::forbid(|| bed.process(&mut channels.each_mut().map(|channel| &mut channel[..])));
    assert!(null_db(&sum, &[channels[0].clone(), channels[1].clone()]) < -100.0);

    let mut scene = new_scene();
    let id = scene.add(Film(0));
    assignments(settings).for_each(|(param, value)| _ = scene.source(id).unwrap().set(param, value).play());
    assert!(null_db(&sum, &pull(&mut scene, 9000, 441, |_, _| {})) < -100.0);
}

#[test]
fn a_head_that_has_not_been_prepared_is_reported() {
    let (mut alone, mut scene) = (renderer(""), new_scene());
    add(&mut scene, Clip::mono(click(1)), "built_in_head=ircam 1");
    for unprepared in ["hrtf=custom", "built_in_head=ircam 1"] {
        set(&mut alone, unprepared);
        assert!(!alone.is_head_ready() && !scene.are_heads_ready());
    }
    alone.prepare_head().and(scene.prepare_heads()).unwrap();
    assert!(alone.is_head_ready() && scene.are_heads_ready());
}

#[test]
fn a_renderer_keeps_its_layout_after_a_block_of_mono() {
    let (mut renderer, mut channels) = (renderer("engine=stereo-pan"), [[0.0; 64], [0.5; 64]]);
    renderer.process_mono(&mut [0.0; 64], &mut [0.0; 64]);
    renderer.process(&mut channels.each_mut().map(|channel| &mut channel[..]));
    assert!((channels[0][63] - 0.25).abs() < 1e-6);
}
