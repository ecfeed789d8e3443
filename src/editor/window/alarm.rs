//! Decides when a frame is drawn. It sleeps while none is wanted.
//!
//! On X11, baseview's own pacing cannot be used. It asks the server for a frame's event before it listens
//! for one if the window is resized or redrawn before it is mapped, and then waits for that event for
//! ever. GTK, in Ardour, maps an embedded window late and resizes it first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use baseview::WindowWaker;

const SHORTEST_FRAME: Duration = Duration::from_millis(16);

/// Asks for frames, from any thread. `None` stops the alarm.
#[derive(Clone)]
pub struct Requests(Sender<Option<Instant>>);

impl Requests {
    pub fn frame_after(&self, delay: Duration) {
        Instant::now().checked_add(delay).inspect(|&due| _ = self.0.send(Some(due)));
    }

    pub fn frame(&self) {
        self.frame_after(Duration::ZERO);
    }
}

pub struct Alarm {
    pub requests: Requests,
    has_rung: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Alarm {
    pub fn new(waker: WindowWaker) -> std::io::Result<Self> {
        let ((sender, receiver), has_rung) = (channel(), Arc::new(AtomicBool::new(false)));
        let flag = has_rung.clone();
        let ring = move || {
            flag.store(true, Relaxed);
            waker.request_poll();
        };
        let thread =
            std::thread::Builder::new().name("auricle-frames".into()).spawn(move || run(&receiver, ring))?;
        Ok(Self { requests: Requests(sender), has_rung, thread: Some(thread) })
    }

    pub fn take_ring(&self) -> bool {
        self.has_rung.swap(false, Relaxed)
    }
}

fn run(requests: &Receiver<Option<Instant>>, ring: impl Fn()) {
    let (mut due, mut earliest): (Option<Instant>, Instant) = (None, Instant::now());
    loop {
        let request = match due {
            Some(due) => requests.recv_timeout(due.max(earliest).saturating_duration_since(Instant::now())),
            None => requests.recv().map_err(RecvTimeoutError::from),
        };
        match request {
            Ok(Some(wanted)) => due = Some(due.map_or(wanted, |due| due.min(wanted))),
            Err(RecvTimeoutError::Timeout) => {
                (due, earliest) = (None, Instant::now() + SHORTEST_FRAME);
                ring();
            }
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        _ = self.requests.0.send(None);
        self.thread.take().map(JoinHandle::join);
    }
}
