//! The socket, and the thread that listens on it.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::dialects::{self, Reading};
use super::fusion::Fusion;
use super::{Pose, publish};
use crate::sync::lock;

const RETRY: Duration = Duration::from_millis(500);
/// After this long without a pose, the view eases back to the front.
const QUIET: Duration = Duration::from_secs(1);
const RATE_WINDOW: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(40);
/// Also bounds how deep bundles can nest.
const LARGEST_PACKET: usize = 2048;
/// A flood gets a millisecond's rest after this many packets, so it cannot take a whole core.
const BURST: u32 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub port: u16,
    pub allows_network: bool,
    pub inverted: [bool; 3],
}

enum Socket {
    Open(Arc<AtomicBool>, JoinHandle<()>),
    Failed(String, Instant),
}

static CONNECTION: Mutex<Option<(Link, Socket)>> = Mutex::new(None);
static HEARD: Mutex<Option<Heard>> = Mutex::new(None);
/// The centres of a closed port. Hosts stop and start audio for a bounce or a new buffer size.
static PARKED: Mutex<Option<(u16, Fusion)>> = Mutex::new(None);

/// What has come in on the open socket.
#[derive(Default)]
struct Heard {
    fusion: Fusion,
    dialect: &'static str,
    last_pose: Option<Instant>,
    last_stranger: Option<Instant>,
    /// A pose may come as several messages. The kind that leads them counts the poses.
    leader: Option<((usize, i64), Instant)>,
    count: u32,
    /// When the present window of counting began, and the count then.
    window: Option<(Instant, u32)>,
    rate_hz: Option<f64>,
}

impl Heard {
    fn take(&mut self, readings: Vec<(&'static str, Reading)>, now: Instant) {
        if readings.is_empty() {
            self.last_stranger = Some(now);
            return self.publish();
        }
        for (dialect, reading) in readings {
            self.fusion.take(reading, now);
            let kind = match reading {
                Reading::Whole(_) => (3, 0),
                Reading::Axis(axis, _) => (axis, 0),
                Reading::Camera { id, .. } => (4, id),
            };
            if self
                .leader
                .is_none_or(|(leader, heard)| leader == kind || now - heard > Duration::from_millis(100))
            {
                (self.leader, self.count) = (Some((kind, now)), self.count.wrapping_add(1));
            }
            self.dialect = dialect;
        }
        let (start, count) = *self.window.get_or_insert((now, self.count));
        if now - start > RATE_WINDOW {
            let rate_hz = f64::from(self.count.wrapping_sub(count)) / (now - start).as_secs_f64();
            // A screen reader speaks each change, so jitter must not make one.
            self.rate_hz = self.rate_hz.filter(|shown| (shown / rate_hz - 1.0).abs() < 0.1).or(Some(rate_hz));
            self.window = Some((now, self.count));
        }
        if self.fusion.angles_deg().is_some() {
            self.last_pose = Some(now);
        }
        self.publish();
    }

    fn is_live(&self) -> bool {
        self.last_pose.is_some_and(|last| last.elapsed() < QUIET)
    }

    fn publish(&mut self) {
        if !self.is_live() {
            (self.window, self.rate_hz) = (None, None);
            publish(None);
        } else if let Some(angles_deg) = self.fusion.angles_deg() {
            publish(Some(Pose { angles_deg, count: self.count }));
        }
    }
}

fn listen(socket: &UdpSocket, stop: &AtomicBool) {
    let (mut buffer, mut burst) = ([0; LARGEST_PACKET], (Instant::now(), 0));
    while !stop.load(Relaxed) {
        let received = socket.recv(&mut buffer);
        let readings = received
            .as_ref()
            .ok()
            .map(|&len| std::panic::catch_unwind(|| dialects::read(&buffer[..len])).unwrap_or_default());
        if let Some(heard) = &mut *lock(&HEARD) {
            match readings {
                Some(readings) => heard.take(readings, Instant::now()),
                None => heard.publish(),
            }
        }
        burst.1 += 1;
        if burst.1 == BURST {
            std::thread::sleep(Duration::from_millis(1).saturating_sub(burst.0.elapsed()));
            burst = (Instant::now(), 0);
        }
    }
}

fn open(link: Link, keeps_centre: bool) -> std::io::Result<Socket> {
    let socket = UdpSocket::bind((
        if link.allows_network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST },
        link.port,
    ))?;
    socket.set_read_timeout(Some(POLL))?;
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = stop.clone();
    let parked = lock(&PARKED).take().filter(|(port, _)| keeps_centre && *port == link.port);
    *lock(&HEARD) =
        Some(Heard { fusion: parked.map(|parked| parked.1).unwrap_or_default(), ..Heard::default() });
    Ok(Socket::Open(
        stop,
        std::thread::Builder::new()
            .name("auricle-tracker".into())
            .spawn(move || listen(&socket, &stopped))?,
    ))
}

/// Opens, moves or closes the socket as `link` asks. Call it again and again to retry a busy port.
pub fn connect(link: Option<Link>, keeps_centre: bool) {
    let mut connection = lock(&CONNECTION);
    let is_outdated = |(old, socket): &mut (Link, Socket)| {
        link.is_none_or(|new| (new.port, new.allows_network) != (old.port, old.allows_network))
            || matches!(socket, Socket::Failed(_, since) if since.elapsed() > RETRY)
    };
    if let Some((old, Socket::Open(stop, thread))) = connection.take_if(is_outdated) {
        stop.store(true, Relaxed);
        _ = thread.join();
        let heard = lock(&HEARD).take();
        *lock(&PARKED) = heard.map(|heard| (old.port, heard.fusion));
        publish(None);
    }
    let Some(link) = link else { return };
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::AddrInUse => Socket::Failed("is busy".into(), Instant::now()),
        _ => Socket::Failed(format!("cannot be opened ({error})"), Instant::now()),
    };
    connection.get_or_insert_with(|| (link, open(link, keeps_centre).unwrap_or_else(failed))).0 = link;
    if let Some(heard) = &mut *lock(&HEARD) {
        heard.fusion.inverted = link.inverted;
    }
}

/// Takes the way that the head faces now as the front.
pub fn recentre() {
    if let Some(heard) = &mut *lock(&HEARD) {
        heard.fusion.recentre();
        heard.publish();
    }
}

/// The socket's rate or its fault in words, if there is a socket.
pub fn status() -> Option<String> {
    let connection = lock(&CONNECTION);
    let (link, socket) = connection.as_ref()?;
    let port = link.port;
    Some(match (socket, &*lock(&HEARD)) {
        (Socket::Failed(fault, _), _) => format!("Port {port} {fault}; retrying"),
        (_, Some(heard)) if heard.is_live() => {
            let rate = heard.rate_hz.map(|rate_hz| format!(" at {rate_hz:.0} Hz")).unwrap_or_default();
            format!("Receiving {}{rate} on port {port}", heard.dialect)
        }
        (_, Some(Heard { last_stranger: Some(last), .. })) if last.elapsed() < QUIET => {
            format!("Packets on port {port} are not understood")
        }
        (_, Some(Heard { last_pose: Some(_), .. })) => format!("The tracker on port {port} has gone quiet"),
        _ => {
            format!("Waiting on port {port}{}", if link.allows_network { "" } else { ", this computer only" })
        }
    })
}
