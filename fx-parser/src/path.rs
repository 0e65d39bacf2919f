//! Finds files the way that content written on Windows expects.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// The regular file that `name` means in `folder`, found as an `#include` is: with either slash and in
/// any letter case. The exact case wins.
pub fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    let relative = &portable(name);
    let exact = folder.join(relative);
    if exact.is_file() {
        return Some(exact);
    }
    let mut path = folder.to_owned();
    let mut parts = relative.components().peekable();
    while let Some(part) = parts.next() {
        // Windows resolves `..` by the text alone, so the folder before it need not exist.
        if matches!(part, Component::Normal(_)) && parts.next_if_eq(&Component::ParentDir).is_some() {
            continue;
        }
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let names = fs::read_dir(or_dot(&path)).ok()?.flatten().map(|entry| entry.file_name());
        path.push(names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?);
    }
    path.is_file().then_some(path)
}

pub(crate) fn portable(name: &str) -> PathBuf {
    Path::new(&name.trim().replace('\\', "/"))
        .components()
        .filter(|part| *part != Component::CurDir)
        .collect()
}

pub(crate) fn or_dot(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
