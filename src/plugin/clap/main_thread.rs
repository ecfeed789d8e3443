//! An instance's life on the host's main thread: its state, its track, and what it tells the host there.

use std::cell::Cell;
use std::io::{Read, Write};
use std::sync::Arc;

use clack_extensions::context_menu::{ContextMenuTarget, HostContextMenu};
use clack_extensions::latency::PluginLatencyImpl;
use clack_extensions::params::{HostParams, ParamRescanFlags};
use clack_extensions::render::{PluginRenderImpl, RenderMode};
use clack_extensions::state::{HostState, PluginStateImpl};
use clack_extensions::tail::HostTail;
use clack_extensions::track_info::{HostTrackInfo, PluginTrackInfoImpl, TrackInfoBuffer};
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};

use super::events::id_of;
use crate::instance::display::Track;
use crate::instance::{Daw, Instance};
use crate::layout::Layout;
use crate::plugin::audio::Audio;
use crate::plugin::host_params::HostParam;
use crate::plugin::state;

/// A host may lack any extension.
pub struct Shared {
    pub instance: Arc<Instance>,
    pub host_tail: Option<HostTail>,
    host_params: Option<HostParams>,
    host_state: Option<HostState>,
    host_track: Option<HostTrackInfo>,
}

impl Shared {
    pub fn new(host: HostSharedHandle<'_>) -> Self {
        let (instance, host_params) = (crate::link::new_instance(), host.get_extension::<HostParams>());
        instance.daw.store(Daw::named(&host.name().unwrap_or_default().to_string_lossy()));
        // SAFETY: the host outlives the plugin, and the bell is taken down when the plugin is dropped.
        let host: HostSharedHandle<'static> = unsafe { host.with_arbitrary_lifetime() };
        instance.outbox.set_bell(Some(Box::new(move || {
            host_params.inspect(|params| params.request_flush(&host));
            host.request_callback();
        })));
        Self {
            instance,
            host_params,
            host_tail: host.get_extension(),
            host_state: host.get_extension(),
            host_track: host.get_extension(),
        }
    }
}

impl PluginShared<'_> for Shared {}

impl Drop for Shared {
    fn drop(&mut self) {
        self.instance.close();
    }
}

pub struct MainThread<'a> {
    pub host: HostMainThreadHandle<'a>,
    shared: &'a Shared,
    pub instance: &'a Arc<Instance>,
    /// Nothing is prepared until the first activation, so a scan costs nothing. Later ones reuse it.
    pub resting_audio: Cell<Option<Audio>>,
    /// Of the input port and of the output port.
    pub layouts: Cell<[Layout; 2]>,
    #[cfg(feature = "editor")]
    pub view: crate::plugin::view::View,
}

impl<'a> MainThread<'a> {
    pub fn new(host: HostMainThreadHandle<'a>, shared: &'a Shared) -> Self {
        let this = Self {
            host,
            shared,
            instance: &shared.instance,
            resting_audio: Cell::new(None),
            layouts: Cell::new([Layout::STEREO; 2]),
            #[cfg(feature = "editor")]
            view: crate::plugin::view::View::new(shared.instance.clone()),
        };
        this.changed();
        let menu = this.host.get_extension::<HostContextMenu>();
        this.instance.has_host_menu.store(menu.is_some());
        this
    }

    pub fn show_new_state(&self) {
        self.instance.readouts.take_waiting(1);
        self.rescan();
    }

    fn rescan(&self) {
        let flags = ParamRescanFlags::VALUES | ParamRescanFlags::TEXT;
        self.shared.host_params.inspect(|params| params.rescan(&self.host, flags));
    }
}

/// From here on the plugin is being destroyed, and a window that closes with it must not call the host.
impl Drop for MainThread<'_> {
    fn drop(&mut self) {
        self.instance.outbox.set_bell(None);
    }
}

impl<'a> PluginMainThread<'a, Shared> for MainThread<'a> {
    fn on_main_thread(&self) {
        if self.instance.outbox.take_dirty() {
            self.shared.host_state.inspect(|state| state.mark_dirty(&self.host));
        }
        if self.instance.readouts.take_waiting(1) | self.instance.outbox.take_revalued() {
            self.rescan();
        }
        if let Some((param, [x, y])) = self.instance.outbox.take_menu() {
            let target = ContextMenuTarget::Param(id_of(HostParam::Setting(param)));
            let menu = self.host.get_extension::<HostContextMenu>().filter(|menu| menu.can_popup(&self.host));
            if menu.is_none_or(|menu| menu.popup(&self.host, target, 0, x, y).is_err()) {
                self.instance.notify("The host did not open its menu.".into());
            }
        }
    }
}

/// The state has its length before it, in eight bytes.
impl PluginStateImpl for MainThread<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        let bytes = self.instance.guard(|| state::save(self.instance));
        let bytes = bytes.ok_or(PluginError::Message("An internal error stopped the save."))?;
        output.write_all(&(bytes.len() as u64).to_le_bytes())?;
        Ok(output.write_all(&bytes)?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        let mut length = [0; 8];
        let length = input.read_exact(&mut length).map_or(0, |()| u64::from_le_bytes(length));
        let was_taken = state::load(self.instance, input.take(length));
        self.show_new_state();
        was_taken.then_some(()).ok_or(PluginError::Message("The state was refused. Status says why."))
    }
}

impl PluginTrackInfoImpl for MainThread<'_> {
    fn changed(&self) {
        // SAFETY: this is a copy of the handle, on the same thread and for less time.
        let mut host = unsafe { self.host.with_arbitrary_lifetime() };
        let mut buffer = TrackInfoBuffer::new();
        if let Some(info) = self.shared.host_track.and_then(|track| track.get(&mut host, &mut buffer)) {
            self.instance.display.set_track(Track {
                name: String::from_utf8_lossy(info.name().unwrap_or_default()).into(),
                colour: info.color().map(|colour| [colour.red, colour.green, colour.blue]),
                order: None,
            });
        }
    }
}

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        0
    }
}

impl PluginRenderImpl for MainThread<'_> {
    /// Not even while tracking: the host would then bounce in real time, with the listener's head in it.
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    fn set(&self, mode: RenderMode) -> Result<(), PluginError> {
        self.instance.guard(|| self.instance.set_offline(mode == RenderMode::Offline));
        Ok(())
    }
}
