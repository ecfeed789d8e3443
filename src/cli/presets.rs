//! `auricle presets`

use crate::folders;
use crate::preset::Preset;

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
