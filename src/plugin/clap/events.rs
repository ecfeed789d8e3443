//! CLAP's events, in and out. A stepped parameter counts its steps from 0, and any other goes from 0 to 1.

use clack_plugin::events::event_types::{
    ParamGestureBeginEvent, ParamGestureEndEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::*;

use crate::instance::{Edit, Instance, Readout, Stored};
use crate::params::Param;
use crate::plugin::audio::Change;
use crate::plugin::host_params::HostParam;
use crate::plugin::song::{Bar, Transport};

pub fn id_of(param: HostParam) -> ClapId {
    ClapId::new(param.number())
}

#[inline]
pub fn highest(param: HostParam) -> f64 {
    param.steps().max(1).into()
}

pub fn to_clap(param: HostParam, fraction: f32) -> f64 {
    let value = f64::from(fraction) * highest(param);
    if param.steps() == 0 { value } else { value.round() }
}

#[inline]
pub fn to_fraction(param: HostParam, value: f64) -> Option<f32> {
    Some((value / highest(param)) as f32).filter(|fraction| fraction.is_finite())
}

#[inline]
pub fn transport(event: &TransportEvent) -> Transport {
    let has = |flag: TransportFlags| event.flags.contains(flag);
    Transport {
        is_playing: has(TransportFlags::IS_PLAYING),
        seconds: has(TransportFlags::HAS_SECONDS_TIMELINE).then(|| event.song_pos_seconds.to_float()),
        beats: has(TransportFlags::HAS_BEATS_TIMELINE).then(|| event.song_pos_beats.to_float()),
        tempo_bpm: has(TransportFlags::HAS_TEMPO).then_some(event.tempo),
        meter: has(TransportFlags::HAS_TIME_SIGNATURE)
            .then_some([event.time_signature_numerator, event.time_signature_denominator].map(i32::from)),
        bar: match has(TransportFlags::HAS_BEATS_TIMELINE) {
            true => Bar::Numbered { start: event.bar_start.to_float(), number: event.bar_number },
            false => Bar::Unknown,
        },
    }
}

/// The events that concern us, each with its sample.
#[inline]
pub fn changes<'a>(events: &'a InputEvents) -> impl Iterator<Item = (usize, Change)> + 'a {
    let read = |id: Option<ClapId>, value: f64| {
        let param = HostParam::from_number(id?.get())?;
        param.setting().zip(to_fraction(param, value))
    };
    events.iter().filter_map(move |event| {
        let change = match event.as_core_event()? {
            CoreEventSpace::ParamValue(event) => read(event.param_id(), event.value())
                .map(|(param, fraction)| Change::Value(param, Stored::from_fraction(param, fraction))),
            CoreEventSpace::ParamMod(event) => {
                read(event.param_id(), event.amount()).map(|(param, share)| Change::Modulation(param, share))
            }
            CoreEventSpace::Transport(event) => Some(Change::Transport(transport(event))),
            _ => None,
        };
        Some((event.header().time() as usize, change?))
    })
}

/// Gives the host the editor's edits and any new readouts. A CLAP host does not send an edit back, so
/// each value also goes to `hear`.
#[inline]
pub fn report(instance: &Instance, output: &mut OutputEvents, mut hear: impl FnMut(Param, Stored)) {
    let value_event = |param: HostParam, fraction: f32| {
        ParamValueEvent::new(0, id_of(param), Pckn::match_all(), to_clap(param, fraction))
    };
    if let Some(batch) = instance.outbox.take() {
        // Qtractor takes a gesture that has no value for one that ends at 0, which for Distance is the loudest.
        instance.outbox.offer(batch.with_last_values(), |edit| {
            let id = |param: Param| id_of(HostParam::Setting(param));
            let pushed = match edit {
                Edit::Begin(param) => output.try_push(ParamGestureBeginEvent::new(0, id(param))),
                Edit::End(param) => output.try_push(ParamGestureEndEvent::new(0, id(param))),
                Edit::Set(param, value) => {
                    hear(param, value);
                    output.try_push(value_event(HostParam::Setting(param), value.fraction(param)))
                }
            };
            pushed.is_ok()
        });
    }
    if instance.readouts.take_for_block() {
        for readout in Readout::ALL {
            // If there is no room, the rescan on the main thread still tells the host.
            _ = output.try_push(value_event(HostParam::Readout(readout), instance.readouts.value(readout)));
        }
    }
}
