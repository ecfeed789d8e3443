//! ADM-OSC objects.

use rosc::{OscPacket, OscType};

use super::*;

fn object(controller: &Tracker, number: u8, settings: &str) -> Host {
    let ports = format!(
        "osc_port={}; osc_reply_port={}",
        controller.port,
        controller.socket.local_addr().unwrap().port()
    );
    let mut host = Host::started(&bundled(), &format!("osc_object={number}; {ports}; {settings}"));
    wait_for_text(&mut host, "OSC Status", "on port");
    host
}

fn ask(controller: &Tracker, address: &str) -> Vec<f32> {
    let mut buffer = [0; 256];
    controller.socket.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    controller.post(&osc(address, &[]));
    let len = controller.socket.recv(&mut buffer).unwrap();
    let OscPacket::Message(answer) = rosc::decoder::decode_udp(&buffer[..len]).unwrap().1 else {
        panic!("a bundle")
    };
    assert_eq!(answer.addr, address);
    let number = |value: OscType| value.clone().float().or(value.int().map(|whole| whole as f32)).unwrap();
    answer.args.into_iter().map(number).map(|value| (value * 100.0).round() / 100.0).collect()
}

fn place(host: &mut Host) -> String {
    ["Azimuth", "Elevation", "Distance"].map(|name| host.text(name)).join(", ")
}

#[test]
fn positions_move_the_parameters_and_queries_give_them_back() {
    let controller = Tracker::new();
    let [mut first, mut twelfth] = [1, 12].map(|number| object(&controller, number, ""));
    let steps: [(&str, &[f32], &str); 9] = [
        ("aed", &[30.0, 10.5, 0.5], "30.0° left, 10.5° up, 0.50 m"),
        ("dmax", &[8.0], "30.0° left, 10.5° up, 0.50 m"),
        ("dist", &[7.0], "30.0° left, 10.5° up, 8.00 m"),
        ("azim", &[-500.0], "180.0° behind, 10.5° up, 8.00 m"),
        ("xyz", &[0.5, 0.5, 0.0], "45.0° right, 0.0° level, 5.66 m"),
        ("xy", &[0.0, 0.0], "45.0° right, 0.0° level, 0.10 m"),
        ("x", &[-0.25], "90.0° left, 0.0° level, 2.00 m"),
        ("xyz", &[1.0, f32::NAN, 0.0], "90.0° left, 0.0° level, 2.00 m"),
        ("aed", &[1.0, 1.0], "90.0° left, 0.0° level, 2.00 m"),
    ];
    for (name, values, expected) in steps {
        controller.post(&osc(&format!("/adm/obj/1/{name}"), values));
        ask(&controller, "/adm/obj/1/w");
        assert_eq!(place(&mut first), expected, "{name}");
    }
    assert_eq!(ask(&controller, "/adm/obj/1/aed"), [90.0, 0.0, 0.25]);
    assert_eq!(ask(&controller, "/adm/obj/1/xyz"), [-0.25, 0.0, 0.0]);
    assert!(ild_db(&first.render(&noise(1, 9600))) < -5.0);
    assert_eq!(place(&mut twelfth), "0.0° ahead, 0.0° level, 1.00 m");

    controller
        .post(&bundle(&[osc("/adm/obj/*/w", &[0.25]), bundle(&[osc("/adm/obj/1?/{elev,gain}", &[0.5])])]));
    assert_eq!(ask(&controller, "/adm/obj/12/gain"), [0.5]);
    assert_eq!(
        [first.text("Spread"), twelfth.text("Spread"), first.text("Output")],
        ["90.0°", "90.0°", "0.0 dB"]
    );
}

#[test]
fn gain_and_mute_stay_within_the_output_and_never_jump() {
    let controller = Tracker::new();
    let mut host = object(&controller, 1, "gain=-6");
    let steps = [
        ("mute", 0.0, -6),
        ("mute", 1.0, -60),
        ("mute", 1.0, -60),
        ("mute", 0.0, -6),
        ("gain", 1e30, 12),
        ("mute", 1.0, -60),
        ("gain", 0.1, -60),
        ("mute", 0.0, -20),
        ("gain", -1.0, -60),
    ];
    let (mut steps, mut blocks, mut shown) = (steps.into_iter(), 0, Vec::new());
    let heard = host.play(&tone(220.0, 2.5), 480, |_| {
        blocks += 1;
        if let Some((name, value, db)) = (blocks % 25 == 0).then(|| steps.next()).flatten() {
            controller.post(&osc(&format!("/adm/obj/1/{name}"), &[value]));
            ask(&controller, "/adm/obj/1/mute");
            shown.push(db);
        }
        Vec::new()
    });
    // The limit is that of any step, by the rules of automation.
    assert!(click_db(&heard) < -50.0, "{}", click_db(&heard));
    let unity = energy(&render(&mut renderer(""), &tone(220.0, 0.2))[0][4800..]);
    for (step, expected) in shown.into_iter().enumerate() {
        let level_db = db(energy(&heard[0][12_000 * (step + 1) + 6000..][..4800]) / unity);
        assert!((level_db - f64::from(expected)).abs() < 0.1, "step {step}: {level_db}");
    }
}

#[test]
fn a_repeated_value_a_stale_mute_and_our_own_answers_move_nothing() {
    let controller = Tracker::new();
    let mut host = object(&controller, 1, "distance=20");
    let send = |address: &str, value: f32| {
        controller.post(&osc(address, &[value]));
        ask(&controller, "/adm/obj/1/w");
    };
    send("/adm/obj/1/mute", 1.0);
    // Until the gestures have ended, an idle controller streams its position.
    for step in 0..40 {
        send("/adm/obj/1/azim", 10.0);
        std::thread::sleep(Duration::from_millis(20));
        if let 30 | 35 = step {
            host.set(if step == 30 { "azimuth=50; gain=-20" } else { "gain=-60" });
        }
        host.render(&[0.0; 64]);
    }
    send("/adm/obj/1/mute", 0.0);
    assert_eq!([host.text("Azimuth"), host.text("Output")], ["50.0° right", "-60.0 dB"]);
    host.set(&format!("osc_reply_port={}", controller.port));
    controller.send(&osc("/adm/obj/1/dist", &[]));
    assert_eq!(host.text("Distance"), "20.0 m");
}

#[test]
fn it_shares_the_trackers_port_and_a_bounce_ignores_it() {
    let controller = Tracker::new();
    let mut host = object(&controller, 1, &format!("tracking=on; tracker_port={}", controller.port));
    controller.send(&bundle(&[osc("/adm/lis/ypr", &[10.0, 0.0, 0.0]), osc("/adm/obj/1/azim", &[-20.0])]));
    wait_for(&mut host, "Receiving");
    wait_for_text(&mut host, "Azimuth", "20.0° right");
    host.set_offline(true);
    controller.send(&osc("/adm/obj/1/azim", &[70.0]));
    assert_eq!(host.text("Azimuth"), "20.0° right");
}

#[test]
fn a_busy_port_is_named_and_the_deepest_bundle_does_no_harm() {
    let controller = Tracker::new();
    let taken = UdpSocket::bind(("127.0.0.1", controller.port)).unwrap();
    let mut host = Host::started(&bundled(), &format!("osc_object=1; osc_port={}", controller.port));
    wait_for_text(&mut host, "OSC Status", "is busy");
    drop(taken);
    wait_for_text(&mut host, "OSC Status", "this computer only");
    // Not every system takes a packet of the largest size.
    let depth = if cfg!(target_os = "macos") { 400 } else { 3200 };
    controller.post(&(0..depth).fold(osc("/adm/obj/1/azim", &[5.0]), |inner, _| bundle(&[inner])));
    wait_for_text(&mut host, "Azimuth", "5.0° left");
}
