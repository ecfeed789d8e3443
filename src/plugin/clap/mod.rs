//! The CLAP plugin, on clack. Its types keep each call to the host on the thread that CLAP names.

mod events;
#[cfg(feature = "editor")]
mod gui;
mod main_thread;
mod params;
mod ports;
mod processor;
mod tail;

use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::PluginParams;
use clack_extensions::remote_controls::PluginRemoteControls;
use clack_extensions::render::PluginRender;
use clack_extensions::state::PluginState;
use clack_extensions::track_info::PluginTrackInfo;
use clack_plugin::plugin::features::{AUDIO_EFFECT, MIXING, MONO, STEREO, UTILITY};
use clack_plugin::prelude::*;

use main_thread::{MainThread, Shared};
use processor::Processor;

pub struct Auricle;

impl Plugin for Auricle {
    type AudioProcessor<'a> = Processor<'a>;
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&Shared>) {
        builder
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginLatency>()
            .register::<PluginParams>()
            .register::<PluginRemoteControls>()
            .register::<PluginRender>()
            .register::<PluginState>()
            .register::<tail::Tail>()
            .register::<PluginTrackInfo>();
        #[cfg(feature = "editor")]
        builder.register::<clack_extensions::gui::PluginGui>();
    }
}

impl DefaultPluginFactory for Auricle {
    fn get_descriptor() -> PluginDescriptor {
        PluginDescriptor::new("audio.auricle.auricle", "Auricle")
            .with_vendor("Auricle")
            .with_version(env!("CARGO_PKG_VERSION"))
            .with_description("Binaural panner for headphones")
            .with_features([AUDIO_EFFECT, STEREO, MONO, MIXING, UTILITY])
    }

    fn new_shared(host: HostSharedHandle<'_>) -> Result<Shared, PluginError> {
        Ok(Shared::new(host))
    }

    fn new_main_thread<'a>(
        host: HostMainThreadHandle<'a>,
        shared: &'a Shared,
    ) -> Result<MainThread<'a>, PluginError> {
        Ok(MainThread::new(host, shared))
    }
}

clack_export_entry!(SinglePluginEntry<Auricle>);
