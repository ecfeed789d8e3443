//! A small CLAP host on clack-host.

use std::ffi::CString;
use std::path::Path;

use auricle::Param;
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::entry::EntryDescriptor;
use clack_host::events::event_types::{ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::{BeatTime, SecondsTime};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::allocations::forbid;
use super::{RATE, Stereo, assignments, folder_or_skip};

pub const LARGEST_BLOCK: usize = 8192;
pub const TEMPO: f64 = 120.0;
const READOUTS: [u32; 2] = [46, 47];

unsafe extern "C" {
    static clap_entry: EntryDescriptor;
}

/// The plugin that is linked into this program, where the allocation trap can see it.
pub fn linked() -> PluginEntry {
    std::hint::black_box(Param::ALL[0].id());
    // SAFETY: this is our own entry point.
    unsafe { PluginEntry::load_from_raw(&clap_entry, c"/Auricle.clap") }.unwrap()
}

pub fn bundle_path() -> Option<std::path::PathBuf> {
    let bundle = folder_or_skip("AURICLE_BUNDLES")?.join("Auricle.clap");
    Some(if bundle.is_dir() { bundle.join("Contents/MacOS/Auricle") } else { bundle })
}

/// The bundle that users install. Without it, the linked plugin runs the test after the notice.
pub fn bundled() -> PluginEntry {
    // SAFETY: this is our own plugin.
    bundle_path().map_or_else(linked, |path| unsafe { PluginEntry::load(path) }.unwrap())
}

/// A change at a sample of the block.
pub type Change = (usize, Param, f32);

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<()>>,
    pub instance: PluginInstance<()>,
    params: PluginParams,
    ids: Vec<ClapId>,
    ports: [AudioPorts; 2],
    events: [EventBuffer; 2],
    inputs: Vec<Vec<f32>>,
    channels: usize,
    pub rate: f64,
    /// The transport's position in samples, if it is running.
    pub playhead: Option<usize>,
    /// The meter after the first four bars, which are in 4/4, in quarter notes.
    pub later_meter: u16,
}

impl Host {
    pub fn new(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Tests", "Auricle", "", "1").unwrap();
        let mut instance =
            PluginInstance::<()>::new(|_| (), |_| (), entry, c"audio.auricle.auricle", &info).unwrap();
        let handle = instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let id = |index| params.get_info(&handle, index, &mut ParamInfoBuffer::new()).unwrap().id;
        Self {
            ids: (0..params.count(&handle)).filter(|index| !READOUTS.contains(index)).map(id).collect(),
            processor: None,
            instance,
            params,
            ports: [0, 1].map(|_| AudioPorts::with_capacity(16, 1)),
            events: [0, 1].map(|_| EventBuffer::with_capacity(1024)),
            inputs: vec![vec![0.0; LARGEST_BLOCK]; 2],
            channels: 2,
            rate: RATE,
            playhead: Some(0),
            later_meter: 4,
        }
    }

    pub fn started(entry: &PluginEntry, settings: &str) -> Self {
        let mut host = Self::new(entry);
        host.set(settings);
        host.start(RATE);
        host
    }

    pub fn number_of(&self, param: Param) -> u32 {
        self.ids[param as usize].get()
    }

    pub fn select_mono(&mut self) {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginAudioPortsConfig>().unwrap().select(&handle, ClapId::new(1)).unwrap();
        self.channels = 1;
    }

    /// Chooses the ports by their name. Returns how many outputs they have.
    pub fn select(&mut self, name: &str) -> usize {
        let (handle, mut buffer) = (self.instance.plugin_handle(), AudioPortsConfigBuffer::new());
        let ports = handle.get_extension::<PluginAudioPortsConfig>().unwrap();
        let named = |index| {
            let found = ports.get(&handle, index, &mut buffer).unwrap();
            let counts =
                [found.main_input, found.main_output].map(|port| port.unwrap().channel_count as usize);
            (found.name == name.as_bytes()).then_some((found.id, counts))
        };
        let (id, [inputs, outputs]) = (0..).find_map(named).unwrap();
        ports.select(&handle, id).unwrap();
        self.channels = inputs;
        self.inputs.resize(inputs, vec![0.0; LARGEST_BLOCK]);
        outputs
    }

    pub fn set_offline(&mut self, is_offline: bool) {
        let handle = self.instance.plugin_handle();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        handle.get_extension::<PluginRender>().unwrap().set(&handle, mode).unwrap();
    }

    pub fn start(&mut self, rate: f64) {
        self.stop();
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration).unwrap();
        self.processor = Some(forbid(|| stopped.start_processing().ok()).unwrap());
        self.rate = rate;
    }

    pub fn stop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        forbid(|| self.processor.as_mut().unwrap().reset());
        self.playhead = Some(0);
    }

    fn queue(&mut self, changes: impl IntoIterator<Item = Change>) {
        self.events.iter_mut().for_each(EventBuffer::clear);
        for (at, param, value) in changes {
            let mut settings = auricle::Settings::default();
            settings.set(param, value);
            // Stepped parameters count their steps, and the others go from 0 to 1.
            let is_stepped = param.from_fraction(0.4321).fract() == 0.0;
            let value =
                if is_stepped { value - param.limits().0 } else { param.to_fraction(settings.get(param)) };
            self.events[0].push(&ParamValueEvent::new(
                at as u32,
                self.ids[param as usize],
                Pckn::match_all(),
                value.into(),
            ));
        }
    }

    /// Sets parameters between blocks.
    pub fn set(&mut self, settings: &str) {
        self.queue(assignments(settings).map(|(param, value)| (0, param, value)));
        self.flush();
    }

    pub fn modulate(&mut self, param: Param, share: f64) {
        self.queue([]);
        self.events[0].push(&ParamModEvent::new(0, self.ids[param as usize], Pckn::match_all(), share));
        self.flush();
    }

    fn flush(&mut self) {
        let [input, output] = &mut self.events;
        let (input, mut output) = (input.as_input(), output.as_output());
        match &mut self.processor {
            Some(processor) => self.params.flush_active(&mut processor.plugin_handle(), &input, &mut output),
            None => {
                self.params.flush(&mut self.instance.inactive_plugin_handle().unwrap(), &input, &mut output)
            }
        }
    }

    /// The text of the parameter with this name.
    pub fn text(&mut self, name: &str) -> String {
        let (handle, mut info) = (self.instance.plugin_handle(), ParamInfoBuffer::new());
        let named = |index| {
            self.params
                .get_info(&handle, index, &mut info)
                .map(|info| (info.name == name.as_bytes()).then_some(info.id))
                .unwrap()
        };
        let id = (0..).find_map(named).unwrap();
        let value = self.params.get_value(&handle, id).unwrap();
        String::from_utf8(self.params.value_to_text(&handle, id, value, &mut [0; 512]).unwrap().to_vec())
            .unwrap()
    }

    pub fn texts(&mut self) -> Vec<String> {
        Param::ALL.iter().map(|param| self.text(param.name())).collect()
    }

    pub fn typed(&mut self, param: Param, text: &str) -> Option<f64> {
        self.params.text_to_value(
            &self.instance.plugin_handle(),
            self.ids[param as usize],
            &CString::new(text).unwrap(),
        )
    }

    pub fn tail_samples(&mut self) -> usize {
        let handle = self.processor.as_mut().unwrap().plugin_handle();
        handle.get_extension::<PluginTail>().unwrap().get(&handle).to_raw() as usize
    }

    /// The state's JSON, without the length before it.
    pub fn save(&mut self) -> String {
        let (handle, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut bytes).unwrap();
        String::from_utf8(bytes.split_off(8)).unwrap()
    }

    pub fn load(&mut self, json: &str) -> bool {
        let handle = self.instance.plugin_handle();
        let bytes = [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut &bytes[..]).is_ok()
    }

    fn transport(&self) -> TransportEvent {
        let seconds = self.playhead.unwrap_or(0) as f64 / self.rate;
        let known = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        let beats = seconds * TEMPO / 60.0;
        let meter = if beats < 16.0 { 4 } else { self.later_meter };
        let later_bars = ((beats - 16.0) / f64::from(meter)).floor();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: if self.playhead.is_some() { known | TransportFlags::IS_PLAYING } else { known },
            song_pos_beats: BeatTime::from_float(beats),
            song_pos_seconds: SecondsTime::from_float(seconds),
            tempo: TEMPO,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float(16.0 + later_bars * f64::from(meter)),
            bar_number: 4 + later_bars as i32,
            time_signature_numerator: meter,
            time_signature_denominator: 4,
        }
    }

    /// One block, under the allocation trap. Returns how long the plugin took.
    pub fn process<'a>(
        &mut self,
        input: impl IntoIterator<Item = &'a [f32]> + Clone,
        output: impl IntoIterator<Item = &'a mut [f32]>,
        changes: impl IntoIterator<Item = Change>,
    ) -> std::time::Duration {
        let (frames, transport) = (input.clone().into_iter().next().unwrap().len(), self.transport());
        self.queue(changes);
        self.inputs.iter_mut().zip(input).for_each(|(buffer, input)| buffer[..frames].copy_from_slice(input));
        let ([input_ports, output_ports], [input_events, output_events]) =
            (&mut self.ports, &mut self.events);
        let channels = self.inputs[..self.channels]
            .iter_mut()
            .map(|buffer| InputChannel::variable(&mut buffer[..frames]));
        let input = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(channels),
        }]);
        let mut output = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(
                output.into_iter().map(|channel| &mut channel[..frames]),
            ),
        }]);
        let (processor, start) = (self.processor.as_mut().unwrap(), std::time::Instant::now());
        let run = || {
            processor.process(
                &input,
                &mut output,
                &input_events.as_input(),
                &mut output_events.as_output(),
                None,
                Some(&transport),
            )
        };
        forbid(run).unwrap();
        let elapsed = start.elapsed();
        self.playhead = self.playhead.map(|playhead| playhead + frames);
        elapsed
    }

    /// Plays mono sound. `automate` gives the changes for the block that starts at a time in seconds.
    pub fn play(
        &mut self,
        input: &[f32],
        block: usize,
        mut automate: impl FnMut(f64) -> Vec<Change>,
    ) -> Stereo {
        let [mut left, mut right] = [0, 1].map(|_| vec![0.0; input.len()]);
        let blocks = input.chunks(block).zip(left.chunks_mut(block).zip(right.chunks_mut(block)));
        for (index, (input, (left, right))) in blocks.enumerate() {
            self.process([input, input], [left, right], automate((index * block) as f64 / self.rate));
        }
        [left, right]
    }

    pub fn render_channels(&mut self, inputs: &[Vec<f32>], outputs: usize) -> Vec<Vec<f32>> {
        let (frames, mut heard) = (inputs[0].len(), vec![vec![9.0; inputs[0].len()]; outputs]);
        for block in (0..frames).step_by(700).map(|start| start..frames.min(start + 700)) {
            let outputs = heard.iter_mut().map(|channel| &mut channel[block.clone()]);
            self.process(inputs.iter().map(|channel| &channel[block.clone()]), outputs, []);
        }
        heard
    }

    pub fn render(&mut self, input: &[f32]) -> Stereo {
        self.play(input, 512, |_| Vec::new())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}

/// State that plays a custom head.
pub fn state_with_head(path: &Path, settings: &str) -> String {
    let mut host = Host::new(&linked());
    host.set(&format!("{settings}; hrtf=custom"));
    let mut state: Value = serde_json::from_str(&host.save()).unwrap();
    let sha256: String =
        Sha256::digest(std::fs::read(path).unwrap()).iter().map(|byte| format!("{byte:02x}")).collect();
    state["fields"]["head"] = json!({ "path": path, "sha256": sha256 }).to_string().into();
    state.to_string()
}
