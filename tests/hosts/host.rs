//! What both strict hosts offer, and the record of what a plugin has asked of them.

use std::cell::Cell;
use std::collections::HashSet;
use std::ffi::c_void;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

use crate::common::Stereo;
use crate::common::allocations::permit;

pub type Size = [u32; 2];
pub const BLOCK: usize = 256;

thread_local!(pub static IS_AUDIO_THREAD: Cell<bool> = const { Cell::new(false) });

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Vst3,
    Clap,
}

pub const FORMATS: [Format; 2] = [Format::Vst3, Format::Clap];

/// Parameters go by the plugin's numbers, and values are fractions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(u32),
    Set(u32, f64),
    End(u32),
    Readout(u32, f64),
    Dirty,
    Rescan,
    Prefetch,
    Menu(u32),
    Resize(Size),
}

#[derive(Default)]
pub struct Record {
    pub calls: Vec<Call>,
    pub faults: Vec<String>,
    pub gestures: HashSet<u32>,
    pub is_destroyed: bool,
}

#[derive(Clone)]
pub struct Log {
    pub record: Arc<Mutex<Record>>,
    main_thread: ThreadId,
}

impl Log {
    pub fn new() -> Self {
        Self { record: Arc::default(), main_thread: std::thread::current().id() }
    }

    /// A panic could not cross the plugin, so faults are kept for [`Self::check`].
    pub fn require(&self, holds: bool, what: &str) {
        let mut record = self.record.lock().unwrap();
        if !holds || record.is_destroyed {
            let when = if holds { "after the end: " } else { "" };
            permit(|| record.faults.push(format!("{when}{what}, on {:?}", std::thread::current().name())));
        }
    }

    pub fn is_main_thread(&self) -> bool {
        std::thread::current().id() == self.main_thread
    }

    pub fn on_main_thread(&self, call: Call) {
        self.require(self.is_main_thread(), &format!("{call:?} off the main thread"));
        self.add(call);
    }

    pub fn add(&self, call: Call) {
        let mut record = self.record.lock().unwrap();
        let is_in_order = match call {
            Call::Begin(id) => record.gestures.insert(id),
            Call::Set(id, _) => record.gestures.contains(&id),
            Call::End(id) => record.gestures.remove(&id),
            _ => true,
        };
        record.calls.push(call);
        drop(record);
        self.require(is_in_order, &format!("{call:?} out of order"));
    }

    pub fn take(&self) -> Vec<Call> {
        std::mem::take(&mut self.record.lock().unwrap().calls)
    }

    pub fn has(&self, wanted: impl Fn(&Call) -> bool) -> bool {
        self.record.lock().unwrap().calls.iter().any(wanted)
    }

    pub fn is_in_a_gesture(&self) -> bool {
        !self.record.lock().unwrap().gestures.is_empty()
    }

    #[track_caller]
    pub fn check(&self) {
        let faults = self.record.lock().unwrap().faults.clone();
        assert_eq!(faults, [""; 0]);
    }
}

#[derive(Clone, Debug)]
pub struct ParamInfo {
    pub id: u32,
    pub name: String,
    pub steps: u32,
    pub is_read_only: bool,
    pub is_list: bool,
    pub wraps: bool,
}

/// An instance's side on the audio thread.
pub trait Processor: Send {
    fn begin(&mut self);
    /// One block in place. Each change is a sample, a parameter and a fraction.
    fn process(&mut self, audio: &mut Stereo, changes: &[(usize, u32, f64)]);
    fn end(&mut self);
}

/// An instance's side on the main thread.
pub trait Plugin {
    fn params(&mut self) -> Vec<ParamInfo>;
    fn fraction(&mut self, id: u32) -> f64;
    fn text_at(&mut self, id: u32, fraction: f64) -> String;
    fn text(&mut self, id: u32) -> String {
        let fraction = self.fraction(id);
        self.text_at(id, fraction)
    }
    fn save(&mut self) -> String;
    fn load(&mut self, json: &str) -> bool;
    fn activate(&mut self) -> Box<dyn Processor>;
    /// The processor has been dropped.
    fn deactivate(&mut self);
    fn tail_samples(&mut self) -> u32;
    fn set_track(&mut self, name: &str);
    /// One turn of the host's event loop.
    fn idle(&mut self);

    fn create_view(&mut self);
    fn set_scale(&mut self, scale: f32) -> bool;
    fn size(&mut self) -> Size;
    fn attach(&mut self, parent: *mut c_void) -> bool;
    /// Asks what the view would take, gives it that and returns it.
    fn resize(&mut self, size: Size) -> Size;
    /// Gives it a size without asking.
    fn set_size(&mut self, size: Size);
    fn destroy_view(&mut self);

    /// A key that the host has caught, as its letter and its VST3 code. Returns whether the view takes it.
    fn offer_key(&mut self, _letter: char, _code: i16) -> bool {
        false
    }

    /// `None` if the format cannot say.
    fn may_render_ahead(&mut self) -> Option<bool> {
        None
    }
}
