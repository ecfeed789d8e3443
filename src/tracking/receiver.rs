//! What has come in on the tracker's port.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::dialects::{self, Reading};
use super::fusion::Fusion;
use super::{Pose, publish};
use crate::sync::lock;
use crate::udp::{self, Port, Rate};

/// After this long without a pose, the view eases back to the front.
const QUIET: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub port: Port,
    pub inverted: [bool; 3],
}

static HEARD: Mutex<Option<Heard>> = Mutex::new(None);
/// The centres of a closed port. Hosts stop and start audio for a bounce or a new buffer size.
static PARKED: Mutex<Option<(u16, Fusion)>> = Mutex::new(None);

#[derive(Default)]
struct Heard {
    port: u16,
    fusion: Fusion,
    dialect: &'static str,
    last_pose: Option<Instant>,
    last_stranger: Option<Instant>,
    /// A pose may come as several messages. The kind that leads them counts the poses.
    leader: Option<((usize, i64), Instant)>,
    count: u32,
    rate: Rate,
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
                self.rate.count(now);
            }
            self.dialect = dialect;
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
            self.rate = Rate::default();
            publish(None);
        } else if let Some(angles_deg) = self.fusion.angles_deg() {
            publish(Some(Pose { angles_deg, count: self.count }));
        }
    }
}

/// Takes a packet from any port, or the lack of one. One that `is_for_another` is no stranger.
pub fn receive(port: u16, packet: Option<&[u8]>, is_for_another: bool) {
    if let Some(heard) = lock(&HEARD).as_mut().filter(|heard| heard.port == port) {
        match packet.map(dialects::read).filter(|readings| !(readings.is_empty() && is_for_another)) {
            Some(readings) => heard.take(readings, Instant::now()),
            None => heard.publish(),
        }
    }
}

/// Listens to the port that `link` names, or to none.
pub fn connect(link: Option<Link>, keeps_centre: bool) {
    let mut heard = lock(&HEARD);
    if let Some(old) = heard.take_if(|heard| link.is_none_or(|link| link.port.number != heard.port)) {
        *lock(&PARKED) = Some((old.port, old.fusion));
        publish(None);
    }
    let Some(Link { port: Port { number: port, .. }, inverted }) = link else { return };
    let resume = || {
        let parked = lock(&PARKED).take().filter(|parked| keeps_centre && parked.0 == port);
        Heard { port, fusion: parked.map(|parked| parked.1).unwrap_or_default(), ..Heard::default() }
    };
    heard.get_or_insert_with(resume).fusion.inverted = inverted;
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
    let port = lock(&HEARD).as_ref()?.port;
    udp::status(port, || match lock(&HEARD).as_ref()? {
        heard if heard.is_live() => Some(format!("Receiving {}{} on port {port}", heard.dialect, heard.rate)),
        Heard { last_stranger: Some(last), .. } if last.elapsed() < QUIET => {
            Some(format!("Packets on port {port} are not understood"))
        }
        heard => heard.last_pose.map(|_| format!("The tracker on port {port} has gone quiet")),
    })
}
