//! What the plugin is, and which extensions it has.

use clack_extensions::ambisonic::PluginAmbisonic;
use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::PluginParams;
use clack_extensions::preset_discovery::PluginPresetLoad;
use clack_extensions::remote_controls::PluginRemoteControls;
use clack_extensions::render::PluginRender;
use clack_extensions::state::PluginState;
use clack_extensions::surround::PluginSurround;
use clack_extensions::track_info::PluginTrackInfo;
use clack_plugin::plugin::features::{AMBISONIC, AUDIO_EFFECT, MIXING, MONO, STEREO, SURROUND, UTILITY};
use clack_plugin::prelude::*;

use super::main_thread::{MainThread, Shared};
use super::presets::PLUGIN_ID;
use super::processor::Processor;
use super::tail::Tail;

pub struct Auricle;

impl Plugin for Auricle {
    type AudioProcessor<'a> = Processor<'a>;
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&Shared>) {
        builder
            .register::<PluginAmbisonic>()
            .register::<PluginSurround>()
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginLatency>()
            .register::<PluginParams>()
            .register::<PluginPresetLoad>()
            .register::<PluginRemoteControls>()
            .register::<PluginRender>()
            .register::<PluginState>()
            .register::<Tail>()
            .register::<PluginTrackInfo>();
        #[cfg(feature = "editor")]
        if crate::editor::can_open() {
            builder.register::<clack_extensions::gui::PluginGui>();
        }
    }
}

pub fn descriptor() -> PluginDescriptor {
    PluginDescriptor::new(&PLUGIN_ID.to_string_lossy(), "Auricle")
        .with_vendor("Auricle")
        .with_version(env!("CARGO_PKG_VERSION"))
        .with_description("Binaural panner for headphones")
        .with_features([AUDIO_EFFECT, STEREO, MONO, SURROUND, AMBISONIC, MIXING, UTILITY])
}
