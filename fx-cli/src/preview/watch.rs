//! Noticing that files have changed, and that their writer has finished.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

/// How long files must rest before they are read.
const SETTLE: Duration = Duration::from_millis(60);
/// The same for a file that has gone or is empty, as it is in the middle of many editors' saves.
const SETTLE_ABSENT: Duration = Duration::from_millis(400);
/// Shared folders send no notices, and nor does a folder that has been replaced.
const POLL: Duration = Duration::from_secs(1);

/// What tells one version of a file from the next.
#[derive(Clone, Copy, Default, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
}

impl Stamp {
    /// A missing file takes its folder's times, since it may appear in another letter case.
    fn of(file: &Path) -> Self {
        let nearest = file.ancestors().find_map(|path| Some((path, fs::metadata(path).ok()?)));
        nearest.map_or_else(Self::default, |(path, found)| Self {
            length: if path == file { found.len() } else { 0 },
            modified: found.modified().ok(),
            created: found.created().ok(),
        })
    }
}

/// Watches folders and not files, so that a file which is replaced by a rename is still seen.
pub(super) struct Watch {
    notices: Option<RecommendedWatcher>,
    noticed: Arc<AtomicBool>,
    folders: BTreeSet<PathBuf>,
    files: BTreeMap<PathBuf, Stamp>,
    settling: bool,
    due: Instant,
}

impl Watch {
    /// `wake` is called, on another thread, when [`poll`](Self::poll) should be.
    pub fn new(wake: impl Fn() + Send + 'static) -> Self {
        let noticed = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&noticed);
        let notices = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) && !flag.swap(true, Ordering::Relaxed) {
                wake();
            }
        });
        let (folders, files) = Default::default();
        Self { notices: notices.ok(), noticed, folders, files, settling: false, due: Instant::now() }
    }

    /// Replaces the files, whose reading began at `read_at`. One that is newer counts as changed.
    pub fn follow(&mut self, files: impl IntoIterator<Item = PathBuf>, read_at: SystemTime) {
        let first_stamp = |file: &Path| {
            Some(Stamp::of(file)).filter(|stamp| stamp.modified < Some(read_at)).unwrap_or_default()
        };
        let known = std::mem::take(&mut self.files);
        for file in files.into_iter().filter_map(|file| std::path::absolute(file).ok()) {
            let stamp = known.get(&file).copied().unwrap_or_else(|| first_stamp(&file));
            self.files.insert(file, stamp);
        }

        let link_targets = self.files.keys().filter_map(|file| file.canonicalize().ok());
        let paths = link_targets.chain(self.files.keys().cloned());
        let folders: BTreeSet<_> =
            paths.filter_map(|path| path.ancestors().find(|it| it.is_dir())?.canonicalize().ok()).collect();
        if let Some(notices) = &mut self.notices {
            // Polling covers a folder that cannot be watched.
            for folder in self.folders.difference(&folders) {
                let _ = notices.unwatch(folder);
            }
            for folder in &folders {
                let _ = notices.watch(folder, RecursiveMode::NonRecursive);
            }
        }
        self.folders = folders;
    }

    /// Whether files have changed and come to rest. It says so once for each change.
    pub fn poll(&mut self, now: Instant) -> bool {
        let noticed = !self.settling && self.noticed.swap(false, Ordering::Relaxed);
        if !noticed && now < self.due {
            return false;
        }
        let mut rest = None;
        for (file, known) in &mut self.files {
            let stamp = Stamp::of(file);
            if std::mem::replace(known, stamp) != stamp {
                rest = rest.max(Some(if stamp.length == 0 { SETTLE_ABSENT } else { SETTLE }));
            }
        }
        self.due = now + rest.unwrap_or(POLL);
        std::mem::replace(&mut self.settling, rest.is_some()) && rest.is_none()
    }

    /// When to poll next, if no notice comes first.
    pub fn due(&self) -> Instant {
        self.due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watching(file: &Path) -> Watch {
        let mut watch = Watch::new(|| ());
        watch.follow([file.to_owned()], SystemTime::now() + POLL);
        watch
    }

    fn next(watch: &mut Watch) -> bool {
        watch.poll(watch.due())
    }

    #[test]
    fn a_save_in_several_steps_is_one_change() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.fx");
        fs::write(&file, "old").unwrap();
        let mut watch = watching(&file);
        assert!(!next(&mut watch));
        fs::remove_file(&file).unwrap();
        assert!(!next(&mut watch));
        fs::write(&file, "half").unwrap();
        assert!(!next(&mut watch));
        fs::write(&file, "half and half").unwrap();
        assert_eq!([(); 3].map(|()| next(&mut watch)), [false, true, false]);
    }

    #[test]
    fn a_file_is_seen_to_appear_in_a_new_folder_and_its_neighbours_are_ignored() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("include/a.fxh");
        let mut watch = watching(&file);
        fs::create_dir(folder.path().join("include")).unwrap();
        fs::write(&file, "new").unwrap();
        assert_eq!([(); 2].map(|()| next(&mut watch)), [false, true]);
        fs::write(file.with_extension("swp"), "other").unwrap();
        assert_eq!([(); 2].map(|()| next(&mut watch)), [false, false]);
    }

    #[test]
    fn a_file_written_while_it_was_read_counts_as_changed() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut watch = Watch::new(|| ());
        watch.follow([file.path().to_owned()], SystemTime::UNIX_EPOCH);
        assert_eq!([(); 2].map(|()| next(&mut watch)), [false, true]);
    }
}
