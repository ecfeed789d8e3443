//! The parameters and their pages for controllers.

use std::ffi::CStr;
use std::fmt::Write;

use clack_extensions::params::{
    ParamDisplayWriter, ParamInfo, ParamInfoFlags, ParamInfoWriter, PluginMainThreadParams,
};
use clack_extensions::remote_controls::{
    PluginRemoteControlsImpl, RemoteControlsPage, RemoteControlsPageWriter,
};
use clack_plugin::prelude::*;

use super::events::{self, highest, id_of, to_clap, to_fraction};
use super::main_thread::MainThread;
use crate::params::{Param, Range};
use crate::plugin::audio::Change;
use crate::plugin::host_params::HostParam;

const KNOBS_PER_PAGE: usize = 8;

fn flags(param: HostParam) -> ParamInfoFlags {
    let Some(setting) = param.setting() else { return ParamInfoFlags::IS_READONLY };
    let mut flags = ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_MODULATABLE;
    flags.set(ParamInfoFlags::IS_STEPPED, param.steps() > 0);
    flags.set(ParamInfoFlags::IS_ENUM, setting.choices().is_some());
    flags.set(ParamInfoFlags::IS_PERIODIC, matches!(setting.range(), Range::Circle(_)));
    flags.set(ParamInfoFlags::IS_BYPASS, setting == Param::Bypass);
    flags
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        HostParam::ALL.len() as u32
    }

    fn get_info(&self, index: u32, info: &mut ParamInfoWriter) {
        let Some(&param) = HostParam::ALL.get(index as usize) else { return };
        info.set(&ParamInfo {
            id: id_of(param),
            flags: flags(param),
            cookie: Default::default(),
            name: param.name().as_bytes(),
            module: param.group().as_bytes(),
            min_value: 0.0,
            max_value: highest(param),
            default_value: to_clap(param, param.default_fraction()),
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        HostParam::from_number(id.get()).map(|param| to_clap(param, param.fraction(self.instance)))
    }

    fn value_to_text(&self, id: ClapId, value: f64, writer: &mut ParamDisplayWriter) -> std::fmt::Result {
        let param = HostParam::from_number(id.get()).ok_or(std::fmt::Error)?;
        let text = param.text(self.instance, to_fraction(param, value).ok_or(std::fmt::Error)?);
        writer.write_str(&text[..text.floor_char_boundary(writer.len())])
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        let param = HostParam::from_number(id.get())?;
        Some(to_clap(param, param.parse(self.instance, text.to_str().ok()?)?))
    }

    /// The plugin is inactive, and takes every value when it is next activated.
    fn flush(&self, input: &InputEvents, output: &mut OutputEvents) {
        let parameters = &self.instance.parameters;
        for (_, change) in events::changes(input) {
            match change {
                Change::Value(param, value) => parameters.record(param, value),
                Change::Modulation(param, share) => parameters.modulate(param, share),
                Change::Ramp(..) | Change::Transport(_) => {}
            }
        }
        if self.instance.update_readouts() {
            self.host.request_callback();
        }
        events::report(self.instance, output, |param, value| parameters.record(param, value));
    }
}

fn pages() -> impl Iterator<Item = &'static [HostParam]> {
    let settings = HostParam::groups().filter(|group| group[0].setting().is_some());
    settings.flat_map(|group| group.chunks(KNOBS_PER_PAGE))
}

impl PluginRemoteControlsImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        pages().count() as u32
    }

    fn get(&self, index: u32, writer: &mut RemoteControlsPageWriter) {
        let Some(page) = pages().nth(index as usize) else { return };
        writer.set(&RemoteControlsPage {
            section_name: b"Auricle",
            page_id: ClapId::new(index),
            page_name: page[0].group().as_bytes(),
            param_ids: std::array::from_fn(|knob| page.get(knob).copied().map(id_of)),
            is_for_preset: false,
        });
    }
}
