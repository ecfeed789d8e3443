//! The process's UDP ports, each with a thread that listens on it. Trackers and controllers may share one.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::sync::lock;

const RETRY: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(40);
/// A flood gets a millisecond's rest after this many packets, so it cannot take a whole core.
const BURST: u32 = 50;
/// OSC bundles are read by recursion, and the largest packet can nest three thousand of them.
const STACK_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    pub number: u16,
    pub allows_network: bool,
}

pub struct Packet<'a> {
    pub bytes: &'a [u8],
    pub sender: SocketAddr,
    pub socket: &'a UdpSocket,
}

/// Gets each packet with the number of its port, and `None` now and then while there are none.
pub type Deliver = fn(u16, Option<Packet>);

enum Socket {
    Open(Arc<AtomicBool>, JoinHandle<()>),
    Failed(String, Instant),
}

static SOCKETS: Mutex<Vec<(Port, Socket)>> = Mutex::new(Vec::new());

/// The numbers of those that are open. Their threads read this, while `SOCKETS` may be locked to wait for them.
static OURS: Mutex<Vec<u16>> = Mutex::new(Vec::new());

/// An answer of ours that came back would be taken for an order. Only this computer's addresses can be bound.
fn is_ours(sender: SocketAddr) -> bool {
    lock(&OURS).contains(&sender.port()) && UdpSocket::bind((sender.ip(), 0)).is_ok()
}

fn listen(socket: &UdpSocket, number: u16, stop: &AtomicBool, deliver: Deliver) {
    let (mut buffer, mut burst) = (vec![0; 1 << 16], (Instant::now(), 0));
    while !stop.load(Relaxed) {
        let packet = socket
            .recv_from(&mut buffer)
            .ok()
            .filter(|received| !is_ours(received.1))
            .map(|(len, sender)| Packet { bytes: &buffer[..len], sender, socket });
        // No packet may end the thread.
        _ = std::panic::catch_unwind(|| deliver(number, packet));
        burst.1 += 1;
        if burst.1 == BURST {
            std::thread::sleep(Duration::from_millis(1).saturating_sub(burst.0.elapsed()));
            burst = (Instant::now(), 0);
        }
    }
}

fn open(port: Port, deliver: Deliver) -> std::io::Result<Socket> {
    let address = if port.allows_network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
    let (socket, stop) = (UdpSocket::bind((address, port.number))?, Arc::new(AtomicBool::new(false)));
    socket.set_read_timeout(Some(POLL))?;
    let (stopped, thread) =
        (stop.clone(), std::thread::Builder::new().name("auricle-udp".into()).stack_size(STACK_BYTES));
    Ok(Socket::Open(stop, thread.spawn(move || listen(&socket, port.number, &stopped, deliver))?))
}

/// Has these ports open, and no others. Call it again and again to retry a busy one.
pub fn keep_open(wanted: &[Port], deliver: Deliver) {
    let mut sockets = lock(&SOCKETS);
    let is_outdated = |(port, socket): &mut (Port, Socket)| {
        !wanted.contains(port) || matches!(socket, Socket::Failed(_, since) if since.elapsed() > RETRY)
    };
    for (_, socket) in sockets.extract_if(.., is_outdated) {
        if let Socket::Open(stop, thread) = socket {
            stop.store(true, Relaxed);
            _ = thread.join();
        }
    }
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::AddrInUse => Socket::Failed("is busy".into(), Instant::now()),
        _ => Socket::Failed(format!("cannot be opened ({error})"), Instant::now()),
    };
    for &port in wanted {
        if sockets.iter().all(|open| open.0.number != port.number) {
            sockets.push((port, open(port, deliver).unwrap_or_else(failed)));
        }
    }
    *lock(&OURS) =
        sockets.iter().filter(|open| matches!(open.1, Socket::Open(..))).map(|open| open.0.number).collect();
}

/// In words, the fault of a port, or else what has been `heard` there, or else that it waits. `None` if it is closed.
pub fn status(number: u16, heard: impl FnOnce() -> Option<String>) -> Option<String> {
    let allows_network = match lock(&SOCKETS).iter().find(|open| open.0.number == number)? {
        (_, Socket::Failed(fault, _)) => return Some(format!("Port {number} {fault}; retrying")),
        (port, _) => port.allows_network,
    };
    heard().or_else(|| {
        Some(format!("Waiting on port {number}{}", if allows_network { "" } else { ", this computer only" }))
    })
}

/// How often something comes. A screen reader speaks each change, so jitter makes none.
#[derive(Default)]
pub struct Rate {
    /// When the present window of counting began, and the count in it.
    window: Option<(Instant, u32)>,
    hz: Option<f64>,
}

impl Rate {
    const WINDOW: Duration = Duration::from_millis(500);

    pub fn count(&mut self, now: Instant) {
        let Some((start, count)) = &mut self.window else { return self.window = Some((now, 0)) };
        *count += 1;
        if now - *start > Self::WINDOW {
            let hz = f64::from(*count) / (now - *start).as_secs_f64();
            *self = Self {
                window: Some((now, 0)),
                hz: self.hz.filter(|shown| (shown / hz - 1.0).abs() < 0.1).or(Some(hz)),
            };
        }
    }
}

impl std::fmt::Display for Rate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.hz.map_or(Ok(()), |hz| write!(formatter, " at {hz:.0} Hz"))
    }
}
