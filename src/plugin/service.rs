//! One thread for the whole process, for the work that an audio thread must not do.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{Shared, display, tracker};
use crate::hrtf::SharedCache;
use crate::tracking;

const PERIOD: Duration = Duration::from_millis(20);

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
            let mut last_status = None;
            while stopped.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                let instances = Shared::all();
                tracker::serve(&instances);
                let status = tracking::status();
                let has_changed =
                    display::take_changed() | (std::mem::replace(&mut last_status, status.clone()) != status);
                for instance in instances {
                    instance.path_mailbox.collect();
                    instance.head.maintain(instance.wants_custom_head());
                    instance.display.age();
                    if has_changed {
                        instance.display.repaint();
                    }
                }
            }
        };
        let thread = std::thread::Builder::new().name("auricle-service".into()).spawn(serve);
        if let Err(error) = &thread {
            Shared::all()
                .iter()
                .for_each(|instance| instance.notify(format!("A thread could not start: {error}.")));
        }
        Self(thread.ok().map(|thread| (keep_alive, thread)))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        if let Some((keep_alive, thread)) = self.0.take() {
            drop(keep_alive);
            _ = thread.join();
        }
        tracking::connect(None);
    }
}
