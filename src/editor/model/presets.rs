//! What loading, saving, renaming and deleting a preset does.

use std::path::Path;

use super::preset_store::{self, Listed};
use super::state::Model;
use crate::link::Property;
use crate::motion::PathKind;
use crate::params::{Param, Settings};
use crate::preset::Preset;

/// Where the present preset is in the list. The user's own outranks a factory one of the same name.
pub fn present(model: &mut Model) -> Option<usize> {
    let (name, last_step) = (model.instance.preset_name()?, model.presets.last);
    let listed = model.presets.listed();
    let is_named = |index: &usize| listed.get(*index).is_some_and(|listed| listed.preset.name == name);
    last_step.filter(is_named).or_else(|| (0..listed.len()).rfind(is_named))
}

/// Whether anything that the present preset sets has been changed since.
pub fn is_changed(model: &mut Model) -> bool {
    let listed = present(model).map(|index| model.presets.listed()[index].preset.clone());
    let stray = model
        .presets
        .stray
        .clone()
        .filter(|stray| Some(&stray.name) == model.instance.preset_name().as_ref());
    let Some(preset) = stray.or(listed) else { return false };
    let differs = |&(param, value): &(Param, f32)| {
        let apart = (param.to_fraction(model.instance.shown(param)) - param.to_fraction(value)).abs();
        apart > 1e-5 && !(param.is_replaced_by_room_type() && preset.settings.has_room_type())
    };
    let has_other_path =
        preset.path.is_some() && !model.presets.is_locked && preset.path != model.instance.own_path();
    has_other_path || model.presets.values(&preset, &model.instance).iter().any(differs)
}

fn apply(model: &mut Model, preset: Preset) {
    let values = model.presets.values(&preset, &model.instance);
    model.edits.set_in(&model.instance, &values);
    if values.iter().any(|value| value.0 == Param::Reverb) {
        model.edits.change(Property::ReverbOfType(0.0));
    }
    // A drawn path or a chosen head that the preset does not speak of is kept for later.
    if preset.path.is_some() && !model.presets.is_locked {
        model.edits.change(Property::Path(preset.path));
    }
    preset.head_file.into_iter().for_each(|file| model.edits.change(Property::HeadFile(file)));
    model.edits.change(Property::PresetName(Some(preset.name)));
}

pub fn choose(model: &mut Model, index: usize) {
    let Some(Listed { preset, file }) = model.presets.listed().get(index).cloned() else { return };
    (model.presets.last, model.presets.stray) = (Some(index), None);
    match file.map_or(Ok(preset.clone()), Preset::load) {
        Ok(loaded) => apply(model, Preset { name: preset.name, ..loaded }),
        Err(error) => model.instance.notify(format!("The preset was not loaded. {error}")),
    }
}

/// Goes so many places down the list, and round at its ends. It passes any that cannot be read.
pub fn step(model: &mut Model, places: isize) {
    let count = model.presets.listed().len() as isize;
    let from = present(model).unwrap_or(0) as isize;
    let is_usable = |listed: &Listed| listed.file.as_ref().is_none_or(|file| Preset::load(file).is_ok());
    let mut onwards =
        (0..count).map(|passed| (from + places + passed * places.signum()).rem_euclid(count) as usize);
    if let Some(index) = onwards.find(|&index| is_usable(&model.presets.listed()[index])) {
        choose(model, index);
    }
}

pub fn load(model: &mut Model, file: &Path) -> Result<(), String> {
    let preset = Preset::load(file).map_err(|error| format!("The preset was not loaded. {error}"))?;
    model.presets.stray = Some(preset.clone());
    apply(model, preset);
    Ok(())
}

/// Moves a file into a folder beside it, from where Undo or the user can bring it back.
pub fn discard(model: &mut Model, file: &Path) {
    let folder = file.with_file_name("deleted");
    let name = |copy: usize| {
        if copy == 1 {
            format!("{}.toml", preset_store::stem(file))
        } else {
            format!("{} {copy}.toml", preset_store::stem(file))
        }
    };
    let to = (1..).map(|copy| folder.join(name(copy))).find(|to| !to.exists()).unwrap_or_default();
    model.edits.change(Property::FileMoved { from: file.into(), to });
    model.presets.refresh();
}

pub fn rename(model: &mut Model, file: &Path, name: &str) {
    let to = file.with_file_name(format!("{name}.toml"));
    let problem = crate::files::name_problem(name)
        .or(crate::files::is_in_the_way(file, &to).then_some("there is one of that name already"));
    if let Some(problem) = problem {
        return model.instance.notify(format!("The preset was not renamed to \"{name}\": {problem}."));
    }
    model.edits.change(Property::FileMoved { from: file.into(), to });
    model.edits.change(Property::PresetName(Some(name.into())));
    model.presets.refresh();
}

pub fn head_values(preset: &Preset) -> Vec<(Param, f32)> {
    Param::ALL
        .iter()
        .filter(|param| param.is_of_the_head())
        .map(|&param| (param, preset.settings.get(param)))
        .collect()
}

/// A preset of the present ears, or of everything else, or of both.
pub fn of_the_present(model: &Model, with_head: bool, with_the_rest: bool) -> Preset {
    let shown = model.edits.settings();
    let is_kept = |param: Param| if param.is_of_the_head() { with_head } else { with_the_rest };
    let settings =
        Settings::from_fn(|param| if is_kept(param) { shown.get(param) } else { param.default_value() });
    let reference =
        model.instance.head.reference().filter(|_| with_head && model.instance.wants_custom_head());
    Preset {
        path: model.instance.own_path().filter(|_| PathKind::of(&settings).is_own()),
        head_file: reference.map(|head| head.path),
        names_default_head: with_head,
        settings,
        ..Preset::default()
    }
}

pub fn save(model: &mut Model, file: &Path) -> Result<(), String> {
    let preset =
        Preset { name: preset_store::stem(file), ..of_the_present(model, model.presets.saves_head, true) };
    let mut known = model.presets.stray.clone().into_iter().chain(Preset::factory());
    let replaced = Preset::load(file).ok().or_else(|| known.find(|known| known.name == preset.name));
    let preset = preset.with_notes_of(replaced.as_ref());
    let outcome = preset.save(file).map_err(|error| format!("{} was not saved: {error}.", file.display()));
    if outcome.is_ok() {
        model.edits.change(Property::PresetName(Some(model.presets.stray.insert(preset).name.clone())));
    }
    model.presets.refresh();
    model.presets.last = None;
    outcome
}
