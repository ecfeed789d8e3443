//! One input, stereo or mono, and one stereo output.

use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::audio_ports_config::{
    AudioPortConfigWriter, AudioPortsConfiguration, MainPortInfo, PluginAudioPortsConfigImpl,
};
use clack_plugin::prelude::*;

use super::main_thread::MainThread;

/// Each one's name and input channels. Projects store the index.
const LAYOUTS: [(&str, u32); 2] = [("Stereo", 2), ("Mono to stereo", 1)];

impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, _is_input: bool) -> u32 {
        1
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let is_mono = self.instance.is_mono.load();
        let channel_count = if is_input && is_mono { 1 } else { 2 };
        if index == 0 {
            writer.set(&AudioPortInfo {
                id: ClapId::new(u32::from(!is_input)),
                name: if is_input { b"Input" } else { b"Output" },
                channel_count,
                flags: AudioPortFlags::IS_MAIN,
                port_type: AudioPortType::from_channel_count(channel_count),
                in_place_pair: (!is_mono).then(|| ClapId::new(is_input.into())),
            });
        }
    }
}

impl PluginAudioPortsConfigImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        LAYOUTS.len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some(&(name, inputs)) = LAYOUTS.get(index as usize) else { return };
        let port = |channel_count: u32| {
            Some(MainPortInfo { channel_count, port_type: AudioPortType::from_channel_count(channel_count) })
        };
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(index),
            name: name.as_bytes(),
            input_port_count: 1,
            output_port_count: 1,
            main_input: port(inputs),
            main_output: port(2),
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let (_, inputs) = LAYOUTS.get(id.get() as usize).ok_or(PluginError::Message("No such layout"))?;
        self.instance.is_mono.store(*inputs == 1);
        Ok(())
    }
}
