//! The cases that go through a binary of our own.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use fx_parser::binary::{WriteOptions, preshader_listing, write_effect};
use fx_parser::{CompileOptions, bytecode};
use serde_json::Value;

use crate::cases::{fxnine, read};

/// How many instructions our shaders may have for each of fxc's.
const MAX_RATIO: f64 = 1.25;

/// Compiles an effect, given with its `-D` options, and compares the two reflections.
pub fn loads_back(effect: &[OsString]) -> Result<(), String> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let binary = compile(effect, folder.path())?;
    let reflection = |input: &[OsString]| {
        let text = fxnine(&[&["inspect".into(), "--json".into()], input].concat())?;
        serde_json::from_str(&text).map(without_state_values).map_err(|error| error.to_string())
    };
    fx_tests::holds(&reflection(&[binary.into()])?, &reflection(effect)?)
}

/// Compiles an effect with no shader raised to another profile.
pub fn fits_profiles(effect: &[OsString]) -> Result<(), String> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    compile(&[&["--strict".into()], effect].concat(), folder.path()).map(drop)
}

/// A state's value is text for reading, with names that a binary does not keep.
fn without_state_values(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_state_values).collect(),
        Value::Object(mut object) => {
            if object.contains_key("state") {
                object.remove("value");
            }
            object.into_iter().map(|(key, value)| (key, without_state_values(value))).collect()
        }
        other => other,
    }
}

fn compile(effect: &[OsString], folder: &Path) -> Result<PathBuf, String> {
    let binary = folder.join(format!("{}.fxb", fs::read_dir(folder).expect("a readable folder").count()));
    fxnine(&[&["compile".into(), "-o".into(), binary.clone().into()], effect].concat())?;
    Ok(binary)
}

/// Whether a script checks what its effects draw, and expects them all to load.
pub fn draws_values(script: &Path) -> bool {
    let text = read(script);
    let mut lines = text.lines();
    lines.clone().any(|line| line.starts_with("expect-pixel") || line.starts_with("expect-image"))
        && !lines.any(|line| line.starts_with("effect") && line.contains("=>"))
}

/// Runs a copy of a script in which each effect is our binary of it.
pub fn draws(script: &Path) -> Result<(), String> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut copy = String::new();
    for line in read(script).lines() {
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        if let ["effect", file, defines @ ..] = &words[..] {
            let defines = defines.iter().map(|define| format!("-D{define}").into());
            let effect: Vec<OsString> = defines.chain([script.with_file_name(file).into()]).collect();
            copy += &format!("effect \"{}\"", compile(&effect, folder.path())?.display());
        } else {
            for word in words {
                let file =
                    std::path::absolute(script.with_file_name(word)).ok().filter(|file| file.is_file());
                copy += &file.map_or_else(|| format!("{word} "), |file| format!("\"{}\" ", file.display()));
            }
        }
        copy.push('\n');
    }
    let path = folder.path().join("copy.fxtest");
    fs::write(&path, copy).expect("a writable folder");
    fxnine(&["test".into(), path.into()]).map(drop)
}

/// Compares the shaders of the pairs' effects, given the scripts that draw from source.
pub fn is_short(scripts: &[PathBuf]) -> Result<(), String> {
    let effect_of = |script: &Path| {
        let text = read(script);
        let file = text.lines().find_map(|line| line.strip_prefix("effect ")).expect("an effect");
        script.with_file_name(file.trim()).canonicalize().expect("an effect's file")
    };
    let pairs = scripts.iter().map(|script| {
        let binary = script.to_string_lossy().replace(".source.fxtest", ".binary.fxtest");
        (effect_of(script), effect_of(Path::new(&binary)))
    });
    let (mut ours, mut theirs) = (Size::default(), Size::default());
    for (source, binary) in pairs.collect::<BTreeSet<_>>() {
        let compiled =
            fx_parser::compile_file(&source, &CompileOptions::new()).map_err(|why| why.to_string())?;
        let written = write_effect(compiled.effect(), &WriteOptions::new())
            .map_err(|why| format!("{}: {why}", source.display()))?;
        ours.add(written.bytes());
        theirs.add(&fs::read(binary).expect("a readable binary"));
    }
    let ratios =
        [("instructions", ours.instructions, theirs.instructions), ("slots", ours.slots, theirs.slots)].map(
            |(unit, ours, theirs)| {
                let ratio = ours as f64 / theirs as f64;
                println!("the pairs' shaders take {ours} {unit}, and fxc's {theirs}: {ratio:.3} times");
                ratio
            },
        );
    if ratios[0] <= MAX_RATIO { Ok(()) } else { Err(format!("{:.3} times fxc's instructions", ratios[0])) }
}

/// Declarations and definitions are not counted. A preshader's instruction counts as one slot.
#[derive(Default)]
struct Size {
    instructions: usize,
    slots: usize,
}

impl Size {
    fn add(&mut self, binary: &[u8]) {
        let loaded = fx_parser::compile(binary, "pair.fxb", &CompileOptions::new()).expect("a sound binary");
        for words in
            loaded.effect().shaders.as_slice().iter().filter_map(|each| each.shader.bytecode.as_ref())
        {
            let code = bytecode::decode(words).expect("sound bytecode");
            let listing = preshader_listing(words).expect("a sound preshader").unwrap_or_default();
            let preshader = count_instructions(&listing);
            self.instructions += count_instructions(&code.to_string()) + preshader;
            self.slots += code.slots() as usize + preshader;
        }
    }
}

/// The lines of a listing that run. Its first is the version.
fn count_instructions(listing: &str) -> usize {
    let runs = |line: &&str| !line.is_empty() && !["//", "dcl", "def"].iter().any(|it| line.starts_with(it));
    listing.lines().skip(1).map(str::trim).filter(runs).count()
}
