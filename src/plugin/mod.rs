//! The glue between hosts and the renderer: parameters, state and work away from the audio thread.

mod audio;
mod custom_head;
mod display;
mod export;
mod mailbox;
mod parameters;
mod service;
mod shared;
mod state;
mod tracker;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::params::Param;
use audio::Audio;
pub use custom_head::HeadStatus;
pub use display::{Track, touch};
pub use service::Service;
pub use shared::{HostRequest, Shared, lock};

pub struct Auricle {
    shared: Arc<Shared>,
    /// Nothing is prepared until the host activates the plugin, so a scan costs nothing.
    audio: Option<Audio>,
    service: Option<Arc<Service>>,
}

impl Default for Auricle {
    fn default() -> Self {
        let shared = Shared::new();
        export::announce(&shared);
        Self { shared, audio: None, service: None }
    }
}

impl Drop for Auricle {
    fn drop(&mut self) {
        self.shared.close();
    }
}

const fn layout(inputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(2),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Auricle {
    const NAME: &'static str = "Auricle";
    const VENDOR: &'static str = "Auricle";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2, "Stereo"), layout(1, "Mono to stereo")];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    #[cfg(feature = "editor")]
    type Editor = crate::editor::Window;
    #[cfg(not(feature = "editor"))]
    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    #[cfg(feature = "editor")]
    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Self::Editor::new(self.shared.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::check(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let rate_hz = f64::from(config.sample_rate);
        let is_mono = layout.main_input_channels == NonZeroU32::new(1);
        let audio = match self.audio.take().filter(|audio| audio.rate_hz() == rate_hz) {
            Some(audio) => Ok(audio),
            None => Audio::new(rate_hz, &self.shared),
        };
        match audio {
            Ok(mut audio) => {
                self.shared.activate(rate_hz, is_mono);
                audio.reset(&self.shared);
                self.audio = Some(audio);
            }
            Err(error) => self.shared.notify(format!("Auricle cannot start: {error}.")),
        }
        self.service.get_or_insert_with(Service::shared);
        tracker::serve(&Shared::all());
        self.audio.is_some()
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset(&self.shared);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let (Some(audio), [left, right]) = (&mut self.audio, buffer.as_slice()) {
            audio.process(&self.shared, context.transport(), left, right);
        }
        ProcessStatus::Tail(self.shared.tail_samples.load())
    }
}

impl ClapPlugin for Auricle {
    const CLAP_ID: &'static str = "audio.auricle.auricle";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Binaural panner for headphones");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Mixing,
        ClapFeature::Utility,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Auricle", |section| {
            for group in Param::ALL.chunk_by(|one, other| one.group() == other.group()) {
                section.add_page(group[0].group(), |page| {
                    group.iter().for_each(|&param| self.shared.parameters.add_to_page(param, page));
                });
            }
        });
    }
}

impl Vst3Plugin for Auricle {
    const VST3_CLASS_ID: [u8; 16] = *b"AuricleBinaural1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
