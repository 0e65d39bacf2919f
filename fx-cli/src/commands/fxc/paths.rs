//! Paths as a script written for Windows gives them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

/// A byte that is not UTF-8 is carried through the options as this private character plus its value.
const RAW_BYTES: u32 = 0x10_ff00;

/// An argument as text, from which the functions here get its bytes back.
pub(super) fn to_text(word: &OsStr) -> String {
    let raw = |&byte: &u8| char::from_u32(RAW_BYTES + u32::from(byte));
    let chunks = word.as_encoded_bytes().utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(raw))).collect()
}

#[cfg(unix)]
fn to_path(text: &str) -> PathBuf {
    let bytes = text.chars().flat_map(|c| match u32::from(c).checked_sub(RAW_BYTES) {
        Some(byte) => vec![byte as u8],
        None => c.to_string().into_bytes(),
    });
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes.collect()).into()
}

#[cfg(not(unix))]
fn to_path(text: &str) -> PathBuf {
    text.into()
}

/// The file or folder that `text` means, with either slash and in any letter case.
pub(super) fn existing(text: &str) -> PathBuf {
    let path = to_path(text);
    if path.exists() { path } else { match_case(&portable(text)) }
}

/// The same for a file that is to be written, whose own name keeps its case.
pub(super) fn to_write(text: &str) -> PathBuf {
    let path = portable(text);
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => match_case(folder).join(name),
        _ => path,
    }
}

/// What two spellings of a file have in common, whether or not it exists yet.
pub(super) fn identity(path: &Path) -> PathBuf {
    let folder = path.parent().and_then(|folder| Path::new(".").join(folder).canonicalize().ok());
    folder.zip(path.file_name()).map_or_else(|| path.to_owned(), |(folder, name)| folder.join(name))
}

/// Scripts discard an output by naming it so.
pub(super) fn is_null_device(path: &Path) -> bool {
    path.as_os_str().eq_ignore_ascii_case("nul") || path == Path::new("/dev/null")
}

fn portable(text: &str) -> PathBuf {
    // Wine shows the root as drive Z.
    let in_root = text.strip_prefix(['Z', 'z']).and_then(|rest| rest.strip_prefix(':'));
    let in_root = in_root.filter(|rest| cfg!(unix) && rest.starts_with(['/', '\\']));
    to_path(&in_root.unwrap_or(text).replace('\\', "/"))
}

fn match_case(path: &Path) -> PathBuf {
    path.iter().fold(PathBuf::new(), |folder, part| {
        let exact = folder.join(part);
        if exact.exists() {
            return exact;
        }
        let lower = |name: &OsStr| name.to_string_lossy().to_lowercase();
        let entries = fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten().flatten();
        let found = entries.map(|entry| entry.file_name()).filter(|name| lower(name) == lower(part)).min();
        found.map_or(exact, |name| folder.join(name))
    })
}
