//! The partitioned convolver beside ffmpeg's afir and sofar, and beside direct convolution.

use std::process::Command;

use auricle::{Head, Renderer};
use sofar::render::RendererPlan;

use super::{quantile, seconds, table};
use crate::common::*;

const LONG_RATE: f64 = 96_000.0;
const FRAMES: usize = 190 * LONG_RATE as usize;

fn block_times(
    input: &[f32],
    block: usize,
    mut process: impl FnMut(&[f32], &mut [f32], &mut [f32]),
) -> Vec<f64> {
    let [mut left, mut right] = [0, 1].map(|_| vec![0.0; block]);
    input.chunks_exact(block).map(|input| seconds(|| process(input, &mut left, &mut right)).1).collect()
}

fn renderer_times(mut renderer: Renderer, input: &[f32], block: usize) -> Vec<f64> {
    block_times(input, block, |input, left, right| {
        left.copy_from_slice(input);
        renderer.process_mono(left, right);
    })
}

/// The time with the filter, less the time to read the file without it.
fn afir_seconds(input: &[f32], ears: &Stereo, block: usize) -> Option<f64> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, samples: &mut dyn Iterator<Item = f32>| {
        std::fs::write(folder.path().join(name), samples.flat_map(f32::to_le_bytes).collect::<Vec<u8>>())
            .unwrap();
    };
    write("input", &mut input.iter().flat_map(|&sample| [sample; 2]));
    write("response", &mut ears[0].iter().zip(&ears[1]).flat_map(|(&left, &right)| [left, right]));
    let run = |filter: String| {
        let inputs =
            ["input", "response"].map(|name| format!("-f f32le -ar {LONG_RATE} -ac 2 -i {name}")).join(" ");
        let arguments = format!(
            "-v error -nostdin -filter_complex_threads 1 {inputs} -filter_complex {filter} -f null -"
        );
        let (status, time) =
            seconds(|| Command::new("ffmpeg").args(arguments.split(' ')).current_dir(folder.path()).status());
        status.ok()?.success().then_some(time)
    };
    Some(
        run(format!("afir=minp={block}:maxp=8192:precision=float"))?
            - run(format!("[0]asetnsamples={block},aformat=fltp"))?,
    )
}

pub fn run() {
    let (input, set) = (noise(1, FRAMES), room_responses(&[(0.0, 0.0)], LONG_RATE as usize));
    let head = Head::from_measurements(&set, LONG_RATE, LONG_RATE).unwrap();
    table(&[
        "190 s at 96 kHz, 1 s response",
        "Block",
        "Seconds",
        "Against Auricle",
        "Mean block, µs",
        "99.9th percentile",
        "Worst",
    ]);
    for block in [128, 512] {
        let ours = renderer_times(renderer_with(&head, "engine=raw-hrir"), &input, block);
        let total: f64 = ours.iter().sum();
        let row = |name: &str, mut times: Vec<f64>| {
            let sum: f64 = times.iter().sum();
            let [mean, most, worst] =
                [sum / times.len() as f64, quantile(&mut times, 0.999), quantile(&mut times, 1.0)]
                    .map(|time| 1e6 * time);
            println!(
                "| {name} | {block} | {sum:.2} | {:.1} | {mean:.1} | {most:.1} | {worst:.0} |",
                sum / total
            );
        };
        row("Auricle", ours);
        let plan = RendererPlan::builder(LONG_RATE as usize)
            .with_sample_rate(LONG_RATE as f32)
            .with_partition_len(block)
            .build()
            .unwrap();
        let (mut peer, mut filter) =
            (sofar::render::Renderer::new(&plan), sofar::reader::Filter::new(LONG_RATE as usize));
        (filter.left, filter.right) = (set[0].ears[0].clone().into(), set[0].ears[1].clone().into());
        peer.set_filter(&filter).unwrap();
        row(
            "sofar",
            block_times(&input, block, |input, left, right| peer.process_block(input, left, right).unwrap()),
        );
        match afir_seconds(&input, &set[0].ears, block) {
            Some(time) => println!(
                "| ffmpeg afir | {block} | {time:.2} | {:.1} | {:.1} | not shown | not shown |",
                time / total,
                1e6 * time * block as f64 / FRAMES as f64
            ),
            None => println!("| ffmpeg afir: skipped, it did not run | | | | | | |"),
        }
    }

    // At 48 kHz the convolver has its shortest direct head, which is its best case for short filters.
    println!();
    table(&["Processed HRIR, still", "Taps", "Direct, ns a sample", "As many taps through the convolver"]);
    for (rate, taps) in [(48e3, 64), (96e3, 128), (192e3, 256), (384e3, 512)] {
        let head = Head::from_measurements(&room_responses(&[(0.0, 0.0)], taps), RATE, RATE).unwrap();
        let [direct, partitioned] =
            [renderer_at(rate, ""), renderer_with(&head, "engine=raw-hrir")].map(|renderer| {
                quantile(&mut renderer_times(renderer, &input[..1 << 20], 512), 0.5) * 1e9 / 512.0
            });
        println!("| {} kHz | {taps} | {direct:.1} | {partitioned:.1} |", rate / 1e3);
    }
}
