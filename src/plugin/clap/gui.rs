//! The editor, inside a window of the host's.

use clack_extensions::gui::{
    AspectRatioStrategy, GuiApiType, GuiConfiguration, GuiResizeHints, GuiSize, HostGui, PluginGuiImpl,
    Window,
};
use clack_plugin::prelude::*;

use super::main_thread::MainThread;

fn done(succeeded: bool, failure: &'static str) -> Result<(), PluginError> {
    succeeded.then_some(()).ok_or(PluginError::Message(failure))
}

impl MainThread<'_> {
    fn settle_size(&self) {
        // A host without the extension reads the new size for itself.
        self.view.settle_size(|[width, height]| {
            let gui = self.host.get_extension::<HostGui>();
            gui.is_none_or(|gui| gui.request_resize(&self.host, width, height).is_ok())
        });
    }
}

impl PluginGuiImpl for MainThread<'_> {
    fn is_api_supported(&self, configuration: GuiConfiguration) -> bool {
        self.get_preferred_api() == Some(configuration)
    }

    fn get_preferred_api(&self) -> Option<GuiConfiguration<'_>> {
        Some(GuiConfiguration { api_type: GuiApiType::default_for_current_platform()?, is_floating: false })
    }

    fn create(&self, configuration: GuiConfiguration) -> Result<(), PluginError> {
        done(self.is_api_supported(configuration), "The editor needs a native window to sit in")
    }

    fn destroy(&self) {
        self.view.close();
    }

    fn set_scale(&self, scale: f64) -> Result<(), PluginError> {
        let is_taken = self.view.set_scale(scale as f32);
        self.settle_size();
        done(is_taken, "The scale is not used")
    }

    fn get_size(&self) -> Option<GuiSize> {
        let [width, height] = self.view.tell_size();
        Some(GuiSize { width, height })
    }

    fn can_resize(&self) -> bool {
        true
    }

    fn get_resize_hints(&self) -> Option<GuiResizeHints> {
        let strategy = AspectRatioStrategy::Disregard;
        Some(GuiResizeHints { can_resize_horizontally: true, can_resize_vertically: true, strategy })
    }

    fn adjust_size(&self, size: GuiSize) -> Option<GuiSize> {
        let [width, height] = self.view.constrain([size.width, size.height]);
        Some(GuiSize { width, height })
    }

    fn set_size(&self, size: GuiSize) -> Result<(), PluginError> {
        let is_taken = self.view.resize([size.width, size.height]);
        self.settle_size();
        done(is_taken, "No window can have that size")
    }

    fn set_parent(&self, window: Window) -> Result<(), PluginError> {
        self.create(GuiConfiguration { api_type: window.api_type(), is_floating: false })?;
        // SAFETY: the window is of the native kind, and the host keeps it until `destroy`.
        let is_open = self.instance.guard(|| unsafe { self.view.open(window.as_generic_ptr()) });
        self.settle_size();
        done(is_open == Some(true), "The editor cannot open. Status says why.")
    }

    fn set_transient(&self, _: Window) -> Result<(), PluginError> {
        done(false, "The editor does not float")
    }

    fn show(&self) -> Result<(), PluginError> {
        done(self.view.set_visible(true), "The editor is not open")
    }

    fn hide(&self) -> Result<(), PluginError> {
        done(self.view.set_visible(false), "The editor is not open")
    }
}
