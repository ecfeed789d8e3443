//! What the editor opens and saves.

use std::path::PathBuf;

use egui::Ui;

use super::browser::{Browser, Verdict};
use super::{Desk, header, path_panel, presets};
use crate::instance::HeadStatus;
use crate::params::Param;
use crate::renderer::CUSTOM_CHOICE;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Head,
    OpenPreset,
    SavePreset,
    ImportPath,
    ExportPath,
}

impl Purpose {
    /// The dialog's title, the files' extension and whether one is saved.
    fn describe(self) -> (&'static str, &'static str, bool) {
        match self {
            Self::Head => ("Choose a SOFA file", "sofa", false),
            Self::OpenPreset => ("Open a preset", "toml", false),
            Self::SavePreset => ("Save a preset", "toml", true),
            Self::ImportPath => ("Import a path", "csv", false),
            Self::ExportPath => ("Export the path", "csv", true),
        }
    }
}

#[derive(Default)]
pub struct Files {
    browser: Option<(Purpose, Browser)>,
    last_folder: Option<PathBuf>,
    /// HRTF goes to Custom once the chosen head has loaded, and not if it fails.
    awaits_head: bool,
}

impl Files {
    pub fn open(&mut self, purpose: Purpose, folder: Option<PathBuf>) {
        let (_, extension, is_saving) = purpose.describe();
        let folder = [folder, self.last_folder.clone(), dirs::home_dir()]
            .into_iter()
            .flatten()
            .find(|folder| folder.is_dir());
        self.browser = Some((purpose, Browser::new(folder.unwrap_or("/".into()), extension, is_saving)));
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    if desk.files.awaits_head && !matches!(desk.instance.head.status(), HeadStatus::Loading(_)) {
        desk.files.awaits_head = false;
        if desk.instance.head.refusal().is_none() {
            desk.edits.set(&[(Param::Hrtf, CUSTOM_CHOICE as f32)]);
            desk.instance.outbox.mark_dirty();
        }
        ui.ctx().request_repaint();
    }
    let Some((purpose, mut browser)) = desk.files.browser.take() else { return };
    let mut verdict = Verdict::Undecided;
    let stays_open = header::dialog(ui, purpose.describe().0, |ui| {
        verdict = browser.show(ui);
        verdict == Verdict::Undecided
    });
    if let Verdict::Chosen(path) = verdict {
        desk.files.last_folder = path.parent().map(PathBuf::from);
        use_file(desk, purpose, path);
    }
    if stays_open {
        desk.files.browser = Some((purpose, browser));
    } else {
        ui.ctx().request_repaint();
    }
}

fn use_file(desk: &mut Desk, purpose: Purpose, path: PathBuf) {
    match purpose {
        Purpose::Head => {
            desk.instance.head.choose(path);
            desk.files.awaits_head = true;
        }
        Purpose::OpenPreset => presets::load(desk, &path),
        Purpose::SavePreset => presets::save(desk, &path),
        Purpose::ImportPath => path_panel::import(desk, &path),
        Purpose::ExportPath => path_panel::export(desk, &path),
    }
}
