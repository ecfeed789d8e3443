//! Saved state: JSON with each parameter by its id, and fields that each hold JSON of their own.
//!
//! A host's preset file has only the field `preset`, with the text of one of ours. That leaves the listener, the
//! channels and the links as they are.

use std::collections::BTreeMap;
use std::io::Read;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::headphones::Headphones;
use crate::instance::{HeadReference, HeadStatus, Instance, Readout, Stored, Ties, Topic, tracker};
use crate::motion::SourcePath;
use crate::params::{COUNT, CUSTOM_CHOICE, Param, ParamSet, Range};
use crate::preset::Preset;
use crate::scene::Renderer;
use crate::sync::lock;

const VERSION: u32 = 1;
/// A stream that never ends is cut off here, and so refused.
const LARGEST_BYTES: u64 = 1 << 28;

type Fields = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
struct Document {
    /// The release that wrote it. The format's version is one of the fields.
    #[serde(default)]
    version: String,
    params: BTreeMap<String, Value>,
    fields: Fields,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Value {
    F32(f32),
    I32(i32),
    Bool(bool),
}

impl Value {
    fn of(param: Param, stored: Stored) -> Self {
        match param.range() {
            Range::Switch => Self::Bool(stored.0 != 0.0),
            _ if param.is_continuous() => Self::F32(stored.0),
            _ => Self::I32(stored.0 as i32),
        }
    }

    /// `None` if it is of the wrong kind or out of range.
    fn checked(self, param: Param) -> Option<Stored> {
        let number = match (self, Self::of(param, Stored(0.0))) {
            (Self::F32(number), Self::F32(_)) => number,
            (Self::I32(number), Self::I32(_)) => number as f32,
            (Self::Bool(is_on), Self::Bool(_)) => u8::from(is_on).into(),
            _ => return None,
        };
        let [low, high] = [0.0, 1.0].map(|end| Stored::from_fraction(param, end).0);
        (low..=high).contains(&number).then_some(Stored(number))
    }
}

/// State that has been checked whole.
struct State {
    values: [Stored; COUNT],
    head: Option<HeadReference>,
    window_size: Option<[u16; 2]>,
    own_path: Option<SourcePath>,
    preset_name: Option<String>,
    headphones: Option<Headphones>,
    /// Whether the tracker's settings were alike in all instances when it was saved.
    shares_tracker: bool,
    mono_is_dismissed: bool,
    ties: Ties,
}

impl State {
    fn read(stream: impl Read, instance: &Instance) -> Result<Self, String> {
        let mut bytes = Vec::new();
        let unreadable = |error: std::io::Error| format!("the host could not supply them ({error})");
        stream.take(LARGEST_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        // Some hosts pad what they stored, so whatever follows the document is left alone.
        let Document { params, fields, .. } =
            Document::deserialize(&mut serde_json::Deserializer::from_slice(&bytes))
                .map_err(|_| "they are damaged")?;
        match field::<u32>(&fields, "version")? {
            Some(VERSION) => {}
            Some(newer @ VERSION..) => {
                return Err(format!("they have format {newer}, from a newer Auricle; please update"));
            }
            _ => return Err("they have no version".into()),
        }
        if let Some(text) = field::<String>(&fields, "preset")? {
            let preset =
                Preset::from_toml(&text).map_err(|error| format!("the preset is damaged ({error})"))?;
            return Ok(Self::with_preset(instance, preset));
        }
        let mut values = [Stored(0.0); COUNT];
        for (&param, stored) in Param::ALL.iter().zip(&mut values) {
            let default = Some(Stored::from_value(param, param.default_value()));
            let found = params.get(param.id()).map_or(default, |value| value.checked(param));
            *stored = found.ok_or_else(|| format!("the value of {} is damaged", param.name()))?;
        }
        Ok(Self {
            values,
            head: field(&fields, "head")?,
            window_size: field(&fields, "window_size")?,
            own_path: field::<String>(&fields, "own_path")?
                .map(|csv| SourcePath::from_csv(&csv))
                .transpose()
                .map_err(|error| format!("the path is damaged ({error})"))?,
            preset_name: field(&fields, "preset_name")?,
            headphones: field::<[String; 2]>(&fields, "headphones")?
                .map(|[name, text]| Headphones::from_text(&name, &text))
                .transpose()
                .map_err(|error| format!("the headphone correction is damaged ({error})"))?,
            shares_tracker: field(&fields, "shares_tracker")?.unwrap_or(false),
            mono_is_dismissed: field(&fields, "mono_is_dismissed")?.unwrap_or(false),
            ties: field(&fields, "ties")?.unwrap_or_default(),
        })
    }

    /// The present state, as a preset would change it.
    fn with_preset(instance: &Instance, preset: Preset) -> Self {
        let mut values: [Stored; COUNT] =
            std::array::from_fn(|index| instance.parameters.stored(Param::ALL[index]));
        let mut ties = instance.ties();
        for (param, value) in preset.values(ties.room.is_some()) {
            values[param as usize] = Stored::from_value(param, value);
        }
        if ties.room.is_none() {
            ties.reverb_of_type_db = 0.0;
        }
        Self {
            values,
            head: instance.head.reference(),
            window_size: instance.display.window_size.load(),
            own_path: preset.path.or_else(|| instance.own_path()),
            preset_name: Some(preset.name),
            headphones: instance.listening.headphones(),
            shares_tracker: false,
            mono_is_dismissed: instance.warnings.mono_is_dismissed.load(),
            ties,
        }
    }

    fn restore(self, instance: &Instance) {
        [Topic::Notice, Topic::Fault].into_iter().for_each(|topic| instance.dismiss(topic));
        instance.warnings.mono_is_dismissed.store(self.mono_is_dismissed);
        let value = |param: Param| self.values[param as usize].0;
        let later = Param::BuiltInHead.listed(value(Param::BuiltInHead));
        let wants_custom_head = value(Param::Hrtf) as usize == CUSTOM_CHOICE && later.is_none();
        instance.display.window_size.store(self.window_size);
        instance.set_preset_name(self.preset_name);
        instance.change_ties(|ties| *ties = self.ties);
        // The head may take a while, and the old sound plays whole until it is there.
        instance.head.restore(self.head, wants_custom_head || instance.is_offline());
        instance.set_own_path(self.own_path);
        instance.listening.set_headphones(self.headphones);
        if let Some(later) = later {
            instance.prepare_head(later);
        }
        // Edits that the state has overtaken must not reach the host after it.
        instance.outbox.overtake(&self.values);
        lock(&instance.object).muted_from_db = None;
        instance.parameters.restore(self.values);
        instance.tracker_choices.iter().for_each(|round| round.store(0));
        if self.shares_tracker && tracker::is_on(&instance.parameters) {
            instance.parameters.request(ParamSet::of(&tracker::SHARED));
        }
        tail_samples(instance).inspect(|&samples| instance.tail_samples.store(samples));
    }
}

fn field<T: DeserializeOwned>(fields: &Fields, name: &str) -> Result<Option<T>, String> {
    let parse = |json: &String| {
        serde_json::from_str(json).map_err(|error| format!("the {name} is damaged ({error})"))
    };
    fields.get(name).map(parse).transpose()
}

/// A host may ask for the tail before the audio thread has seen the new values.
fn tail_samples(instance: &Instance) -> Option<u32> {
    let mut renderer = Renderer::new(instance.head.rate_hz()?).ok()?;
    if let HeadStatus::Ready(_, head) = instance.head.status() {
        renderer.set_custom_head(&head).ok()?;
    }
    renderer.apply(&instance.parameters.settings());
    renderer.prepare_head().ok()?;
    Some(super::monitor::tail_samples(&renderer))
}

pub fn save(instance: &Instance) -> Vec<u8> {
    let fields = [
        ("version", Some(serde_json::to_string(&VERSION))),
        ("shares_tracker", Some(serde_json::to_string(&true))),
        (
            "mono_is_dismissed",
            instance.warnings.mono_is_dismissed.load().then(|| serde_json::to_string(&true)),
        ),
        (
            "ties",
            Some(instance.ties())
                .filter(|ties| *ties != Ties::default())
                .map(|ties| serde_json::to_string(&ties)),
        ),
        ("window_size", instance.display.window_size.load().map(|size| serde_json::to_string(&size))),
        ("own_path", instance.own_path().map(|path| serde_json::to_string(&path.to_csv()))),
        ("preset_name", instance.preset_name().map(|name| serde_json::to_string(&name))),
        (
            "headphones",
            instance
                .listening
                .headphones()
                .map(|kept| serde_json::to_string(&[kept.name.clone(), kept.to_text()])),
        ),
        ("head", instance.head.reference().map(|head| serde_json::to_string(&head))),
    ];
    let values =
        Param::ALL.iter().map(|&param| (param.id(), Value::of(param, instance.parameters.stored(param))));
    // The format has an entry for each readout too.
    let readouts = Readout::ALL.map(|readout| (readout.id(), Value::Bool(false)));
    // Writing cannot fail: a path that is not Unicode is turned away when it is chosen.
    let document = Document {
        version: env!("CARGO_PKG_VERSION").into(),
        params: values.chain(readouts).map(|(id, value)| (id.into(), value)).collect(),
        fields: fields.into_iter().filter_map(|(name, json)| Some((name.into(), json?.ok()?))).collect(),
    };
    serde_json::to_vec(&document).unwrap_or_default()
}

/// Takes the state whole and returns true, or changes nothing and says why in Status.
pub fn load(instance: &Instance, stream: impl Read) -> bool {
    take(instance, || State::read(stream, instance))
}

/// As [`load`], for the factory preset of this name.
pub fn load_preset(instance: &Instance, name: &str) -> bool {
    let preset = Preset::factory().into_iter().find(|preset| preset.name == name);
    take(instance, || {
        Ok(State::with_preset(instance, preset.ok_or(format!("there is no preset \"{name}\""))?))
    })
}

fn take(instance: &Instance, state: impl FnOnce() -> Result<State, String>) -> bool {
    let loaded = instance.guard(|| state().map(|state| state.restore(instance)));
    let loaded = loaded.unwrap_or_else(|| Err("an internal error stopped that".into()));
    if let Err(reason) = &loaded {
        instance.notify(format!("The saved settings were not loaded: {reason}."));
    }
    instance.update_readouts();
    loaded.is_ok()
}
