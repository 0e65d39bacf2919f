//! Khronos's judgement of GLSL files.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

/// How many files go to one run of the validator.
const BATCH: usize = 256;

/// The files that it has accepted, each as its extension and its text. Effects of one game share most of theirs.
static ACCEPTED: Mutex<BTreeSet<(OsString, Vec<u8>)>> = Mutex::new(BTreeSet::new());

/// Runs glslangValidator on every `.vert` and `.frag` file in a folder, and gives how many there are.
pub fn validate_glsl(folder: &Path) -> Result<usize, String> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|end| end == "vert" || end == "frag"));
    let (count, mut texts) = (files.len(), HashSet::new());
    let accepted = || ACCEPTED.lock().expect("a sound lock");
    files.retain(|file| {
        let key = fs::read(file).map(|text| (file.extension().unwrap_or_default().to_owned(), text));
        key.map_or(true, |key| !accepted().contains(&key) && texts.insert(key))
    });
    for batch in files.chunks(BATCH) {
        let output = Command::new("glslangValidator").args(batch).output();
        let output =
            output.map_err(|error| format!("glslangValidator: {error}; run `scripts/setup --test`"))?;
        if !output.status.success() {
            let report = String::from_utf8_lossy(&output.stdout);
            let lines: Vec<_> = report.lines().collect();
            let first = lines.iter().position(|line| line.starts_with("ERROR")).unwrap_or(0);
            return Err(format!(
                "glslangValidator: {}",
                lines[first.saturating_sub(1)..lines.len().min(first + 2)].join(" ")
            ));
        }
    }
    accepted().extend(texts);
    Ok(count)
}
