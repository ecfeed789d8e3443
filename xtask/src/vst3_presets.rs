//! The factory presets as `.vstpreset` files, for a host's own menu.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;

/// Each of the plugin's names, with its class id in hexadecimal.
const CLASSES: [(&str, &[u8]); 2] =
    [("Auricle", b"41757269636C6542696E617572616C31"), ("Auricle 16", b"41757269636C654368616E6E656C3136")];
const HEADER_BYTES: u64 = 48;

/// The user's folder that the specification names.
pub fn users_folder() -> Option<PathBuf> {
    match std::env::consts::OS {
        "macos" => Some(dirs::home_dir()?.join("Library/Audio/Presets")),
        "windows" => Some(dirs::document_dir()?.join("VST3 Presets")),
        _ => Some(dirs::home_dir()?.join(".vst3/presets")),
    }
}

/// A header, the plugin's state, and a list of that one chunk.
fn file_bytes(class_id: &[u8], preset: &str) -> Vec<u8> {
    let fields = json!({ "version": "1", "preset": json!(preset).to_string() });
    let state = json!({ "params": {}, "fields": fields }).to_string();
    let [start, size, end] =
        [HEADER_BYTES, state.len() as u64, HEADER_BYTES + state.len() as u64].map(u64::to_le_bytes);
    let one = 1u32.to_le_bytes();
    [&b"VST3"[..], &one, class_id, &end, state.as_bytes(), b"List", &one, b"Comp", &start, &size].concat()
}

/// Writes them under the maker's and the plugin's names. The user's own presets there are left alone.
pub fn write(root: &Path) -> Result<PathBuf> {
    let folder = root.join("Auricle");
    for file in fs::read_dir("presets")? {
        let preset = fs::read_to_string(file?.path())?;
        let name =
            preset.lines().find_map(|line| line.strip_prefix("name = ")).context("a preset has no name")?;
        for (plugin, class_id) in CLASSES {
            fs::create_dir_all(folder.join(plugin))?;
            fs::write(
                folder.join(format!("{plugin}/{}.vstpreset", name.trim_matches('"'))),
                file_bytes(class_id, &preset),
            )?;
        }
    }
    Ok(folder)
}
