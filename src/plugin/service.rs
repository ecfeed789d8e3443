//! One thread for the whole process, for the work that an audio thread must not do.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::tracker;
use crate::instance::{Instance, display};
use crate::sync::lock;

const PERIOD: Duration = Duration::from_millis(20);
const ROUNDS_PER_READOUT: u64 = 5;

static ACTIVE_COUNT: AtomicUsize = AtomicUsize::new(0);
static STATE: Mutex<State> = Mutex::new(State { entries: 0, holders: 0, thread: None });

struct State {
    /// How often the host has entered the module and not left it.
    entries: usize,
    holders: usize,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl State {
    fn start(&mut self) {
        let (keep_alive, stopped) = channel();
        let serve = move || {
            let goes_on = |_: &u64| stopped.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout);
            (0..).take_while(goes_on).for_each(serve_round);
        };
        match std::thread::Builder::new().name("auricle-service".into()).spawn(serve) {
            Ok(thread) => self.thread = Some((keep_alive, thread)),
            Err(error) => Instance::all()
                .iter()
                .for_each(|instance| instance.notify(format!("A thread could not start: {error}."))),
        }
    }

    fn stop(&mut self) {
        if let Some((keep_alive, thread)) = self.thread.take() {
            drop(keep_alive);
            _ = thread.join();
        }
        tracker::serve(&[]);
    }
}

/// The thread runs while any active instance or open editor holds this.
pub struct Service(());

impl Service {
    pub fn hold() -> Self {
        let mut state = lock(&STATE);
        state.holders += 1;
        if state.thread.is_none() {
            state.start();
        }
        Self(())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let mut state = lock(&STATE);
        state.holders -= 1;
        if state.holders == 0 {
            state.stop();
        }
    }
}

pub fn enter_module() {
    lock(&STATE).entries += 1;
}

/// A host may unload the library though it has not released every instance, so no thread may outlast this.
pub fn exit_module() {
    let mut state = lock(&STATE);
    state.entries = state.entries.saturating_sub(1);
    if state.entries == 0 {
        state.stop();
        Instance::all().iter().for_each(|instance| instance.head.join_loaders());
    }
}

fn serve_round(round: u64) {
    let instances = Instance::all();
    tracker::serve(&instances);
    // Editors list the active instances.
    let count = instances.iter().filter(|instance| instance.is_active.load()).count();
    if ACTIVE_COUNT.swap(count, Relaxed) != count {
        display::touch();
    }
    for instance in instances {
        instance.guard(|| instance.maintain());
        if round.is_multiple_of(ROUNDS_PER_READOUT) && instance.update_readouts() {
            instance.outbox.ring();
        }
    }
    display::repaint_if_touched();
}
