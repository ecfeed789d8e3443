//! The table of parameters, as the host sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, RemoteControlsPage,
};

use super::display;
use crate::params::{Param, Range, Settings};
use crate::renderer::ParamSet;

enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// nice-plug has no logarithmic range, so such a parameter holds its fraction of the range.
pub fn to_stored(param: Param, value: f32) -> f32 {
    if matches!(param.range(), Range::Logarithmic(..)) { param.to_fraction(value) } else { value }
}

pub fn from_stored(param: Param, stored: f32) -> f32 {
    if matches!(param.range(), Range::Logarithmic(..)) { param.from_fraction(stored) } else { stored }
}

impl HostParam {
    fn new(param: Param, changed: Arc<[AtomicU64; 2]>) -> Self {
        let is_request = param.group() == "Tracking";
        let mark = move || {
            let readers = if is_request { 2 } else { 1 };
            changed[..readers]
                .iter()
                .for_each(|changed| _ = changed.fetch_or(ParamSet::of(&[param]).0, Ordering::Release));
            if display::is_watched() {
                display::touch();
            }
        };
        // Hosts expect a value past the end of the range to go to the end.
        let parse = move |text: &str| param.parse(text).map_or_else(|error| error.nearest(), Some);
        let (name, default, (low, high)) = (param.name(), param.default_value(), param.limits());
        if param.is_continuous() {
            let range = FloatRange::Linear { min: to_stored(param, low), max: to_stored(param, high) };
            Self::Float(
                FloatParam::new(name, to_stored(param, default), range)
                    .with_value_to_string(Arc::new(move |stored| param.format(from_stored(param, stored))))
                    .with_string_to_value(Arc::new(move |text| {
                        parse(text).map(|value| to_stored(param, value))
                    }))
                    .with_callback(Arc::new(move |_| mark())),
            )
        } else if param.range() == Range::Switch {
            let switch = BoolParam::new(name, default != 0.0)
                .with_value_to_string(Arc::new(move |on| param.format(u8::from(on).into())))
                .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value != 0.0)))
                .with_callback(Arc::new(move |_| mark()));
            Self::Bool(if param == Param::Bypass { switch.make_bypass() } else { switch })
        } else {
            Self::Int(
                IntParam::new(name, default as i32, IntRange::Linear { min: low as i32, max: high as i32 })
                    .with_value_to_string(Arc::new(move |value| param.format(value as f32)))
                    .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as i32)))
                    .with_callback(Arc::new(move |_| mark())),
            )
        }
    }
}

/// A parameter whose text is a message, for those who work through the host's list and cannot see
/// the editor. Its value means nothing.
pub fn readout(name: &str, text: impl Fn() -> String + Send + Sync + 'static) -> BoolParam {
    BoolParam::new(name, false)
        .with_value_to_string(Arc::new(move |_| text()))
        .with_string_to_value(Arc::new(|_| Some(false)))
        .non_automatable()
}

pub struct Parameters {
    all: Vec<HostParam>,
    /// What has changed, for the audio thread and for the service thread.
    changed: Arc<[AtomicU64; 2]>,
}

impl Parameters {
    pub fn new() -> Self {
        let changed = Arc::<[AtomicU64; 2]>::default();
        Self {
            all: Param::ALL.iter().map(|&param| HostParam::new(param, changed.clone())).collect(),
            changed,
        }
    }

    /// The value in force, with any modulation.
    pub fn value(&self, param: Param) -> f32 {
        match &self.all[param as usize] {
            HostParam::Float(host) => from_stored(param, host.value()),
            HostParam::Int(host) => host.value() as f32,
            HostParam::Bool(host) => u8::from(host.value()).into(),
        }
    }

    /// The value that the user or the automation set.
    pub fn unmodulated(&self, param: Param) -> f32 {
        match &self.all[param as usize] {
            HostParam::Float(host) => from_stored(param, host.unmodulated_plain_value()),
            HostParam::Int(host) => host.unmodulated_plain_value() as f32,
            HostParam::Bool(host) => u8::from(host.unmodulated_plain_value()).into(),
        }
    }

    pub fn settings(&self) -> Settings {
        Settings::from_fn(|param| self.value(param))
    }

    /// What has changed since the last call.
    #[inline]
    pub fn take_changed(&self) -> ParamSet {
        let any = self.changed[0].load(Ordering::Relaxed) != 0;
        ParamSet(if any { self.changed[0].swap(0, Ordering::Acquire) } else { 0 })
    }

    /// Which of these tracking parameters have changed since the last call.
    pub fn take_requests(&self, params: ParamSet) -> ParamSet {
        ParamSet(self.changed[1].fetch_and(!params.0, Ordering::Acquire) & params.0)
    }

    pub fn pointer(&self, param: Param) -> ParamPtr {
        match &self.all[param as usize] {
            HostParam::Float(host) => host.as_ptr(),
            HostParam::Int(host) => host.as_ptr(),
            HostParam::Bool(host) => host.as_ptr(),
        }
    }

    pub fn add_to_page(&self, param: Param, page: &mut impl RemoteControlsPage) {
        match &self.all[param as usize] {
            HostParam::Float(host) => page.add_param(host),
            HostParam::Int(host) => page.add_param(host),
            HostParam::Bool(host) => page.add_param(host),
        }
    }
}
