//! The values of an instance's parameters, which any thread reads and writes without a lock.

use crossbeam_utils::atomic::AtomicCell;

use super::display;
use crate::params::{AtomicParamSet, COUNT, Param, ParamSet, Range, Scope, Settings};

/// A value as saved state holds it: in its unit, or as a fraction if the range is logarithmic.
///
/// The sound is always made from this form, so a project reopens with exactly what was heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stored(pub f32);

fn is_logarithmic(param: Param) -> bool {
    matches!(param.range(), Range::Logarithmic(..))
}

impl Stored {
    pub fn from_value(param: Param, value: f32) -> Self {
        Self(if is_logarithmic(param) { param.to_fraction(value) } else { value })
    }

    /// Unlike [`Param::from_fraction`], it keeps −180° and 180° apart, as the ends of a lane.
    #[inline]
    pub fn from_fraction(param: Param, fraction: f32) -> Self {
        let ((low, high), fraction) = (param.limits(), fraction.clamp(0.0, 1.0));
        Self(match fraction * (high - low) + low {
            _ if is_logarithmic(param) => fraction,
            value if param.is_continuous() => value,
            value => value.round(),
        })
    }

    #[inline]
    pub fn value(self, param: Param) -> f32 {
        if is_logarithmic(param) { param.from_fraction(self.0) } else { self.0 }
    }

    pub fn fraction(self, param: Param) -> f32 {
        if is_logarithmic(param) { self.0 } else { param.to_fraction(self.0) }
    }

    /// The value with a share of the range added. An angle goes on round; the others stop at their ends.
    #[inline]
    pub fn modulated(self, param: Param, share: f32) -> f32 {
        match param.range() {
            _ if share == 0.0 => self.value(param),
            Range::Circle(_) => param.constrain(self.0 + 360.0 * share.fract()),
            _ => param.from_fraction(self.fraction(param) + share),
        }
    }
}

static RESTORINGS: AtomicCell<u64> = AtomicCell::new(0);

pub struct Parameters {
    stored: [AtomicCell<Stored>; COUNT],
    /// What the user or the saved state last said, whatever a lane has done since.
    intended: [AtomicCell<Stored>; COUNT],
    modulation: [AtomicCell<f32>; COUNT],
    /// What the audio thread has yet to take.
    unheard: AtomicParamSet,
    /// Changes to the tracker's settings that the service thread has yet to take.
    requests: AtomicParamSet,
    restored: AtomicCell<u64>,
    /// While this is set, the host itself brings every change to the audio thread.
    pub is_processing: AtomicCell<bool>,
}

impl Default for Parameters {
    fn default() -> Self {
        let default = |param: Param| AtomicCell::new(Stored::from_value(param, param.default_value()));
        Self {
            stored: std::array::from_fn(|index| default(Param::ALL[index])),
            intended: std::array::from_fn(|index| default(Param::ALL[index])),
            modulation: std::array::from_fn(|_| AtomicCell::new(0.0)),
            unheard: AtomicParamSet::default(),
            requests: AtomicParamSet::default(),
            restored: AtomicCell::new(0),
            is_processing: AtomicCell::new(false),
        }
    }
}

impl Parameters {
    #[inline]
    pub fn stored(&self, param: Param) -> Stored {
        self.stored[param as usize].load()
    }

    pub fn intended(&self, param: Param) -> Stored {
        self.intended[param as usize].load()
    }

    pub fn intend(&self, param: Param, value: Stored) {
        self.intended[param as usize].store(value);
    }

    #[inline]
    pub fn modulation(&self, param: Param) -> f32 {
        self.modulation[param as usize].load()
    }

    /// The value in force, with any modulation.
    pub fn value(&self, param: Param) -> f32 {
        self.stored(param).modulated(param, self.modulation(param))
    }

    pub fn settings(&self) -> Settings {
        Settings::from_fn(|param| self.value(param))
    }

    /// Changes what is shown and saved, for a value that the audio thread has already.
    #[inline]
    pub fn record(&self, param: Param, value: Stored) {
        if self.stored(param) != value {
            self.stored[param as usize].store(value);
            self.announce(param);
        }
    }

    #[inline]
    pub fn modulate(&self, param: Param, share: f32) {
        let before = self.value(param);
        self.modulation[param as usize].store(share);
        if self.value(param) != before {
            self.announce(param);
        }
    }

    #[inline]
    fn announce(&self, param: Param) {
        if param.scope() == Scope::Tracking {
            self.requests.add(ParamSet::of(&[param]));
        }
        if display::is_watched() {
            display::touch();
        }
    }

    /// Takes a value away from the audio thread. Running audio waits for the host to send it there too,
    /// since two sources of one value would overtake each other.
    pub fn set(&self, param: Param, value: Stored) {
        self.record(param, value);
        if !self.is_processing.load() {
            self.unheard.add(ParamSet::of(&[param]));
        }
    }

    /// Takes a value that the host will not bring to the audio thread.
    pub fn defer(&self, param: Param, value: Stored) {
        self.record(param, value);
        self.unheard.add(ParamSet::of(&[param]));
    }

    /// Replaces every value. Running audio takes them all in one block.
    pub fn restore(&self, values: [Stored; COUNT]) {
        for (&param, value) in Param::ALL.iter().zip(values) {
            self.record(param, value);
            self.intend(param, value);
        }
        // Restoring Recentre is not a press of it.
        self.take_requests(ParamSet::ALL);
        self.restored.store(RESTORINGS.fetch_add(1) + 1);
        self.unheard.add(ParamSet::ALL);
    }

    #[inline]
    pub fn take_unheard(&self) -> ParamSet {
        self.unheard.take(ParamSet::ALL)
    }

    /// When state was last loaded here, as a count over all instances.
    pub fn restored(&self) -> u64 {
        self.restored.load()
    }

    pub fn request(&self, params: ParamSet) {
        self.requests.add(params);
    }

    pub fn requests(&self) -> ParamSet {
        self.requests.load()
    }

    /// Which of these tracking parameters have changed since the last call.
    pub fn take_requests(&self, params: ParamSet) -> ParamSet {
        self.requests.take(params)
    }
}
