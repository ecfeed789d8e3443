use auricle::Param;
use clack_extensions::latency::PluginLatency;
use clack_extensions::remote_controls::PluginRemoteControls;

use crate::common::clap_host::{Host, bundled, linked};
use crate::common::*;

#[test]
fn automation_through_the_bundle_is_silent() {
    let mut host = Host::started(&bundled(), "");
    for (block, (hz, limit)) in
        [64, 512].into_iter().flat_map(|block| NOISE_LIMITS.map(|limit| (block, limit)))
    {
        host.reset();
        let output =
            host.play(&tone(hz, 4.5), block, |seconds| vec![(0, Param::Azimuth, (180.0 * seconds) as f32)]);
        let noise = movement_noise_db(&output, hz);
        println!("block {block}, {hz} Hz: {noise:.0} dB");
        assert!(noise <= limit, "block {block}, {hz} Hz: {noise} dB");
        assert!(
            ild_db(&part(&output, 20_000..28_000)) > 1.0 && ild_db(&part(&output, 68_000..76_000)) < -1.0
        );
    }
}

#[test]
fn the_plugin_is_the_library_in_both_layouts() {
    let (input, settings) = (noise(1, 5000), "azimuth=-30; elevation=20; distance=2.5; width=40");
    let stereo = Host::started(&bundled(), settings).render(&input);
    assert!(null_db(&render(&mut renderer(settings), &input), &stereo) < -100.0);
    let mut host = Host::new(&bundled());
    host.select_mono();
    host.set(settings);
    host.start(RATE);
    assert!(
        null_db(&render(&mut renderer(&format!("{settings}; width=0")), &input), &host.render(&input))
            < -100.0
    );
}

#[test]
fn automation_counts_from_its_own_sample_whatever_the_block() {
    let bounce = |block: usize| {
        Host::started(&bundled(), "").play(&noise(1, 16_384), block, |seconds| {
            let start = (seconds * RATE).round() as usize;
            let points = (start..start + block).filter(|at| at % 333 == 7);
            points.map(|at| (at - start, Param::Azimuth, at as f32 / 100.0)).collect()
        })
    };
    assert!(null_db(&bounce(64), &bounce(4096)) < -110.0);
}

#[test]
fn latency_is_zero_and_the_tail_is_known_before_the_first_block() {
    let mut host = Host::started(&bundled(), "");
    assert_eq!(host.tail_samples(), renderer("").tail_samples());
    let handle = host.instance.plugin_handle();
    assert_eq!(handle.get_extension::<PluginLatency>().unwrap().get(&handle), 0);
    assert!(handle.get_extension::<PluginRemoteControls>().unwrap().count(&handle) >= 4);
    assert!(onset(&host.render(&click(512))) <= 24);
}

#[test]
fn the_host_shows_and_reads_text() {
    let mut host = Host::started(&bundled(), "azimuth=30; distance=1.2; engine=brown-duda");
    assert_eq!(
        [host.text("Azimuth"), host.text("Distance"), host.text("Engine")],
        ["30.0° right", "1.20 m", "Brown-Duda"]
    );
    assert!((host.typed(Param::Azimuth, "30 L").unwrap() - 150.0 / 360.0).abs() < 1e-6);
    assert!((host.typed(Param::Distance, "1,5 m").unwrap() - 15f64.log10() / 3.0).abs() < 1e-6);
    assert_eq!(host.typed(Param::Distance, "500"), Some(1.0));
    assert_eq!(host.typed(Param::Distance, "far"), None);
}

/// The host's blocks run under the allocation trap, which sees into the linked plugin only.
#[test]
fn no_parameter_allocates_on_the_audio_thread() {
    let (mut host, mut random) = (Host::started(&linked(), ""), Random(1));
    let output = host.play(&noise(1, 200_000), 200, |_| {
        let param = Param::ALL[random.below(Param::ALL.len())];
        vec![(random.below(200), param, param.from_fraction(random.next() as f32))]
    });
    assert!(peak(&output).is_finite() && peak(&output) > 0.0);
    assert!(!host.text("Status").contains("internal error"));
}

#[test]
fn a_host_thread_can_end_after_the_library_is_unloaded() {
    let Some(path) = clap_host::bundle_path() else { return };
    // A copy, so that no other test keeps it loaded.
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("Copy.clap");
    std::fs::copy(path, &copy).unwrap();
    let host_thread = std::thread::spawn(move || {
        // SAFETY: this is our own plugin.
        let entry = unsafe { clack_host::prelude::PluginEntry::load(copy) }.unwrap();
        peak(&Host::started(&entry, "").render(&click(512)))
    });
    assert!(host_thread.join().unwrap() > 0.1);
}

#[test]
fn modulation_carries_an_angle_past_the_back_and_edits_still_count() {
    let (mut host, input) = (Host::started(&bundled(), "azimuth=150"), noise(1, 12_000));
    host.modulate(Param::Azimuth, 60.0 / 360.0);
    for (edit, heard) in [("", "azimuth=-150"), ("azimuth=170", "azimuth=-130")] {
        host.set(edit);
        let [expected, heard] =
            [render(&mut renderer(heard), &input), host.render(&input)].map(|ears| part(&ears, 9000..12_000));
        assert!(null_db(&expected, &heard) < -80.0, "{edit}");
    }
}

#[test]
fn the_tail_is_right_as_soon_as_state_is_loaded() {
    let mut host = Host::started(&bundled(), "");
    assert!(host.load(&Host::started(&bundled(), "room=on; decay=10").save()));
    assert_eq!(host.tail_samples(), renderer("room=on; decay=10").tail_samples());
}
