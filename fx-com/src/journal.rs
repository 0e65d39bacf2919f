//! The file that `FXNINE_LOG` names, which a player can send with a report.

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashSet;

use crate::library::Library;

/// A program may fail in the same way on every frame, or in a new way.
const MAX_REMEMBERED: usize = 10_000;

struct Journal {
    file: File,
    seen: Mutex<FxHashSet<String>>,
}

fn journal() -> Option<&'static Journal> {
    static JOURNAL: OnceLock<Option<Journal>> = OnceLock::new();
    let open = || {
        // Several of our libraries in one process share the file.
        let file = File::options().create(true).append(true).open(std::env::var_os("FXNINE_LOG")?).ok()?;
        if log::set_logger(&Warnings).is_ok() {
            log::set_max_level(log::LevelFilter::Warn);
        }
        Some(Journal { file, seen: Mutex::default() })
    };
    JOURNAL.get_or_init(open).as_ref()
}

/// Whether anything is written. From the first call on, the runtime's warnings are too.
pub fn is_open() -> bool {
    journal().is_some()
}

pub fn note(entry: fmt::Arguments<'_>) {
    if let Some(Journal { file, .. }) = journal() {
        let line = format!("{}: {}\n", Library::this(), entry.to_string().trim_end());
        // A full disk is no reason to fail the program's call.
        _ = (&*file).write_all(line.as_bytes());
    }
}

/// Leaves out what has been written before.
pub fn note_once(entry: fmt::Arguments<'_>) {
    let is_new = |journal: &Journal| {
        let mut seen = journal.seen.lock().unwrap_or_else(PoisonError::into_inner);
        seen.len() < MAX_REMEMBERED && seen.insert(entry.to_string())
    };
    if journal().is_some_and(is_new) {
        note(entry);
    }
}

struct Warnings;

impl log::Log for Warnings {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        note_once(*record.args());
    }

    fn flush(&self) {}
}
