//! The files that an effect may include, for when it does not compile and so cannot say.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fx_parser::{CompileOptions, find_file};

use crate::input;

const MAX_FILES: usize = 1024;

/// The effect and all that its `#include` lines name, whatever `#if` says, with every place
/// where a missing one could appear.
pub(super) fn named_by(
    effect: &Path,
    include_folders: &[PathBuf],
    options: &CompileOptions,
) -> BTreeSet<PathBuf> {
    let (mut found, mut unread) = (BTreeSet::new(), vec![effect.to_owned()]);
    while let Some(file) = unread.pop().filter(|_| found.len() < MAX_FILES) {
        if !found.insert(file.clone()) {
            continue;
        }
        let Ok(bytes) = input::read(&file) else { continue };
        let beside = [&file, effect].into_iter().filter_map(Path::parent);
        let folders = beside.chain(include_folders.iter().map(PathBuf::as_path));
        for name in options.decode_text(&bytes).lines().filter_map(included_name).take(MAX_FILES) {
            match folders.clone().find_map(|folder| find_file(folder, name)) {
                Some(include) => unread.extend(options.check_access(&include).is_ok().then_some(include)),
                None => found.extend(folders.clone().map(|folder| folder.join(name.replace('\\', "/")))),
            }
        }
    }
    found
}

fn included_name(line: &str) -> Option<&str> {
    let directive = line.trim_start_matches([' ', '\t']).strip_prefix('#')?.trim_start();
    directive.strip_prefix("include")?.trim_start().strip_prefix(['"', '<'])?.split(['"', '>']).next()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn includes_are_followed_through_circles_and_to_missing_files() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::write(path("a.fx"), " # include <B.FXH>\nbroken").unwrap();
        fs::write(path("b.fxh"), "#include \"a.fx\"\n#include \"lib\\c.fxh\"").unwrap();
        assert_eq!(
            named_by(&path("a.fx"), &[], &CompileOptions::new()),
            ["a.fx", "b.fxh", "lib/c.fxh"].map(path).into()
        );
    }
}
