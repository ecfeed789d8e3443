use auricle::Param;

use crate::common::*;

#[test]
#[should_panic(expected = "allocated")]
fn the_allocation_trap_springs() {
    allocations::forbid(|| std::hint::black_box(vec![1]));
}

#[test]
fn output_stays_finite_and_recovers_after_bad_input() {
    for engine in ENGINES {
        let (settings, clean) = (format!("engine={engine}; azimuth=30; distance=0.2"), noise(1, 9000));
        let mut broken = clean.clone();
        broken[500..505].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN]);
        let output = play(&mut renderer(&settings), &broken, 128, |renderer, _| {
            renderer.set(Param::Azimuth, f32::NAN)
        });
        assert!(output.iter().flatten().all(|sample| sample.is_finite()), "{engine}");
        assert!(
            null_db(&part(&render(&mut renderer(&settings), &clean), 4000..9000), &part(&output, 4000..9000))
                < -110.0
        );
    }
}

/// Denormal numbers are what makes a fading tail slow. The benchmark has the times.
#[test]
fn a_fade_to_silence_makes_no_denormal_numbers() {
    let fading: Vec<f32> =
        noise(1, 20_000).iter().enumerate().map(|(at, sample)| sample * 0.99f32.powi(at as i32)).collect();
    assert!(fading.iter().any(|sample| sample.is_subnormal()));
    for engine in ENGINES {
        let output = render(&mut renderer(&format!("engine={engine}; azimuth=30; distance=0.5")), &fading);
        assert!(!output.iter().flatten().any(|sample| sample.is_subnormal()), "{engine}");
        assert_eq!(peak(&part(&output, 10_000..20_000)), 0.0, "{engine}");
    }
}

#[test]
fn a_further_renderer_or_source_takes_little_memory() {
    let mut scene = auricle::Scene::new(RATE).unwrap();
    let (_, renderer_bytes) = allocations::on_this_thread(|| auricle::Renderer::new(RATE));
    let (_, source_bytes) = allocations::on_this_thread(|| scene.add(auricle::Clip::mono(click(1))));
    println!("{renderer_bytes} and {source_bytes} bytes");
    // A mix needs 65 MB for itself, and with 250 sources may have 150 MB.
    assert!(
        renderer_bytes < 1_000_000 && source_bytes < (150_000_000 - 65_000_000) / 250,
        "{renderer_bytes} and {source_bytes} bytes"
    );
}
