//! One input and one output, in the configuration that the host has chosen.

use clack_extensions::ambisonic::{
    AmbisonicConfig, AmbisonicNormalization, AmbisonicOrdering, PluginAmbisonicImpl,
};
use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::audio_ports_config::{
    AudioPortConfigWriter, AudioPortsConfiguration, MainPortInfo, PluginAudioPortsConfigImpl,
};
use clack_extensions::surround::{PluginSurroundImpl, SurroundChannel, SurroundChannels, SurroundMapWriter};
use clack_plugin::prelude::*;

use super::main_thread::MainThread;
use crate::instance::routing::{Meaning, Ports};
use crate::layout::Layout;
use crate::params::Param;

const AMBIX: AmbisonicConfig = AmbisonicConfig::new(AmbisonicOrdering::ACN, AmbisonicNormalization::SN3D);
const BEDS: usize = 8;

/// Each one's name, input and output. Projects store the index, so new ones go at the end.
fn configurations() -> Vec<(String, [Layout; 2])> {
    let named = |place: usize| (Param::InputLayout.format(place as f32 + 1.0), Layout::BEDS[place]);
    let beds: Vec<(String, Layout)> = (1..=BEDS).map(named).collect();
    let mut all = vec![
        ("Stereo".into(), [Layout::STEREO; 2]),
        ("Mono to stereo".into(), [Layout::MONO, Layout::STEREO]),
    ];
    for (name, bed) in &beds {
        all.extend([(format!("{name} to stereo"), [*bed, Layout::STEREO]), (name.clone(), [*bed; 2])]);
    }
    for (name, field) in beds.iter().filter(|bed| bed.1.ambix_order().is_some()) {
        all.extend([
            (format!("Stereo to {name}"), [Layout::STEREO, *field]),
            (format!("Mono to {name}"), [Layout::MONO, *field]),
        ]);
    }
    all
}

fn port_type(layout: Layout) -> Option<AudioPortType<'static>> {
    match layout.ambix_order() {
        Some(_) => Some(AudioPortType::AMBISONIC),
        None if layout.is_bed() => Some(AudioPortType::SURROUND),
        None => AudioPortType::from_channel_count(layout.channels() as u32),
    }
}

impl MainThread<'_> {
    fn layout(&self, is_input: bool, port: u32) -> Option<Layout> {
        (port == 0).then(|| self.layouts.get()[usize::from(!is_input)])
    }
}

impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, _is_input: bool) -> u32 {
        1
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let ([input, output], Some(layout)) = (self.layouts.get(), self.layout(is_input, index)) else {
            return;
        };
        writer.set(&AudioPortInfo {
            id: ClapId::new(u32::from(!is_input)),
            name: if is_input { b"Input" } else { b"Output" },
            channel_count: layout.channels() as u32,
            flags: AudioPortFlags::IS_MAIN,
            port_type: port_type(layout),
            in_place_pair: (input == output).then(|| ClapId::new(is_input.into())),
        });
    }
}

impl PluginAudioPortsConfigImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        configurations().len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some((name, layouts)) = configurations().into_iter().nth(index as usize) else { return };
        let [main_input, main_output] = layouts.map(|layout| {
            Some(MainPortInfo { channel_count: layout.channels() as u32, port_type: port_type(layout) })
        });
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(index),
            name: name.as_bytes(),
            input_port_count: 1,
            output_port_count: 1,
            main_input,
            main_output,
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let chosen = configurations().into_iter().nth(id.get() as usize);
        let (_, [input, output]) = chosen.ok_or(PluginError::Message("No such configuration"))?;
        let mut speakers = input.speakers();
        let meaning = match input.ambix_order() {
            Some(_) => Meaning::Ambisonic,
            None if input.is_bed() => {
                Meaning::Loudspeakers(std::array::from_fn(|_| speakers.next().unwrap_or(0)))
            }
            None => Meaning::Unknown,
        };
        self.layouts.set([input, output]);
        self.instance.set_ports(Ports {
            inputs: input.channels(),
            outputs: output.channels(),
            meaning,
            passes_through: true,
        });
        Ok(())
    }
}

impl PluginSurroundImpl for MainThread<'_> {
    fn is_channel_mask_supported(&self, mask: SurroundChannels) -> bool {
        let masks = Layout::BEDS.map(|bed| bed.speakers().fold(0, |mask, bit| mask | 1 << bit));
        !mask.is_empty() && masks.contains(&mask.bits())
    }

    fn get_channel_map(&self, is_input: bool, port: u32, writer: &mut SurroundMapWriter) {
        let speakers = self.layout(is_input, port).into_iter().flat_map(Layout::speakers);
        writer.set(speakers.filter_map(SurroundChannel::from_raw));
    }
}

impl PluginAmbisonicImpl for MainThread<'_> {
    fn is_config_supported(&self, config: AmbisonicConfig) -> bool {
        (config.ordering(), config.normalization()) == (AMBIX.ordering(), AMBIX.normalization())
    }

    fn get_config(&self, is_input: bool, port: u32) -> Option<AmbisonicConfig> {
        self.layout(is_input, port)?.ambix_order().map(|_| AMBIX)
    }
}
