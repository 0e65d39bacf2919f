//! The cases that draw an effect from source and from our binary of it.

use std::env;
use std::path::Path;
use std::sync::Mutex;

use fx_parser::binary::{WriteOptions, write_effect};
use fx_tests::Comparison;

use crate::listed::Listed;

/// Blank pictures agree, so at least this share of the effects that have passes must draw something.
const SHOWN_PERCENT: usize = 85;

/// How much of one effect was seen.
struct Coverage {
    name: String,
    passes: usize,
    passes_shown: usize,
    refusals: Vec<String>,
}

static COVERAGE: Mutex<Vec<Coverage>> = Mutex::new(Vec::new());

pub fn agrees(effect: &Listed, name: &str) -> Result<(), String> {
    let first_line = |why: &dyn ToString| {
        let text = why.to_string();
        text.lines().find(|line| line.starts_with("error")).unwrap_or(&text).to_owned()
    };
    let options = effect.options();
    let source =
        fx_parser::compile_file(&effect.file, &options).map_err(|why| first_line(&why))?.into_effect();
    let written = write_effect(&source, &WriteOptions::new()).map_err(|why| first_line(&why))?;
    let binary = fx_parser::compile(written.bytes(), "ours.fxb", &options).map_err(|why| first_line(&why))?;
    let comparison = Comparison::of(source, binary.into_effect()).map_err(|why| first_line(&why))?;
    let (Comparison { passes, passes_shown, .. }, refusals) = (&comparison, comparison.refusals.clone());
    let coverage = Coverage { name: name.into(), passes: *passes, passes_shown: *passes_shown, refusals };
    COVERAGE.lock().expect("a sound lock").push(coverage);
    if let Some(folder) = env::var_os("FXNINE_PICTURES") {
        comparison.save_differences(&Path::new(&folder).join(name.replace(['/', ':', ' '], "-")));
    }
    let mut differences = comparison.differences();
    match (differences.len(), differences.next()) {
        (count, Some(first)) => {
            Err(format!("source and binary differ in {count} pictures, first in {first}"))
        }
        (_, None) => Ok(()),
    }
}

/// Prints how much was seen, and says whether that is enough. A few cases are named rather than judged.
pub fn enough_was_shown(filtered: bool) -> bool {
    let mut effects = COVERAGE.lock().expect("a sound lock");
    effects.retain(|effect| effect.passes > 0);
    if effects.is_empty() {
        return true;
    }
    for Coverage { name, passes_shown, refusals, .. } in effects.iter().filter(|_| filtered) {
        if *passes_shown == 0 {
            println!("blank {name}");
        }
        if let Some(first) = refusals.first() {
            println!("refused both ways {name}: {} draws, first {first}", refusals.len());
        }
    }
    let sum = |count: fn(&Coverage) -> usize| effects.iter().map(count).sum::<usize>();
    let showing = sum(|it| usize::from(it.passes_shown > 0));
    println!(
        "pictures with detail: {showing} of the {} effects that have passes, {} of {} passes; {} draws fail both ways",
        effects.len(),
        sum(|it| it.passes_shown),
        sum(|it| it.passes),
        sum(|it| it.refusals.len()),
    );
    filtered || showing * 100 >= effects.len() * SHOWN_PERCENT
}
