//! What the editor opens and saves.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Ui;

use crate::editor::model::requests::Purpose;
use crate::editor::model::{Model, own_path, presets};
use crate::editor::widgets::browser::{Browser, Verdict};
use crate::editor::widgets::{controls, layout, speech, theme};
use crate::headphones::Headphones;
use crate::instance::Instance;
use crate::link::{self, Property, Way};
use crate::params::{CUSTOM_CHOICE, Param};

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

/// An instance, how it was changed, and what that has replaced.
type Replaced = Vec<(Arc<Instance>, Way, Property)>;

#[derive(Default)]
pub struct Files {
    /// With the track that it was opened for.
    browser: Option<(Purpose, Browser, Arc<Instance>)>,
    /// By extension, since presets, paths and heads are kept apart.
    last_folders: HashMap<&'static str, PathBuf>,
    /// For the history, once a chosen head has loaded.
    pub replaced_by_head: Option<Receiver<Replaced>>,
}

impl Files {
    pub fn open(&mut self, model: &Model, purpose: Purpose, folder: Option<PathBuf>) {
        let (_, extension, is_saving) = purpose.describe();
        let folder = [folder, self.last_folders.get(extension).cloned(), dirs::home_dir()]
            .into_iter()
            .flatten()
            .find(|folder| folder.is_dir());
        let mut browser = Browser::new(folder.unwrap_or("/".into()), extension, is_saving);
        if purpose == Purpose::SavePreset {
            browser.offer_name(model.instance.preset_name().unwrap_or_default());
        }
        self.browser = Some((purpose, browser, model.instance.clone()));
    }

    pub fn is_open(&self) -> bool {
        self.browser.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        self.note_chosen_head(ui, model);
        let Some((purpose, mut browser, track)) =
            self.browser.take().filter(|open| Arc::ptr_eq(&open.2, &model.instance))
        else {
            return;
        };
        let ((title, extension, is_saving), mut verdict) = (purpose.describe(), Verdict::Undecided);
        let stays_open = theme::dialog(ui, title, |ui| {
            if purpose == Purpose::SavePreset {
                let texts =
                    ["Include the listener's head", "Loading the preset then changes whose ears are heard."];
                let place = layout::halves(ui)[0];
                model.presets.saves_head ^=
                    controls::option(ui, model, place, texts, model.presets.saves_head).is_some();
            }
            verdict = browser.show(ui);
            verdict == Verdict::Undecided
        });
        if let Verdict::Chosen(path) = verdict {
            self.last_folders.extend(path.parent().map(|folder| (extension, folder.into())));
            let name = crate::folders::file_name(&path);
            match self.use_file(model, purpose, path) {
                // A head is still loading.
                Ok(()) if purpose == Purpose::Head => {}
                Ok(()) => speech::announce(
                    ui.ctx(),
                    &format!("{} {name}.", if is_saving { "Saved" } else { "Loaded" }),
                ),
                Err(fault) => {
                    // The notice speaks only when it changes, and the same fault may come twice.
                    speech::announce(ui.ctx(), &fault);
                    model.instance.notify(fault);
                }
            }
        }
        if stays_open {
            self.browser = Some((purpose, browser, track));
        } else {
            ui.ctx().request_repaint();
        }
    }

    /// An error is what the user has to be told.
    fn use_file(&mut self, model: &mut Model, purpose: Purpose, path: PathBuf) -> Result<(), String> {
        match purpose {
            Purpose::Head => self.replaced_by_head = Some(choose_head(&model.instance, path)),
            Purpose::Headphones => {
                let headphones = Headphones::load(&path)
                    .map_err(|error| format!("The correction was not loaded. {error}"))?;
                model.edits.change(Property::Headphones(Some(headphones)));
                model.edits.set(&[(Param::Headphones, 1.0)]);
            }
            Purpose::OpenPreset => presets::load(model, &path)?,
            Purpose::SavePreset => presets::save(model, &path)?,
            Purpose::ImportPath => own_path::import(model, &path)?,
            Purpose::ExportPath => own_path::export(model, &path)?,
        }
        Ok(())
    }

    fn note_chosen_head(&mut self, ui: &Ui, model: &mut Model) {
        let Some(replaced) = self.replaced_by_head.take() else { return };
        match replaced.try_recv() {
            Ok(all) => {
                all.into_iter().for_each(|(instance, way, before)| model.edits.note(&instance, way, before));
                speech::announce(ui.ctx(), &model.instance.head.status().summary());
                ui.ctx().request_repaint();
            }
            Err(TryRecvError::Empty) => self.replaced_by_head = Some(replaced),
            Err(TryRecvError::Disconnected) => {}
        }
    }
}

/// The head plays, on all linked tracks, once it has loaded. If it fails, nothing changes.
fn choose_head(instance: &Arc<Instance>, file: PathBuf) -> Receiver<Replaced> {
    let ((report, replaced), old_head) = (channel(), Property::Head(instance.head.reference()));
    instance.choose_head(file, move |instance| {
        let mut all = vec![(instance.clone(), Way::Edited, old_head)];
        let choices =
            [Property::value(Param::Hrtf, CUSTOM_CHOICE as f32), Property::value(Param::BuiltInHead, 0.0)];
        for property in [Property::Head(instance.head.reference())].into_iter().chain(choices) {
            for (reached, way) in link::reach(instance, &property) {
                let before = property.present_in(&reached);
                if before != property {
                    property.set_in(&reached, way);
                    all.push((reached, way, before));
                }
            }
        }
        all.iter().for_each(|(reached, way, _)| way.tell_host(reached));
        // A window that has closed keeps no history of it.
        _ = report.send(all);
    });
    replaced
}
