//! One thread for the whole process, for the work that an audio thread must not do.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::tracker;
use crate::hrtf::SharedCache;
use crate::instance::{Instance, display};

const PERIOD: Duration = Duration::from_millis(20);
const ROUNDS_PER_READOUT: u64 = 5;

static ACTIVE_COUNT: AtomicUsize = AtomicUsize::new(0);
static RUNNING: SharedCache<(), Service> = SharedCache::new();

/// The thread runs while any active instance or open editor holds this.
pub struct Service(Option<(Sender<()>, JoinHandle<()>)>);

impl Service {
    pub fn shared() -> Arc<Self> {
        let Ok(service) = RUNNING.get_or_make((), || Ok::<_, Infallible>(Self::start()));
        service
    }

    fn start() -> Self {
        let (keep_alive, stopped) = channel();
        let serve = move || {
            let goes_on = |_: &u64| stopped.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout);
            (0..).take_while(goes_on).for_each(serve_round);
        };
        let thread = std::thread::Builder::new().name("auricle-service".into()).spawn(serve);
        if let Err(error) = &thread {
            Instance::all()
                .iter()
                .for_each(|instance| instance.notify(format!("A thread could not start: {error}.")));
        }
        Self(thread.ok().map(|thread| (keep_alive, thread)))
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
        instance.maintain();
        if round.is_multiple_of(ROUNDS_PER_READOUT) && instance.update_readouts() {
            instance.outbox.ring();
        }
    }
    display::repaint_if_touched();
}

impl Drop for Service {
    fn drop(&mut self) {
        if let Some((keep_alive, thread)) = self.0.take() {
            drop(keep_alive);
            _ = thread.join();
        }
        tracker::serve(&[]);
    }
}
