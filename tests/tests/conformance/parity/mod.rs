//! The rows of `fxc.tsv`: a source, the options of `fxc`, and what Microsoft's compiler made of them.

mod alike;
mod outline;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use outline::{Model, Outline};

use crate::cases::{fxnine, read};

/// How many of each hundred rows must stand in for Microsoft's.
const LEAST_PERCENT: usize = 98;
/// The geometric mean of our slots over Microsoft's.
const MAX_RATIO: f64 = 0.97;

pub struct Row {
    pub source: PathBuf,
    options: Vec<String>,
    expected: PathBuf,
    /// Ours, which several cases share.
    compiled: OnceLock<Result<Vec<u8>, String>>,
}

impl Row {
    pub fn all_in(folder: &Path) -> Vec<Arc<Self>> {
        let path = |path: &str| match path.strip_prefix("../") {
            Some(outside) => folder.with_file_name(outside),
            None => folder.join(path),
        };
        let row = |line: &str| {
            let [source, options, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("no row: {line}")
            };
            let options = options.split_whitespace().map(String::from).collect();
            Arc::new(Self {
                source: path(source),
                options,
                expected: path(expected),
                compiled: OnceLock::new(),
            })
        };
        read(&folder.join("fxc.tsv")).lines().map(row).collect()
    }

    /// What tells it from the other rows of its source: the name of its array, or else of Microsoft's file.
    pub fn label(&self) -> String {
        self.array().map_or_else(
            || self.expected.file_stem().unwrap_or_default().to_string_lossy().into(),
            String::from,
        )
    }

    pub fn is_effect(&self) -> bool {
        self.options.iter().any(|option| option.ends_with("fx_2_0"))
    }

    fn array(&self) -> Option<&str> {
        let at = self.options.iter().position(|option| option.get(1..3) == Some("Vn"))?;
        Some(&self.options[at][3..])
            .filter(|name| !name.is_empty())
            .or(self.options.get(at + 1).map(String::as_str))
    }

    fn ours(&self) -> Result<&[u8], String> {
        let compile = || {
            let folder = tempfile::tempdir().expect("a temporary folder");
            let output = folder.path().join("ours");
            let mut command: Vec<OsString> = vec!["fxc".into()];
            command.extend(self.options.iter().map(OsString::from));
            command.extend(["/Fo".into(), output.clone().into(), self.source.clone().into()]);
            fxnine(&command).map(|_| fs::read(output).expect("a written file"))
        };
        self.compiled.get_or_init(compile).as_deref().map_err(|why| format!("it does not compile: {why}"))
    }

    fn theirs(&self) -> Vec<u8> {
        let bytes = fs::read(&self.expected).expect("Microsoft's file");
        array_in_header(&String::from_utf8_lossy(&bytes), self.array()).unwrap_or(bytes)
    }

    fn outlines(&self) -> Result<[Vec<Outline>; 2], String> {
        let [ours, theirs] = [self.ours()?, &self.theirs()].map(Outline::all_in);
        assert!(!theirs.is_empty(), "{} has no shader", self.expected.display());
        if ours.is_empty() { Err("it has no shader".into()) } else { Ok([ours, theirs]) }
    }

    /// A single shader must have Microsoft's profile, constant table and declarations, and an effect only profiles
    /// that Microsoft's has. Neither may be much longer, or run a loop 255 times where Microsoft's does not.
    pub fn stands_in(&self) -> Result<(), String> {
        let ([ours, theirs], mut faults) = (self.outlines()?, Vec::new());
        let allowed: BTreeSet<_> =
            theirs.iter().flat_map(|it| [it.model, it.model.as_hlsl_gives_it()]).collect();
        let raised: BTreeSet<Model> =
            ours.iter().map(|it| it.model).filter(|it| !allowed.contains(it)).collect();
        faults.extend(raised.iter().map(|model| format!("profile {model}")));
        if !self.is_effect() {
            let (ours, theirs) = (&ours[0], &theirs[0]);
            let wrong: BTreeSet<_> =
                ours.constants.symmetric_difference(&theirs.constants).map(|it| &it.0).collect();
            faults.extend(wrong.iter().map(|name| format!("constant {name}")));
            if ours.model == theirs.model && ours.declarations != theirs.declarations {
                faults.push("declarations".into());
            }
        }
        let [our_slots, their_slots] = [&ours, &theirs].map(|shaders| mean_slots(shaders));
        if our_slots > 1.2 * their_slots + 3.0 {
            faults.push(format!("{our_slots:.0} slots for {their_slots:.0}"));
        }
        if ours.iter().any(|it| it.has_blind_loop) && !theirs.iter().any(|it| it.has_blind_loop) {
            faults.push("a loop runs 255 times".into());
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.join("; ")) }
    }

    pub fn computes_alike(&self) -> Result<(), String> {
        alike::compare(self.ours()?, &self.theirs())
    }
}

/// The two figures of the whole list.
pub fn figures(rows: &[Arc<Row>]) -> Result<(), String> {
    let same = rows.iter().filter(|row| row.stands_in().is_ok()).count();
    let outlines = rows.iter().filter_map(|row| row.outlines().ok());
    let logs: Vec<_> =
        outlines.map(|[ours, theirs]| (mean_slots(&ours) / mean_slots(&theirs)).ln()).collect();
    let ratio = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    let text = format!("{same} of {} stand in for Microsoft's, and slots are {ratio:.3} of its", rows.len());
    println!("{text}");
    if same * 100 >= rows.len() * LEAST_PERCENT && ratio <= MAX_RATIO { Ok(()) } else { Err(text) }
}

fn mean_slots(shaders: &[Outline]) -> f64 {
    shaders.iter().map(|it| f64::from(it.slots)).sum::<f64>() / shaders.len() as f64
}

/// The bytes of `const BYTE name[] = {..}` or `const DWORD name[] = {..}`; with no name, of the first such.
fn array_in_header(text: &str, name: Option<&str>) -> Option<Vec<u8>> {
    text.split("const ").skip(1).find_map(|rest| {
        let (ty, rest) = rest.split_once(' ')?;
        let width = [("BYTE", 1), ("DWORD", 4)].into_iter().find(|it| it.0 == ty)?.1;
        let (_, rest) = rest.split_once("[]").filter(|(found, _)| name.is_none_or(|name| name == *found))?;
        let numbers =
            rest.split_once('{')?.1.split_once('}')?.0.split(',').map(str::trim).filter(|it| !it.is_empty());
        let parse =
            |it: &str| it.strip_prefix("0x").map_or_else(|| it.parse(), |hex| u32::from_str_radix(hex, 16));
        Some(
            numbers
                .flat_map(|it| parse(it).expect("a number").to_le_bytes().into_iter().take(width))
                .collect(),
        )
    })
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}
