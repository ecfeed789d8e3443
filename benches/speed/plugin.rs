//! The whole plugin, as the CLAP bundle in a host. Times are nanoseconds for one sample of one source.

use auricle::{Clip, Param, Scene};
use clack_host::prelude::PluginEntry;
use sofar::render::{Renderer, RendererPlan};

use super::iem::IemMix;
use super::openal::OpenAl;
use super::{quantile, seconds, table};
use crate::common::clap_host::{Host, bundled};
use crate::common::*;

const SOURCES: usize = 64;

/// Every source circles at 180°/s, 10° up.
fn azimuth_deg(source: usize, frame: usize) -> f32 {
    ((37.0 * source as f64 + 180.0 * frame as f64 / RATE) % 360.0) as f32
}

/// Right, ahead and up.
fn vector(source: usize, frame: usize) -> [f32; 3] {
    let ((right, ahead), (up, level)) =
        (azimuth_deg(source, frame).to_radians().sin_cos(), 10f32.to_radians().sin_cos());
    [right * level, ahead * level, up]
}

/// Takes every source through the block that starts at a frame, and returns the seconds that it took.
type Round = Box<dyn FnMut(usize) -> f64>;

/// The median cost of each. They take turns, so that a busy machine slows them all alike.
fn race(block: usize, mut rounds: Vec<Round>) -> Vec<f64> {
    const TURN: usize = 30;
    let mut times = vec![Vec::new(); rounds.len()];
    for turn in 0..20 {
        for (round, times) in rounds.iter_mut().zip(&mut times) {
            times.extend((turn * TURN..(turn + 1) * TURN).map(|index| round(index * block)));
        }
    }
    times.iter_mut().map(|times| quantile(times, 0.5) * 1e9 / (SOURCES * block) as f64).collect()
}

struct Mix {
    hosts: Vec<Host>,
    input: Vec<f32>,
    output: Stereo,
    /// The seconds of every single block.
    blocks: Vec<f64>,
}

impl Mix {
    fn new(sources: usize, settings: &str, input: Vec<f32>) -> Self {
        Self::of(&bundled(), sources, settings, input)
    }

    fn of(entry: &PluginEntry, sources: usize, settings: &str, input: Vec<f32>) -> Self {
        let host = |source: usize| {
            Host::started(entry, &format!("elevation=10; azimuth={}; {settings}", azimuth_deg(source, 0)))
        };
        Self {
            hosts: (0..sources).map(host).collect(),
            output: [input.clone(), input.clone()],
            input,
            blocks: Vec::new(),
        }
    }

    fn round(&mut self, frame: usize, is_moving: bool) -> f64 {
        let [left, right] = &mut self.output;
        let times = self.hosts.iter_mut().enumerate().map(|(source, host)| {
            let change = is_moving.then(|| (0, Param::Azimuth, azimuth_deg(source, frame)));
            host.process([&self.input[..]; 2], [&mut left[..], right], change).as_secs_f64()
        });
        times.inspect(|&time| self.blocks.push(time)).sum()
    }
}

fn auricle(settings: &str, block: usize, is_moving: bool) -> Round {
    let mut mix = Mix::new(SOURCES, settings, noise(1, block));
    Box::new(move |frame| mix.round(frame, is_moving))
}

/// Only rendering is timed, not the calls that move the sources.
fn openal(block: usize, is_moving: bool) -> Round {
    let Some(peer) = OpenAl::new(&noise(1, 48_000), SOURCES) else { return Box::new(|_| f64::NAN) };
    let mut output = vec![0.0; 2 * block];
    Box::new(move |frame| {
        (0..SOURCES)
            .filter(|_| is_moving || frame == 0)
            .for_each(|source| peer.place(source, vector(source, frame)));
        seconds(|| peer.render(&mut output)).1
    })
}

/// The KU100's 128 taps in as few partitions as the block allows, with a new filter for each block.
fn sofar(block: usize, is_moving: bool) -> Round {
    let sofa = sofar::reader::OpenOptions::new()
        .sample_rate(RATE as f32)
        .open(repository("hrtf/ku100.sofa"))
        .unwrap();
    let plan = RendererPlan::builder(sofa.filter_len())
        .with_sample_rate(RATE as f32)
        .with_partition_len(block.min(128))
        .build()
        .unwrap();
    let mut renderers: Vec<Renderer> = (0..SOURCES).map(|_| Renderer::new(&plan)).collect();
    let (mut filter, input, [mut left, mut right]) =
        (sofar::reader::Filter::new(sofa.filter_len()), noise(1, block), [0, 1].map(|_| vec![0.0; block]));
    Box::new(move |frame| {
        let round = || {
            for (source, renderer) in renderers.iter_mut().enumerate() {
                if is_moving || frame == 0 {
                    let [right, ahead, up] = vector(source, frame);
                    sofa.filter(ahead, -right, up, &mut filter);
                    renderer.set_filter(&filter).unwrap();
                }
                renderer.process_block(&input, &mut left, &mut right).unwrap();
            }
        };
        seconds(round).1
    })
}

pub fn against_peers() {
    println!(
        "OpenAL: {}\n",
        OpenAl::new(&[0.0], 1).map_or("skipped, AURICLE_OPENAL is not set".into(), |peer| peer.version())
    );
    table(&["Processed HRIR", "Auricle", "OpenAL Soft", "sofar", "OpenAL / Auricle", "sofar / Auricle"]);
    for (name, block, is_moving) in
        [("still", 512, false), ("moving", 512, true), ("still", 64, false), ("moving", 64, true)]
    {
        let costs = race(
            block,
            vec![auricle("", block, is_moving), openal(block, is_moving), sofar(block, is_moving)],
        );
        let [ours, openal, sofar] = costs[..] else { unreachable!() };
        println!(
            "| {name}, block {block} | {ours:.1} | {openal:.1} | {sofar:.1} | {:.1} | {:.1} |",
            openal / ours,
            sofar / ours
        );
    }
}

/// The sources of a scene, which share their room, each on an orbit.
fn scene(settings: &str, block: usize) -> Round {
    let (mut scene, clip) = (Scene::new(RATE).unwrap(), Clip::mono(noise(1, block)));
    assignments(settings).for_each(|(param, value)| scene.set(param, value));
    for source in 0..SOURCES {
        let id = scene.add(clip.clone());
        scene.source(id).unwrap().set(Param::Azimuth, azimuth_deg(source, 0)).set_looping(true).play();
    }
    let [mut left, mut right] = [0, 1].map(|_| vec![0.0; block]);
    Box::new(move |_| seconds(|| scene.process(&mut left, &mut right)).1)
}

/// One bus, counted as if each source were one.
fn surround_bus(settings: &str, block: usize) -> Round {
    let bus = |_| {
        let mut host = Host::new(&bundled());
        host.select("7.1.4 to stereo");
        host.set(&format!("{settings}; input_layout=7.1.4"));
        host.start(RATE);
        host
    };
    // As much memory as the other contenders use.
    let (mut buses, inputs) = ((0..SOURCES / 4).map(bus).collect::<Vec<Host>>(), vec![noise(1, block); 12]);
    let [mut left, mut right] = [0, 1].map(|_| vec![0.0; block]);
    Box::new(move |_| {
        let time = |host: &mut Host| {
            host.process(inputs.iter().map(Vec::as_slice), [&mut left[..], &mut right], []).as_secs_f64()
        };
        4.0 * buses.iter_mut().map(time).sum::<f64>()
    })
}

fn iem(block: usize) -> Round {
    let (mut peer, sound) = (IemMix::new(SOURCES, block), noise(1, block));
    Box::new(move |frame| {
        peer.as_mut().map_or(f64::NAN, |peer| peer.render(&sound, |source| vector(source, frame)))
    })
}

pub fn rooms() {
    let (room, block) = ("distance=3; room=on", 512);
    let (names, rounds): (Vec<&str>, Vec<Round>) = [
        ("OpenAL Soft, dry", openal(block, true)),
        ("An instance", auricle(room, block, true)),
        ("A still instance", auricle(room, block, false)),
        (
            "An instance with a body",
            auricle(&format!("{room}; spread=90; directivity=voice; facing=60; occlusion=30"), block, true),
        ),
        ("A source of a scene", scene(&format!("{room}; elevation=10; path=orbit; path_rate=0.5"), block)),
        ("A 7.1.4 bus", surround_bus(room, block)),
        ("IEM Suite", iem(block)),
    ]
    .into_iter()
    .unzip();
    let costs = race(block, rounds);
    table(&["At 3 m in a room, block 512", "Time", "Over OpenAL Soft's dry source"]);
    for (name, cost) in names.iter().zip(&costs) {
        println!("| {name} | {cost:.1} | {:.2} |", cost / costs[0]);
    }
}

/// Instances, beside the CLAP bundle that `AURICLE_OTHER_BUNDLE` names.
pub fn against_another_build() {
    let Some(path) = folder_or_skip("AURICLE_OTHER_BUNDLE") else { return };
    // SAFETY: the user has named this as a build of our own plugin.
    let entries = [bundled(), unsafe { PluginEntry::load(path) }.unwrap()];
    table(&[
        "Instances",
        "Block",
        "This build",
        "The other",
        "This / other",
        "This / this at 1 m",
        "OpenAL / this",
    ]);
    let cases = [
        ("", SOURCES, true),
        ("distance=3", SOURCES, true),
        ("distance=3; room=on", SOURCES, true),
        ("distance=3; room=on", SOURCES, false),
        ("engine=ambisonic", SOURCES, true),
        ("", 640, true),
    ];
    for block in [512, 64] {
        let cases = &cases[..cases.len() - usize::from(block > 64)];
        let round = |entry: &PluginEntry, &(settings, sources, moves): &(&str, usize, bool)| -> Round {
            let mut mix = Mix::of(entry, sources, settings, noise(1, block));
            Box::new(move |frame| mix.round(frame, moves) * SOURCES as f64 / sources as f64)
        };
        let rounds = cases.iter().flat_map(|case| entries.each_ref().map(|entry| round(entry, case)));
        let costs = race(block, rounds.chain([openal(block, true)]).collect());
        for ((settings, sources, moves), [ours, other]) in cases.iter().zip(costs.as_chunks().0) {
            let state = if *moves { "moving" } else { "still" };
            let [older, nearer, peer] = [ours / other, ours / costs[0], costs[costs.len() - 1] / ours];
            println!(
                "| {sources} {state} {settings} | {block} | {ours:.1} | {other:.1} | {older:.2} | {nearer:.2} | {peer:.2} |"
            );
        }
    }
}

pub fn engines() {
    let others =
        ["distance=3", "distance=3; doppler=on", "width=60", "path=orbit", "room=on; distance=3; doppler=on"];
    let sounding = ENGINES
        .iter()
        .map(|engine| format!("engine={engine}"))
        .chain(others.map(String::from))
        .map(|settings| (settings, None));
    let silent = [("", 0.0), ("room=on; decay=0.1", 0.0), ("", 1e-40)]
        .map(|(settings, level)| (settings.to_string(), Some(level)));
    let cases: Vec<(String, Option<f32>)> = sounding.chain(silent).collect();
    let [still, moving] = [false, true].map(|is_moving| {
        let round = |(settings, level): &(String, Option<f32>)| -> Round {
            let mut mix = Mix::new(SOURCES, settings, noise(1, 512));
            mix.round(0, false);
            level.inspect(|&level| mix.input.fill(level));
            Box::new(move |frame| mix.round(frame, is_moving))
        };
        race(512, cases.iter().map(round).collect())
    });
    table(&["Block 512", "Still", "Moving", "Moving, share of one core"]);
    for (index, (settings, level)) in cases.iter().enumerate() {
        let input =
            level.map_or("", |level| if level == 0.0 { "silence after sound " } else { "denormal input" });
        println!(
            "| {input}{settings} | {:.2} | {:.2} | {:.3} % |",
            still[index],
            moving[index],
            moving[index] * RATE * 1e-7
        );
    }
}

/// The same movement is played three times. A block's least time of the three is the plugin's own work,
/// without the interruptions of the system.
pub fn scaling() {
    table(&["Moving", "Block", "Median", "99.9th percentile / median", "The same without interruptions"]);
    for (sources, block, settings) in [
        (6, 512, ""),
        (64, 512, ""),
        (640, 512, ""),
        (6, 64, ""),
        (64, 64, ""),
        (640, 64, ""),
        (64, 64, "room=on"),
    ] {
        let mut mix = Mix::new(sources, settings, noise(1, block));
        let mut pass = || {
            mix.hosts.iter_mut().for_each(Host::reset);
            mix.blocks.clear();
            (0..1500.min(200_000 / sources)).for_each(|index| _ = mix.round(index * block, true));
            mix.blocks.clone()
        };
        let [first, second, mut last] = [pass(), pass(), pass()];
        let mut least: Vec<f64> =
            (0..last.len()).map(|index| first[index].min(second[index]).min(last[index])).collect();
        let [plain, own] = [&mut last, &mut least].map(|times| quantile(times, 0.999) / quantile(times, 0.5));
        println!(
            "| {sources} instances {settings} | {block} | {:.1} | {plain:.1} | {own:.1} |",
            quantile(&mut last, 0.5) * 1e9 / block as f64
        );
    }
}
