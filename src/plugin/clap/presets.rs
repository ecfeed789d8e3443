//! The factory presets, for the host's own browser. Each is loaded by its name.

use std::ffi::{CStr, CString};

use clack_extensions::preset_discovery::prelude::*;
use clack_plugin::prelude::PluginError;

use super::main_thread::MainThread;
use crate::plugin::state;
use crate::preset::Preset;

pub const PLUGIN_ID: &CStr = c"audio.auricle.auricle";

pub struct Discovery(ProviderDescriptor);

impl Default for Discovery {
    fn default() -> Self {
        Self(ProviderDescriptor::new("audio.auricle.presets", "Auricle's presets").with_vendor("Auricle"))
    }
}

impl PresetDiscoveryFactoryImpl for Discovery {
    fn provider_count(&self) -> u32 {
        1
    }

    fn provider_descriptor(&self, index: u32) -> Option<&ProviderDescriptor> {
        (index == 0).then_some(&self.0)
    }

    fn create_provider<'a>(&'a self, indexer: IndexerInfo<'a>, id: &CStr) -> Option<ProviderInstance<'a>> {
        (Some(id) == self.0.id()).then(|| {
            ProviderInstance::new(indexer, &self.0, |mut indexer| {
                let flags = Flags::IS_FACTORY_CONTENT;
                indexer.declare_location(LocationInfo {
                    name: c"Auricle",
                    flags,
                    location: Location::Plugin,
                })?;
                Ok(Factory)
            })
        })
    }
}

struct Factory;

impl ProviderImpl<'_> for Factory {
    fn get_metadata(&mut self, _: Location, receiver: &mut MetadataReceiver) -> Result<(), PluginError> {
        for Preset { name, description, group, .. } in Preset::factory() {
            let name = CString::new(name)?;
            receiver
                .begin_preset(Some(&name), Some(&name))?
                .add_plugin_id(UniversalPluginId::clap(PLUGIN_ID))
                .set_flags(Flags::IS_FACTORY_CONTENT)
                .add_creator(c"Auricle")
                .set_description(&CString::new(description)?)
                .add_feature(&CString::new(group.to_lowercase())?);
        }
        Ok(())
    }
}

impl PluginPresetLoadImpl for MainThread<'_> {
    fn load_from_location(&self, location: Location, key: Option<&CStr>) -> Result<(), PluginError> {
        let name = key.filter(|_| matches!(location, Location::Plugin)).unwrap_or_default().to_string_lossy();
        let was_taken = state::load_preset(self.instance, &name);
        self.show_new_state();
        match self.host.shared().get_extension::<HostPresetLoad>() {
            Some(host) if was_taken => host.loaded(&self.host, location, key),
            Some(host) => host.on_error(&self.host, location, key, 0, Some(c"Auricle has no such preset.")),
            None => {}
        }
        was_taken.then_some(()).ok_or(PluginError::Message("The preset was refused. Status says why."))
    }
}
