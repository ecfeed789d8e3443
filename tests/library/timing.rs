use auricle::Param;

use crate::common::*;

/// Sound, a gap in which the renderer falls asleep, and sound again.
pub fn with_gap(frames: usize, gap: usize) -> Stereo {
    [1, 2].map(|seed| [vec![0.0; 77], noise(seed, frames), vec![0.0; gap], noise(seed + 2, frames)].concat())
}

/// The worst null between blocks of 512 and other sizes.
pub fn block_size_null_db(renderer: &mut auricle::Renderer, input: &Stereo) -> f64 {
    let mut random = Random(7);
    let mut bounce = |size: usize| {
        renderer.reset();
        play_stereo(
            renderer,
            input.clone(),
            || if size == 0 { 1 + random.below(1000) } else { size },
            |_, _| {},
        )
    };
    let reference = bounce(512);
    largest([1, 63, 735, 4096, 0].map(|size| null_db(&reference, &bounce(size))))
}

#[test]
fn a_frontal_click_starts_within_half_a_millisecond() {
    for rate in [44_100.0, 48_000.0, 96_000.0] {
        for (engine, head) in ENGINES
            .iter()
            .flat_map(|engine| [(engine, "hrtf=ku100"), (engine, "hrtf=kemar"), (engine, "head_radius=11")])
        {
            let start = onset(&response(&mut renderer_at(rate, &format!("engine={engine}; {head}"))));
            assert!(start as f64 / rate <= 0.5e-3, "{engine}, {head} at {rate}: sample {start}");
        }
    }
}

#[test]
fn the_block_size_does_not_change_the_output() {
    for engine in ENGINES {
        let mut renderer = renderer(&format!(
            "engine={engine}; hrtf=kemar; azimuth=-40; elevation=10; distance=2; width=50"
        ));
        let null = block_size_null_db(&mut renderer, &with_gap(3000, 5001));
        assert!(null < -110.0, "{engine}: {null} dB");
    }
}

#[test]
fn two_bounces_with_automation_are_identical() {
    let (mut renderer, input) = (renderer(""), noise(1, 30_000));
    let mut bounce = || {
        renderer.reset();
        play(&mut renderer, &input, 300, |renderer, seconds| {
            renderer.set(Param::Azimuth, 200.0 * seconds as f32);
            renderer.set(Param::Engine, (seconds * 9.0) as f32 % 6.0);
            renderer.set(Param::Hrtf, (seconds * 7.0) as f32 % 2.0);
        })
    };
    assert_eq!(bounce(), bounce());
}

#[test]
fn the_first_sample_is_already_at_the_target() {
    for engine in ENGINES {
        let mut renderer = renderer(&format!("engine={engine}; azimuth=-60"));
        render(&mut renderer, &noise(1, 1000));
        renderer.reset();
        set(&mut renderer, "azimuth=70; distance=3");
        let output = render(&mut renderer, &[click(12_800), click(12_800)].concat());
        assert!(null_db(&part(&output, 12_800..25_600), &part(&output, 0..12_800)) < -120.0, "{engine}");
        assert!(ild_db(&part(&output, 0..64)) > 3.0, "{engine}");
    }
}

#[test]
fn the_output_ends_within_the_reported_tail() {
    for (engine, rate) in ENGINES.iter().flat_map(|engine| [(engine, 48e3), (engine, 192e3)]) {
        let mut renderer = renderer_at(
            rate,
            &format!("engine={engine}; hrtf=kemar; azimuth=90; head_radius=12; distance=0.3"),
        );
        let end = 1000 + renderer.tail_samples();
        let output = render(&mut renderer, &[noise(1, 1000), vec![0.0; 20_000]].concat());
        assert!(peak(&part(&output, end..21_000)) < 1e-6, "{engine} at {rate}");
        assert_eq!(peak(&part(&output, end + 1000..21_000)), 0.0, "{engine} at {rate}");
    }
}
