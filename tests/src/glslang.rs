//! Khronos's judgement of GLSL files.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

/// How many files go to one run of the validator.
const BATCH: usize = 256;

/// Runs glslangValidator on every `.vert` and `.frag` file in a folder, and gives how many there are.
pub fn validate_glsl(folder: &Path) -> Result<usize, String> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|end| end == "vert" || end == "frag"));
    let (count, mut texts) = (files.len(), HashSet::new());
    files.retain(|file| fs::read(file).map_or(true, |text| texts.insert(text)));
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
    Ok(count)
}
