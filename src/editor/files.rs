//! What the editor opens and saves.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Ui;

use super::browser::{Browser, Verdict};
use super::history::Fact;
use super::{Desk, buttons, path_panel, presets, theme};
use crate::headphones::Headphones;
use crate::instance::{Instance, Stored};
use crate::params::{CUSTOM_CHOICE, Param};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Head,
    Headphones,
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
            Self::Headphones => ("Choose a ParametricEQ.txt", "txt", false),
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
    /// What a chosen head has replaced, once it has loaded, for the history.
    pub replaced_by_head: Option<(Arc<Instance>, Receiver<Vec<Fact>>)>,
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

    pub fn offer_name(&mut self, name: String) {
        self.browser.iter_mut().for_each(|(_, browser)| browser.offer_name(name.clone()));
    }

    pub fn close(&mut self) {
        self.browser = None;
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    note_chosen_head(ui, desk);
    let Some((purpose, mut browser)) = desk.files.browser.take() else { return };
    let mut verdict = Verdict::Undecided;
    let stays_open = theme::dialog(ui, purpose.describe().0, |ui| {
        if purpose == Purpose::SavePreset {
            let place = ui.allocate_space(egui::vec2(220.0, buttons::HEIGHT)).1;
            let with_head =
                buttons::at(ui, place, "Let it change the listener's head", desk.presets.saves_head);
            desk.presets.saves_head ^= with_head.clicked();
        }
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
        Purpose::Head => choose_head(desk, path),
        Purpose::Headphones => match Headphones::load(&path) {
            Ok(headphones) => {
                desk.edits.change(Fact::Headphones(Some(headphones)));
                desk.edits.set(&[(Param::Headphones, 1.0)]);
            }
            Err(error) => desk.instance.notify(format!("The correction was not loaded. {error}")),
        },
        Purpose::OpenPreset => presets::load(desk, &path),
        Purpose::SavePreset => presets::save(desk, &path),
        Purpose::ImportPath => path_panel::import(desk, &path),
        Purpose::ExportPath => path_panel::export(desk, &path),
    }
}

/// HRTF goes to Custom once the head has loaded, and not if it fails.
fn choose_head(desk: &mut Desk, file: PathBuf) {
    let (report, replaced) = channel();
    let mut before = vec![Fact::Head(desk.instance.head.reference())];
    desk.files.replaced_by_head = Some((desk.instance.clone(), replaced));
    desk.instance.choose_head(file, move |instance| {
        let custom = Fact::Value(Param::Hrtf, Stored(CUSTOM_CHOICE as f32));
        for fact in [custom, Fact::Value(Param::BuiltInHead, Stored(0.0))] {
            let old = fact.before(instance);
            if old != fact {
                fact.establish(instance);
                before.push(old);
            }
        }
        instance.outbox.send();
        // A window that has closed keeps no history of it.
        _ = report.send(before);
    });
}

fn note_chosen_head(ui: &Ui, desk: &mut Desk) {
    let Some((instance, replaced)) = desk.files.replaced_by_head.take() else { return };
    match replaced.try_recv() {
        Ok(facts) => {
            facts.into_iter().for_each(|before| desk.edits.note(&instance, before));
            ui.ctx().request_repaint();
        }
        Err(TryRecvError::Empty) => desk.files.replaced_by_head = Some((instance, replaced)),
        Err(TryRecvError::Disconnected) => {}
    }
}
