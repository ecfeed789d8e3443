//! Head tracking and remote control, with real packets on loopback. A process has one tracker, so these take turns.
#![cfg(feature = "plugin")]

#[path = "../common/mod.rs"]
mod common;
mod objects;

use std::net::UdpSocket;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use common::clap_host::{Host, bundled};
use common::*;

struct Tracker {
    socket: UdpSocket,
    port: u16,
    _turn: MutexGuard<'static, ()>,
}

impl Tracker {
    fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        Self { port: Self::free_port(), socket, _turn: turn }
    }

    fn free_port() -> u16 {
        UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
    }

    fn host(&self, settings: &str) -> Host {
        Host::started(&bundled(), &format!("tracking=on; tracker_port={}; {settings}", self.port))
    }

    fn post(&self, packet: &[u8]) {
        self.socket.send_to(packet, ("127.0.0.1", self.port)).unwrap();
    }

    /// Gives the receiving thread time to take the packet. No audio passes meanwhile.
    fn send(&self, packet: &[u8]) {
        self.post(packet);
        std::thread::sleep(Duration::from_millis(60));
    }
}

#[track_caller]
fn wait_for(host: &mut Host, status: &str) {
    wait_for_text(host, "Tracker Status", status);
}

#[track_caller]
fn wait_for_text(host: &mut Host, name: &str, part: &str) {
    let start = Instant::now();
    while !host.text(name).contains(part) {
        assert!(start.elapsed().as_secs() < 10, "no \"{part}\" in \"{}\"", host.text(name));
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// An OSC message, written from the specification. Whole numbers go as integers.
fn osc(address: &str, numbers: &[f32]) -> Vec<u8> {
    let padded = |text: String| [text.as_bytes(), &[0; 4][text.len() % 4..]].concat();
    let tags: String = numbers.iter().map(|number| if number.fract() == 0.0 { 'i' } else { 'f' }).collect();
    let values = numbers.iter().flat_map(|&number| {
        if number.fract() == 0.0 { (number as i32).to_be_bytes() } else { number.to_be_bytes() }
    });
    [padded(address.into()), padded(format!(",{tags}")), values.collect()].concat()
}

fn bundle(messages: &[Vec<u8>]) -> Vec<u8> {
    let elements =
        messages.iter().flat_map(|message| [&(message.len() as u32).to_be_bytes()[..], message].concat());
    b"#bundle\0\0\0\0\0\0\0\0\x01".iter().copied().chain(elements).collect()
}

fn opentrack(yaw: f64, pitch: f64, roll: f64) -> Vec<u8> {
    [1.0, 2.0, 3.0, yaw, pitch, roll].into_iter().flat_map(f64::to_le_bytes).collect()
}

/// Whether the host now sounds as the renderer does with these settings.
#[track_caller]
fn assert_sounds_like(host: &mut Host, settings: &str) {
    let input = noise(1, 19_200);
    let [expected, heard] = [render(&mut renderer(settings), &input), host.render(&input)]
        .map(|ears| part(&ears, 16_000..19_200));
    assert!(null_db(&expected, &heard) < -60.0, "not {settings}: {} dB", null_db(&expected, &heard));
}

#[test]
fn in_every_dialect_a_head_turned_left_puts_the_source_on_the_right_within_40_ms() {
    let (sin, cos) = 30f32.to_radians().sin_cos();
    for (dialect, packet) in [
        ("opentrack", opentrack(-60.0, 0.0, 0.0)),
        ("SPARTA", osc("/ypr", &[60.0, 0.0, 0.0])),
        ("SPARTA", bundle(&[osc("/ypr", &[60.0, 0.0, 0.0])])),
        ("SPARTA", bundle(&[osc("/yaw", &[60.001]), bundle(&[osc("/pitch", &[0.0])])])),
        ("IEM", osc("/SceneRotator/ypr", &[-60.0, 0.0, 0.0])),
        ("IEM", osc("/SceneRotator/quaternions", &[cos, 0.0, 0.0, -sin])),
        ("IEM", osc("/SceneRotator/yaw", &[-60.0])),
        ("SPARTA", osc("/quaternion", &[cos, 0.0, 0.0, -sin])),
        ("opentrack", osc("/bridge/quat", &[cos, 0.0, -sin, 0.0])),
        ("ADM-OSC", osc("/adm/lis/ypr", &[60.0, 0.0, 0.0])),
        ("Mach1", osc("/orientation", &[-60.0, 0.0, 0.0])),
        ("webcam", osc("/webcam", &[7.0, 1.5, 2.5, 400.0, 0.0, -60f32.to_radians(), 0.0, 0.9])),
    ] {
        let tracker = Tracker::new();
        let mut hosts = [tracker.host(""), tracker.host("")];
        hosts.iter_mut().for_each(|host| assert_sounds_like(host, ""));
        tracker.send(&packet);
        for host in &mut hosts {
            wait_for(host, &format!("Receiving {dialect}"));
            assert!(ild_db(&part(&host.render(&noise(2, 1920)), 1440..1920)) > 10.0, "{dialect}");
            assert_sounds_like(host, "azimuth=60");
        }
    }
}

#[test]
fn pitch_and_roll_have_each_dialects_signs() {
    for packet in [
        opentrack(10.0, 20.0, -30.0),
        osc("/ypr", &[-10.0, -20.0, 30.0]),
        osc("/adm/lis/ypr", &[-10.0, 20.0, 30.0]),
        osc("/orientation", &[10.0, 20.0, 30.0]),
    ] {
        let tracker = Tracker::new();
        let mut host = tracker.host("azimuth=50");
        tracker.send(&packet);
        assert_sounds_like(&mut host, "azimuth=50; yaw=10; pitch=20; roll=30");
    }
}

/// The product of turns about the axes 1 (x), 2 (y) and 3 (z), as w, x, y and z.
fn quaternion(turns: [(usize, f32); 3]) -> [f32; 4] {
    turns.into_iter().fold([1.0, 0.0, 0.0, 0.0], |[w, x, y, z], (axis, degrees)| {
        let mut turn = [0.0; 4];
        (turn[axis], turn[0]) = (degrees / 2.0).to_radians().sin_cos();
        let [a, b, c, d] = turn;
        [
            w * a - x * b - y * c - z * d,
            w * b + x * a + y * d - z * c,
            w * c - x * d + y * a + z * b,
            w * d + x * c - y * b + z * a,
        ]
    })
}

#[test]
fn combined_rotations_are_right_as_the_scenes_and_with_all_inverts_as_the_heads() {
    // With x ahead, y left and z up, yaw 60°, pitch 30° and roll 20° are turns of −60°, −30° and 20°.
    let head = quaternion([(3, -60.0), (2, -30.0), (1, 20.0)]);
    let scene = quaternion([(1, -20.0), (2, 30.0), (3, 60.0)]);
    let axes = [("yaw", -60.0), ("pitch", -30.0), ("roll", 20.0)];
    let inverted = "invert_yaw=on; invert_pitch=on; invert_roll=on";
    for (settings, packet) in [
        ("", osc("/SceneRotator/quaternions", &scene)),
        ("", osc("/quaternion", &scene)),
        ("", osc("/bridge/quat", &quaternion([(2, 60.0), (1, 30.0), (3, 20.0)]))),
        (inverted, osc("/SceneRotator/quaternions", &head)),
        (inverted, osc("/SceneRotator/ypr", &axes.map(|axis| axis.1))),
        (inverted, bundle(&axes.map(|(axis, angle)| osc(&format!("/SceneRotator/{axis}"), &[angle])))),
    ] {
        let tracker = Tracker::new();
        let mut host = tracker.host(&format!("azimuth=15; {settings}"));
        tracker.send(&packet);
        assert_sounds_like(&mut host, "azimuth=15; yaw=60; pitch=30; roll=20");
    }
}

#[track_caller]
fn wait_for_all(hosts: &mut [Host], name: &str, text: &str) {
    let start = Instant::now();
    while hosts.iter_mut().any(|host| host.text(name) != text) {
        assert!(start.elapsed().as_secs() < 10, "{name} is not {text} everywhere");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn the_sockets_settings_are_alike_in_all_instances_and_are_saved() {
    let mut tracker = Tracker::new();
    let mut hosts = [tracker.host(""), tracker.host("")];
    let mut inactive = Host::new(&bundled());
    let old_port = std::mem::replace(&mut tracker.port, Tracker::free_port());
    hosts[0].set(&format!("tracker_port={}", tracker.port));
    wait_for_all(&mut hosts, "Tracker Port", &tracker.port.to_string());
    hosts[1].set("invert_yaw=on");
    wait_for_all(&mut hosts, "Invert Yaw", "on");
    inactive.set(&format!("tracking=on; tracker_port={old_port}"));
    std::thread::sleep(Duration::from_millis(150));
    wait_for(&mut hosts[1], &format!("port {}", tracker.port));

    let states = hosts.map(|mut host| host.save());
    for state in states {
        let mut reopened = Host::new(&bundled());
        assert!(reopened.load(&state));
        reopened.start(RATE);
        wait_for(&mut reopened, &format!("port {}", tracker.port));
        tracker.send(&osc("/orientation", &[30.0, 0.0, 0.0]));
        assert_sounds_like(&mut reopened, "azimuth=30");
    }
}

#[test]
fn the_newest_choice_or_loaded_state_wins_and_the_centre_outlives_a_restart() {
    let tracker = Tracker::new();
    let mut hosts = [tracker.host(""), tracker.host("")];
    let (snapshot, [stale, newer]) = (hosts[0].save(), [0, 1].map(|_| Tracker::free_port()));
    hosts[1].stop();
    hosts[1].set(&format!("tracker_port={stale}"));
    std::thread::sleep(Duration::from_millis(150));
    hosts[0].set(&format!("tracker_port={newer}; invert_yaw=on"));
    wait_for_all(&mut hosts, "Tracker Port", &newer.to_string());
    hosts[1].start(RATE);
    std::thread::sleep(Duration::from_millis(400));
    assert!(hosts[0].load(&snapshot));
    wait_for_all(&mut hosts, "Invert Yaw", "off");
    wait_for(&mut hosts[1], &format!("port {}", tracker.port));

    tracker.send(&osc("/orientation", &[50.0, 0.0, 0.0]));
    hosts[0].set("recentre=on");
    std::thread::sleep(Duration::from_millis(150));
    hosts.iter_mut().for_each(Host::stop);
    hosts.iter_mut().for_each(|host| host.start(RATE));
    tracker.send(&osc("/orientation", &[70.0, 0.0, 0.0]));
    assert_sounds_like(&mut hosts[1], "azimuth=-20");
}

#[test]
fn switching_on_inverting_and_recentring_work_from_the_parameter_list() {
    let tracker = Tracker::new();
    let mut hosts = [0, 1, 2].map(|_| tracker.host("tracking=off"));
    assert!(UdpSocket::bind(("127.0.0.1", tracker.port)).is_ok(), "it listens before it is asked to");
    hosts[..2].iter_mut().for_each(|host| host.set("tracking=on"));
    wait_for(&mut hosts[0], "this computer only");
    #[cfg(target_os = "linux")]
    assert!(
        std::fs::read_to_string("/proc/net/udp")
            .unwrap()
            .contains(&format!(" 0100007F:{:04X} ", tracker.port))
    );
    for (change, yaw, expected) in
        [("", 30.0, -30), ("invert_yaw=on", 30.0, 30), ("recentre=on", 50.0, 20), ("recentre=off", 50.0, 0)]
    {
        hosts[0].set(change);
        std::thread::sleep(Duration::from_millis(150));
        tracker.send(&osc("/orientation", &[yaw, 0.0, 0.0]));
        assert_sounds_like(&mut hosts[1], &format!("azimuth={expected}"));
        assert_sounds_like(&mut hosts[2], "");
    }
}

#[test]
fn a_tracker_at_50_hz_is_within_10_db_of_automation() {
    for block in [128, 512, 1024] {
        let noise = NOISE_LIMITS.map(|(hz, _)| {
            let (tracker, mut sent) = (Tracker::new(), 0);
            let output = tracker.host("").play(&tone(hz, 4.5), block, |seconds| {
                // The tracker's clock is not the audio's.
                while f64::from(sent) * 0.020_03 <= seconds {
                    tracker.post(&opentrack(
                        (180.0 * f64::from(sent) * 0.020_03 + 180.0) % 360.0 - 180.0,
                        0.0,
                        0.0,
                    ));
                    sent += 1;
                    wait_until_taken(tracker.port);
                }
                Vec::new()
            });
            assert!(ild_db(&part(&output, 20_000..30_000)) < -1.0);
            movement_noise_db(&output, hz)
        });
        println!("tracker at block {block}: {noise:.0?} dB");
        assert!(
            noise.iter().zip([-106.0, -89.0, -71.0]).all(|(noise, limit)| *noise < limit),
            "{noise:.1?} dB"
        );
    }
}

/// Audio here runs faster than time, so it waits for the socket's queue to empty.
fn wait_until_taken(port: u16) {
    let is_queued =
        |line: &str| line.contains(&format!(":{port:04X} 0")) && !line.contains(" 00000000:00000000 00:");
    while std::fs::read_to_string("/proc/net/udp").is_ok_and(|table| table.lines().any(is_queued)) {
        std::thread::yield_now();
    }
    std::thread::sleep(Duration::from_millis(if cfg!(target_os = "linux") { 3 } else { 10 }));
}

#[test]
fn an_offline_bounce_ignores_the_tracker() {
    let tracker = Tracker::new();
    let mut host = tracker.host("");
    tracker.send(&osc("/ypr", &[60.0, 0.0, 0.0]));
    assert_sounds_like(&mut host, "azimuth=60");
    host.set_offline(true);
    assert!(null_db(&render(&mut renderer(""), &noise(1, 5000)), &host.render(&noise(1, 5000))) < -110.0);
    host.set_offline(false);
    tracker.send(&osc("/ypr", &[60.0, 0.0, 0.0]));
    assert_sounds_like(&mut host, "azimuth=60");
}

#[test]
fn a_busy_port_is_shown_and_retried() {
    let tracker = Tracker::new();
    let other_program = UdpSocket::bind(("127.0.0.1", tracker.port)).unwrap();
    let mut host = tracker.host("");
    wait_for(&mut host, &format!("Port {} is busy", tracker.port));
    drop(other_program);
    wait_for(&mut host, "Waiting");
    drop(host);
    assert!(UdpSocket::bind(("127.0.0.1", tracker.port)).is_ok(), "the socket outlived the plugin");
}

#[test]
fn bad_packets_and_floods_do_no_harm() {
    let (tracker, mut random) = (Tracker::new(), Random(1));
    let mut host = tracker.host("");
    let nested = (0..3000).fold(osc("/other", &[]), |inner, _| bundle(&[inner]));
    let turn = osc("/ypr", &[60.5, 0.5, 0.5]);
    let bad = [
        Vec::new(),
        osc("/ypr", &[f32::NAN, 0.0, 0.0]),
        osc("/ypr", &[1.0, 2.0]),
        osc("/SceneRotator/quaternions", &[0.0; 4]),
        opentrack(f64::INFINITY, 0.0, 0.0),
        opentrack(1e300, 0.0, 0.0),
        turn[..turn.len() - 3].into(),
        nested[..nested.len().min(9000)].into(),
    ];
    bad.iter().for_each(|packet| tracker.post(packet));
    for _ in 0..20_000 {
        tracker.post(&(0..random.below(80)).map(|_| random.below(256) as u8).collect::<Vec<u8>>());
    }
    wait_for(&mut host, "not understood");
    assert_sounds_like(&mut host, "");
    let output = host.play(&tone(220.0, 1.0), 256, |_| {
        (0..50).for_each(|_| tracker.post(&opentrack(360.0 * random.next(), 0.0, 0.0)));
        Vec::new()
    });
    assert!(peak(&part(&output, 1000..48_000)) < 0.5);
    std::thread::sleep(Duration::from_millis(200));
    tracker.send(&osc("/ypr", &[60.0, 0.0, 0.0]));
    assert_sounds_like(&mut host, "azimuth=60");
}

#[test]
fn the_status_shows_the_rate_and_a_quiet_tracker_eases_back() {
    let tracker = Tracker::new();
    let mut host = tracker.host("");
    (0..12).for_each(|_| tracker.send(&osc("/ypr", &[60.0, 0.0, 0.0])));
    wait_for(&mut host, " Hz on port");
    assert_sounds_like(&mut host, "azimuth=60");
    wait_for(&mut host, "gone quiet");
    std::thread::sleep(Duration::from_millis(200));
    let easing = host.render(&noise(1, 48_000));
    let differences = [0, 1, 2].map(|third| ild_db(&part(&easing, 16_000 * third..16_000 * (third + 1))));
    assert!(differences[0] > differences[1] && differences[1] > differences[2] + 2.0, "{differences:?}");
    assert_sounds_like(&mut host, "");
}
