//! Finding presets by name, and `auricle presets`.

use std::path::Path;

use super::Outcome;
use crate::folders;
use crate::renderer::Preset;
use crate::text::{simplified, suggestion};

/// A file within `folder`, or else the name of one of the user's presets or of a factory one.
pub fn find(name: &str, folder: &Path) -> Outcome<Preset> {
    let (file, wanted) = (folder.join(name), simplified(name));
    let is_named = |file: &std::path::PathBuf| {
        file.file_stem().is_some_and(|stem| simplified(&stem.to_string_lossy()) == wanted)
    };
    let is_file = file.is_file() || folders::has_extension(&file, "toml");
    if let Some(file) = is_file.then_some(file).or_else(|| folders::preset_files().into_iter().find(is_named))
    {
        return Preset::load(file).map_err(|error| error.to_string());
    }
    let factory = Preset::factory();
    factory.iter().find(|preset| simplified(&preset.name) == wanted).cloned().ok_or_else(|| {
        let question = suggestion(name, factory.iter().map(|preset| preset.name.as_str()));
        format!("there is no preset \"{name}\" (`auricle presets` lists them){question}")
    })
}

pub fn list() -> String {
    let line = |name: &str, text: &str| format!("{name:<21} {text}").trim_end().to_string() + "\n";
    let factory = Preset::factory().into_iter().map(|preset| line(&preset.name, &preset.description));
    let own = folders::preset_files().into_iter().map(|file| {
        let text = Preset::load(&file)
            .map_or_else(|error| format!("Cannot be used: {error}"), |preset| preset.description);
        line(&file.file_stem().unwrap_or_default().to_string_lossy(), &text)
    });
    factory.chain(own).collect()
}
