//! An active instance, on the audio thread.

use clack_extensions::params::PluginAudioProcessorParams;
use clack_plugin::prelude::*;
use clack_plugin::process::Audio as Buffers;

use super::events;
use super::main_thread::{MainThread, Shared};
use crate::plugin::audio::{Audio, Change};

pub struct Processor<'a> {
    host: HostAudioProcessorHandle<'a>,
    shared: &'a Shared,
    audio: Audio,
    reported_tail: u32,
}

/// The two outputs, holding the input.
#[inline]
fn ears<'a>(buffers: &'a mut Buffers) -> Option<[&'a mut [f32]; 2]> {
    let mut channels = buffers.port_pair(0)?.channels().ok()?.into_f32()?;
    let mut filled = |index: usize| match channels.channel_pair(index)? {
        ChannelPair::InputOnly(_) => None,
        ChannelPair::InPlace(output) => Some(output),
        ChannelPair::OutputOnly(output) => {
            output.fill(0.0);
            Some(output)
        }
        ChannelPair::InputOutput(input, output) => {
            output.copy_from_slice(input);
            Some(output)
        }
    };
    Some([filled(0)?, filled(1)?])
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
        let audio =
            Audio::activate(main_thread.resting_audio.take(), &shared.instance, configuration.sample_rate)
                .ok_or(PluginError::Message("Auricle cannot start. Status says why."))?;
        Ok(Self { host, shared, audio, reported_tail: 0 })
    }

    fn deactivate(self, main_thread: &MainThread<'a>) {
        self.shared.instance.is_active.store(false);
        main_thread.resting_audio.set(Some(self.audio));
    }

    fn start_processing(&mut self) -> Result<(), PluginError> {
        self.audio.reset();
        self.shared.instance.parameters.is_processing.store(true);
        Ok(())
    }

    fn stop_processing(&mut self) {
        self.shared.instance.parameters.is_processing.store(false);
    }

    fn reset(&mut self) {
        self.audio.reset();
    }

    fn process(
        &mut self,
        process: Process,
        mut buffers: Buffers,
        io: Events,
    ) -> Result<ProcessStatus, PluginError> {
        self.report(io.output);
        let transport = process.transport.map(events::transport).unwrap_or_default();
        let ears = ears(&mut buffers).unwrap_or_default();
        self.audio.process(transport, events::changes(io.input), ears);
        self.report_tail();
        // A path moves, and shows in the editor, in silence too. Silence costs next to nothing.
        Ok(ProcessStatus::Continue)
    }
}

impl PluginAudioProcessorParams for Processor<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        self.report(output);
        self.audio.flush(events::changes(input).map(|(_, change)| change));
        self.report_tail();
    }
}
