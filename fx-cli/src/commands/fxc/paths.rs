//! Paths as a script written for Windows gives them.

use std::fs;
use std::path::{Path, PathBuf};

/// The file or folder that `text` means, with either slash and in any letter case.
pub(super) fn existing(text: &str) -> PathBuf {
    if Path::new(text).exists() { text.into() } else { match_case(&portable(text)) }
}

/// The same for a file that is to be written, whose own name keeps its case.
pub(super) fn to_write(text: &str) -> PathBuf {
    let path = portable(text);
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => match_case(folder).join(name),
        _ => path,
    }
}

/// Scripts discard an output by naming it so.
pub(super) fn is_null_device(path: &Path) -> bool {
    path.as_os_str().eq_ignore_ascii_case("nul") || path == Path::new("/dev/null")
}

fn portable(text: &str) -> PathBuf {
    // Wine shows the root as drive Z.
    let in_root = text.strip_prefix(['Z', 'z']).and_then(|rest| rest.strip_prefix(':'));
    let in_root = in_root.filter(|rest| cfg!(unix) && rest.starts_with(['/', '\\']));
    in_root.unwrap_or(text).replace('\\', "/").into()
}

fn match_case(path: &Path) -> PathBuf {
    path.iter().fold(PathBuf::new(), |folder, part| {
        let exact = folder.join(part);
        if exact.exists() {
            return exact;
        }
        let lower = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
        let entries = fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten().flatten();
        let found = entries.map(|entry| entry.file_name()).filter(|name| lower(name) == lower(part)).min();
        found.map_or(exact, |name| folder.join(name))
    })
}
