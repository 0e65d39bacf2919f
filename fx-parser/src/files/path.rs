//! Finds files the way that content written on Windows expects.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::files::text::readings_of_name;

/// The regular file that `name` means in `folder`, found as an `#include` is: with either slash and in
/// any letter case. The exact case wins. A name on disk may be in a Windows code page.
pub fn find_file(folder: &Path, name: &str) -> Option<PathBuf> {
    let relative = &portable(name);
    let exact = folder.join(relative);
    if exact.is_file() {
        return Some(exact);
    }
    let mut path = folder.to_owned();
    for part in without_detours(relative) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let names = fs::read_dir(or_dot(&path)).ok()?.flatten().map(|entry| entry.file_name());
        let is_wanted = |name: &[u8]| readings_of_name(name).any(|name| name.to_lowercase() == wanted);
        path.push(names.filter(|name| is_wanted(name.as_encoded_bytes())).min()?);
    }
    path.is_file().then_some(path)
}

/// Windows resolves `..` by the text alone, so the folders before it need not exist.
fn without_detours(path: &Path) -> Vec<Component<'_>> {
    let mut parts = Vec::new();
    for part in path.components() {
        match (parts.last(), part) {
            (Some(Component::Normal(_)), Component::ParentDir) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts
}

/// Where a path leads, through links and `..`. Its end need not exist.
pub(crate) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(or_dot(path))?;
    let mut resolved = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            Component::Prefix(_) => resolved.push(part),
            _ => {
                resolved.push(part);
                match fs::canonicalize(&resolved) {
                    Ok(real) => resolved = real,
                    Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                    Err(error) => return Err(error),
                }
            }
        }
    }
    Ok(resolved)
}

/// A name from Windows as a path of this system.
pub(crate) fn portable(name: &str) -> PathBuf {
    Path::new(&name.trim().replace('\\', "/"))
        .components()
        .filter(|part| *part != Component::CurDir)
        .collect()
}

/// The folder of a bare file name is empty, which the system does not take.
pub(crate) fn or_dot(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
