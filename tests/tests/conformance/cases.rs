//! Finds the cases, and runs them through the command line.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fx_cli::{Status, Terminal};
use serde_json::Value;

use crate::listed::Listed;
use crate::parity::{self, Row};
use crate::{compiled, drawn, faults};

pub struct Case {
    /// Its path in the folder of cases. A reflection has `:source` or `:binary` after that.
    pub name: String,
    /// The line of the summary that counts it.
    pub set: String,
    /// Whether it is one of those that work through the corpora again, which take most of the time.
    pub is_heavy: bool,
    check: Check,
}

enum Check {
    Succeeds(Vec<OsString>),
    /// A command, and what the JSON that it prints must hold.
    Prints(Vec<OsString>, Value),
    /// An effect with its options.
    LoadsBack(Vec<OsString>),
    /// A command that lacks only its output folder, whose GLSL the validator must accept.
    Translates(Vec<OsString>),
    DrawsCompiled(PathBuf),
    /// The scripts that draw the pairs from source.
    IsShort(Vec<PathBuf>),
    DrawsAlike(Listed),
    /// An effect with its options.
    FitsProfiles(Vec<OsString>),
    StandsIn(Arc<Row>),
    ComputesAlike(Arc<Row>),
    ParityFigures(Vec<Arc<Row>>),
    Fault {
        case: PathBuf,
        tools: PathBuf,
    },
}

pub fn find(shared: &Path) -> Vec<Case> {
    let case = |set: &str, file: &Path, suffix: &str, check| {
        let path = file.strip_prefix(shared).expect("a shared file").to_string_lossy().replace('\\', "/");
        Case { name: path + suffix, set: set.into(), is_heavy: false, check }
    };
    let command =
        |words: &[&str], input: &Path| words.iter().map(OsString::from).chain([input.into()]).collect();
    let heavy = |set: String, effect: &Listed, suffix: &str, check| Case {
        is_heavy: true,
        ..case(&set, &effect.file, suffix, check)
    };
    let links_and_translates = |set: &str, effect: &Listed| {
        let [desktop, embedded] = ["glsl330", "essl300"].map(|dialect| {
            let check = Check::Translates(effect.command(&["translate", "--to", dialect]));
            heavy(format!("{set}, {dialect}"), effect, &format!(":{dialect}"), check)
        });
        [
            heavy(set.into(), effect, "", Check::Succeeds(effect.command(&["check", "--link"]))),
            desktop,
            embedded,
        ]
    };
    let mut cases = Vec::new();
    for corpus in ["corpus", "field"] {
        for effect in Listed::all_in(&shared.join(corpus)) {
            cases.extend(links_and_translates(&format!("{corpus}, source"), &effect));
            cases.push(case(
                &format!("{corpus}, compiled"),
                &effect.file,
                COMPILED,
                Check::LoadsBack(effect.command(&[])),
            ));
            cases.push(heavy(
                format!("{corpus}, strict"),
                &effect,
                ":strict",
                Check::FitsProfiles(effect.command(&[])),
            ));
            cases.push(heavy(
                format!("{corpus}, drawn both ways"),
                &effect,
                ":drawn",
                Check::DrawsAlike(effect.clone()),
            ));
        }
    }
    for file in files_under(&shared.join("corpus")) {
        if file.extension().is_some_and(|end| end == "fxb") {
            cases.extend(links_and_translates("corpus, binary", &Listed::plain(&file)));
        }
    }
    for file in files_under(&shared.join("field/faults")).into_iter().filter(|file| faults::is_case(file)) {
        let kind = file.iter().nth_back(1).unwrap_or_default().to_string_lossy();
        let check = Check::Fault { case: file.clone(), tools: shared.join("tools") };
        cases.push(case(&format!("faults, {kind}"), &file, "", check));
    }
    let rows = Row::all_in(&shared.join("field"));
    for row in &rows {
        let label = row.label();
        cases.push(case("fxc, rows", &row.source, &format!(":{label}:parity"), Check::StandsIn(row.clone())));
        if !row.is_effect() {
            let check = Check::ComputesAlike(row.clone());
            cases.push(case("fxc, values", &row.source, &format!(":{label}:values:parity"), check));
        }
    }
    cases.push(case("fxc, figures", &shared.join("field/fxc.tsv"), ":parity", Check::ParityFigures(rows)));
    let conformance = shared.join("conformance");
    let mut pairs = Vec::new();
    for file in files_under(&conformance) {
        let inner = file.strip_prefix(&conformance).expect("a conformance file");
        let folder = inner.iter().next().unwrap_or_default().to_string_lossy();
        let name = inner.to_string_lossy();
        if name.ends_with(".fxtest") {
            let form = FORMS.iter().find(|form| name.ends_with(&format!(".{form}.fxtest")));
            let set = form.map_or(folder.to_string(), |form| format!("{folder}, {form}"));
            cases.push(case(&set, &file, "", Check::Succeeds(command(&["test"], &file))));
            let is_pair = folder == "pairs" && form == Some(&"source");
            if is_pair || (folder == "hlsl" && compiled::draws_values(&file)) {
                cases.push(case(
                    &format!("{folder}, compiled"),
                    &file,
                    COMPILED,
                    Check::DrawsCompiled(file.clone()),
                ));
            }
            pairs.extend(is_pair.then_some(file));
        } else if file.ends_with("reflection.json") {
            let mut expected: serde_json::Map<_, _> =
                serde_json::from_str(&read(&file)).expect("a JSON object");
            let inputs = FORMS.map(|form| (form, expected.remove(form).expect("the path of the effect")));
            for (form, input) in inputs {
                let input = file.with_file_name(input.as_str().expect("a path"));
                let check = Check::Prints(command(&["inspect", "--json"], &input), expected.clone().into());
                cases.push(case(&format!("reflection, {form}"), &file, &format!(":{form}"), check));
            }
        }
    }
    cases.push(case("pairs, size", &conformance.join("pairs"), ":size:compiled", Check::IsShort(pairs)));
    let embedded: Vec<Case> = cases.iter().filter_map(Case::on_gles).collect();
    cases.extend(embedded);
    cases
}

/// What ends the name of a case that runs on OpenGL ES.
pub const GLES: &str = ":gles";
/// What ends the name of a case that goes through a binary of our own.
const COMPILED: &str = ":compiled";
const FORMS: [&str; 2] = ["source", "binary"];

impl Case {
    /// The same case on OpenGL ES, if it is a command that uses a driver.
    fn on_gles(&self) -> Option<Self> {
        let Check::Succeeds(command) = &self.check else { return None };
        let command = command.iter().cloned().chain(["--backend", "gles"].map(OsString::from)).collect();
        let (name, set) = (format!("{}{GLES}", self.name), format!("ES: {}", self.set));
        Some(Self { name, set, is_heavy: self.is_heavy, check: Check::Succeeds(command) })
    }

    pub fn run(&self) -> Result<(), String> {
        match &self.check {
            Check::Succeeds(command) => fxnine(command).map(drop),
            Check::Prints(command, expected) => {
                let found = serde_json::from_str(&fxnine(command)?).map_err(|error| error.to_string())?;
                fx_tests::holds(&found, expected)
            }
            Check::LoadsBack(effect) => compiled::loads_back(effect),
            Check::Translates(command) => {
                let folder = tempfile::tempdir().expect("a temporary folder");
                fxnine(&[command, &["-o".into(), folder.path().into()][..]].concat())?;
                fx_tests::validate_glsl(folder.path()).map(drop)
            }
            Check::DrawsCompiled(script) => compiled::draws(script),
            Check::IsShort(scripts) => compiled::is_short(scripts),
            Check::DrawsAlike(effect) => drawn::agrees(effect, &self.name),
            Check::FitsProfiles(effect) => compiled::fits_profiles(effect),
            Check::StandsIn(row) => row.stands_in(),
            Check::ComputesAlike(row) => row.computes_alike(),
            Check::ParityFigures(rows) => parity::figures(rows),
            Check::Fault { case, tools } => faults::run(case, tools),
        }
    }
}

/// What a command prints, or why it fails.
pub fn fxnine(arguments: &[OsString]) -> Result<String, String> {
    let (mut results, mut diagnostics) = (Vec::new(), Vec::new());
    let command = ["fxnine".into()].into_iter().chain(arguments.iter().cloned());
    let status = fx_cli::run(command, Terminal::new(&mut results, &mut diagnostics));
    let [results, diagnostics] = [&results, &diagnostics].map(|bytes| String::from_utf8_lossy(bytes));
    if status != Status::Success {
        let failure = results.lines().find_map(|line| Some(line.split_once(".fxtest:")?.1));
        let error = diagnostics
            .lines()
            .skip_while(|line| !line.starts_with("error") && !line.contains(": error X"))
            .take(2);
        let error = || error.map(str::trim).collect::<Vec<_>>().join(" ");
        return Err(failure.map_or_else(error, |failure| format!("line {failure}")));
    }
    Ok(results.into_owned())
}

pub fn read(file: &Path) -> String {
    fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
