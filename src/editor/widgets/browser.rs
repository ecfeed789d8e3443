//! A file chooser inside the window. A system dialog would block some hosts, and on Linux it needs a
//! desktop portal that many studio machines lack.

use std::path::{Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Key, RichText, Role, Sense, TextEdit, Ui, WidgetInfo, vec2};

use super::{buttons, speech, theme};
use crate::folders::{file_name, has_extension};

const ROW_HEIGHT: f32 = 24.0;

#[derive(PartialEq)]
pub enum Verdict {
    Undecided,
    Cancelled,
    Chosen(PathBuf),
}

pub struct Browser {
    folder: PathBuf,
    extension: &'static str,
    is_saving: bool,
    /// Folders first, each marked true.
    entries: Vec<(bool, PathBuf)>,
    /// A name in the folder, or any path.
    typed: String,
    problem: Option<String>,
    /// The file that the user has been asked about replacing.
    replacing: Option<PathBuf>,
    wants_focus: bool,
}

/// They are listed at the top of each drive. Other systems have one tree.
fn drives() -> impl Iterator<Item = PathBuf> {
    // SAFETY: it has no preconditions.
    #[cfg(windows)]
    let letters = unsafe { windows_sys::Win32::Storage::FileSystem::GetLogicalDrives() };
    #[cfg(not(windows))]
    let letters = 0u32;
    ('A'..='Z')
        .zip(0..)
        .filter(move |(_, bit)| letters >> bit & 1 == 1)
        .map(|(letter, _)| format!(r"{letter}:\").into())
}

impl Browser {
    pub fn new(folder: PathBuf, extension: &'static str, is_saving: bool) -> Self {
        let (entries, typed) = Default::default();
        let mut browser = Self {
            folder: folder.clone(),
            extension,
            is_saving,
            entries,
            typed,
            problem: None,
            replacing: None,
            wants_focus: true,
        };
        browser.enter(&folder);
        browser
    }

    /// The name is selected, so that typing replaces it.
    pub fn offer_name(&mut self, name: String) {
        self.typed = name;
    }

    fn enter(&mut self, folder: &Path) {
        let listing = match folder.read_dir() {
            Ok(listing) => listing,
            Err(error) => {
                return self.problem = Some(format!("{} cannot be opened: {error}.", folder.display()));
            }
        };
        let paths =
            listing.flatten().map(|entry| entry.path()).filter(|path| !file_name(path).starts_with('.'));
        self.entries = paths
            .map(|path| (path.is_dir(), path))
            .filter(|(is_folder, path)| *is_folder || has_extension(path, self.extension))
            .collect();
        self.entries.sort_by_cached_key(|(is_folder, path)| (!is_folder, file_name(path).to_lowercase()));
        let drives = drives().filter(|drive| folder.parent().is_none() && drive != folder);
        self.entries.splice(0..0, drives.map(|drive| (true, drive)));
        (self.folder, self.problem, self.replacing, self.wants_focus) = (folder.into(), None, None, true);
    }

    /// Goes into a folder, or takes a file.
    fn take(&mut self, mut path: PathBuf) -> Verdict {
        if path.is_dir() {
            self.typed.clear();
            self.enter(&path);
            return Verdict::Undecided;
        }
        if self.is_saving && !has_extension(&path, self.extension) {
            path.add_extension(self.extension);
        }
        let name_problem = crate::files::name_problem(&file_name(&path)).filter(|_| self.is_saving);
        match (self.is_saving, path.exists()) {
            _ if name_problem.is_some() => {
                self.problem = name_problem.map(|problem| format!("Choose another name: {problem}."))
            }
            (true, true) => self.replacing = Some(path),
            (false, false) => self.problem = Some(format!("There is no {}.", path.display())),
            _ => return Verdict::Chosen(path),
        }
        Verdict::Undecided
    }

    fn typed_path(&self) -> PathBuf {
        let typed = self.typed.trim().trim_matches('"');
        let in_home = typed.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        in_home.unwrap_or_else(|| self.folder.join(typed))
    }

    pub fn show(&mut self, ui: &mut Ui) -> Verdict {
        if let Some(path) = self.replacing.clone() {
            return self.ask_to_replace(ui, path);
        }
        let mut picked = None;
        ui.horizontal(|ui| {
            for (label, place) in
                [("Up", self.folder.parent().map(PathBuf::from)), ("Home", dirs::home_dir())]
            {
                if buttons::button(ui, label).clicked() {
                    picked = place;
                }
            }
            ui.add(
                egui::Label::new(RichText::new(self.folder.to_string_lossy()).color(theme::MUTED)).truncate(),
            );
        });
        picked = self.show_entries(ui).or(picked);
        let hint = if self.is_saving { "Type a name" } else { "Or type a name or a path" };
        let field = ui.add(
            TextEdit::singleline(&mut self.typed).hint_text(hint).desired_width(f32::INFINITY).margin(6.0),
        );
        speech::edit(&field, |node| node.set_label("File name"));
        let listed = || format!("In the folder {}. Shift+Tab goes through it.", file_name(&self.folder));
        speech::describe(&field, || self.problem.clone().unwrap_or_else(listed));
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if self.wants_focus || entered {
            // A sheet is first laid out unseen, and cannot take the focus then.
            self.wants_focus = !field.has_focus();
            let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(self.typed.chars().count()),
            )));
            state.store(ui.ctx(), field.id);
            field.request_focus();
        }
        if let Some(problem) = &self.problem {
            ui.label(RichText::new(problem).color(theme::ACCENT));
        }
        let labels = [if self.is_saving { "Save" } else { "Open" }, "Cancel"];
        let [confirmed, cancelled] =
            ui.horizontal(|ui| labels.map(|label| buttons::button(ui, label).clicked())).inner;
        match picked.or((entered || confirmed).then(|| self.typed_path())) {
            _ if cancelled => Verdict::Cancelled,
            Some(path) => self.take(path),
            None => Verdict::Undecided,
        }
    }

    fn ask_to_replace(&mut self, ui: &mut Ui, path: PathBuf) -> Verdict {
        let question = format!("{} exists already. Replace it?", file_name(&path));
        ui.label(&question);
        let [keep, replace] =
            ui.horizontal(|ui| ["Keep it", "Replace"].map(|label| buttons::button(ui, label))).inner;
        speech::describe(&keep, || question);
        if ui.memory(|memory| memory.focused().is_none()) {
            keep.request_focus();
        }
        let [keep, replace] = [keep.clicked(), replace.clicked()];
        if keep {
            (self.replacing, self.wants_focus) = (None, true);
        }
        if replace { Verdict::Chosen(path) } else { Verdict::Undecided }
    }

    fn show_entries(&self, ui: &mut Ui) -> Option<PathBuf> {
        let mut picked = None;
        egui::Frame::new().fill(theme::BACKGROUND).corner_radius(theme::ROUNDING).inner_margin(4.0).show(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                let list = egui::ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
                list.min_scrolled_height(300.0).max_height(300.0).show(ui, |ui| {
                    if self.entries.is_empty() {
                        ui.label(
                            RichText::new(format!("No folders or .{} files here", self.extension))
                                .color(theme::MUTED),
                        );
                    }
                    for (is_folder, path) in &self.entries {
                        let label = match path.parent() {
                            None => format!("Drive {}", path.display()),
                            _ => format!("{}{}", file_name(path), if *is_folder { " /" } else { "" }),
                        };
                        if row(ui, &label, "", !is_folder).clicked() {
                            picked = Some(path.clone());
                        }
                    }
                });
            },
        );
        picked
    }
}

/// One line of a list, with a note after its name.
pub fn row(ui: &mut Ui, name: &str, note: &str, is_prominent: bool) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    speech::describe(&response, || note.into());
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if ui.is_rect_visible(rect) {
        if response.hovered() {
            ui.painter().rect_filled(rect, theme::ROUNDING, theme::RAISED);
        }
        let (colour, name_width) = (
            if is_prominent { theme::TEXT } else { theme::MUTED },
            if note.is_empty() { rect.width() } else { 170.0 },
        );
        theme::fitted(
            ui,
            rect.left_center() + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            theme::body(),
            colour,
            name_width - 16.0,
        );
        theme::fitted(
            ui,
            rect.left_center() + vec2(name_width, 0.0),
            Align2::LEFT_CENTER,
            note,
            theme::small(),
            theme::MUTED,
            rect.width() - name_width,
        );
        theme::focus_ring(ui, &response);
    }
    response
}
