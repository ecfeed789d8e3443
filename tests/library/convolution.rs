use auricle::{Head, Param};

use crate::accuracy::{direction_of, measured};
use crate::common::*;

fn gain_and_residual(ours: &Stereo, reference: &[Vec<f64>; 2]) -> (f64, f64) {
    let pairs = || {
        ours.iter()
            .zip(reference)
            .flat_map(|(ours, theirs)| ours.iter().map(|&sample| f64::from(sample)).zip(theirs))
    };
    let gain = pairs().map(|(ours, theirs)| ours * theirs).sum::<f64>()
        / pairs().map(|(_, theirs)| theirs * theirs).sum::<f64>();
    (gain, largest(pairs().map(|(ours, theirs)| (ours - gain * theirs).abs())))
}

#[test]
fn raw_hrir_is_the_files_response_with_one_gain_and_one_delay() {
    for head in ["ku100", "kemar"] {
        let (set, rate) = measured(head);
        let (mut renderer, input) =
            (renderer_at(rate, &format!("engine=raw-hrir; hrtf={head}")), noise(1, 2000));
        let mut compare = |index: usize, delay: usize| {
            response_from(&mut renderer, direction_of(&set[index]));
            let ours = render(&mut renderer, &input);
            gain_and_residual(&ours, &set[index].ears.each_ref().map(|ear| convolved(&input, &ear[delay..])))
        };
        let fits: Vec<_> = (0..40).map(|delay| (compare(0, delay), delay)).collect();
        let ((gain, _), delay) = fits.into_iter().max_by(|one, other| one.0.0.total_cmp(&other.0.0)).unwrap();
        let cut: f64 =
            set.iter().flat_map(|measurement| &measurement.ears).map(|ear| energy(&ear[..delay])).sum();
        let whole: f64 = set.iter().flat_map(|measurement| &measurement.ears).map(|ear| energy(ear)).sum();
        assert!(db(cut / whole) < -49.9, "{head}: {} dB cut with {delay} samples", db(cut / whole));
        for index in (0..set.len()).step_by(37) {
            let (this_gain, residual) = compare(index, delay);
            assert!(
                (this_gain / gain - 1.0).abs() < 1e-5 && residual < 1e-5,
                "{head} {index}: {this_gain}, {residual}"
            );
        }
    }
}

#[test]
fn the_convolver_is_within_120_db_at_every_length_and_block_size() {
    for taps in [1, 2, 63, 64, 65, 256, 257, 1023, 1025, 4096, 4097, 10_000, 96_000, 480_000] {
        let set = room_responses(&[(0.0, 0.0), (90.0, 0.0), (-120.0, 0.0)], taps);
        let mut renderer =
            renderer_with(&Head::from_measurements(&set, RATE, RATE).unwrap(), "engine=raw-hrir; azimuth=90");
        let input: Vec<f32> = noise(3, taps + 9000).iter().map(|sample| 0.5 * sample).collect();
        let reference = set[1].ears.each_ref().map(|ear| convolved(&input, ear));
        let mut random = Random(5);
        for block in [1, 63, 512, 4096, 0] {
            renderer.reset();
            let size = || if block == 0 { 1 + random.below(3000) } else { block };
            let ours = play_stereo(&mut renderer, [input.clone(), input.clone()], size, |_, _| {});
            let residual_db = 2.0 * db(gain_and_residual(&ours, &reference).1);
            assert!(
                residual_db < -120.0 && peak(&ours) > 0.1,
                "{taps} taps in blocks of {block}: {residual_db} dBFS"
            );
        }
    }
}

#[test]
fn responses_are_aligned_before_they_are_mixed() {
    let at = |azimuth_deg: f64, delay: usize| {
        let ear: Vec<f32> = (0..64).map(|tap| f32::from(tap == delay)).collect();
        auricle::Measurement { azimuth_deg, elevation_deg: 0.0, ears: [ear.clone(), ear] }
    };
    let head = Head::from_measurements(&[at(0.0, 10), at(30.0, 19), at(180.0, 0)], RATE, RATE).unwrap();
    let between = response(&mut renderer_with(&head, "engine=raw-hrir; azimuth=15"));
    // Unaligned, the two clicks would cancel at 2.7 kHz.
    assert!(third_octaves(0..=12).iter().all(|&hz| level_db(&between[0], hz, RATE).abs() < 0.3));
}

#[test]
fn a_long_response_follows_a_moving_source_without_clicks() {
    let ring: Vec<_> = (0..12).map(|step| (30.0 * f64::from(step), 0.0)).collect();
    let head = Head::from_measurements(&room_responses(&ring, 20_000), RATE, RATE).unwrap();
    assert!(head.info().has_room);
    let mut renderer = renderer_with(&head, "engine=raw-hrir");
    let output = play(&mut renderer, &tone(220.0, 3.0), 512, |renderer, seconds| {
        renderer.set(Param::Azimuth, if seconds < 1.5 { 180.0 * seconds as f32 } else { 60.0 });
    });
    // The start of the tone rings for as long as the response.
    let click = click_db(&part(&output, 24_000..144_000));
    assert!(click < CLICK_LIMIT_DB, "{click} dB");
    let still = render(&mut renderer_with(&head, "engine=raw-hrir; azimuth=60"), &tone(220.0, 3.0));
    assert!(null_db(&part(&still, 100_000..144_000), &part(&output, 100_000..144_000)) < -100.0);
}
