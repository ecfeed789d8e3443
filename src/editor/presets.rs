//! Browsing, loading and saving presets.

use std::path::{Path, PathBuf};

use egui::{Direction, Rect, RichText, Ui};

use super::files::Purpose;
use super::{Desk, browser, buttons, cut, header, theme};
use crate::folders;
use crate::params::Param;
use crate::renderer::{CUSTOM_CHOICE, Preset};

/// The factory presets and the user's files, as they were when the list was opened.
#[derive(Default)]
pub struct PresetBar(Option<(Vec<Preset>, Vec<PathBuf>)>);

impl PresetBar {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, area: &mut Rect) {
        let name = desk.instance.preset_name().unwrap_or("Presets".into());
        let browse = buttons::at(ui, cut(area, Direction::LeftToRight, 220.0), &format!("{name}…"), false);
        desk.explain(&browse, || {
            "Browse the presets. Each replaces every setting except tracking and bypass.".into()
        });
        if browse.clicked() {
            self.0 = Some((Preset::factory(), folders::preset_files()));
        }
        if buttons::at(ui, cut(area, Direction::LeftToRight, 66.0), "Save…", false).clicked() {
            let folder = folders::presets();
            if let Some(Err(error)) = folder.as_ref().map(std::fs::create_dir_all) {
                desk.instance.notify(format!("Your preset folder cannot be made: {error}."));
            }
            desk.files.open(Purpose::SavePreset, folder);
        }
        if let Some((factory, own)) = &self.0
            && !header::dialog(ui, "Choose a preset", |ui| show_list(ui, desk, factory, own))
        {
            self.0 = None;
            ui.ctx().request_repaint();
        }
    }
}

/// Returns whether the list stays open.
fn show_list(ui: &mut Ui, desk: &mut Desk, factory: &[Preset], own: &[PathBuf]) -> bool {
    let mut is_done = false;
    egui::ScrollArea::vertical().min_scrolled_height(440.0).max_height(440.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let start = Preset {
            name: "Default".into(),
            description: "Straight ahead at 1 m, without a room.".into(),
            ..Preset::default()
        };
        for preset in std::iter::once(&start).chain(factory) {
            if browser::row(ui, &preset.name, &preset.description, true).clicked() {
                apply(desk, preset.clone());
                is_done = true;
            }
        }
        if !own.is_empty() {
            ui.label(RichText::new("YOUR PRESETS").font(theme::bold(11.5)).color(theme::MUTED));
        }
        for file in own {
            if browser::row(ui, &file.file_stem().unwrap_or_default().to_string_lossy(), "", true).clicked() {
                load(desk, file);
                is_done = true;
            }
        }
    });
    let [elsewhere, close] =
        ui.horizontal(|ui| ["Open a file…", "Close"].map(|label| buttons::button(ui, label).clicked())).inner;
    if elsewhere {
        desk.files.open(Purpose::OpenPreset, folders::presets());
    }
    !(is_done || elsewhere || close)
}

fn apply(desk: &mut Desk, preset: Preset) {
    let params = Param::ALL.iter().filter(|param| param.is_in_presets());
    desk.edits.set(&params.map(|&param| (param, preset.settings.get(param))).collect::<Vec<_>>());
    // A drawn path or a chosen head that the preset does not speak of is kept for later.
    if preset.path.is_some() {
        desk.instance.set_own_path(preset.path);
    }
    preset.head_file.into_iter().for_each(|file| desk.instance.head.choose(file));
    desk.instance.set_preset_name(Some(preset.name));
    desk.instance.outbox.mark_dirty();
}

pub fn load(desk: &mut Desk, file: &Path) {
    match Preset::load(file) {
        Ok(preset) => apply(desk, preset),
        Err(error) => desk.instance.notify(format!("The preset was not loaded. {error}")),
    }
}

pub fn save(desk: &mut Desk, file: &Path) {
    let settings = desk.edits.settings();
    let preset = Preset {
        name: file.file_stem().unwrap_or_default().to_string_lossy().into(),
        description: String::new(),
        path: desk.instance.own_path().filter(|_| crate::motion::PathKind::of(&settings).is_own()),
        head_file: desk
            .instance
            .head
            .reference()
            .filter(|_| settings.choice(Param::Hrtf) == CUSTOM_CHOICE)
            .map(|head| head.path),
        settings,
    };
    match preset.save(file) {
        Ok(()) => desk.instance.set_preset_name(Some(preset.name)),
        Err(error) => desk.instance.notify(format!("{} was not saved: {error}.", file.display())),
    }
}
