//! Saved state. nice-plug stores the parameters; the fields beside them are ours.

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};
use serde::de::DeserializeOwned;

use super::Shared;
use super::custom_head::HeadReference;
use super::parameters::to_stored;
use crate::motion::SourcePath;
use crate::params::{Param, Range};

const VERSION: u32 = 1;
/// [`check`] cannot refuse state, so it empties it and leaves the reason in this field.
const REFUSAL: &str = "refusal";

type Fields = BTreeMap<String, String>;

/// Everything in the state that is not a parameter.
struct Extras {
    head: Option<HeadReference>,
    window_size: Option<[u16; 2]>,
    own_path: Option<SourcePath>,
    preset_name: Option<String>,
}

impl Extras {
    fn read(fields: &Fields) -> Result<Self, String> {
        match field::<u32>(fields, "version")? {
            Some(VERSION) => Ok(Self {
                head: field(fields, "head")?,
                window_size: field(fields, "window_size")?,
                own_path: field::<String>(fields, "own_path")?
                    .map(|csv| SourcePath::from_csv(&csv))
                    .transpose()
                    .map_err(|error| format!("its path is damaged ({error})"))?,
                preset_name: field(fields, "preset_name")?,
            }),
            Some(newer @ VERSION..) => {
                Err(format!("it has format {newer}, from a newer Auricle; please update"))
            }
            _ => Err("it has no version".into()),
        }
    }
}

fn field<T: DeserializeOwned>(fields: &Fields, name: &str) -> Result<Option<T>, String> {
    let parse = |json: &String| {
        serde_json::from_str(json).map_err(|error| format!("its {name} is damaged ({error})"))
    };
    fields.get(name).map(parse).transpose()
}

fn stored_default(param: Param) -> ParamValue {
    match param.range() {
        Range::Switch => ParamValue::Bool(param.default_value() != 0.0),
        _ if param.is_continuous() => ParamValue::F32(to_stored(param, param.default_value())),
        _ => ParamValue::I32(param.default_value() as i32),
    }
}

/// Gives a parameter that the state lacks its default, and checks one that it has.
fn complete(state: &mut PluginState, param: Param) -> Result<(), String> {
    let (low, high) = param.limits();
    let allowed = to_stored(param, low)..=to_stored(param, high);
    let is_sound =
        match (stored_default(param), state.params.entry(param.id().into()).or_insert(stored_default(param)))
        {
            (ParamValue::F32(_), ParamValue::F32(value)) => allowed.contains(value),
            (ParamValue::I32(_), ParamValue::I32(value)) => allowed.contains(&(*value as f32)),
            (ParamValue::Bool(_), ParamValue::Bool(_)) => true,
            _ => false,
        };
    if is_sound { Ok(()) } else { Err(format!("its value for {} is damaged", param.name())) }
}

/// Runs before anything is restored, so that state is taken whole or not at all.
pub fn check(state: &mut PluginState) {
    let checked = Extras::read(&state.fields)
        .and_then(|_| Param::ALL.iter().try_for_each(|&param| complete(state, param)));
    if let Err(reason) = checked {
        state.params.clear();
        state.fields = Fields::from([(REFUSAL.into(), reason)]);
    }
}

pub fn save(shared: &Shared) -> Fields {
    let fields = [
        ("version", Some(serde_json::to_string(&VERSION))),
        ("window_size", shared.display.window_size.load().map(|size| serde_json::to_string(&size))),
        ("own_path", shared.own_path().map(|path| serde_json::to_string(&path.to_csv()))),
        ("preset_name", shared.preset_name().map(|name| serde_json::to_string(&name))),
        ("head", shared.head.reference().map(|head| serde_json::to_string(&head))),
    ];
    // Writing cannot fail: a path that is not Unicode is turned away when it is chosen.
    fields.into_iter().filter_map(|(name, json)| Some((name.into(), json?.ok()?))).collect()
}

pub fn restore(shared: &Shared, fields: &Fields) {
    match fields.get(REFUSAL).map_or_else(|| Extras::read(fields), |reason| Err(reason.clone())) {
        Ok(extras) => {
            shared.dismiss_notice();
            shared.display.window_size.store(extras.window_size);
            shared.set_own_path(extras.own_path);
            shared.set_preset_name(extras.preset_name);
            // Restoring the switch is not a press of it.
            shared.take_recentring();
            shared.head.restore(extras.head);
        }
        Err(reason) => {
            shared.state_was_refused.store(true);
            shared.notify(format!("The saved settings were not loaded: {reason}."));
        }
    }
}
