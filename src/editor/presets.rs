//! What presets there are, and what loading, saving, renaming and deleting one does.

use std::path::{Path, PathBuf};

use super::Desk;
use super::history::Fact;
use crate::folders;
use crate::motion::PathKind;
use crate::params::{Param, Scope, Settings};
use crate::preset::Preset;

pub const OWN_GROUP: &str = "Yours";

#[derive(Clone)]
pub struct Listed {
    pub preset: Preset,
    /// For one of the user's own.
    pub file: Option<PathBuf>,
}

#[derive(Default)]
pub struct Presets {
    /// Read when it is first needed, and again after any file has changed.
    listed: Option<Vec<Listed>>,
    /// The last one from a file outside the user's folder.
    stray: Option<Preset>,
    /// The folder that stands in for the user's, in tests.
    pub folder: Option<PathBuf>,
    pub is_locked: bool,
    pub saves_head: bool,
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// Rolloff and Output are kept too, because a preset sets them for its own distance.
fn is_kept_by_lock(param: Param) -> bool {
    use Param::*;
    matches!(param, Azimuth | Elevation | Distance | Rolloff | Gain) || param.scope() == Scope::Path
}

impl Presets {
    pub fn folder(&self) -> Option<PathBuf> {
        self.folder.clone().or_else(folders::presets)
    }

    pub fn refresh(&mut self) {
        self.listed = None;
    }

    pub fn listed(&mut self) -> &[Listed] {
        let folder = self.folder();
        self.listed.get_or_insert_with(|| {
            let description = "Straight ahead at 1 m, without a room.".into();
            let start = Preset { name: "Default".into(), description, ..Preset::default() };
            let own = folder.iter().flat_map(|folder| folders::files_in(folder, "toml")).map(|file| {
                let damaged =
                    |error| Preset { description: format!("Cannot be used: {error}"), ..Preset::default() };
                let preset = Preset {
                    name: stem(&file),
                    group: OWN_GROUP.into(),
                    ..Preset::load(&file).unwrap_or_else(damaged)
                };
                Listed { preset, file: Some(file) }
            });
            std::iter::once(start)
                .chain(Preset::factory())
                .map(|preset| Listed { preset, file: None })
                .chain(own)
                .collect()
        })
    }

    fn values(&self, preset: &Preset) -> Vec<(Param, f32)> {
        let is_loaded = |param: &&Param| {
            param.is_in_presets()
                && (preset.names_head() || !param.is_of_the_head())
                && !(self.is_locked && is_kept_by_lock(**param))
        };
        Param::ALL.iter().filter(is_loaded).map(|&param| (param, preset.settings.get(param))).collect()
    }
}

/// Where the present preset is in the list. The user's own outranks a factory one of the same name.
pub fn present(desk: &mut Desk) -> Option<usize> {
    let (name, last_step) = (desk.instance.preset_name()?, desk.last_preset);
    let listed = desk.presets.listed();
    let is_named = |index: &usize| listed.get(*index).is_some_and(|listed| listed.preset.name == name);
    last_step.filter(is_named).or_else(|| (0..listed.len()).rfind(is_named))
}

/// Whether anything that the present preset sets has been changed since.
pub fn is_changed(desk: &mut Desk) -> bool {
    let listed = present(desk).map(|index| desk.presets.listed()[index].preset.clone());
    let stray =
        desk.presets.stray.clone().filter(|stray| Some(&stray.name) == desk.instance.preset_name().as_ref());
    let Some(preset) = stray.or(listed) else { return false };
    let differs = |&(param, value): &(Param, f32)| {
        let apart = (param.to_fraction(desk.instance.shown(param)) - param.to_fraction(value)).abs();
        apart > 1e-5 && !(param.is_replaced_by_room_type() && preset.settings.has_room_type())
    };
    let has_other_path =
        preset.path.is_some() && !desk.presets.is_locked && preset.path != desk.instance.own_path();
    has_other_path || desk.presets.values(&preset).iter().any(differs)
}

fn apply(desk: &mut Desk, preset: Preset) {
    desk.edits.set(&desk.presets.values(&preset));
    // A drawn path or a chosen head that the preset does not speak of is kept for later.
    if preset.path.is_some() && !desk.presets.is_locked {
        desk.edits.change(Fact::Path(preset.path));
    }
    preset.head_file.into_iter().for_each(|file| desk.edits.change(Fact::HeadFile(file)));
    desk.edits.change(Fact::PresetName(Some(preset.name)));
}

pub fn choose(desk: &mut Desk, index: usize) {
    let Some(Listed { preset, file }) = desk.presets.listed().get(index).cloned() else { return };
    (desk.last_preset, desk.presets.stray) = (Some(index), None);
    match file.map_or(Ok(preset.clone()), Preset::load) {
        Ok(loaded) => apply(desk, Preset { name: preset.name, ..loaded }),
        Err(error) => desk.instance.notify(format!("The preset was not loaded. {error}")),
    }
}

/// Goes so many places down the list, and round at its ends. It passes any that cannot be read.
pub fn step(desk: &mut Desk, places: isize) {
    let count = desk.presets.listed().len() as isize;
    let from = present(desk).unwrap_or(0) as isize;
    let is_usable = |listed: &Listed| listed.file.as_ref().is_none_or(|file| Preset::load(file).is_ok());
    let mut onwards =
        (0..count).map(|passed| (from + places + passed * places.signum()).rem_euclid(count) as usize);
    if let Some(index) = onwards.find(|&index| is_usable(&desk.presets.listed()[index])) {
        choose(desk, index);
    }
}

pub fn load(desk: &mut Desk, file: &Path) {
    match Preset::load(file) {
        Ok(preset) => {
            desk.presets.stray = Some(preset.clone());
            apply(desk, preset);
        }
        Err(error) => desk.instance.notify(format!("The preset was not loaded. {error}")),
    }
}

/// Moves a file into a folder beside it, from where Undo or the user can bring it back.
pub fn discard(desk: &mut Desk, file: &Path) {
    let folder = file.with_file_name("deleted");
    let name = |copy: usize| {
        if copy == 1 { format!("{}.toml", stem(file)) } else { format!("{} {copy}.toml", stem(file)) }
    };
    let to = (1..).map(|copy| folder.join(name(copy))).find(|to| !to.exists()).unwrap_or_default();
    desk.edits.change(Fact::FileMoved { from: file.into(), to });
    desk.presets.refresh();
}

pub fn rename(desk: &mut Desk, file: &Path, name: &str) {
    let to = file.with_file_name(format!("{name}.toml"));
    let problem = crate::files::name_problem(name)
        .or(crate::files::is_in_the_way(file, &to).then_some("there is one of that name already"));
    if let Some(problem) = problem {
        return desk.instance.notify(format!("The preset was not renamed to \"{name}\": {problem}."));
    }
    desk.edits.change(Fact::FileMoved { from: file.into(), to });
    desk.edits.change(Fact::PresetName(Some(name.into())));
    desk.presets.refresh();
}

pub fn head_values(preset: &Preset) -> Vec<(Param, f32)> {
    Param::ALL
        .iter()
        .filter(|param| param.is_of_the_head())
        .map(|&param| (param, preset.settings.get(param)))
        .collect()
}

/// A preset of the present ears, or of everything else, or of both.
pub fn of_the_present(desk: &Desk, with_head: bool, with_the_rest: bool) -> Preset {
    let shown = desk.edits.settings();
    let is_kept = |param: Param| if param.is_of_the_head() { with_head } else { with_the_rest };
    let settings =
        Settings::from_fn(|param| if is_kept(param) { shown.get(param) } else { param.default_value() });
    let reference = desk.instance.head.reference().filter(|_| with_head && desk.instance.wants_custom_head());
    Preset {
        path: desk.instance.own_path().filter(|_| PathKind::of(&settings).is_own()),
        head_file: reference.map(|head| head.path),
        names_default_head: with_head,
        settings,
        ..Preset::default()
    }
}

pub fn save(desk: &mut Desk, file: &Path) {
    let preset = Preset { name: stem(file), ..of_the_present(desk, desk.presets.saves_head, true) };
    let mut known = desk.presets.stray.clone().into_iter().chain(Preset::factory());
    let replaced = Preset::load(file).ok().or_else(|| known.find(|known| known.name == preset.name));
    let preset = preset.with_notes_of(replaced.as_ref());
    match preset.save(file) {
        Ok(()) => desk.edits.change(Fact::PresetName(Some(desk.presets.stray.insert(preset).name.clone()))),
        Err(error) => desk.instance.notify(format!("{} was not saved: {error}.", file.display())),
    }
    desk.presets.refresh();
    desk.last_preset = None;
}
