//! An active instance, on the audio thread.

use clack_extensions::params::PluginAudioProcessorParams;
use clack_plugin::prelude::*;
use clack_plugin::process::Audio as Buffers;
use clap_sys::audio_buffer::clap_audio_buffer;

use super::events;
use super::main_thread::{MainThread, Shared};
use crate::plugin::audio::{Audio, Change};
use crate::plugin::buffers::channels;

pub struct Processor<'a> {
    host: HostAudioProcessorHandle<'a>,
    shared: &'a Shared,
    audio: Audio,
    reported_tail: u32,
}

/// # Safety
///
/// The ports are those of a block that is being processed.
#[inline]
pub unsafe fn port_channels(ports: &[clap_audio_buffer]) -> impl Iterator<Item = *mut f32> + Clone {
    // SAFETY: a port's list has as many channels as it says.
    ports.iter().flat_map(|port| unsafe { channels(port.data32.cast(), port.channel_count as usize) })
}

impl Processor<'_> {
    #[inline]
    fn report(&mut self, output: &mut OutputEvents) {
        let hear = |param, value| self.audio.change(Change::Value(param, value));
        events::report(&self.shared.instance, output, hear);
    }

    #[inline]
    fn report_tail(&mut self) {
        let tail = self.shared.instance.tail_samples.load();
        if std::mem::replace(&mut self.reported_tail, tail) != tail {
            self.shared.host_tail.inspect(|host_tail| host_tail.changed(&mut self.host));
        }
    }
}

impl<'a> PluginAudioProcessor<'a, Shared, MainThread<'a>> for Processor<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main_thread: &MainThread<'a>,
        shared: &'a Shared,
        configuration: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let activate =
            || Audio::activate(main_thread.resting_audio.take(), &shared.instance, configuration.sample_rate);
        let audio = shared.instance.guard(activate).flatten();
        let audio = audio.ok_or(PluginError::Message("Auricle cannot start. Status says why."))?;
        Ok(Self { host, shared, audio, reported_tail: 0 })
    }

    fn deactivate(self, main_thread: &MainThread<'a>) {
        self.shared.instance.is_active.store(false);
        main_thread.resting_audio.set(Some(self.audio));
    }

    fn start_processing(&mut self) -> Result<(), PluginError> {
        self.reset();
        self.shared.instance.parameters.is_processing.store(true);
        Ok(())
    }

    fn stop_processing(&mut self) {
        self.shared.instance.parameters.is_processing.store(false);
    }

    fn reset(&mut self) {
        self.shared.instance.guard(|| self.audio.reset());
    }

    fn process(
        &mut self,
        process: Process,
        mut buffers: Buffers,
        io: Events,
    ) -> Result<ProcessStatus, PluginError> {
        self.report(io.output);
        let transport = process.transport.map(events::transport).unwrap_or_default();
        let frames = buffers.frames_count() as usize;
        let (inputs, outputs) = buffers.raw_buffers();
        outputs.iter_mut().for_each(|port| port.constant_mask = 0);
        // SAFETY: these are the block's own ports and length.
        unsafe {
            let (inputs, outputs) = (port_channels(&inputs[..inputs.len().min(1)]), port_channels(outputs));
            self.audio.process(transport, events::changes(io.input), inputs, outputs, frames);
        }
        self.report_tail();
        // A path moves, and shows in the editor, in silence too. Silence costs next to nothing.
        Ok(ProcessStatus::Continue)
    }
}

impl PluginAudioProcessorParams for Processor<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        self.shared.instance.guard(|| {
            self.report(output);
            self.audio.flush(events::changes(input).map(|(_, change)| change));
            self.report_tail();
        });
    }
}
