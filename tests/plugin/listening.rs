//! What belongs to the listener: their head, and their headphones.

use auricle::Param;
use serde_json::{Value, json};

use crate::common::clap_host::{Host, bundled, linked};
use crate::common::*;

pub const CORRECTION: &str = "Preamp: -6 dB\nFilter 1: ON PK Fc 2000 Hz Gain 4 dB Q 1.5\n";

pub fn with_correction(settings: &str, text: &str) -> String {
    let mut state: Value = serde_json::from_str(&Host::started(&bundled(), settings).save()).unwrap();
    state["fields"]["headphones"] = json!(["Mine", text]).to_string().into();
    state.to_string()
}

#[test]
fn headphone_correction_is_saved_heard_at_once_and_left_out_of_a_bounce() {
    let mut original = Host::new(&linked());
    assert!(original.load(&with_correction("azimuth=30; headphones=on", CORRECTION)));
    let mut host = Host::started(&linked(), "");
    assert!(host.load(&original.save()));
    let [heard, plain] = [host.render(&click(9600)), render(&mut renderer("azimuth=30"), &click(9600))];
    for (hz, gain_db) in [(20.0, -6.0), (2000.0, -2.0), (20_000.0, -6.0)] {
        assert!(
            (level_db(&heard[1], hz, RATE) - level_db(&plain[1], hz, RATE) - gain_db).abs() < 0.05,
            "{hz} Hz"
        );
    }
    assert_eq!(onset(&heard), onset(&plain));
    host.set_offline(true);
    host.reset();
    assert!(null_db(&plain, &host.render(&click(9600))) < -110.0);
}

#[test]
fn headphone_correction_comes_and_goes_without_a_click() {
    let mut host = Host::started(&linked(), "");
    assert!(host.load(&with_correction("", CORRECTION)));
    let output = host.play(&tone(220.0, 1.2), 500, |seconds| {
        vec![(0, Param::Headphones, f32::from((0.3..0.7).contains(&seconds)))]
    });
    assert!(click_db(&output) < CLICK_LIMIT_DB, "{} dB", click_db(&output));
    assert!(peak(&part(&output, 24_000..30_000)) < 0.6 * peak(&part(&output, 45_000..50_000)));
}

#[test]
fn a_correction_that_is_lacking_or_damaged_is_reported() {
    let mut host = Host::started(&bundled(), "headphones=on");
    assert!(host.text("Status").contains("Headphone EQ has no file"), "{}", host.text("Status"));
    assert!(!host.load(&with_correction("", "Filter: ON XY Fc 1 Hz")));
    assert!(host.text("Status").contains("headphone correction is damaged"));
}

#[test]
fn a_later_head_plays_from_the_first_sample_and_from_its_automation_in_a_bounce() {
    let (input, settings) = (noise(1, 30_000), "azimuth=40; built_in_head=imperial 2; ear_size=110");
    let mut host = Host::started(&bundled(), "");
    assert!(host.load(&Host::started(&bundled(), settings).save()));
    assert!(null_db(&render(&mut renderer(settings), &input), &host.render(&input)) < -90.0);
    host.set_offline(true);
    host.reset();
    let bounce = host
        .play(&input, 512, |seconds| vec![(0, Param::BuiltInHead, if seconds < 0.1 { 2.0 } else { 3.0 })]);
    let expected = render(&mut renderer(&format!("{settings}; built_in_head=ircam 1")), &input);
    assert!(null_db(&part(&expected, 12_000..30_000), &part(&bounce, 12_000..30_000)) < -90.0);
}
